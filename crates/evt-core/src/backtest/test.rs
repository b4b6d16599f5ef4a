//! What the backtests share.

use crate::{Level, Result, check};

/// A test statistic with the probability of one as extreme if the forecasts are right.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Test {
    pub(super) statistic: f64,
    pub(super) p_value: f64,
    #[cfg_attr(
        feature = "serde",
        serde(default, skip_serializing_if = "Option::is_none")
    )]
    pub(super) asymptotic_p_value: Option<f64>,
}

impl Test {
    pub(super) fn new(statistic: f64, p_value: f64, asymptotic_p_value: Option<f64>) -> Self {
        Self {
            statistic,
            p_value: p_value.clamp(0.0, 1.0),
            asymptotic_p_value,
        }
    }

    /// The statistic.
    pub fn statistic(&self) -> f64 {
        self.statistic
    }

    /// The p-value. A small one is evidence against the forecasts.
    pub fn p_value(&self) -> f64 {
        self.p_value
    }

    /// The textbook p-value, where there is one, for comparing with other software. With few
    /// exceedances it rejects right forecasts too often.
    pub fn asymptotic_p_value(&self) -> Option<f64> {
        self.asymptotic_p_value
    }
}

pub(super) fn forecast_errors(outcomes: &[f64], forecasts: &[f64]) -> Result<Vec<f64>> {
    check::length("the list of forecasts", forecasts.len(), outcomes.len())?;
    check::sample("the outcome", outcomes, 2)?;
    check::finite("the list of forecasts", forecasts)?;
    let errors: Vec<f64> = outcomes
        .iter()
        .zip(forecasts)
        .map(|(outcome, forecast)| outcome - forecast)
        .collect();
    check::finite("the list of forecast errors", &errors)?;
    Ok(errors)
}

/// The weight of an error in the losses of quantiles and expectiles.
pub(super) fn asymmetry(error: f64, level: Level) -> f64 {
    if error > 0.0 {
        level.get()
    } else {
        level.tail()
    }
}

/// The pinball loss of a quantile forecast.
pub(super) fn pinball(error: f64, level: Level) -> f64 {
    asymmetry(error, level) * error.abs()
}
