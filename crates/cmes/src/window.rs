//! Kernel weights around one point, and weighted sums over the first rows of sorted columns.
//!
//! This is [`evt_core::WeightedTail`] for many points: weights are made a block at a time, and
//! only as far as the threshold. The tests hold the two to the same answers.

use std::ops::Range;

use evt_core::Kernel;

use crate::{
    sample::{Ranked, RankedSample},
    vector::{BLOCK, kernel_weights, squared_distances, total, totals},
};

/// Masses closer than this, relatively, differ only by rounding in the sum of the weights.
const MASS_TOLERANCE: f64 = 1e-12;

#[derive(Debug, Clone)]
pub(crate) struct Window {
    kernel: Kernel,
    /// The centre and the inverse radius along each covariate.
    axes: Vec<(f64, f64)>,
    /// `Σ Kᵢ` and `Σ Kᵢ²`.
    total: f64,
    total_squares: f64,
}

/// Where a tail of a given mass ends.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cut {
    pub(crate) mass: f64,
    pub(crate) threshold: f64,
    /// The share of the weight at the threshold that makes the mass exact.
    pub(crate) tied_share: f64,
}

/// The rows of a ranking at or above a threshold.
pub(crate) struct Top<'a> {
    pub(crate) cut: Cut,
    ranked: &'a Ranked,
    weights: Vec<f64>,
    /// What makes the weights sum to 1 over the window.
    scale: f64,
    /// The number of rows strictly above the threshold.
    above: usize,
}

/// What a term of a sum may use.
#[derive(Clone, Copy)]
pub(crate) struct Row {
    /// Weights sum to 1 over the window.
    pub(crate) weight: f64,
    /// 1 above the threshold, and the tied share at it.
    pub(crate) share: f64,
    pub(crate) response: f64,
    pub(crate) log_response: f64,
}

impl Window {
    pub(crate) fn new(sample: &RankedSample, kernel: Kernel, point: &[f64], radii: &[f64]) -> Self {
        let axes = point
            .iter()
            .zip(radii)
            .map(|(&centre, radius)| (centre, radius.recip()));
        let mut window = Self {
            kernel,
            axes: axes.collect(),
            total: 0.0,
            total_squares: 0.0,
        };
        let (columns, rows) = match (&sample.lone_covariate, window.axes.as_slice()) {
            (Some(sorted), &[(centre, scale)]) => {
                let start = sorted.partition_point(|x| (x - centre) * scale > 1.0);
                let end = sorted.partition_point(|x| (x - centre) * scale >= -1.0);
                (std::slice::from_ref(sorted), start..end)
            }
            _ => (sample.by_response.covariates.as_slice(), 0..sample.size()),
        };
        let mut buffer = [0.0; BLOCK];
        for block in blocks(rows) {
            let weights = &mut buffer[..block.len()];
            window.weigh(columns, block.start, weights);
            let [total, squares] = totals([&*weights; 3], |weight, _, _| [weight, weight * weight]);
            window.total += total;
            window.total_squares += squares;
        }
        window
    }

    /// The number of equally weighted rows that would be as informative; 0 for an empty window.
    pub(crate) fn effective_size(&self) -> f64 {
        if self.total > 0.0 {
            self.total * self.total / self.total_squares
        } else {
            0.0
        }
    }

    /// The top `mass` of `key`, the decreasing variable that orders `ranked`. The threshold is the
    /// smallest value with at most that mass strictly above it.
    pub(crate) fn top<'a>(&self, ranked: &'a Ranked, key: &[f64], mass: f64) -> Top<'a> {
        let mut weights = Vec::with_capacity(key.len());
        let extend = |weights: &mut Vec<f64>, rows: Range<usize>| {
            weights.resize(rows.end, 0.0);
            self.weigh(&ranked.covariates, rows.start, &mut weights[rows]);
        };
        // `before` is the weight of the rows before `crossing`, which ends as the first to overdraw.
        let budget = mass * self.total * (1.0 + MASS_TOLERANCE);
        let (mut before, mut crossing) = (0.0, 0);
        for block in blocks(0..key.len()) {
            extend(&mut weights, block.clone());
            let after = before + total(&weights[block.clone()]);
            if after > budget || block.end == key.len() {
                break;
            }
            (before, crossing) = (after, block.end);
        }
        while crossing + 1 < weights.len() && before + weights[crossing] <= budget {
            before += weights[crossing];
            crossing += 1;
        }

        let threshold = key[crossing];
        let (above, reached) = (
            key.partition_point(|&y| y > threshold),
            key.partition_point(|&y| y >= threshold),
        );
        blocks(weights.len()..reached).for_each(|block| extend(&mut weights, block));
        weights.truncate(reached);
        let wanted = mass * self.total - (before - total(&weights[above..crossing]));
        let tied_share = (wanted / total(&weights[above..]).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        Top {
            cut: Cut {
                mass,
                threshold,
                tied_share,
            },
            ranked,
            weights,
            scale: self.total.recip(),
            above,
        }
    }

    /// The weights of at most a block of rows from `start` on.
    pub(crate) fn weigh(&self, columns: &[Vec<f64>], start: usize, weights: &mut [f64]) {
        if let ([column], &[(centre, scale)]) = (columns, self.axes.as_slice()) {
            let squared_distance = move |value: f64| ((value - centre) * scale).powi(2);
            return kernel_weights(self.kernel, &column[start..], squared_distance, weights);
        }
        let distances = &mut [0.0; BLOCK][..weights.len()];
        squared_distances(columns, start, &self.axes, distances);
        kernel_weights(self.kernel, distances, |distance| distance, weights);
    }
}

impl Top<'_> {
    /// Sums `K` terms over the rows.
    pub(crate) fn sum<const K: usize>(&self, terms: impl Fn(Row) -> [f64; K] + Copy) -> [f64; K] {
        let columns = [
            &self.weights,
            &self.ranked.response,
            &self.ranked.log_response,
        ];
        let scale = self.scale;
        let over = |rows: Range<usize>, share: f64| {
            totals(
                columns.map(|column| &column[rows.clone()]),
                move |weight, response, log_response| {
                    terms(Row {
                        weight: weight * scale,
                        share,
                        response,
                        log_response,
                    })
                },
            )
        };
        let above = over(0..self.above, 1.0);
        let tied = over(self.above..self.weights.len(), self.cut.tied_share);
        std::array::from_fn(|term| above[term] + tied[term])
    }
}

impl Cut {
    /// 1 above the threshold, 0 below it, and the tied share at it.
    #[inline]
    pub(crate) fn share(&self, value: f64) -> f64 {
        let at_or_below = if value == self.threshold {
            self.tied_share
        } else {
            0.0
        };
        if value > self.threshold {
            1.0
        } else {
            at_or_below
        }
    }
}

fn blocks(rows: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    rows.clone()
        .step_by(BLOCK)
        .map(move |start| start..rows.end.min(start + BLOCK))
}
