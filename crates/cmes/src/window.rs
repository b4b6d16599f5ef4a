//! Kernel weights around one point, and weighted sums over the first rows of sorted columns.
//!
//! This is [`evt_core::WeightedTail`] for many points: weights are made a block at a time, in the
//! cache, and the scan stops at the threshold. The tests hold the two to the same answers.

use std::ops::Range;

use evt_core::Kernel;
use multiversion::multiversion;

use crate::sample::{Ranked, Sample};

const BLOCK: usize = 512;
/// Independent partial sums. Their number is fixed, so every processor gives the same bits.
const LANES: usize = 8;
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
#[derive(Debug, Clone)]
pub(crate) struct Top {
    pub(crate) mass: f64,
    pub(crate) threshold: f64,
    /// The rows at the threshold. Those before them lie above it.
    tied: Range<usize>,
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
        let mut buffer = [0.0; BLOCK];
        for block in blocks(rows) {
            let weights = window.weigh(columns, block, &mut buffer);
            let [total, squares] =
                sum_terms([weights; 3], |weight, _, _| [weight, weight * weight]);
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
    pub(crate) fn top(&self, ranked: &Ranked, key: &[f64], mass: f64) -> Top {
        let budget = mass * self.total * (1.0 + MASS_TOLERANCE);
        let (mut buffer, mut before, mut crossing) = ([0.0; BLOCK], 0.0, 0);
        'scan: for block in blocks(0..key.len()) {
            let weights = self.weigh(&ranked.covariates, block.clone(), &mut buffer);
            let [block_total] = sum_terms([weights; 3], |weight, _, _| [weight]);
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
            tied,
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
        let above = self.sum_rows(ranked, 0..top.tied.start, 1.0, terms);
        let tied = self.sum_rows(ranked, top.tied.clone(), top.tied_share, terms);
        std::array::from_fn(|term| above[term] + tied[term])
    }

    fn sum_rows<const K: usize>(
        &self,
        ranked: &Ranked,
        rows: Range<usize>,
        share: f64,
        terms: impl Fn(Row) -> [f64; K] + Copy,
    ) -> [f64; K] {
        let (mut buffer, mut totals, scale) = ([0.0; BLOCK], [0.0; K], self.total.recip());
        for block in blocks(rows) {
            let weights = self.weigh(&ranked.covariates, block.clone(), &mut buffer);
            let columns = [
                weights,
                &ranked.response[block.clone()],
                &ranked.log_response[block],
            ];
            let sums = sum_terms(columns, move |weight, response, log_response| {
                terms(Row {
                    weight: weight * scale,
                    share,
                    response,
                    log_response,
                })
            });
            totals = std::array::from_fn(|term| totals[term] + sums[term]);
        }
        totals
    }

    fn weigh<'b>(
        &self,
        columns: &[Vec<f64>],
        rows: Range<usize>,
        buffer: &'b mut [f64],
    ) -> &'b [f64] {
        let weights = &mut buffer[..rows.len()];
        squared_distances(columns, rows.start, &self.axes, weights);
        apply_kernel(self.kernel, 1.0, weights);
        weights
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

/// The squared distance, in radii, of each row from `start` on.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(crate) fn squared_distances(
    columns: &[Vec<f64>],
    start: usize,
    axes: &[(f64, f64)],
    out: &mut [f64],
) {
    out.fill(0.0);
    for (column, &(centre, scale)) in columns.iter().zip(axes) {
        for (total, value) in out.iter_mut().zip(&column[start..]) {
            let distance = (value - centre) * scale;
            *total += distance * distance;
        }
    }
}

/// Turns squared distances, times `scale`, into weights.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(crate) fn apply_kernel(kernel: Kernel, scale: f64, values: &mut [f64]) {
    let mut apply = |kernel: Kernel| {
        values
            .iter_mut()
            .for_each(|value| *value = kernel.weight(*value * scale));
    };
    // A constant kernel leaves no branch in the loop, which is then vectorised.
    match kernel {
        Kernel::Uniform => apply(Kernel::Uniform),
        Kernel::Epanechnikov => apply(Kernel::Epanechnikov),
        Kernel::Biweight => apply(Kernel::Biweight),
        Kernel::Triweight => apply(Kernel::Triweight),
        other => apply(other),
    }
}

/// Sums `K` functions of three columns of one length.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(crate) fn sum_terms<const K: usize, F: Fn(f64, f64, f64) -> [f64; K]>(
    columns: [&[f64]; 3],
    terms: F,
) -> [f64; K] {
    let [(a, a_rest), (b, b_rest), (c, c_rest)] = columns.map(<[f64]>::as_chunks::<LANES>);
    let mut sums = [[0.0; LANES]; K];
    for ((a, b), c) in a.iter().zip(b).zip(c) {
        for lane in 0..LANES {
            for (sum, term) in sums.iter_mut().zip(terms(a[lane], b[lane], c[lane])) {
                sum[lane] += term;
            }
        }
    }
    let mut totals = sums.map(|lanes| lanes.iter().sum());
    for ((&a, &b), &c) in a_rest.iter().zip(b_rest).zip(c_rest) {
        for (total, term) in totals.iter_mut().zip(terms(a, b, c)) {
            *total += term;
        }
    }
    totals
}
