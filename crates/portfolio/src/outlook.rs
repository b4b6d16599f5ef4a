//! What the positions add to the forecast from a book's own history: a factor on its scale.
//!
//! The book's history hides two things. Positions that cancelled yesterday may have grown wild, and
//! a hedge may have stopped working. Three measures of scale show that:
//!
//! | Measure | Is |
//! | --- | --- |
//! | filtered | the book's recent moves, with each position's move rescaled to its volatility of today |
//! | gross | the last few days' moves of the positions, with nothing cancelling |
//! | slow | the long average of the book's own moves, which the first replaces in part |

use std::ops::Range;

use evt_core::{linalg, summary};
use expectile_reg::LocationScale;
use multiversion::multiversion;

use crate::volatility::{SLOW_DECAY, START_SPAN, Volatility};

/// The powers of the filtered, gross and slow measures over the book's own scale. With the two
/// decays, they gave the least pinball loss on the tuning half of the study's real books.
const POWERS: [f64; 3] = [0.33, 0.13, -0.15];
const FILTERED_DECAY: f64 = 0.96;
const GROSS_DECAY: f64 = 0.6;
/// The filtered measure forgets moves older than this, which have 4% of its weight.
const MEMORY: usize = 80;
/// No measure is believed to be further than `e` times from its usual ratio to the book's scale.
const FARTHEST: f64 = 1.0;
/// The prior spread of the trust in the factor, around 1. Data without such effects overrule it.
const TRUST_SPREAD: f64 = 0.35;
const MOST_TRUST: f64 = 1.25;
/// The trust is learnt with Student's likelihood, of this many degrees of freedom.
const FREEDOM: f64 = 6.0;
/// It is learnt on the last periods: at least this many, and more while periods times positions
/// stay within the second number.
const LEARNT_ON: (usize, usize) = (1_000, 200_000);
/// The share of the factor's usual size that counts as an error of the model.
const MODEL_ERROR: f64 = 0.5;

/// The book's own scale leans on a prior, whose pull its interval does not count. The variance of
/// its logarithm gains this much over the number of periods.
const PRIOR_ERROR: f64 = 3.0;

/// The logarithm of the factor, from some period on.
#[derive(Debug, Clone)]
pub(crate) struct Outlook {
    first: usize,
    logs: Vec<f64>,
    /// The standard error of the last.
    pub(crate) error: f64,
}

/// A position's amount, losses and volatility.
pub(crate) type Held<'a> = (f64, &'a [f64], &'a Volatility);

impl Outlook {
    /// From the book's `losses`, and its own forecast of each and of the next. Only the first
    /// `fitted` periods are learnt from.
    pub(crate) fn new(
        held: &[Held],
        losses: &[f64],
        places: &[LocationScale],
        fitted: usize,
    ) -> Self {
        let span = LEARNT_ON.0.max(LEARNT_ON.1 / held.len());
        let first = fitted.saturating_sub(span).max(MEMORY.min(fitted));
        let (periods, learnt) = (first..places.len(), fitted - first);
        let mut logs = vec![0.0; periods.len()];
        if learnt < MEMORY {
            return Self {
                first,
                logs,
                error: 0.0,
            };
        }
        let measures = [
            filtered(held, periods.clone()),
            smoothed(&gross(held, losses.len()), GROSS_DECAY).split_off(first),
            smoothed(losses, SLOW_DECAY).split_off(first),
        ];
        for (measure, power) in measures.iter().zip(POWERS) {
            let ratio = |(measure, place): (&f64, &LocationScale)| {
                (measure / place.scale()).max(f64::MIN_POSITIVE).ln()
            };
            let ratios: Vec<f64> = measure.iter().zip(&places[first..]).map(ratio).collect();
            let usual = summary::median(&ratios[..learnt]);
            for (log, ratio) in logs.iter_mut().zip(ratios) {
                *log += power * (ratio - usual).clamp(-FARTHEST, FARTHEST);
            }
        }
        let centre = summary::mean(&logs[..learnt]);
        logs.iter_mut().for_each(|log| *log -= centre);

        let (trust, variance) = trust(&logs[..learnt], &losses[first..], &places[first..]);
        let usual_error = MODEL_ERROR * trust * summary::standard_deviation(&logs[..learnt]);
        let error = usual_error
            .hypot(variance.sqrt() * logs[logs.len() - 1])
            .hypot((PRIOR_ERROR / fitted as f64).sqrt());
        logs.iter_mut().for_each(|log| *log *= trust);
        Self { first, logs, error }
    }

    /// The factor's logarithm in a period. It is zero before those that were learnt from.
    pub(crate) fn at(&self, period: usize) -> f64 {
        period
            .checked_sub(self.first)
            .map_or(0.0, |since| self.logs[since])
    }
}

/// The mean share of the factor's logarithm that lasts through so many periods.
pub(crate) fn lasting(periods: usize) -> f64 {
    (1.0 - FILTERED_DECAY.powf(periods as f64)) / ((1.0 - FILTERED_DECAY) * periods as f64)
}

/// The posterior mean and variance of the power to which the factor should be raised.
fn trust(logs: &[f64], losses: &[f64], places: &[LocationScale]) -> (f64, f64) {
    let score = |(loss, place): (&f64, &LocationScale)| {
        let square = ((loss - place.location()) / place.scale()).powi(2);
        (FREEDOM + 1.0) * square / (FREEDOM - 2.0 + square)
    };
    let scores: Vec<f64> = losses.iter().zip(places).map(score).collect();
    let information = 2.0 * FREEDOM / (FREEDOM + 3.0) * linalg::dot(logs, logs);
    let prior = TRUST_SPREAD.powi(-2);
    let variance = (prior + information).recip();
    let mean = variance * (prior + linalg::dot(logs, &scores[..logs.len()]));
    (mean.clamp(0.0, MOST_TRUST), variance)
}

/// The root of `aᵀ Q a` in each period, where `a` holds the positions' amounts times their
/// volatilities and `Q` is the moving average of their residuals' products. It never forms `Q`.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn filtered(held: &[Held], periods: Range<usize>) -> Vec<f64> {
    let unit: f64 = held
        .iter()
        .map(|(amount, _, own)| amount.abs() * own.level)
        .sum();
    let mut scenarios = vec![[0.0_f32; MEMORY]; periods.len()];
    for (amount, _, own) in held {
        let size = (amount * own.level / unit) as f32;
        let pasts = own.residuals[periods.start - MEMORY..].windows(MEMORY);
        for ((moves, past), scale) in scenarios
            .iter_mut()
            .zip(pasts)
            .zip(&own.scales[periods.start..])
        {
            for lag in 0..MEMORY {
                moves[lag] += size * scale * past[lag];
            }
        }
    }
    let root = |moves: &[f32; MEMORY]| {
        let add = |sum: f64, &step: &f32| FILTERED_DECAY * sum + f64::from(step * step);
        unit * moves.iter().fold(0.0, add).sqrt()
    };
    scenarios.iter().map(root).collect()
}

fn gross(held: &[Held], periods: usize) -> Vec<f64> {
    let mut total = vec![0.0; periods];
    for (amount, losses, _) in held {
        total
            .iter_mut()
            .zip(*losses)
            .for_each(|(total, loss)| *total += (amount * loss).abs());
    }
    total
}

/// The moving average of the sizes before each value, and after the last.
fn smoothed(values: &[f64], decay: f64) -> Vec<f64> {
    let start: Vec<f64> = values
        .iter()
        .take(START_SPAN)
        .map(|value| value.abs())
        .collect();
    let mut all = vec![summary::mean(&start)];
    for (period, value) in values.iter().enumerate() {
        all.push(decay * all[period] + (1.0 - decay) * value.abs());
    }
    all
}
