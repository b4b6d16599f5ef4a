//! How an estimator did at one quantity, over many samples.

use evt_core::{Estimate, summary};

use crate::reproduce::Measured;

/// One sample's answers, a list of quantities for each estimator. A failure is `None`.
pub(super) type Answers<const N: usize> = [Vec<Option<Estimate>>; N];

/// A failure counts as a miss, and as an error larger than any other.
#[derive(Clone, Copy)]
pub(super) struct Score {
    pub(super) coverage: Measured,
    /// The median absolute error.
    pub(super) error: f64,
    /// The mean of a 95% interval's length plus 40 times its distance from the truth (Gneiting and
    /// Raftery, 2007), over the samples that have one.
    pub(super) interval_score: f64,
}

impl Score {
    /// Each estimator's score at each quantity.
    pub(super) fn of<const N: usize>(runs: &[Answers<N>], truths: &[f64]) -> Vec<[Self; N]> {
        let at = |(quantity, &truth): (usize, &f64)| {
            std::array::from_fn(|estimator| {
                let estimates = runs
                    .iter()
                    .map(|run| run[estimator].get(quantity)?.as_ref());
                Self::new(&estimates.collect::<Vec<_>>(), truth)
            })
        };
        truths.iter().enumerate().map(at).collect()
    }

    fn new(estimates: &[Option<&Estimate>], truth: f64) -> Self {
        let intervals = estimates.iter().map(|&estimate| estimate?.interval());
        let error =
            |estimate: &Option<&Estimate>| estimate.map_or(f64::MAX, |e| (e.value() - truth).abs());
        let penalties = intervals.clone().flatten().map(|interval| {
            let (lower, upper) = (interval.lower(), interval.upper());
            upper - lower + 40.0 * (truth - truth.clamp(lower, upper)).abs()
        });
        Self {
            coverage: Measured::share(intervals.map(|i| i.is_some_and(|i| i.contains(truth)))),
            error: summary::median(&estimates.iter().map(error).collect::<Vec<_>>()),
            interval_score: summary::mean(&penalties.collect::<Vec<_>>()),
        }
    }
}

/// The mean and the lowest of one estimator's coverages.
pub(super) fn coverage<const N: usize>(cells: &[[Score; N]], estimator: usize) -> [Measured; 2] {
    let shares: Vec<f64> = cells
        .iter()
        .map(|cell| cell[estimator].coverage.value)
        .collect();
    [summary::mean(&shares), summary::range(&shares).0].map(Measured::exact)
}

/// The geometric mean of the first estimator's figure over a rival's, where the rival has one.
pub(super) fn ratio<const N: usize>(
    cells: &[[Score; N]],
    rival: usize,
    of: fn(&Score) -> f64,
) -> Measured {
    let answered = cells
        .iter()
        .filter(|cell| of(&cell[rival]) < f64::MAX / 4.0);
    let logs: Vec<f64> = answered
        .map(|cell| (of(&cell[0]) / of(&cell[rival])).ln())
        .collect();
    Measured::exact(summary::mean(&logs).exp())
}
