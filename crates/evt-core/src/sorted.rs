//! Order statistics, and the estimators that need nothing else.

use crate::{Error, Level, Result, SecondOrder, check, hill_path::hill_path, sort, summary};

/// A finite, non-constant sample, sorted once.
///
/// Throughout, `tail_size` (k) counts the largest values used, and the *threshold* `Y(n−k)` is the
/// next one down. Only the threshold has to be positive.
///
/// ```
/// let sample = evt_core::SortedSample::new(&[2.0, 8.0, -1.0, 4.0])?;
/// assert_eq!(sample.threshold(2)?, 2.0);
///
/// // The mean of ln(8/2) and ln(4/2).
/// assert!((sample.hill(2)? - 1.5 * 2_f64.ln()).abs() < 1e-12);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct SortedSample {
    decreasing: Vec<f64>,
    positive_count: usize,
}

impl SortedSample {
    /// Checks and sorts a sample.
    pub fn new(sample: &[f64]) -> Result<Self> {
        check::sample("the sample", sample, 2)?;
        let decreasing = sort::decreasing(sample);
        let positive_count = decreasing.partition_point(|&v| v > 0.0);
        Ok(Self {
            decreasing,
            positive_count,
        })
    }

    /// The values from the largest down.
    pub fn decreasing(&self) -> &[f64] {
        &self.decreasing
    }

    /// The threshold `Y(n−k)`. Fails unless it is positive and below the maximum.
    pub fn threshold(&self, tail_size: usize) -> Result<f64> {
        self.check_tail_size(tail_size)?;
        let threshold = self.decreasing[tail_size];
        if threshold <= 0.0 {
            return Err(Error::ThresholdNotPositive { threshold });
        }
        if threshold == self.decreasing[0] {
            let cause = format!("the {} largest values all equal {threshold}", tail_size + 1);
            return Err(Error::unsuitable(
                cause,
                "use a larger k, or data that are not capped",
            ));
        }
        Ok(threshold)
    }

    /// Hill's estimator of the tail index: the mean log-excess over the threshold.
    pub fn hill(&self, tail_size: usize) -> Result<f64> {
        Ok(self.log_excesses(tail_size)?.sum::<f64>() / tail_size as f64)
    }

    /// Hill's estimator at every `k = 1, 2, …` whose threshold is positive.
    pub fn hill_path(&self) -> Vec<f64> {
        hill_path(self.positive())
    }

    /// The moment estimator of Dekkers, Einmahl and de Haan. It is near or below zero when the
    /// tail is not heavy.
    pub fn moment(&self, tail_size: usize) -> Result<f64> {
        let excesses = self.log_excesses(tail_size)?;
        let (sum, squares) = excesses.fold((0.0, 0.0), |(s, q), e| (s + e, q + e * e));
        let (first, second) = (sum / tail_size as f64, squares / tail_size as f64);
        if self.decreasing[0] == self.decreasing[tail_size - 1] || first * first >= second {
            let cause = "the moment estimator needs tail values that differ";
            return Err(Error::unsuitable(cause, "use a larger k"));
        }
        Ok(first + 1.0 - 0.5 / (1.0 - first * first / second))
    }

    /// The tail index implied by how many values exceed the expectile at `1 − k/n`.
    pub fn expectile_based_index(&self, tail_size: usize) -> Result<f64> {
        self.threshold(tail_size)?;
        let anchor = self.expectile_with_tail(tail_size as f64 / self.len() as f64);
        Ok(1.0 / (1.0 + self.count_above(anchor) as f64 / tail_size as f64))
    }

    /// The second-order parameters, which say how fast the tail approaches a power law.
    pub fn second_order(&self) -> Result<SecondOrder> {
        SecondOrder::estimate(self.positive())
    }

    /// Hill's estimator less its estimated bias (Caeiro, Gomes and Pestana).
    pub fn reduced_bias_hill(&self, tail_size: usize) -> Result<f64> {
        Ok(self
            .second_order()?
            .reduce_bias(self.hill(tail_size)?, tail_size))
    }

    /// The Pareto quantile plot: `(ln((k+1)/i), ln(Y(n−i+1)/Y(n−k)))` for `i = 1, …, k`. A power
    /// law gives a line through the origin whose slope is the tail index.
    pub fn pareto_quantile_plot(&self, tail_size: usize) -> Result<Vec<(f64, f64)>> {
        let position = |rank: usize| ((tail_size + 1) as f64 / rank as f64).ln();
        Ok(self
            .log_excesses(tail_size)?
            .zip(1..)
            .map(|(e, rank)| (position(rank), e))
            .collect())
    }

    /// The sample quantile: the smallest value with a share of at most `1 − τ` above it.
    pub fn quantile(&self, level: Level) -> f64 {
        self.decreasing[self.rank(level)]
    }

    /// The sample expectile, exactly.
    pub fn expectile(&self, level: Level) -> f64 {
        self.expectile_with_tail(level.tail())
    }

    /// The sample shortfall: the mean of the top share `1 − τ`.
    pub fn shortfall(&self, level: Level) -> f64 {
        let (rank, quantile) = (self.rank(level), self.quantile(level));
        let excess: f64 = self.decreasing[..rank].iter().map(|v| v - quantile).sum();
        quantile + excess / (self.len() as f64 * level.tail())
    }

    pub(crate) fn len(&self) -> usize {
        self.decreasing.len()
    }

    pub(crate) fn check_tail_size(&self, tail_size: usize) -> Result<()> {
        if (1..self.len()).contains(&tail_size) {
            return Ok(());
        }
        let allowed = format!(
            "from 1 to {}, one less than the sample size",
            self.len() - 1
        );
        Err(Error::out_of_range(
            "the tail size k",
            tail_size as f64,
            allowed,
        ))
    }

    pub(crate) fn mean(&self) -> f64 {
        summary::mean(&self.decreasing)
    }

    pub(crate) fn positive(&self) -> &[f64] {
        &self.decreasing[..self.positive_count]
    }

    pub(crate) fn count_above(&self, value: f64) -> usize {
        self.decreasing.partition_point(|&v| v > value)
    }

    /// `⌊n(1 − τ)⌋`, forgiving the rounding in a level such as 0.9.
    pub(crate) fn rank(&self, level: Level) -> usize {
        let n = self.len() as f64;
        ((n * (level.tail() + f64::EPSILON)) as usize).min(self.len() - 1)
    }

    /// With the `j` largest values above it, the expectile is a weighted mean. The right `j` is
    /// the first whose mean is not below the next value.
    pub(crate) fn expectile_with_tail(&self, tail: f64) -> f64 {
        let (n, total) = (self.len() as f64, self.decreasing.iter().sum::<f64>());
        let extra_weight = 1.0 - 2.0 * tail;
        let (mut top_sum, mut expectile) = (0.0, self.decreasing[0]);
        for (index, pair) in self.decreasing.windows(2).enumerate() {
            top_sum += pair[0];
            let weight = tail * n + extra_weight * (index + 1) as f64;
            expectile = (tail * total + extra_weight * top_sum) / weight;
            if expectile >= pair[1] {
                break;
            }
        }
        expectile
    }

    fn log_excesses(&self, tail_size: usize) -> Result<impl Iterator<Item = f64>> {
        let log_threshold = self.threshold(tail_size)?.ln();
        Ok(self.decreasing[..tail_size]
            .iter()
            .map(move |v| v.ln() - log_threshold))
    }
}
