//! How many rows make the tail, and their log-excesses.
//!
//! Divided by a pilot tail index, the residuals of `ln Y` over the threshold are one sample whose
//! tail should be standard exponential. The tail is as deep as that holds.

use evt_core::summary;

/// Each depth tried is this many times the last.
const DEPTH_RATIO: f64 = 1.26;
/// The depths tried, in steps from the first guess: from half of it to five times it.
const SHALLOWEST_STEP: i32 = -3;
const DEEPEST_STEP: i32 = 7;
/// The tail ends this many steps short of a clear bend, whose bias is already too large.
const STEPS_BACK: i32 = 2;
/// In standard errors. The first is high because many depths are tested.
const CLEAR_BEND: f64 = 3.0;
const NO_BEND: f64 = 1.5;
/// No chosen tail is smaller than the least that may be set.
const FEWEST: usize = 20;
/// Half the variance of the estimated bias, times k. The choice of depth has pushed that estimate
/// towards zero, so intervals add this to it.
const HIDDEN_BIAS: f64 = 1.5;

#[derive(Debug, Clone)]
pub(super) struct Excesses {
    /// By decreasing standardised residual.
    pub(super) rows: Vec<usize>,
    pub(super) values: Vec<f64>,
    /// The tail probability that a power law through the tail gives to the fitted threshold.
    pub(super) threshold_probability: f64,
    /// The estimated relative bias of the tail index at this depth, if it grows with the depth.
    bias: f64,
}

impl Excesses {
    /// `residuals` are standardised by `rates`; those of responses that are not positive are −∞.
    pub(super) fn new(
        residuals: &[f64],
        rates: &[f64],
        guess: usize,
        given: Option<usize>,
    ) -> Self {
        let mut rows = summary::decreasing_order(residuals);
        let usable = rows
            .iter()
            .map(|&row| residuals[row])
            .take_while(|r| r.is_finite());
        let decreasing: Vec<f64> = usable.collect();
        let tail_size = given.unwrap_or_else(|| choose_size(&decreasing, guess));
        let cut = decreasing[tail_size];
        rows.truncate(tail_size);
        Self {
            values: rows
                .iter()
                .map(|&row| (residuals[row] - cut) / rates[row])
                .collect(),
            rows,
            threshold_probability: tail_size as f64 / residuals.len() as f64 * cut.exp(),
            bias: trend(&decreasing, tail_size) * (3.0 / tail_size as f64).sqrt(),
        }
    }

    /// What intervals for `ln γ` add to the variance: the squared bias, seen and hidden.
    pub(super) fn bias_allowance(&self) -> f64 {
        self.bias.powi(2) + HIDDEN_BIAS / self.rows.len() as f64
    }
}

/// Deepens the tail until its spacings show a trend, then steps back: by the time that a bias can
/// be detected, it is already larger than the standard error.
fn choose_size(decreasing: &[f64], guess: usize) -> usize {
    let size = |step| {
        ((guess as f64 * DEPTH_RATIO.powi(step)) as usize).clamp(FEWEST, decreasing.len() / 2)
    };
    let bend = |step| trend(decreasing, size(step)).abs();
    let bent = (0..=DEEPEST_STEP)
        .find(|&step| bend(step) > CLEAR_BEND)
        .unwrap_or(DEEPEST_STEP + 1);
    let straight = (SHALLOWEST_STEP..=bent - STEPS_BACK)
        .rev()
        .find(|&step| bend(step) < NO_BEND);
    // With a trend at every depth, it comes from the few largest values and not from the body.
    size(straight.unwrap_or(-STEPS_BACK))
}

/// The statistic of Guillou and Hall (2001) for a trend in the scaled spacings of the top values.
/// It is standard normal for an exponential tail, and positive when Hill's estimator is too high.
fn trend(decreasing: &[f64], tail_size: usize) -> f64 {
    let k = tail_size as f64;
    let (mut total, mut tilted) = (0.0, 0.0);
    for (rank, pair) in (1..=tail_size).zip(decreasing.windows(2)) {
        let spacing = rank as f64 * (pair[0] - pair[1]);
        total += spacing;
        tilted += (2.0 * rank as f64 - k - 1.0) * spacing;
    }
    if total > 0.0 {
        (3.0 / k).sqrt() * tilted / total
    } else {
        0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected order statistics of a law whose scaled spacings have these means.
    fn sample(spacing: impl Fn(f64) -> f64) -> Vec<f64> {
        let step = |value: &mut f64, rank: i32| {
            let current = *value;
            *value -= spacing(f64::from(rank)) / f64::from(rank);
            Some(current)
        };
        (1..=10_000).scan(0.0, step).collect()
    }

    #[test]
    fn the_bias_of_a_linear_trend_is_recovered() {
        // The mean of the first 1,000 spacings is 1.1, of which 0.1 is bias.
        let residuals = sample(|rank| 1.0 + rank / 5_000.0);
        let excesses = Excesses::new(&residuals, &[1.0; 10_000], 500, Some(1_000));
        assert!((summary::mean(&excesses.values) - 1.1).abs() < 1e-3);
        assert!((excesses.bias - 0.1 / 1.1).abs() < 1e-3);
    }

    #[test]
    fn the_tail_is_deep_when_exponential_and_stops_short_of_a_bend() {
        assert!(choose_size(&sample(|_| 1.0), 500) > 1_500);
        assert!(choose_size(&sample(|rank| if rank < 600.0 { 1.0 } else { 3.0 }), 500) < 600);
    }
}
