//! The projections that the paper compares with (Section 5.4), and the estimator that needs none.

use evt_core::{Error, Estimate, Level, Result, check, random::Stream, summary};
use fda::{Curves, Grid};

use crate::risk::NadarayaWatson;

/// The slices of inverse regression. The tail has far fewer curves to share among them.
const SLICES: usize = 10;
const TAIL_SLICES: usize = 5;

/// A classical way to choose a direction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Competitor {
    /// The first principal component of all the curves.
    Fpca,
    /// Sliced inverse regression on all the curves, with 10 slices.
    Fsir,
    /// The first principal component of the k tail curves.
    TailFpca,
    /// Sliced inverse regression on the k tail curves, with 5 slices.
    TailFsir,
}

impl Competitor {
    /// The direction, of norm 1. Its sign means nothing. Only the tail forms use `tail_size`.
    pub fn direction(
        self,
        curves: &Curves,
        response: &[f64],
        tail_size: usize,
    ) -> Result<Vec<f64>> {
        check::length("the response", response.len(), curves.count())?;
        match self {
            Self::Fpca => curves.principal_component(),
            Self::Fsir => curves.sliced_inverse_regression(response, SLICES),
            Self::TailFpca => curves
                .select(&tail_rows(response, tail_size)?)?
                .principal_component(),
            Self::TailFsir => {
                let rows = tail_rows(response, tail_size)?;
                let tail: Vec<f64> = rows.iter().map(|&row| response[row]).collect();
                curves
                    .select(&rows)?
                    .sliced_inverse_regression(&tail, TAIL_SLICES)
            }
        }
    }
}

/// Direction number `index` of `seed`: white noise scaled to norm 1.
pub fn random_direction(grid: &Grid, seed: u64, index: u64) -> Result<Vec<f64>> {
    let mut stream = Stream::new(seed, index);
    grid.normalised(
        &(0..grid.size())
            .map(|_| stream.normal())
            .collect::<Vec<_>>(),
    )
}

/// The covariance, with divisor k − 1, of the scores and the response over the k largest responses.
pub fn tail_covariance(scores: &[f64], response: &[f64], tail_size: usize) -> Result<f64> {
    check::length("the list of scores", scores.len(), response.len())?;
    check::finite("the list of scores", scores)?;
    let rows = tail_rows(response, tail_size)?;
    let count = rows.len() as f64;
    let mean = |values: &[f64]| rows.iter().map(|&row| values[row]).sum::<f64>() / count;
    let (mean_score, mean_response) = (mean(scores), mean(response));
    let product = |&row: &usize| (scores[row] - mean_score) * (response[row] - mean_response);
    let covariance = rows.iter().map(product).sum::<f64>() / (count - 1.0);
    check::finite("the tail covariance", &[covariance])?;
    Ok(covariance)
}

/// The quantile of the response given the whole curve: [`Smoother::NadarayaWatson`] on the
/// distance `‖Xᵢ − curve‖`, in whose unit the bandwidth is.
///
/// [`Smoother::NadarayaWatson`]: crate::Smoother::NadarayaWatson
pub fn distance_quantile(
    curves: &Curves,
    response: &[f64],
    curve: &[f64],
    bandwidth: f64,
    level: Level,
) -> Result<Estimate> {
    let grid = curves.grid();
    check::length("the response", response.len(), curves.count())?;
    check::length("the curve", curve.len(), grid.size())?;
    check::finite("the response", response)?;
    check::positive("the bandwidth", bandwidth)?;
    let distance = |other: &[f64]| {
        let difference: Vec<f64> = other.iter().zip(curve).map(|(a, b)| a - b).collect();
        Ok(grid.inner(&difference, &difference)?.sqrt())
    };
    let distances = curves
        .values()
        .rows()
        .map(distance)
        .collect::<Result<Vec<_>>>()?;
    let quantile = NadarayaWatson::new(&distances, response, bandwidth);
    quantile
        .at(0.0, level, Level::DEFAULT_CONFIDENCE)?
        .into_estimate(Level::DEFAULT_CONFIDENCE)
}

/// The rows whose response is at least the k-th largest.
fn tail_rows(response: &[f64], tail_size: usize) -> Result<Vec<usize>> {
    check::finite("the response", response)?;
    if !(2..=response.len()).contains(&tail_size) {
        let allowed = format!("between 2 and the number of curves, {}", response.len());
        return Err(Error::out_of_range("k", tail_size as f64, allowed));
    }
    let mut rows = summary::decreasing_order(response);
    let threshold = response[rows[tail_size - 1]];
    rows.retain(|&row| response[row] >= threshold);
    Ok(rows)
}
