//! The share that the trees get beside the other models.
//!
//! Those nest in one another, so one of them is usually right and takes the weight. Trees err in
//! other ways, and so can add to a forecast that is better than theirs.

use evt_core::summary;

/// The shares that are weighed lie this many steps apart from none to all.
const STEPS: usize = 10;

/// The prior log odds of no trees against trees alone. Where the rows cannot tell, the others are
/// smoother, and follow a trend.
const RELUCTANCE: f64 = 1.5;

/// The mean share, where each counts by how little its held-out `losses` are behind the best one's.
pub(crate) fn share(losses: impl Fn(f64) -> Vec<f64>) -> f64 {
    let shares = (0..=STEPS).map(|step| step as f64 / STEPS as f64);
    let tried = Vec::from_iter(shares.map(|share| (share, losses(share))));
    let best = tried
        .iter()
        .min_by(|a, b| summary::mean(&a.1).total_cmp(&summary::mean(&b.1)));
    let Some((_, best)) = best else {
        return 0.0;
    };
    let weight = |(share, own): &(f64, Vec<f64>)| {
        (-crate::contest::behind(own, best).1.powi(2) / 2.0 - RELUCTANCE * share).exp()
    };
    let weights = Vec::from_iter(tried.iter().map(weight));
    let total: f64 = tried
        .iter()
        .zip(&weights)
        .map(|(one, weight)| one.0 * weight)
        .sum();
    total / weights.iter().sum::<f64>()
}
