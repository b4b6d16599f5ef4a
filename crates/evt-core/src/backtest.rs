//! Tests and scores of forecasts against what then happened.
//!
//! Each takes outcomes and forecasts in time order, forecast `t` having been made before outcome
//! `t` was known. An *exceedance* is an outcome strictly above its forecast.

use crate::{Level, Result, check, summary};

/// A test statistic with the probability of one as extreme if the forecasts are right.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Test {
    statistic: f64,
    p_value: f64,
}

impl Test {
    /// The statistic.
    pub fn statistic(&self) -> f64 {
        self.statistic
    }

    /// The p-value. A small one is evidence against the forecasts.
    pub fn p_value(&self) -> f64 {
        self.p_value
    }

    /// A likelihood ratio with one degree of freedom.
    fn likelihood_ratio(free: f64, restricted: f64) -> Self {
        let statistic = (2.0 * (free - restricted)).max(0.0);
        Self {
            statistic,
            p_value: 2.0 * summary::normal_survival(statistic.sqrt()),
        }
    }
}

/// How well quantile (Value-at-Risk) forecasts did.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct QuantileBacktest {
    forecast_count: usize,
    exceedances: usize,
    coverage: Test,
    independence: Test,
    loss: f64,
}

impl QuantileBacktest {
    /// Judges forecasts of the quantile at `level`.
    pub fn new(outcomes: &[f64], forecasts: &[f64], level: Level) -> Result<Self> {
        let errors = forecast_errors(outcomes, forecasts)?;
        let exceedances = errors.iter().filter(|&&e| e > 0.0).count();
        let counts = [errors.len() - exceedances, exceedances];
        let nominal = counts[0] as f64 * level.get().ln() + counts[1] as f64 * level.tail().ln();

        let mut after = [[0, 0], [0, 0]];
        for pair in errors.windows(2) {
            after[usize::from(pair[0] > 0.0)][usize::from(pair[1] > 0.0)] += 1;
        }
        let markov = best_log_likelihood(after[0]) + best_log_likelihood(after[1]);
        let pooled = best_log_likelihood([after[0][0] + after[1][0], after[0][1] + after[1][1]]);

        let losses = errors.iter().map(|&e| asymmetry(e, level) * e.abs());
        Ok(Self {
            forecast_count: errors.len(),
            exceedances,
            coverage: Test::likelihood_ratio(best_log_likelihood(counts), nominal),
            independence: Test::likelihood_ratio(markov, pooled),
            loss: losses.sum::<f64>() / errors.len() as f64,
        })
    }

    /// The number of exceedances.
    pub fn exceedances(&self) -> usize {
        self.exceedances
    }

    /// The share of forecasts that were exceeded; it should be near `1 − τ`.
    pub fn exceedance_rate(&self) -> f64 {
        self.exceedances as f64 / self.forecast_count as f64
    }

    /// Kupiec's test that exceedances have probability `1 − τ`.
    pub fn coverage(&self) -> Test {
        self.coverage
    }

    /// Christoffersen's test that an exceedance is no more likely just after another.
    pub fn independence(&self) -> Test {
        self.independence
    }

    /// Christoffersen's joint test of coverage and independence.
    pub fn conditional_coverage(&self) -> Test {
        let statistic = self.coverage.statistic + self.independence.statistic;
        Test {
            statistic,
            p_value: (-statistic / 2.0).exp(),
        }
    }

    /// The mean pinball loss, for comparing forecasters: lower is better.
    pub fn loss(&self) -> f64 {
        self.loss
    }
}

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
        let mut weighted = forecast_errors(outcomes, forecasts)?;
        let mut loss = 0.0;
        for error in &mut weighted {
            let weight = asymmetry(*error, level);
            loss += weight * *error * *error;
            *error *= weight;
        }
        check::varies("the forecast error", &weighted)?;
        let n = weighted.len() as f64;
        let statistic =
            n.sqrt() * summary::mean(&weighted) / summary::standard_deviation(&weighted);
        let p_value = 2.0 * summary::normal_survival(statistic.abs());
        Ok(Self {
            calibration: Test { statistic, p_value },
            loss: loss / n,
        })
    }

    /// The normal test that `|τ − 1{y ≤ e}| (y − e)` has mean zero. A positive statistic says
    /// that the forecasts are too low. With only a handful of exceedances it rejects too often.
    pub fn calibration(&self) -> Test {
        self.calibration
    }

    /// The mean asymmetric squared loss, for comparing forecasters: lower is better.
    pub fn loss(&self) -> f64 {
        self.loss
    }
}

fn forecast_errors(outcomes: &[f64], forecasts: &[f64]) -> Result<Vec<f64>> {
    check::length("the list of forecasts", forecasts.len(), outcomes.len())?;
    check::sample("the outcome", outcomes, 2)?;
    check::finite("the list of forecasts", forecasts)?;
    Ok(outcomes
        .iter()
        .zip(forecasts)
        .map(|(outcome, forecast)| outcome - forecast)
        .collect())
}

fn asymmetry(error: f64, level: Level) -> f64 {
    if error > 0.0 {
        level.get()
    } else {
        level.tail()
    }
}

/// The Bernoulli log-likelihood of two counts at their own shares.
fn best_log_likelihood(counts: [usize; 2]) -> f64 {
    let total = (counts[0] + counts[1]) as f64;
    counts
        .iter()
        .filter(|&&c| c > 0)
        .map(|&c| c as f64 * (c as f64 / total).ln())
        .sum()
}
