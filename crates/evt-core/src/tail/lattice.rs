//! Evenly spread stand-ins for random draws, so that a fit needs no seed, and the intervals that
//! are read from them.

use std::sync::LazyLock;

use crate::{Estimate, Level, Result, Warning, WarningKind, summary};

/// The draws are the points of a Korobov lattice: a prime count, and the first powers of 151
/// modulo it.
pub(crate) const DRAWS: usize = 509;
const STRIDES: [usize; 4] = [151, 405, 75, 127];

/// The lattice resolves percentiles out to this normal score; wider intervals are scaled from it.
pub(super) const WIDEST_SCORE: f64 = 2.6;

/// Beyond it, a limit goes on at the slope that it has over this last stretch of scores.
const SLOPE_SPAN: f64 = 0.5;

/// Log odds move by no more than this, so that their exponential neither overflows nor vanishes.
const LARGEST_SHIFT: f64 = 30.0;

static SCORES: LazyLock<[Scores; DRAWS]> = LazyLock::new(|| {
    let normal = |rank: usize| summary::normal_quantile((rank as f64 + 0.5) / DRAWS as f64);
    std::array::from_fn(|draw| {
        let [scale, mass, body, clusters] =
            STRIDES.map(|stride| normal((draw * stride + DRAWS / 2) % DRAWS));
        Scores {
            scale,
            mass,
            body,
            clusters,
        }
    })
});

/// One draw's standard normal errors, named for what they perturb.
#[derive(Clone, Copy)]
pub(super) struct Scores {
    pub(super) scale: f64,
    pub(super) mass: f64,
    pub(super) body: f64,
    pub(super) clusters: f64,
}

pub(super) fn scores(draw: usize) -> Scores {
    SCORES[draw % DRAWS]
}

/// A gamma variable of mean 1 at a normal score, in Wilson and Hilferty's form.
pub(super) fn gamma(shape: f64, score: f64) -> f64 {
    (1.0 - 1.0 / (9.0 * shape) + score / (3.0 * shape.sqrt())).powi(3)
}

/// A probability moved by a normal error of its logarithm, on the scale of its odds.
pub(super) fn perturbed(probability: f64, log_error: f64) -> f64 {
    if probability >= 1.0 {
        return 1.0;
    }
    let factor = (log_error / (1.0 - probability))
        .clamp(-LARGEST_SHIFT, LARGEST_SHIFT)
        .exp();
    probability * factor / (1.0 - probability + probability * factor)
}

/// The percentiles of the draws that bound this confidence.
pub(crate) fn limits(draws: &[f64], confidence: Level) -> [f64; 2] {
    let score = confidence.critical_value();
    [-1.0, 1.0].map(|side: f64| {
        let at = |score: f64| summary::quantile(draws, summary::normal_survival(-side * score));
        if score <= WIDEST_SCORE {
            return at(score);
        }
        let widest = at(WIDEST_SCORE);
        widest + (widest - at(WIDEST_SCORE - SLOPE_SPAN)) * (score - WIDEST_SCORE) / SLOPE_SPAN
    })
}

/// Summarises the finite draws. To ask for a measure that needs a mean is to assume that it exists,
/// so the others are left out, with a warning when that matters.
pub(crate) fn assuming_a_mean(
    mut draws: Vec<f64>,
    name: &str,
    confidence: Level,
    summarise: impl FnOnce(&[f64]) -> Result<Estimate>,
) -> Result<Estimate> {
    let count = draws.len() as f64;
    draws.retain(|value| value.is_finite());
    let estimate = summarise(&draws)?;
    let infinite = 1.0 - draws.len() as f64 / count;
    if infinite <= confidence.tail() / 2.0 {
        return Ok(estimate);
    }
    let message = format!(
        "the {name} assumes a tail index below 1, and the data leave a {:.0}% chance that it is not",
        100.0 * infinite
    );
    Ok(estimate.with_warning(Warning::new(WarningKind::MeanInDoubt, message)))
}
