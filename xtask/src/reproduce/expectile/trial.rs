//! What the simulation studies share: the paper's settings, and how one estimate is scored.

use anyhow::{Result, bail};
use expectile_reg::{
    Estimate, ExpectileForm, IntervalForm, Level, LocationScale, Model, Regression, Risk, Series,
    Tail,
};
use sim::expectile::{RegressionDesign, SeriesDesign};

use crate::reproduce::{Cell, Measured};

pub(super) const ROWS: usize = 1_000;
pub(super) const TAIL_SIZE: usize = 100;
/// The tail indices of the error tables, and that of the coverage tables.
pub(super) const TAIL_INDICES: [f64; 4] = [0.1, 0.2, 0.3, 0.4];
pub(super) const COVERAGE_TAIL_INDEX: f64 = 0.25;
/// The paper's number of replications.
pub(super) const REPLICATIONS: usize = 1_000;
/// The number behind Tables F.5 and F.7, whose coverages are multiples of 1/500.
pub(super) const HALF_REPLICATIONS: usize = 500;

pub(super) const POINTS: [(&str, [f64; 4]); 2] = [
    ("central", RegressionDesign::CENTRAL),
    ("noncentral", RegressionDesign::NON_CENTRAL),
];

/// The series of Tables F.3, F.4 and F.6: `(φ, θ)` or `(α, β)`.
pub(super) const SERIES: [(&str, f64, f64); 8] = [
    ("ARMA", 0.1, 0.1),
    ("ARMA", 0.1, 0.5),
    ("ARMA", 0.5, 0.1),
    ("ARMA", 0.5, 0.5),
    ("GARCH", 0.1, 0.1),
    ("GARCH", 0.1, 0.45),
    ("GARCH", 0.45, 0.1),
    ("GARCH", 0.1, 0.85),
];

pub(super) fn level() -> Result<Level> {
    Ok(Level::new(0.995)?)
}

pub(super) fn regression_design(model: &str, tail_index: f64) -> Result<RegressionDesign> {
    Ok(match model {
        "G1" => RegressionDesign::linear(tail_index)?,
        "G2" => RegressionDesign::single_index(tail_index)?,
        _ => bail!("there is no design {model}"),
    })
}

/// The design, and `settings` with the orders that suit it.
pub(super) fn series_design(
    (model, first, second): (&str, f64, f64),
    tail_index: f64,
    settings: Series,
) -> Result<(SeriesDesign, Series)> {
    Ok(match model {
        "constant" => (SeriesDesign::constant(tail_index)?, settings),
        "ARMA" => (
            SeriesDesign::arma(first, second, tail_index)?,
            settings.arma(1, 1),
        ),
        "GARCH" => (
            SeriesDesign::garch(first, second, tail_index)?,
            settings.garch(1, 1),
        ),
        _ => bail!("there is no design {model}"),
    })
}

pub(super) fn series_name((model, first, second): (&str, f64, f64)) -> String {
    if model == "constant" {
        model.into()
    } else {
        format!("{model}({first}, {second})")
    }
}

/// Procedure S1 or S2, with the tuning of Section 4.1.
pub(super) fn paper_regression(model: Model) -> Regression {
    let settings = Regression::paper().model(model).tail_size(TAIL_SIZE);
    match model {
        Model::SingleIndex => settings.bandwidth(0.3).truncation((ROWS as f64).powf(0.4)),
        _ => settings,
    }
}

/// The paper's tail step, with a fixed tail size or its own choice.
pub(super) fn paper_tail(tail_size: Option<usize>, indirect: bool) -> Tail {
    let form = if indirect {
        ExpectileForm::Indirect
    } else {
        ExpectileForm::Direct
    };
    let tail = Tail::paper().expectile_form(form);
    tail_size.map_or(tail, |tail_size| tail.tail_size(tail_size))
}

/// How one estimate fared. One that failed has an infinite error, and an interval that is missing
/// is infinitely long and covers nothing.
#[derive(Debug, Clone, Copy)]
pub(super) struct Trial {
    pub(super) error: f64,
    pub(super) covered: bool,
    pub(super) length: f64,
}

impl Trial {
    pub(super) fn new(estimate: Option<&Estimate>, truth: f64) -> Self {
        let interval = estimate.and_then(Estimate::interval);
        Self {
            error: estimate.map_or(f64::INFINITY, |estimate| {
                (estimate.value() / truth - 1.0).abs()
            }),
            covered: interval.is_some_and(|interval| interval.contains(truth)),
            length: interval.map_or(f64::INFINITY, |interval| {
                interval.upper() - interval.lower()
            }),
        }
    }

    /// With the paper's interval 1, and with its interval 2.
    pub(super) fn both_intervals(
        noise: Option<&Estimate>,
        place: Option<LocationScale>,
        truth: f64,
    ) -> [Self; 2] {
        [IntervalForm::Proportional, IntervalForm::LocationScale].map(|form| {
            let at = |(noise, place): (&Estimate, _)| {
                Risk::new(noise.clone()).interval_form(form).at(place).ok()
            };
            Self::new(noise.zip(place).and_then(at).as_ref(), truth)
        })
    }
}

/// One procedure's trials over all replications.
pub(super) struct Trials(Vec<Trial>);

impl Trials {
    pub(super) fn of<T>(replications: &[T], pick: impl Fn(&T) -> Trial) -> Self {
        Self(replications.iter().map(pick).collect())
    }

    /// The median of `|estimate/truth − 1|`.
    pub(super) fn rmad(&self) -> Measured {
        Measured::median(&self.0.iter().map(|trial| trial.error).collect::<Vec<_>>())
    }

    /// Against a published value, which has three significant digits.
    pub(super) fn rmad_against(&self, published: f64) -> Cell {
        let rounding = 0.005 * 10_f64.powf(published.log10().floor());
        self.rmad().against(published, REPLICATIONS, rounding)
    }

    pub(super) fn coverage(&self) -> Measured {
        Measured::share(self.0.iter().map(|trial| trial.covered))
    }

    pub(super) fn coverage_against(&self, published: f64, replications: usize) -> Cell {
        self.coverage().against(published, replications, 0.0005)
    }

    pub(super) fn lengths(&self) -> Vec<f64> {
        self.0.iter().map(|trial| trial.length).collect()
    }

    /// The share of replications that gave no estimate.
    pub(super) fn failures(&self) -> Measured {
        Measured::share(self.0.iter().map(|trial| trial.error.is_infinite()))
    }
}
