//! One position's volatility, from a model that is linear in its coefficients and so needs no search.
//!
//! In units of the long-run mean size of a move, the expected size is
//! `1 + b₁ (fast − 1) + b₂ lean + b₃ (slow − 1)`. Here `fast` and `slow` are moving averages of the
//! sizes, and `lean` is the fast average of the signed moves, by which losses count for more.

use evt_core::{linalg, summary};

/// The decays of the threshold model in [`Series::auto`](expectile_reg::Series::auto).
const FAST_DECAY: f64 = 0.825;
pub(crate) const SLOW_DECAY: f64 = 0.99;
/// The averages start from this many first sizes.
pub(crate) const START_SPAN: usize = 75;
/// The centre and spread of each coefficient's prior. The centres are that model's, in this form.
const PRIOR: [(f64, f64); 3] = [(0.36, 0.08), (0.05, 0.06), (0.51, 0.1)];
/// The prior has Student tails, so that a position whose volatility is constant escapes it.
const PRIOR_FREEDOM: f64 = 4.0;
/// Steps of Fisher scoring on the Laplace likelihood, which unchanged prices cannot collapse.
const STEPS: usize = 2;
/// Each step settles the prior's weight in this many rounds, which cost nothing beside it.
const PRIOR_ROUNDS: usize = 6;
/// The share of the expected size that always stays with the long run.
const LEAST_ANCHOR: f64 = 0.03;
/// A residual is held within this many mean sizes, or one wrong price would set the correlations.
const LARGEST_RESIDUAL: f64 = 8.0;

/// A position's filtered history. Single precision halves its memory, and is ample for weights.
#[derive(Debug, Clone)]
pub(crate) struct Volatility {
    pub(crate) mean: f64,
    /// The long-run mean size of a move. It is zero if there has been none.
    pub(crate) level: f64,
    /// The expected size in each period and in the one after the last, over that level.
    pub(crate) scales: Vec<f32>,
    /// Each move over its expected size.
    pub(crate) residuals: Vec<f32>,
}

impl Volatility {
    /// Fits the first `fitted` losses, and filters them all.
    pub(crate) fn new(losses: &[f64], fitted: usize) -> Self {
        let mean = summary::mean(&losses[..fitted]);
        let sizes = losses[..fitted].iter().map(|loss| (loss - mean).abs());
        let level = sizes.sum::<f64>() / fitted as f64;
        let unit = if level.is_normal() {
            level.recip()
        } else {
            0.0
        };
        let moves: Vec<f64> = losses.iter().map(|loss| (loss - mean) * unit).collect();
        let averages = averages(&moves, START_SPAN.min(fitted));
        let mut slopes = PRIOR.map(|(centre, _)| centre);
        for _ in 0..STEPS {
            slopes = step(slopes, &averages, &moves[..fitted]).unwrap_or(slopes);
        }
        let scales: Vec<f32> = averages
            .iter()
            .map(|row| expected(slopes, row) as f32)
            .collect();
        let residual = |(size, &scale): (&f64, &f32)| {
            (size / f64::from(scale)).clamp(-LARGEST_RESIDUAL, LARGEST_RESIDUAL) as f32
        };
        let residuals = moves.iter().zip(&scales).map(residual).collect();
        Self {
            mean,
            level,
            scales,
            residuals,
        }
    }

    /// The expected size of a period's move.
    pub(crate) fn at(&self, period: usize) -> f64 {
        self.level * f64::from(self.scales[period])
    }

    /// That of the period after the last.
    pub(crate) fn next(&self) -> f64 {
        self.at(self.residuals.len())
    }
}

/// `[fast − 1, lean, slow − 1]` before each move, and after the last.
fn averages(moves: &[f64], start_span: usize) -> Vec<[f64; 3]> {
    let sizes = moves[..start_span].iter().map(|step| step.abs() - 1.0);
    let start = sizes.sum::<f64>() / start_span as f64;
    let (mut all, mut row) = (Vec::with_capacity(moves.len() + 1), [start, 0.0, start]);
    all.push(row);
    all.extend(moves.iter().map(|&step| {
        row = [
            FAST_DECAY * row[0] + (1.0 - FAST_DECAY) * (step.abs() - 1.0),
            FAST_DECAY * row[1] + (1.0 - FAST_DECAY) * step,
            SLOW_DECAY * row[2] + (1.0 - SLOW_DECAY) * (step.abs() - 1.0),
        ];
        row
    }));
    all
}

fn expected(slopes: [f64; 3], row: &[f64; 3]) -> f64 {
    1.0 + slopes[0] * row[0] + slopes[1] * row[1] + slopes[2] * row[2]
}

fn step(slopes: [f64; 3], averages: &[[f64; 3]], moves: &[f64]) -> Option<[f64; 3]> {
    let (mut information, mut score) = ([0.0; 9], [0.0; 3]);
    for (row, size) in averages.iter().zip(moves) {
        let precision = expected(slopes, row).recip();
        let gradient = row.map(|average| average * precision);
        let surprise = (size.abs() * precision).min(LARGEST_RESIDUAL) - 1.0;
        for i in 0..3 {
            score[i] += gradient[i] * surprise;
            (0..3).for_each(|j| information[3 * i + j] += gradient[i] * gradient[j]);
        }
    }
    let mut next = slopes;
    for _ in 0..PRIOR_ROUNDS {
        let distances = [0, 1, 2].map(|i| (next[i] - PRIOR[i].0) / PRIOR[i].1);
        let weight = (PRIOR_FREEDOM + 3.0) / (PRIOR_FREEDOM + linalg::dot(&distances, &distances));
        let (mut matrix, mut change) = (information, score);
        for (i, (centre, spread)) in PRIOR.into_iter().enumerate() {
            matrix[4 * i] += weight / (spread * spread);
            change[i] += weight / (spread * spread) * (centre - slopes[i]);
        }
        linalg::Cholesky::new(matrix.to_vec())?.solve(&mut change);
        next = [0, 1, 2].map(|i| slopes[i] + change[i]);
    }
    Some(admissible(next))
}

/// Coefficients under which the expected size is positive, whatever the moves.
fn admissible([fast, lean, slow]: [f64; 3]) -> [f64; 3] {
    let (fast, slow) = (fast.max(0.0), slow.max(0.0));
    let shrink = ((1.0 - LEAST_ANCHOR) / (fast + slow)).min(1.0);
    [fast, lean.max(-fast).min(fast), slow].map(|slope| shrink * slope)
}
