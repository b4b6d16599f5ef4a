//! The paper's two bootstraps (Appendix F.2), with percentile intervals.

use evt_core::random::{DEFAULT_SEED, Stream, replicate};
use evt_core::{
    Error, Estimate, Level, Progress, Result, SortedSample, Tail, TailFit, TailLaw, Warning,
    WarningKind, summary,
};

/// The probability `p₀` beyond which each side of the residuals is replaced by a Pareto tail.
const PARETO_SHARE: f64 = 0.001;
/// The number of values behind each Pareto tail's index, in a sample of 1,000 or more.
const PARETO_TAIL_SIZE: usize = 200;
/// In a smaller sample, that tail takes one residual in this many.
const ROWS_PER_TAIL_VALUE: usize = 5;
/// It takes at most one positive value in this many, which keeps Hill's threshold clear of zero.
const POSITIVES_PER_TAIL_VALUE: usize = 2;
/// Fewer resamples than this cannot place the limits of an interval.
const FEWEST_SAMPLES: usize = 40;
/// More than this change nothing but the time and the memory that they take.
const MOST_SAMPLES: usize = 1_000_000;
/// Leaves a dozen resamples beyond each limit of a 95% interval.
const DEFAULT_SAMPLES: usize = 500;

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
    /// The fitted law of the residuals, where it takes the place of the upper Pareto tail.
    upper_tail: Option<TailLaw>,
}

impl Bootstrap {
    /// Draws from the residuals, with Pareto tails beyond their 0.1% and 99.9% quantiles. If the
    /// tail step is not a [power law](Tail::is_power_law), the upper tail is the one that it fitted.
    pub fn pareto_tail() -> Self {
        Self {
            scheme: Scheme::ParetoTail,
            samples: DEFAULT_SAMPLES,
            confidence: Level::DEFAULT_CONFIDENCE,
            seed: DEFAULT_SEED,
            progress: Progress::default(),
            upper_tail: None,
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

    /// Sets the number of resamples; 500 unless set, and from 40 to a million.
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

    /// Reports each finished resample, and stops the work when it is cancelled.
    #[must_use]
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// This bootstrap for the residuals that `settings` gave this `fit`. A Pareto tail would carry
    /// light or bounded ones far beyond anything that their own law allows.
    pub(crate) fn following(&self, settings: Tail, fit: &TailFit) -> Self {
        Self {
            upper_tail: (!settings.is_power_law()).then(|| fit.law().clone()),
            ..self.clone()
        }
    }

    /// Gives each estimate the limits of its resampled values. `refit` turns one sample of noise
    /// into a value for each estimate, or NaN where that one alone fails.
    pub(crate) fn intervals(
        &self,
        estimates: Vec<Estimate>,
        residuals: &[f64],
        refit: impl Fn(Vec<f64>) -> Result<Vec<f64>> + Sync,
    ) -> Result<Vec<Estimate>> {
        let refits = self.refits(residuals, refit)?;
        let with_limits = |(position, estimate): (usize, &Estimate)| {
            self.with_limits(estimate, refits.iter().map(|values| values[position]))
        };
        estimates.iter().enumerate().map(with_limits).collect()
    }

    /// What `refit` makes of each sample of noise, leaving out those on which it fails.
    pub(crate) fn refits<T: Send>(
        &self,
        residuals: &[f64],
        refit: impl Fn(Vec<f64>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        if !(FEWEST_SAMPLES..=MOST_SAMPLES).contains(&self.samples) {
            let allowed = format!("at least {FEWEST_SAMPLES} and at most {MOST_SAMPLES}");
            return Err(Error::out_of_range(
                "the number of resamples",
                self.samples as f64,
                allowed,
            ));
        }
        let law = ParetoTailed::new(residuals, self.upper_tail.as_ref())?;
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
            self.check_cancelled().ok()?;
            refit(draw(stream)).ok()
        });
        self.check_cancelled()?;
        Ok(refits.into_iter().flatten().collect())
    }

    pub(crate) fn check_cancelled(&self) -> Result<()> {
        self.progress.check()
    }

    /// The estimate with the limits of its resampled values. One that is not finite has failed.
    pub(crate) fn with_limits(
        &self,
        estimate: &Estimate,
        values: impl Iterator<Item = f64>,
    ) -> Result<Estimate> {
        let values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
        let kept = estimate
            .warnings()
            .iter()
            .filter(|w| w.kind() != WarningKind::NoInterval)
            .cloned();
        let mut estimate = kept.fold(Estimate::new(estimate.value())?, Estimate::with_warning);
        let failures = self.samples - values.len();
        let message = || {
            format!(
                "{failures} of {} resamples could not be fitted",
                self.samples
            )
        };
        if failures > values.len() {
            let message = message() + ", so there is no interval";
            return Ok(estimate.with_warning(Warning::new(WarningKind::NoInterval, message)));
        }
        if failures > 0 {
            estimate = estimate.with_warning(Warning::new(WarningKind::FailedRefits, message()));
        }
        let side = self.confidence.tail() / 2.0;
        let [lower, upper] = [side, 1.0 - side].map(|share| summary::quantile(&values, share));
        Ok(estimate.with_interval(lower, upper, self.confidence))
    }
}

/// The residuals' own distribution, with a Pareto tail at each end.
struct ParetoTailed<'a> {
    decreasing: Vec<f64>,
    left_index: f64,
    right_index: f64,
    fitted_right: Option<&'a TailLaw>,
}

impl<'a> ParetoTailed<'a> {
    fn new(residuals: &[f64], fitted_right: Option<&'a TailLaw>) -> Result<Self> {
        // A side that has no tail to fit, such as a bounded one, stays at its empirical quantile.
        let tail_index = |side: &SortedSample| {
            let positive = side.decreasing().partition_point(|&v| v > 0.0);
            let tail_size = PARETO_TAIL_SIZE
                .min(residuals.len() / ROWS_PER_TAIL_VALUE)
                .min(positive / POSITIVES_PER_TAIL_VALUE);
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
            fitted_right,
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
            let (start, survival) = (empirical(1.0 - PARETO_SHARE), 1.0 - probability);
            match self.fitted_right {
                Some(law) => start + law.exceeded_with(survival) - law.exceeded_with(PARETO_SHARE),
                None => start * (survival / PARETO_SHARE).powf(-self.right_index),
            }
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
        let law = ParetoTailed::new(&residuals, None).unwrap();
        assert!(((law.quantile(1.0 - 1e-6) / law.quantile(1.0 - 1e-5)).log10() - 0.4).abs() < 0.03);
        assert!(((law.quantile(1e-6) / law.quantile(1e-5)).log10() - 0.2).abs() < 0.03);
        assert!(residuals.contains(&law.quantile(0.9)));
    }
}
