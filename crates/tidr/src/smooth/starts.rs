//! Directions along which a fit's residuals still vary, from which to start a new ridge.

use nalgebra::{DMatrix, DVector, Matrix4, Vector4};

use super::{loss::Loss, series::columns};
use crate::subspace;

/// Moments have no bound, so a row is weighted down beyond this many times the mean squared length.
const FAR_ROW: f64 = 2.0;
/// The eigenvectors tried from each end: an effect that rises or falls outwards shows at one of them.
const EXTREME_VECTORS: usize = 2;
/// Projections are squashed beyond this many standard deviations, so that no row rules a cubic.
const SQUASH: f64 = 2.0;
/// This share of the weight, added to the diagonal, covers a covariate with fewer than four values.
const NUDGE: f64 = 1e-9;

/// Up to three unit directions: the best for a monotone effect, the best for a symmetric one, and
/// the best single covariate. The columns of `axes` are the covariates' whitened directions.
pub(super) fn directions(
    x: &DMatrix<f64>,
    axes: &DMatrix<f64>,
    loss: &impl Loss,
    fitted: &[f64],
) -> Vec<DMatrix<f64>> {
    let width = x.ncols();
    let scores = DVector::from_fn(x.nrows(), |row, _| loss.score(row, fitted[row]));
    let information: Vec<f64> = (0..x.nrows())
        .map(|row| loss.root_information(row).powi(2))
        .collect();
    let best_of = |pool: &DMatrix<f64>| {
        let projections = x * pool;
        let strength = |z| score_statistic(z, scores.as_slice(), &information);
        let strengths = DVector::from_iterator(pool.ncols(), columns(&projections).map(strength));
        pool.columns(strengths.imax(), 1).into_owned()
    };

    let squared_lengths = x.map(|value| value * value).column_sum();
    let tamed = scores.zip_map(&squared_lengths, |s, length| {
        s / (length / (FAR_ROW * width as f64)).max(1.0)
    });
    let weighted = subspace::scale_rows(x.clone(), &tamed);
    let first_moment = DMatrix::from_column_slice(width, 1, weighted.row_sum().as_slice());
    let second_moment = subspace::eigenvectors(weighted.transpose() * x);
    let is_extreme = |&j: &usize| j < EXTREME_VECTORS || j + EXTREME_VECTORS >= width;
    let extreme: Vec<usize> = (0..width).filter(is_extreme).collect();

    let found = [
        first_moment,
        best_of(&second_moment.select_columns(&extreme)),
        best_of(axes),
    ];
    found
        .into_iter()
        .filter_map(subspace::orthonormalise)
        .collect()
}

/// The score statistic for a cubic in the squashed projection.
fn score_statistic(projection: &[f64], scores: &[f64], information: &[f64]) -> f64 {
    let mut score = Vector4::zeros();
    let mut moments = [0.0; 7];
    for ((z, row_score), &weight) in projection.iter().zip(scores).zip(information) {
        let t = z / (SQUASH * SQUASH + z * z).sqrt();
        score += Vector4::new(1.0, t, t * t, t * t * t) * *row_score;
        let mut power = weight;
        for moment in &mut moments {
            *moment += power;
            power *= t;
        }
    }
    let nudge = Matrix4::identity() * (NUDGE * moments[0]);
    // At a fixed size, nalgebra's factor needs no allocation.
    let factor = (Matrix4::from_fn(|i, j| moments[i + j]) + nudge).cholesky();
    factor.map_or(0.0, |factor| score.dot(&factor.solve(&score)))
}
