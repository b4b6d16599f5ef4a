//! The likelihood of a [bent tail](super::bent).
//!
//! The scaled log-spacings `Uᵢ = i ln(Y(n−i+1)/Y(n−i))` are close to independent and exponential,
//! each with the local tail index as its mean. They are pooled in blocks over which that hardly
//! changes, so that the likelihood costs a few dozen terms at any sample size.

use std::ops::Range;

/// A block spans at most this share of its own rank, and of all the ranks.
const BLOCK_GROWTH: f64 = 0.35;
const FEWEST_BLOCKS: usize = 12;

/// The spacings of the largest values, measured from one origin.
pub(super) struct Spacings {
    /// The origin, in the sample's units.
    pub(super) origin: f64,
    /// `ln(Y − origin)` from the largest value down, and its running totals.
    logs: Vec<f64>,
    totals: Vec<f64>,
}

impl Spacings {
    /// From values in decreasing order, of which those above the origin are used.
    pub(super) fn new(values: &[f64], origin: f64) -> Self {
        let unit = values[0].ln();
        let logs: Vec<f64> = values
            .iter()
            .take_while(|&&v| v > origin)
            .map(|v| (v - origin).ln() - unit)
            .collect();
        let mut total = 0.0;
        let totals = logs.iter().map(|log| {
            total += log;
            total
        });
        Self {
            origin,
            totals: std::iter::once(0.0).chain(totals).collect(),
            logs,
        }
    }

    /// Whether the threshold of this tail size lies above the origin.
    pub(super) fn reaches(&self, tail_size: usize) -> bool {
        tail_size < self.logs.len()
    }

    /// The sum of the first `count` spacings.
    fn sum(&self, count: usize) -> f64 {
        self.totals[count] - count as f64 * self.logs[count]
    }

    /// The likelihood of the spacings at these 0-based ranks, for a bend of the given rate.
    pub(super) fn likelihood(&self, ranks: Range<usize>, rate: f64) -> Likelihood {
        let widest = (ranks.len() / FEWEST_BLOCKS).max(1);
        let mut likelihood = Likelihood {
            blocks: Vec::new(),
            count: ranks.len() as f64,
            total: 0.0,
            bent_total: 0.0,
            log_jacobian: self.totals[ranks.start] - self.totals[ranks.end],
        };
        let mut start = ranks.start;
        while start < ranks.end {
            let width = ((start as f64 * BLOCK_GROWTH) as usize).clamp(1, widest);
            let end = (start + width).min(ranks.end);
            let power = ((start + end + 1) as f64 / (2 * ranks.end + 1) as f64).powf(rate);
            let sum = self.sum(end) - self.sum(start);
            likelihood.blocks.push(((end - start) as f64, power));
            likelihood.total += sum;
            likelihood.bent_total += sum * power;
            start = end;
        }
        likelihood
    }
}

/// The likelihood of the bend `c` at one rate `r`.
pub(super) struct Likelihood {
    /// Each block's count, and `tʳ` at its middle.
    blocks: Vec<(f64, f64)>,
    count: f64,
    total: f64,
    bent_total: f64,
    /// Turns a density of the logarithms into one of the values, so that origins can be compared.
    log_jacobian: f64,
}

impl Likelihood {
    /// The most likely γ, given the bend.
    pub(super) fn tail_index(&self, bend: f64) -> f64 {
        (self.total - bend * self.bent_total) / self.count
    }

    /// The log-likelihood at that γ. Integrating γ out instead, with a flat prior on `ln γ`, only
    /// adds a constant.
    pub(super) fn log_at(&self, bend: f64) -> f64 {
        let shape: f64 = self
            .blocks
            .iter()
            .map(|(count, power)| count * (1.0 - bend * power).ln())
            .sum();
        self.log_jacobian + shape - self.count * (1.0 + self.tail_index(bend).ln())
    }
}
