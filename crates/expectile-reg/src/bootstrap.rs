//! The paper's two bootstraps (Appendix F.2), with percentile intervals.

use evt_core::random::{DEFAULT_SEED, Stream, replicate};
use evt_core::{
    Error, Estimate, Level, Matrix, Measure, Progress, Result, SortedSample, Warning, WarningKind,
    summary,
};

use crate::{Regression, Series};

/// The probability `p₀` beyond which each side of the residuals is replaced by a Pareto tail.
const PARETO_SHARE: f64 = 0.001;
/// The number of values behind each Pareto tail's index, in a sample of 1,000 or more.
const PARETO_TAIL_SIZE: usize = 200;
/// Fewer resamples than this cannot place the limits of an interval.
const FEWEST_SAMPLES: usize = 40;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Scheme {
    ParetoTail,
    WildNormal,
    WildRademacher,
}

/// Percentile intervals from refits on resampled noise.
///
/// Each resample keeps the covariates, and a single index keeps its direction. A series is
/// simulated afresh, and the refitted filter then forecasts from the *observed* past. The result
/// depends on the seed but not on the number of threads.
///
/// These intervals cover less often than they claim; the default interval of a `new()` fit is both
/// faster and nearer its confidence.
#[derive(Debug, Clone)]
pub struct Bootstrap {
    scheme: Scheme,
    samples: usize,
    confidence: Level,
    seed: u64,
    progress: Progress,
}

impl Bootstrap {
    /// Draws from the residuals, with Pareto tails beyond their 0.1% and 99.9% quantiles.
    pub fn pareto_tail() -> Self {
        Self {
            scheme: Scheme::ParetoTail,
            samples: 500,
            confidence: Level::DEFAULT_CONFIDENCE,
            seed: DEFAULT_SEED,
            progress: Progress::default(),
        }
    }

    /// Multiplies each residual by a standard normal draw, which makes the tail heavier.
    pub fn wild_normal() -> Self {
        Self {
            scheme: Scheme::WildNormal,
            ..Self::pareto_tail()
        }
    }

    /// Gives each residual a random sign, which suits symmetric noise only.
    pub fn wild_rademacher() -> Self {
        Self {
            scheme: Scheme::WildRademacher,
            ..Self::pareto_tail()
        }
    }

    /// Sets the number of resamples; 500 unless set, and at least 40.
    #[must_use]
    pub fn samples(self, samples: usize) -> Self {
        Self { samples, ..self }
    }

    /// Sets the confidence of the intervals; 95% unless set.
    #[must_use]
    pub fn confidence(self, confidence: Level) -> Self {
        Self { confidence, ..self }
    }

    /// Sets the seed.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Reports each finished resample.
    #[must_use]
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// Fits a regression and gives, for each row of `points`, an estimate of each target.
    pub fn regression(
        &self,
        regression: &Regression,
        covariates: &Matrix,
        response: &[f64],
        points: &Matrix,
        targets: &[(Measure, Level)],
    ) -> Result<Vec<Vec<Estimate>>> {
        let estimates = regression.resample(self, covariates, response, points, targets)?;
        let mut estimates = estimates.into_iter();
        Ok(points
            .rows()
            .map(|_| estimates.by_ref().take(targets.len()).collect())
            .collect())
    }

    /// Fits a series and gives a forecast of each target for its next value.
    pub fn series(
        &self,
        settings: &Series,
        series: &[f64],
        targets: &[(Measure, Level)],
    ) -> Result<Vec<Estimate>> {
        settings.resample(self, series, targets)
    }

    /// Gives each estimate the limits of its resampled values. `refit` turns one sample of noise
    /// into a value for each estimate, or NaN where that one alone fails.
    pub(crate) fn intervals(
        &self,
        estimates: Vec<Estimate>,
        residuals: &[f64],
        refit: impl Fn(Vec<f64>) -> Result<Vec<f64>> + Sync,
    ) -> Result<Vec<Estimate>> {
        if self.samples < FEWEST_SAMPLES {
            let allowed = format!("at least {FEWEST_SAMPLES}");
            return Err(Error::out_of_range(
                "the number of resamples",
                self.samples as f64,
                allowed,
            ));
        }
        let law = ParetoTailed::new(residuals)?;
        let draw = |stream: &mut Stream| -> Vec<f64> {
            let residuals = residuals.iter();
            match self.scheme {
                Scheme::ParetoTail => residuals.map(|_| law.quantile(stream.uniform())).collect(),
                Scheme::WildNormal => residuals
                    .map(|residual| residual * stream.normal())
                    .collect(),
                Scheme::WildRademacher => {
                    residuals.map(|residual| residual * stream.sign()).collect()
                }
            }
        };
        let refits = replicate(self.samples, self.seed, &self.progress, |stream| {
            refit(draw(stream)).ok()
        });
        let with_limits = |(position, estimate): (usize, Estimate)| {
            let values = refits.iter().flatten().map(|values| values[position]);
            self.with_limits(
                &estimate,
                &values.filter(|v| v.is_finite()).collect::<Vec<_>>(),
            )
        };
        estimates.into_iter().enumerate().map(with_limits).collect()
    }

    fn with_limits(&self, estimate: &Estimate, values: &[f64]) -> Result<Estimate> {
        let kept = estimate
            .warnings()
            .iter()
            .filter(|w| w.kind() != WarningKind::NoInterval)
            .cloned();
        let mut estimate = kept.fold(Estimate::new(estimate.value())?, Estimate::with_warning);
        let failures = self.samples - values.len();
        let message = format!(
            "{failures} of {} resamples could not be fitted",
            self.samples
        );
        if failures > values.len() {
            let message = format!("{message}, so there is no interval");
            return Ok(estimate.with_warning(Warning::new(WarningKind::NoInterval, message)));
        }
        if failures > 0 {
            estimate = estimate.with_warning(Warning::new(WarningKind::FailedRefits, message));
        }
        let side = self.confidence.tail() / 2.0;
        let [lower, upper] = [side, 1.0 - side].map(|share| summary::quantile(values, share));
        Ok(estimate.with_interval(lower, upper, self.confidence))
    }
}

/// The residuals' own distribution, with a Pareto tail at each end.
struct ParetoTailed {
    decreasing: Vec<f64>,
    left_index: f64,
    right_index: f64,
}

impl ParetoTailed {
    fn new(residuals: &[f64]) -> Result<Self> {
        // A side that has no tail to fit, such as a bounded one, stays at its empirical quantile.
        let tail_index = |side: &SortedSample| {
            let positive = side.decreasing().partition_point(|&v| v > 0.0);
            let tail_size = PARETO_TAIL_SIZE.min(residuals.len() / 5).min(positive / 2);
            let reduced = side
                .reduced_bias_hill(tail_size)
                .ok()
                .filter(|&index| index > 0.0);
            reduced.or_else(|| side.hill(tail_size).ok()).unwrap_or(0.0)
        };
        let negated: Vec<f64> = residuals.iter().map(|residual| -residual).collect();
        let left_index = tail_index(&SortedSample::new(&negated)?);
        let sample = SortedSample::new(residuals)?;
        Ok(Self {
            left_index,
            right_index: tail_index(&sample),
            decreasing: sample.decreasing().to_vec(),
        })
    }

    #[inline]
    fn quantile(&self, probability: f64) -> f64 {
        let empirical = |probability: f64| {
            let rank = ((1.0 - probability) * self.decreasing.len() as f64) as u32;
            self.decreasing[(rank as usize).min(self.decreasing.len() - 1)]
        };
        if probability > 1.0 - PARETO_SHARE {
            empirical(1.0 - PARETO_SHARE)
                * ((1.0 - probability) / PARETO_SHARE).powf(-self.right_index)
        } else if probability < PARETO_SHARE {
            empirical(PARETO_SHARE) * (probability / PARETO_SHARE).powf(-self.left_index)
        } else {
            empirical(probability)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_side_gets_its_own_pareto_tail() {
        let side = |index: f64| (1..=2_000).map(move |i| (f64::from(i) / 2_001.0).powf(-index));
        let residuals: Vec<f64> = side(0.4).chain(side(0.2).map(|v| -v)).collect();
        let law = ParetoTailed::new(&residuals).unwrap();
        assert!(((law.quantile(1.0 - 1e-6) / law.quantile(1.0 - 1e-5)).log10() - 0.4).abs() < 0.03);
        assert!(((law.quantile(1e-6) / law.quantile(1e-5)).log10() - 0.2).abs() < 0.03);
        assert!(residuals.contains(&law.quantile(0.9)));
    }
}
