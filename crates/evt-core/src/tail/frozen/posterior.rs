//! What the data say about the bend of a tail, and how far down that tail reaches.

use std::ops::Range;

use super::spacings::{Likelihood, Spacings};

/// The rates `r = −ρ` that are averaged over, evenly spaced in the logarithm.
const RATES: [f64; 6] = [0.2, 0.33, 0.55, 0.91, 1.5, 2.5];

/// The bend is handled as the *drift* `x = ln(1 − c)`: the logarithm of the limiting index over
/// the index at the threshold. Its first grid spans `±WIDEST_DRIFT`.
const WIDEST_DRIFT: f64 = 4.0;
const NODES: usize = 16;

/// Nodes this far below the best one, in log density, carry no weight worth resolving.
const NEGLIGIBLE: f64 = 7.0;

/// The log-likelihood that a stretch of ranks must gain, with two parameters of its own, to be
/// taken out of the tail: the 5% point of a likelihood-ratio test.
const SPLIT_PENALTY: f64 = 3.0;

/// The search does not go below this tail size.
const SMALLEST_TRIED: usize = 40;

/// Each zoom narrows the grid to the nodes that matter. A degenerate density stops after this many.
const MOST_ZOOMS: usize = 8;

/// The prior of `drift × √rate`. In most tails the index falls towards its limit, and the slower
/// the rate, the more of that is still to come.
const DRIFT_CENTRE: f64 = -0.25;
const DRIFT_SPREAD: f64 = 0.5;

/// The joint prior of rate and drift. Student's t₄ shape lets the data overrule it.
fn log_prior(rate: f64, drift: f64) -> f64 {
    let z = (drift * rate.sqrt() - DRIFT_CENTRE) / DRIFT_SPREAD;
    -2.5 * (1.0 + z * z / 4.0).ln()
}

/// One value of the bend, with the index that goes best with it.
pub(super) struct Shape {
    pub(super) origin: f64,
    pub(super) rate: f64,
    pub(super) bend: f64,
    pub(super) tail_index: f64,
}

/// The posterior over origin, rate and bend, at one tail size.
pub(super) struct Posterior(Vec<Slice>);

impl Posterior {
    pub(super) fn new(origins: &[Spacings], tail_size: usize) -> Self {
        let usable = origins
            .iter()
            .filter(|spacings| spacings.reaches(tail_size));
        let slices = usable.flat_map(|spacings| {
            RATES.map(|rate| Slice::new(spacings, 0..tail_size, rate, |x| log_prior(rate, x)))
        });
        Self(slices.filter(|slice| slice.peak.is_finite()).collect())
    }

    /// `count` shapes at evenly spaced posterior probabilities; none if the data are degenerate.
    pub(super) fn shapes(&self, count: usize) -> Vec<Shape> {
        let peak = self.peak();
        let cells: Vec<(&Slice, usize, f64)> = (self.0.iter())
            .flat_map(|slice| (0..NODES).map(move |node| (slice, node)))
            .map(|(slice, node)| (slice, node, (slice.logs[node] - peak).exp() * slice.step))
            .collect();
        let spacing = cells.iter().map(|cell| cell.2).sum::<f64>() / count as f64;

        let mut shapes = Vec::with_capacity(count);
        let mut until_next = spacing / 2.0;
        for (slice, node, weight) in cells {
            while until_next < weight {
                shapes.push(slice.shape(node as f64 + until_next / weight));
                until_next += spacing;
            }
            until_next -= weight;
        }
        shapes
    }

    fn peak(&self) -> f64 {
        self.0
            .iter()
            .map(|slice| slice.peak)
            .fold(f64::NEG_INFINITY, f64::max)
    }
}

/// Halves the tail from `largest` down, and keeps the size that best explains the same `largest`
/// values when each stretch left out is fitted on its own. `origins[0]` must reach `largest`.
pub(super) fn choose_tail_size(origins: &[Spacings], largest: usize) -> usize {
    let mut best = (Posterior::new(origins, largest).peak(), largest);
    let (mut size, mut left_out) = (largest, 0.0);
    while size / 2 >= SMALLEST_TRIED {
        left_out += Slice::new(&origins[0], size / 2..size, 1.0, |_| 0.0).peak - SPLIT_PENALTY;
        size /= 2;
        let score = Posterior::new(origins, size).peak() + left_out;
        if score > best.0 {
            best = (score, size);
        }
    }
    best.1
}

/// The log posterior at one origin and rate, on a grid of drifts that is zoomed to fit it.
struct Slice {
    origin: f64,
    rate: f64,
    likelihood: Likelihood,
    start: f64,
    step: f64,
    logs: [f64; NODES],
    peak: f64,
}

impl Slice {
    fn new(
        spacings: &Spacings,
        ranks: Range<usize>,
        rate: f64,
        prior: impl Fn(f64) -> f64,
    ) -> Self {
        let likelihood = spacings.likelihood(ranks, rate);
        let (mut start, mut step) = (-WIDEST_DRIFT, 2.0 * WIDEST_DRIFT / NODES as f64);
        let mut zooms = 0;
        loop {
            let logs: [f64; NODES] = std::array::from_fn(|node| {
                let drift = start + (node as f64 + 0.5) * step;
                // Rounding can make a degenerate likelihood NaN, which this turns into "impossible".
                (likelihood.log_at(-drift.exp_m1()) + prior(drift)).max(f64::NEG_INFINITY)
            });
            let peak = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            let matters = |log: &f64| *log >= peak - NEGLIGIBLE;
            let first = logs.iter().position(matters).unwrap_or(0);
            let last = logs.iter().rposition(matters).unwrap_or(NODES - 1);
            if last - first >= NODES / 2 || zooms == MOST_ZOOMS {
                return Self {
                    origin: spacings.origin,
                    rate,
                    likelihood,
                    start,
                    step,
                    logs,
                    peak,
                };
            }
            let from = (first as f64 - 0.5).max(0.0);
            let to = (last as f64 + 1.5).min(NODES as f64);
            start += from * step;
            step *= (to - from) / NODES as f64;
            zooms += 1;
        }
    }

    /// The shape at a position along the grid, counted in cells.
    fn shape(&self, position: f64) -> Shape {
        let bend = -(self.start + position * self.step).exp_m1();
        Shape {
            origin: self.origin,
            rate: self.rate,
            bend,
            tail_index: self.likelihood.tail_index(bend),
        }
    }
}
