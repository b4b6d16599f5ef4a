//! Directions from which to start the search for a single index.

use evt_core::linalg::{Eigen, Gram, add_scaled, dot};
use evt_core::summary;

use super::design::{WhitenedSample, canonical, winsorised};

/// Starts are compared on at most this many rows.
pub(super) const SCREENED_ROWS: usize = 4_000;
/// Each start costs a search of its own.
const MOST_STARTS: usize = 3;
/// Starts with a cosine above this would lead to the same place.
const SAME_DIRECTION: f64 = 0.9;
/// The number of slices of the index within which a start is judged.
const SLICES: usize = 16;
/// A slice has at least this many rows, so that it has a spread.
const FEWEST_IN_SLICE: usize = 10;
/// This share of the response's spread is added to a slice's, so that ties are no perfect fit.
const SPREAD_FLOOR: f64 = 0.01;
/// A rival may leave this share of what the best start explains. A worse one is not worth a search.
const RIVAL_SHORTFALL: f64 = 0.5;

/// One to three directions of length one on the whitened covariates, the most promising first.
pub(super) fn starts(sample: &WhitenedSample) -> Vec<Vec<f64>> {
    let sample = sample.thinned(SCREENED_ROWS);
    let response = winsorised(&sample.response);
    let mut ranked: Vec<(f64, Vec<f64>)> = candidates(&sample, &response)
        .iter()
        // An eigenvector's sign is an accident of rounding, which must not reach the search.
        .map(|candidate| canonical(candidate))
        .filter(|direction| direction.iter().all(|entry| entry.is_finite()))
        .map(|direction| {
            (
                sliced_misfit(&sample.project(&direction), &response, SLICES),
                direction,
            )
        })
        .collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));

    let (best, unexplained) = (ranked[0].0, sliced_misfit(&response, &response, 1));
    let bar = best + RIVAL_SHORTFALL * (unexplained - best).max(0.0);
    let mut chosen: Vec<Vec<f64>> = Vec::new();
    for (misfit, direction) in ranked {
        let is_new = chosen
            .iter()
            .all(|other| dot(other, &direction).abs() < SAME_DIRECTION);
        if chosen.is_empty() || (chosen.len() < MOST_STARTS && misfit <= bar && is_new) {
            chosen.push(direction);
        }
    }
    chosen
}

/// The trend and the bend of the response and of its spread, and each covariate's own axis.
fn candidates(sample: &WhitenedSample, response: &[f64]) -> Vec<Vec<f64>> {
    let width = sample.width() - 1;
    let trend = sample.regress(response);
    let residuals: Vec<f64> = response
        .iter()
        .zip(sample.predict(&trend))
        .map(|(y, fit)| y - fit)
        .collect();
    let sizes: Vec<f64> = residuals.iter().map(|r| r.abs()).collect();
    let (trend, spread_trend) = (trend[1..].to_vec(), sample.regress(&sizes)[1..].to_vec());
    let mut both = trend.clone();
    add_scaled(
        &mut both,
        dot(&trend, &spread_trend).signum(),
        &spread_trend,
    );

    let mut candidates = vec![trend, spread_trend, both];
    for values in [&residuals, &sizes] {
        // Principal Hessian directions (Li, 1992) find a U shape, which has no trend.
        let (mean, mut hessian) = (summary::mean(values), Gram::new(width));
        sample
            .rows()
            .zip(values)
            .for_each(|(row, value)| hessian.add(value - mean, &row[1..]));
        if let Some(eigen) = Eigen::new(&hessian.matrix()) {
            let extremes = [
                eigen.ranked_vectors().next(),
                eigen.ranked_vectors().next_back(),
            ];
            candidates.extend(extremes.into_iter().flatten().map(<[f64]>::to_vec));
        }
    }
    candidates.extend((0..width).map(|axis| (0..width).map(|j| f64::from(j == axis)).collect()));
    candidates
}

/// The Laplace deviance of a location and a scale that are constant in each slice of the index.
fn sliced_misfit(index: &[f64], response: &[f64], slices: usize) -> f64 {
    let mut rows: Vec<(f64, f64)> = index
        .iter()
        .copied()
        .zip(response.iter().copied())
        .collect();
    rows.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let floor = SPREAD_FLOOR * summary::standard_deviation(response);
    let misfit = |slice: &[(f64, f64)]| {
        let count = slice.len() as f64;
        let mean = slice.iter().map(|row| row.1).sum::<f64>() / count;
        count * (floor + slice.iter().map(|row| (row.1 - mean).abs()).sum::<f64>() / count).ln()
    };
    rows.chunks(rows.len().div_ceil(slices).max(FEWEST_IN_SLICE))
        .map(misfit)
        .sum()
}
