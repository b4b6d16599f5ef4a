//! What a regression and a series have in common: intervals and coefficients.

use evt_core::{Level, TailFit};
use evt_report::{Table, count, number};
use expectile_reg::{Bootstrap, IntervalForm};
use serde_json::Map;

use crate::{
    control::Control,
    notice::Notice,
    results::{Answer, Findings},
    spec::IntervalMethod,
    wording::Unit,
};

/// How the intervals are made.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Intervals {
    pub(crate) method: IntervalMethod,
    pub(crate) samples: usize,
    pub(crate) seed: u64,
}

impl Intervals {
    pub(super) fn form(&self) -> IntervalForm {
        match self.method {
            IntervalMethod::Proportional => IntervalForm::Proportional,
            _ => IntervalForm::LocationScale,
        }
    }

    pub(crate) fn is_bootstrap(&self) -> bool {
        self.method.is_bootstrap()
    }

    pub(super) fn bootstrap(&self, confidence: Level, control: &Control) -> Bootstrap {
        let scheme = match self.method {
            IntervalMethod::WildNormal => Bootstrap::wild_normal(),
            IntervalMethod::WildRademacher => Bootstrap::wild_rademacher(),
            _ => Bootstrap::pareto_tail(),
        };
        scheme
            .samples(self.samples)
            .seed(self.seed)
            .confidence(confidence)
            .progress(control.progress("Resampling"))
    }

    /// Says that a bootstrap leaves some of what was asked with the standard interval.
    pub(super) fn warn_beyond_levels(&self, answer: &mut Answer) {
        let message = "the bootstrap gives the intervals of levels; layers, chances and yearly measures have the standard ones";
        let applies = self.is_bootstrap() && answer.ask.goes_beyond_levels();
        let warnings = &mut answer.findings.record.warnings;
        warnings.extend(applies.then(|| Notice::new("standard_interval", message)));
    }

    pub(super) fn describe(&self, paper: bool) -> String {
        let bootstrap = |name| {
            format!(
                "{name} bootstrap of {} resamples, seed {}",
                count(self.samples),
                self.seed
            )
        };
        match self.method {
            IntervalMethod::Standard if paper => {
                "the paper's interval 2, which is known to be too short".into()
            }
            IntervalMethod::Standard => "count the error of both the model and the tail".into(),
            IntervalMethod::Proportional => {
                "proportional to the estimate (the paper's interval 1)".into()
            }
            IntervalMethod::ParetoTail => bootstrap("Pareto-tail"),
            IntervalMethod::WildNormal => bootstrap("wild normal"),
            IntervalMethod::WildRademacher => bootstrap("wild Rademacher"),
        }
    }
}

/// Records the tail of the residuals, and how the intervals are made.
pub(super) fn describe_noise(findings: &mut Findings, tail: &TailFit, intervals: String) {
    findings.describe_tail(tail, "residuals", Unit::Plain);
    findings.fact("Intervals", intervals);
}

/// Records the coefficients, and their standard errors if there are some; NaN is none.
pub(super) fn describe_coefficients(
    findings: &mut Findings,
    coefficients: &[(String, f64)],
    standard_errors: Option<&[f64]>,
) {
    let header = ["Coefficient", "Value", "Standard error"];
    let width = header.len() - usize::from(standard_errors.is_none());
    let mut table = Table::new(header.into_iter().take(width));
    let (mut values, mut errors) = (Map::new(), Map::new());
    for (at, (name, value)) in coefficients.iter().enumerate() {
        // A covariate may be called `intercept`.
        let mut name = name.clone();
        while values.contains_key(&name) {
            name += " (covariate)";
        }
        let error = standard_errors
            .and_then(|errors| errors.get(at))
            .copied()
            .filter(|error| error.is_finite());
        table = table.row(
            [
                name.clone(),
                number(*value),
                error.map(number).unwrap_or_default(),
            ]
            .into_iter()
            .take(width),
        );
        errors.insert(name.clone(), error.into());
        values.insert(name, (*value).into());
    }
    findings.tables.push(table);
    findings.detail("coefficients", values);
    if standard_errors.is_some() {
        findings.detail("standard_errors", errors);
    }
}

/// Why a model from the file of an earlier release has no yearly measures.
pub(super) fn knows_no_year() -> evt_core::Error {
    evt_core::Error::unsuitable("this model does not know what a year holds", "fit it again")
}
