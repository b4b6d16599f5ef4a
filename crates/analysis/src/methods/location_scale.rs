//! What a regression and a series have in common: intervals and coefficients.

use evt_core::{Level, TailFit};
use evt_report::{Table, count, number};
use expectile_reg::{Bootstrap, IntervalForm};
use serde::{Deserialize, Serialize};
use serde_json::Map;

use super::contract::Job;
use crate::{control::Control, results::Answer, spec::IntervalMethod, wording::Unit};

const DEFAULT_RESAMPLES: usize = 500;

/// How the intervals are made.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Intervals {
    pub(crate) method: IntervalMethod,
    pub(crate) samples: usize,
    pub(crate) seed: Seed,
}

/// A seed, which is saved as text since JSON tools round whole numbers above 2⁵³.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Seed(pub(crate) u64);

impl From<Seed> for String {
    fn from(seed: Seed) -> Self {
        seed.0.to_string()
    }
}

impl TryFrom<String> for Seed {
    type Error = std::num::ParseIntError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse().map(Self)
    }
}

impl Intervals {
    pub(super) fn new(Job { spec, control }: Job) -> Self {
        Self {
            method: spec.interval.unwrap_or_default(),
            samples: spec.samples.unwrap_or(DEFAULT_RESAMPLES),
            seed: Seed(control.seed()),
        }
    }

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
            .seed(self.seed.0)
            .confidence(confidence)
            .progress(control.progress("Resampling"))
    }

    pub(super) fn describe(&self, paper: bool) -> String {
        let bootstrap = |name| {
            format!(
                "{name} bootstrap of {} resamples, seed {}",
                count(self.samples),
                self.seed.0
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
pub(super) fn describe_noise(answer: &mut Answer, tail: &TailFit, intervals: String) {
    answer.describe_tail(tail, "residuals", Unit::Plain);
    answer.fact("Intervals", intervals);
}

/// Records the coefficients, and their standard errors if there are some; NaN is none.
pub(super) fn describe_coefficients(
    answer: &mut Answer,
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
    answer.tables.push(table);
    answer.detail("coefficients", values);
    if standard_errors.is_some() {
        answer.detail("standard_errors", errors);
    }
}
