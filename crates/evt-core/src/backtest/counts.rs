//! The exact law of the count of exceedances and of how they follow each other.

use std::ops::RangeInclusive;

use statrs::function::factorial::ln_binomial;

use crate::Level;

/// A sum leaves out the counts that lie more than this many standard deviations, and as many
/// again in absolute terms, from their mean.
const REACH: f64 = 10.0;

/// How often a day without (0) or with (1) an exceedance followed each kind of day.
pub(super) type Transitions = [[usize; 2]; 2];

/// Kupiec's likelihood ratio.
pub(super) fn coverage_ratio(exceedances: usize, days: usize, level: Level) -> f64 {
    let free = best_log_likelihood([days - exceedances, exceedances]);
    (2.0 * (free - nominal_log_likelihood(exceedances, days, level))).max(0.0)
}

/// Christoffersen's likelihood ratio.
pub(super) fn independence_ratio(after: Transitions) -> f64 {
    let markov = best_log_likelihood(after[0]) + best_log_likelihood(after[1]);
    let pooled = best_log_likelihood([after[0][0] + after[1][0], after[0][1] + after[1][1]]);
    (2.0 * (markov - pooled)).max(0.0)
}

/// Each likely number of exceedances of right forecasts, with its probability.
pub(super) fn counts(days: usize, level: Level) -> impl Iterator<Item = (usize, f64)> {
    let mean = days as f64 * level.tail();
    likely(mean, mean * level.get(), days).map(move |count| {
        let log =
            ln_binomial(days as u64, count as u64) + nominal_log_likelihood(count, days, level);
        (count, log.exp())
    })
}

/// The probability that [`independence_ratio`] reaches `bar`, when the exceedances fall on any
/// days alike. The ratio depends only on their number of runs, and on the first and last day.
pub(super) fn independence_survival(bar: f64, exceedances: usize, days: usize) -> f64 {
    let calm = days - exceedances;
    if exceedances == 0 || calm == 0 {
        return f64::from(reaches(0.0, bar));
    }
    let ways = |count: usize, runs: usize| ln_binomial(count as u64 - 1, runs as u64 - 1);
    let (all, mean) = (
        ln_binomial(days as u64, exceedances as u64),
        exceedances as f64 * calm as f64 / days as f64,
    );
    let mut total = 0.0;
    for runs in likely(mean, mean * mean / days as f64, exceedances).filter(|&runs| runs > 0) {
        for (first, last) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let calm_runs = runs + 1 - first - last;
            if !(1..=calm).contains(&calm_runs) {
                continue;
            }
            let after = [
                [calm - calm_runs, runs - first],
                [runs - last, exceedances - runs],
            ];
            if reaches(independence_ratio(after), bar) {
                total += (ways(exceedances, runs) + ways(calm, calm_runs) - all).exp();
            }
        }
    }
    total
}

/// Whether a ratio is at least `bar`, forgiving the rounding between two ways to the same one.
pub(super) fn reaches(ratio: f64, bar: f64) -> bool {
    ratio >= bar - 1e-9
}

fn likely(mean: f64, variance: f64, most: usize) -> RangeInclusive<usize> {
    let reach = REACH * (variance.sqrt() + 2.0);
    (mean - reach) as usize..=most.min((mean + reach) as usize)
}

fn nominal_log_likelihood(exceedances: usize, days: usize, level: Level) -> f64 {
    (days - exceedances) as f64 * level.get().ln() + exceedances as f64 * level.tail().ln()
}

/// The Bernoulli log-likelihood of two counts at their own shares.
fn best_log_likelihood(counts: [usize; 2]) -> f64 {
    let total = (counts[0] + counts[1]) as f64;
    counts
        .iter()
        .filter(|&&c| c > 0)
        .map(|&c| c as f64 * (c as f64 / total).ln())
        .sum()
}
