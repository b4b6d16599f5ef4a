//! The backtest of an expected shortfall.

use super::compound::Compound;
use super::test::{Test, forecast_errors};
use crate::{Error, Level, Result, check};

/// The tail index of the excesses under the null: that of Student's law with about three degrees
/// of freedom. Since their mean is fixed, the test's upper 5% point hardly depends on it.
const REFERENCE_INDEX: f64 = 0.3;

/// How well expected shortfall forecasts did, beside the Value-at-Risk of the same level.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct ShortfallBacktest {
    calibration: Test,
    z2: Option<f64>,
    loss: Option<f64>,
}

impl ShortfallBacktest {
    /// Judges forecasts of the shortfall at `level`, none of which may be below its quantile.
    pub fn new(
        outcomes: &[f64],
        quantiles: &[f64],
        shortfalls: &[f64],
        level: Level,
    ) -> Result<Self> {
        let errors = forecast_errors(outcomes, quantiles)?;
        check_shortfalls(quantiles, shortfalls)?;
        let exceeded = || (0..errors.len()).filter(|&t| errors[t] > 0.0);
        let expected = errors.len() as f64 * level.tail();
        // Where no excess was forecast at all, one counts as no more than an exceedance.
        let relative_excess = |t: usize| match shortfalls[t] - quantiles[t] {
            room if room > 0.0 => errors[t] / room,
            _ => 1.0,
        };
        let total = exceeded().fold(0.0, |total, t| total + relative_excess(t));
        let law = Compound {
            rate: expected,
            tail_index: REFERENCE_INDEX,
        };
        let positive = shortfalls.iter().all(|&shortfall| shortfall > 0.0);
        let scores =
            (0..errors.len()).map(|t| fz0(outcomes[t], quantiles[t], shortfalls[t], level));
        Ok(Self {
            calibration: Test::new(total / expected, law.at_least(total), None),
            z2: positive.then(|| {
                1.0 - exceeded().map(|t| outcomes[t] / shortfalls[t]).sum::<f64>() / expected
            }),
            loss: positive.then(|| scores.sum::<f64>() / errors.len() as f64),
        })
    }

    /// The one-sided test that the shortfall is not understated.
    ///
    /// The statistic is the mean of `(y − v)₊ / (e − v)` over `1 − τ`: the losses beyond the
    /// quantile `v` as a multiple of what the shortfall `e` foresaw. It is 1 for right forecasts,
    /// and grows with both the number and the size of the exceedances.
    pub fn calibration(&self) -> Test {
        self.calibration
    }

    /// Acerbi and Szekely's (2014) `Z₂`, which is negative when the risk was understated. It needs
    /// positive shortfalls.
    pub fn z2(&self) -> Option<f64> {
        self.z2
    }

    /// The mean [`Score::Fz0`](super::Score::Fz0), for comparing forecasters: lower is better. It
    /// needs positive shortfalls.
    pub fn loss(&self) -> Option<f64> {
        self.loss
    }
}

pub(super) fn check_shortfalls(quantiles: &[f64], shortfalls: &[f64]) -> Result<()> {
    check::length("the list of shortfalls", shortfalls.len(), quantiles.len())?;
    check::finite("the list of shortfalls", shortfalls)?;
    match shortfalls
        .iter()
        .zip(quantiles)
        .position(|(shortfall, quantile)| shortfall < quantile)
    {
        Some(index) => Err(Error::unsuitable(
            format!("the shortfall at index {index} is below its quantile"),
            "give both as losses, at the same level",
        )),
        None => Ok(()),
    }
}

pub(super) fn fz0(outcome: f64, quantile: f64, shortfall: f64, level: Level) -> f64 {
    ((outcome - quantile).max(0.0) / level.tail() + quantile) / shortfall + shortfall.ln() - 1.0
}
