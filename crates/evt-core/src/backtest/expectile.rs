//! The backtest of an expectile.

use super::compound::Compound;
use super::test::{Test, asymmetry, forecast_errors};
use crate::{Level, Result, check, summary};

/// Between this level and its mirror image, both sides have terms enough for the normal law.
const CENTRAL: f64 = 0.7;
/// The tail index of the excesses under the null. It is on the heavy side, because a sample of
/// heavy-tailed excesses usually shows less than their mean.
const REFERENCE_INDEX: f64 = 0.41;
/// The mean excess that the outcomes' tail suggests counts as this many observed excesses.
const SUGGESTION_WEIGHT: f64 = 8.0;
/// No mean excess is believed beyond this share of the forecasts' distance from the mean, when it
/// would excuse a large total.
const LARGEST_MEAN_EXCESS: f64 = 0.8;

/// How well expectile forecasts did.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct ExpectileBacktest {
    calibration: Test,
    loss: f64,
}

impl ExpectileBacktest {
    /// Judges forecasts of the expectile at `level`.
    pub fn new(outcomes: &[f64], forecasts: &[f64], level: Level) -> Result<Self> {
        let errors = forecast_errors(outcomes, forecasts)?;
        let weighted: Vec<f64> = errors
            .iter()
            .map(|&error| asymmetry(error, level) * error)
            .collect();
        check::varies("the forecast error", &weighted)?;
        let n = weighted.len() as f64;
        let statistic =
            n.sqrt() * summary::mean(&weighted) / summary::standard_deviation(&weighted);
        let asymptotic = 2.0 * summary::normal_survival(statistic.abs());

        let (side, rarity) = ((level.get() - 0.5).signum(), level.tail().min(level.get()));
        let p_value = if rarity >= 1.0 - CENTRAL {
            asymptotic
        } else {
            rare_side_p_value(
                relative_errors(&errors, forecasts, summary::mean(outcomes), side),
                rarity,
            )
        };
        Ok(Self {
            calibration: Test::new(statistic, p_value, Some(asymptotic)),
            loss: weighted
                .iter()
                .zip(&errors)
                .map(|(weighted, error)| weighted * error)
                .sum::<f64>()
                / n,
        })
    }

    /// The two-sided test that `|τ − 1{y ≤ e}| (y − e)` has mean zero. The statistic is its
    /// t-ratio, and a positive one says that the forecasts are too low.
    ///
    /// The many errors below the forecasts fix the total that the few above should have. The
    /// p-value sets their actual total against a compound Poisson law with that mean.
    pub fn calibration(&self) -> Test {
        self.calibration
    }

    /// The mean asymmetric squared loss, for comparing forecasters: lower is better.
    pub fn loss(&self) -> f64 {
        self.loss
    }
}

/// The errors with the rare side positive, each over its forecast's distance from the mean, so
/// that a turbulent spell does not outweigh the rest.
fn relative_errors(errors: &[f64], forecasts: &[f64], mean: f64, side: f64) -> Vec<f64> {
    let distances: Vec<f64> = forecasts
        .iter()
        .map(|forecast| side * (forecast - mean))
        .collect();
    let floor = summary::median(&distances) / 3.0;
    let unit = |distance: f64| {
        if floor > 0.0 {
            distance.max(floor)
        } else {
            1.0
        }
    };
    errors
        .iter()
        .zip(distances)
        .map(|(error, distance)| side * error / unit(distance))
        .collect()
}

/// For an expectile at level `1 − rarity`.
fn rare_side_p_value(errors: Vec<f64>, rarity: f64) -> f64 {
    let n = errors.len() as f64;
    let (count, above, below) =
        errors
            .iter()
            .fold((0.0, 0.0, 0.0), |(count, above, below), &error| {
                (
                    count + f64::from(error > 0.0),
                    above + error.max(0.0),
                    below + (-error).max(0.0),
                )
            });
    let (expected, distance) = (below * rarity / (1.0 - rarity), below / n);
    if expected <= 0.0 {
        // Every outcome is on the side that fewer than half of them should be on.
        return 2.0 * 0.5_f64.powf(count);
    }
    let suggested = distance * excess_ratio(errors, rarity);
    let mean_excess = (above + SUGGESTION_WEIGHT * suggested) / (count + SUGGESTION_WEIGHT);
    let law = |mean_excess: f64| Compound {
        rate: expected / mean_excess,
        tail_index: REFERENCE_INDEX,
    };
    let believed = mean_excess.min(LARGEST_MEAN_EXCESS * distance);
    2.0 * law(mean_excess)
        .at_most(above / mean_excess)
        .min(law(believed).at_least(above / believed))
}

/// The mean excess over a high threshold, as a share of that threshold's distance from the mean.
/// It is much the same at the expectile, where there are too few values to measure it.
fn excess_ratio(mut errors: Vec<f64>, rarity: f64) -> f64 {
    let (n, mean) = (errors.len(), summary::mean(&errors));
    let tail_size = ((3.0 * rarity * n as f64) as usize).max(20).min(n / 6);
    let (top, threshold, _) = errors.select_nth_unstable_by(tail_size, |a, b| b.total_cmp(a));
    match (summary::mean(top) - *threshold) / (*threshold - mean) {
        ratio if ratio > 0.0 && ratio.is_finite() => ratio,
        _ => LARGEST_MEAN_EXCESS,
    }
}
