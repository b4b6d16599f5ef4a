//! How far back a regression on past periods looks.

use evt_core::{linalg, summary};

/// Drift is measured on sums over blocks of this many periods.
const BLOCK: usize = 50;
/// The drift of daily betas, roughly, and the number of blocks that this prior is worth.
const USUAL_DRIFT: (f64, f64) = (1.0, 8.0);
/// Positions drift together, so any number of them tell no more than this many apart would.
const MOST_INDEPENDENT: usize = 4;
/// About the standard error of a drift.
pub(crate) const DRIFT_NOISE: f64 = 0.1;
/// At this drift the long run has no weight left.
const FULL_DRIFT: f64 = 0.6;

/// How much more the scores of regressions vary over blocks of time than fixed slopes would allow:
/// the ratio of the two variances, less one.
pub(crate) fn drift(scores: impl Iterator<Item = Vec<f64>>) -> f64 {
    let (mut excesses, mut blocks) = (Vec::new(), 0);
    for scores in scores {
        let sums = scores
            .rchunks(BLOCK)
            .map(|block| block.iter().sum::<f64>().powi(2));
        let ratio = sums.sum::<f64>() / linalg::dot(&scores, &scores);
        excesses.extend(ratio.is_finite().then_some(ratio - 1.0));
        blocks = scores.len() / BLOCK;
    }
    let (usual, worth) = USUAL_DRIFT;
    if excesses.is_empty() {
        return usual;
    }
    let evidence = (blocks * excesses.len().min(MOST_INDEPENDENT)) as f64;
    ((evidence * summary::mean(&excesses) + worth * usual) / (evidence + worth)).max(0.0)
}

/// What drift multiplies the standard error of a slope with these weights by: today's slope differs
/// from their average about as much as one block's does.
pub(crate) fn inflation(drift: f64, weights: &[f64]) -> f64 {
    let blocks = (linalg::dot(weights, weights) * BLOCK as f64).recip();
    (1.0 + (drift - DRIFT_NOISE).max(0.0) * blocks).sqrt()
}

/// A mixture of moving averages, each a decay with its share, and of the mean of all periods.
#[derive(Debug, Clone)]
pub(crate) struct Memory(Vec<(f64, f64)>);

impl Memory {
    /// These averages where slopes `drift`, giving way to the long run where they do not.
    pub(crate) fn new(averages: &[(f64, f64)], drift: f64) -> Self {
        let recent = (drift / FULL_DRIFT).min(1.0);
        Self(
            averages
                .iter()
                .map(|&(decay, share)| (decay, recent * share))
                .collect(),
        )
    }

    /// The weight of each period in the average after the last.
    pub(crate) fn weights(&self, periods: usize) -> Vec<f64> {
        let mut weights = vec![0.0; periods];
        for &(decay, share) in &self.0 {
            let mut weight = share * (1.0 - decay);
            for total in weights.iter_mut().rev() {
                *total += weight;
                // Subnormal numbers are slow, and weigh nothing.
                weight = if weight > f64::EPSILON {
                    weight * decay
                } else {
                    0.0
                };
            }
        }
        let rest = (1.0 - weights.iter().sum::<f64>()) / periods as f64;
        weights.iter().map(|weight| weight + rest).collect()
    }

    /// The average before each value, and after the last. It starts from the mean of them all.
    pub(crate) fn path(&self, values: &[f64]) -> Vec<f64> {
        let mean = summary::mean(values);
        let mut path = vec![mean; values.len() + 1];
        for &(decay, share) in &self.0 {
            let mut excess = 0.0;
            for (total, value) in path[1..].iter_mut().zip(values) {
                excess = decay * excess + (1.0 - decay) * (value - mean);
                *total += share * excess;
            }
        }
        path
    }
}
