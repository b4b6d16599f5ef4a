//! Kernel weights around one point, and weighted sums over the first rows of sorted columns.
//!
//! This is [`evt_core::WeightedTail`] for many points: weights are made a block at a time, in the
//! cache, and the scan stops at the threshold. The tests hold the two to the same answers.

use std::ops::Range;

use evt_core::Kernel;

use crate::{
    sample::{Ranked, Sample},
    vector::{add_terms, kernel_weights, squared_distances, total},
};

const BLOCK: usize = 256;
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

/// The first rows of a ranking that hold a given mass of a window.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Top {
    pub(crate) mass: f64,
    pub(crate) threshold: f64,
    /// The number of rows above the threshold, and at or above it.
    above: usize,
    reached: usize,
    /// The share of the tied rows' weight that makes the mass exact.
    pub(crate) tied_share: f64,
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
    pub(crate) fn new(sample: &Sample, kernel: Kernel, point: &[f64], radii: &[f64]) -> Self {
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
                let start = sorted.partition_point(|x| (x - centre) * scale < -1.0);
                let end = sorted.partition_point(|x| (x - centre) * scale <= 1.0);
                (std::slice::from_ref(sorted), start..end)
            }
            _ => (sample.by_response.covariates.as_slice(), 0..sample.size()),
        };
        let (mut buffer, mut sums) = (Buffer::new(), [[0.0; BLOCK]; 2]);
        for block in blocks(rows) {
            let weights = window.weigh(columns, block, &mut buffer);
            add_terms(&mut sums, [weights; 3], |weight, _, _| {
                [weight, weight * weight]
            });
        }
        [window.total, window.total_squares] = sums.each_ref().map(|sums| total(sums));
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
    pub(crate) fn top(&self, ranked: &Ranked, key: &[f64], mass: f64) -> Top {
        let budget = mass * self.total * (1.0 + MASS_TOLERANCE);
        let (mut buffer, mut before, mut crossing) = (Buffer::new(), 0.0, 0);
        'scan: for block in blocks(0..key.len()) {
            let weights = self.weigh(&ranked.covariates, block.clone(), &mut buffer);
            let block_total = total(weights);
            crossing = block.end - 1;
            if before + block_total <= budget && block.end < key.len() {
                before += block_total;
                continue;
            }
            for (row, weight) in block.zip(weights) {
                if before + weight > budget {
                    crossing = row;
                    break 'scan;
                }
                before += weight;
            }
        }
        let threshold = key[crossing];
        let tied =
            key.partition_point(|&y| y > threshold)..key.partition_point(|&y| y >= threshold);
        let mass_of = |rows| self.sum_rows(ranked, rows, 1.0, |row| [row.weight])[0];
        let above = before / self.total - mass_of(tied.start..crossing);
        let tied_share = (mass - above) / mass_of(tied.clone()).max(f64::MIN_POSITIVE);
        Top {
            mass,
            threshold,
            above: tied.start,
            reached: tied.end,
            tied_share: tied_share.clamp(0.0, 1.0),
        }
    }

    /// Sums `K` terms over the rows at or above the threshold.
    pub(crate) fn sum<const K: usize>(
        &self,
        ranked: &Ranked,
        top: &Top,
        terms: impl Fn(Row) -> [f64; K] + Copy,
    ) -> [f64; K] {
        let above = self.sum_rows(ranked, 0..top.above, 1.0, terms);
        let tied = self.sum_rows(ranked, top.above..top.reached, top.tied_share, terms);
        std::array::from_fn(|term| above[term] + tied[term])
    }

    fn sum_rows<const K: usize>(
        &self,
        ranked: &Ranked,
        rows: Range<usize>,
        share: f64,
        terms: impl Fn(Row) -> [f64; K] + Copy,
    ) -> [f64; K] {
        let (mut buffer, mut sums, scale) = (Buffer::new(), [[0.0; BLOCK]; K], self.total.recip());
        for block in blocks(rows) {
            let weights = self.weigh(&ranked.covariates, block.clone(), &mut buffer);
            let columns = [
                weights,
                &ranked.response[block.clone()],
                &ranked.log_response[block],
            ];
            add_terms(&mut sums, columns, move |weight, response, log_response| {
                terms(Row {
                    weight: weight * scale,
                    share,
                    response,
                    log_response,
                })
            });
        }
        sums.each_ref().map(|sums| total(sums))
    }

    fn weigh<'b>(
        &self,
        columns: &[Vec<f64>],
        rows: Range<usize>,
        buffer: &'b mut Buffer,
    ) -> &'b [f64] {
        let (distances, weights) = (
            &mut buffer.distances[..rows.len()],
            &mut buffer.weights[..rows.len()],
        );
        squared_distances(columns, rows.start, &self.axes, distances);
        kernel_weights(self.kernel, 1.0, distances, weights);
        weights
    }
}

/// Room for one block, aligned so that no vector straddles two cache lines.
#[repr(align(64))]
struct Buffer {
    distances: [f64; BLOCK],
    weights: [f64; BLOCK],
}

impl Buffer {
    fn new() -> Self {
        Self {
            distances: [0.0; BLOCK],
            weights: [0.0; BLOCK],
        }
    }
}

impl Top {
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
