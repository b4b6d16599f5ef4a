//! Backtests of a Value-at-Risk.

use super::counts::{counts, coverage_ratio, independence_ratio, independence_survival, reaches};
use super::test::{Test, forecast_errors, pinball};
use crate::{Error, Level, Result, summary};

/// With this many pairs of successive exceedances expected, the joint test's χ² limit holds, and
/// its exact law would be slow.
const PLENTY_OF_PAIRS: f64 = 100.0;

/// How well quantile (Value-at-Risk) forecasts did. The p-values are exact.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct QuantileBacktest {
    forecast_count: usize,
    exceedances: usize,
    coverage: Test,
    independence: Test,
    #[cfg_attr(feature = "serde", serde(default))]
    exact_joint_p_value: Option<f64>,
    loss: f64,
}

impl QuantileBacktest {
    /// Judges forecasts of the quantile at `level`.
    pub fn new(outcomes: &[f64], forecasts: &[f64], level: Level) -> Result<Self> {
        let errors = forecast_errors(outcomes, forecasts)?;
        let (days, exceedances) = (errors.len(), errors.iter().filter(|&&e| e > 0.0).count());
        let mut after = [[0, 0], [0, 0]];
        for pair in errors.windows(2) {
            after[usize::from(pair[0] > 0.0)][usize::from(pair[1] > 0.0)] += 1;
        }
        let (coverage, independence) = (
            coverage_ratio(exceedances, days, level),
            independence_ratio(after),
        );

        let law = || {
            counts(days, level)
                .map(|(count, chance)| (count, coverage_ratio(count, days, level), chance))
        };
        let as_extreme = law().filter(|&(_, ratio, _)| reaches(ratio, coverage));
        let jointly =
            |(count, ratio, chance): (usize, f64, f64)| match coverage + independence - ratio {
                bar if bar <= 0.0 => chance,
                bar => chance * independence_survival(bar, count, days),
            };
        let pairs = days as f64 * level.tail().min(level.get()).powi(2);
        let test = |ratio: f64, exact: f64| {
            Test::new(
                ratio,
                exact,
                Some(2.0 * summary::normal_survival(ratio.sqrt())),
            )
        };
        Ok(Self {
            forecast_count: days,
            exceedances,
            coverage: test(
                coverage,
                as_extreme.fold(0.0, |total, (_, _, chance)| total + chance),
            ),
            independence: test(
                independence,
                independence_survival(independence, exceedances, days),
            ),
            exact_joint_p_value: (pairs < PLENTY_OF_PAIRS).then(|| law().map(jointly).sum()),
            loss: errors.iter().map(|&e| pinball(e, level)).sum::<f64>() / days as f64,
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

    /// Christoffersen's test that an exceedance is no more likely just after another, given
    /// their number.
    pub fn independence(&self) -> Test {
        self.independence
    }

    /// Christoffersen's joint test of coverage and independence.
    pub fn conditional_coverage(&self) -> Test {
        let statistic = self.coverage.statistic + self.independence.statistic;
        let asymptotic = (-statistic / 2.0).exp();
        Test::new(
            statistic,
            self.exact_joint_p_value.unwrap_or(asymptotic),
            Some(asymptotic),
        )
    }

    /// The mean pinball loss, for comparing forecasters: lower is better.
    pub fn loss(&self) -> f64 {
        self.loss
    }
}

/// A zone of the [`TrafficLight`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Zone {
    /// The count gives no cause for doubt.
    Green,
    /// Right forecasts have at most this many exceedances at least 95% of the time.
    Yellow,
    /// The same, at least 99.99% of the time.
    Red,
}

impl Zone {
    /// The name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Green => "green",
            Self::Yellow => "yellow",
            Self::Red => "red",
        }
    }
}

/// The Basel Committee's (1996) grading of a count of exceedances. For 250 days at 99%, up to 4
/// are green, 5 to 9 yellow, and 10 or more red.
///
/// It is a supervisory rule and not a 5% test: a right model is yellow in 11% of such years.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct TrafficLight {
    zone: Zone,
    exceedances: usize,
    forecasts: usize,
    cumulative_probability: f64,
}

impl TrafficLight {
    /// Grades the `latest` so many forecasts, or all if there are fewer.
    pub fn of_latest(
        outcomes: &[f64],
        forecasts: &[f64],
        latest: usize,
        level: Level,
    ) -> Result<Self> {
        let errors = forecast_errors(outcomes, forecasts)?;
        let errors = &errors[errors.len().saturating_sub(latest)..];
        Self::new(
            errors.iter().filter(|&&error| error > 0.0).count(),
            errors.len(),
            level,
        )
    }

    /// The number of latest forecasts that supervisors grade.
    pub const SUPERVISORY_WINDOW: usize = 250;

    /// Grades this many exceedances among so many forecasts of the quantile at `level`.
    pub fn new(exceedances: usize, forecasts: usize, level: Level) -> Result<Self> {
        if exceedances > forecasts {
            let allowed = format!("at most the {forecasts} forecasts");
            return Err(Error::out_of_range(
                "the number of exceedances",
                exceedances as f64,
                allowed,
            ));
        }
        let so_far = counts(forecasts, level).take_while(|&(count, _)| count <= exceedances);
        let cumulative_probability = so_far
            .fold(0.0, |total, (_, chance)| total + chance)
            .min(1.0);
        let zone = match cumulative_probability {
            // When hardly any are expected, the rule would hold even none against the forecasts.
            _ if exceedances == 0 => Zone::Green,
            0.9999.. => Zone::Red,
            0.95.. => Zone::Yellow,
            _ => Zone::Green,
        };
        Ok(Self {
            zone,
            exceedances,
            forecasts,
            cumulative_probability,
        })
    }

    /// The zone.
    pub fn zone(&self) -> Zone {
        self.zone
    }

    /// The number of exceedances.
    pub fn exceedances(&self) -> usize {
        self.exceedances
    }

    /// The number of forecasts.
    pub fn forecasts(&self) -> usize {
        self.forecasts
    }

    /// The probability that right forecasts have at most this many exceedances.
    pub fn cumulative_probability(&self) -> f64 {
        self.cumulative_probability
    }
}

/// The lower limit, the mean and the upper limit of the number of exceedances of so many right
/// forecasts, by the normal law.
pub fn expected_count(forecasts: usize, level: Level, confidence: Level) -> [f64; 3] {
    let mean = level.tail() * forecasts as f64;
    let spread = confidence.critical_value() * (mean * level.get()).sqrt();
    [(mean - spread).max(0.0), mean, mean + spread]
}
