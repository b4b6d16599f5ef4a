//! Functional principal components and sliced inverse regression.
//!
//! Both work on the centred curves times `Ψ^½`, where the inner product is the plain one, and in
//! the span of the curves when there are fewer curves than nodes.

use evt_core::{
    Error, Result, check,
    linalg::{Cholesky, Eigen},
    summary,
};
use nalgebra::{DMatrix, DVector};

use crate::Curves;

/// The ridge of FSIR, as a share of the mean variance at a node. It makes a singular covariance
/// invertible.
const RIDGE: f64 = 1e-6;

impl Curves {
    /// The leading eigenfunction of the covariance (FPCA), of norm 1 and with its largest value
    /// positive.
    pub fn principal_component(&self) -> Result<Vec<f64>> {
        let data = self.whitened()?;
        let component = if data.nrows() < data.ncols() {
            data.tr_mul(&leading_eigenvector(&data * data.transpose())?)
        } else {
            leading_eigenvector(data.transpose() * &data)?
        };
        self.direction_of(&component)
    }

    /// The leading direction of sliced inverse regression (FSIR), of norm 1 and with its largest
    /// value positive.
    ///
    /// It solves `Σ_B β = λ (Σ + ηI) β`, where `Σ_B` is the covariance between `slices` groups of
    /// equal count in the order of the response, and `η = 10⁻⁶ tr(Σ)/N`.
    pub fn sliced_inverse_regression(&self, response: &[f64], slices: usize) -> Result<Vec<f64>> {
        check::length("the response", response.len(), self.count())?;
        check::sample("the response", response, 2)?;
        if !(2..=self.count()).contains(&slices) {
            let allowed = format!("between 2 and the number of curves, {}", self.count());
            let what = "the number of slices";
            return Err(Error::out_of_range(what, slices as f64, allowed));
        }
        let data = self.whitened()?;
        let ridge = RIDGE * data.norm_squared() / data.ncols() as f64;
        let contrasts = slice_contrasts(response, slices);
        // With M = XᵀC, Σ_B ∝ MMᵀ. The solution is (Σ + ηI)⁻¹M times the leading eigenvector of
        // Mᵀ(Σ + ηI)⁻¹M, which has a row per slice.
        let between = data.tr_mul(&contrasts);
        let solved = if data.nrows() < data.ncols() {
            data.tr_mul(&solve(&data * data.transpose(), ridge, &contrasts)?)
        } else {
            solve(data.transpose() * &data, ridge, &between)?
        };
        let mixture = leading_eigenvector(between.tr_mul(&solved))?;
        self.direction_of(&(solved * mixture))
    }

    /// The centred curves times `Ψ^½`, scaled so that their squares stay within range.
    fn whitened(&self) -> Result<DMatrix<f64>> {
        self.check_varies()?;
        let mean = self.mean();
        let roots: Vec<f64> = self.grid().weights().iter().map(|w| w.sqrt()).collect();
        let data = DMatrix::from_fn(self.count(), mean.len(), |row, node| {
            (self.values().row(row)[node] - mean[node]) * roots[node]
        });
        let largest = data.amax();
        check::positive("the spread of the curves", largest)?;
        Ok(data / largest)
    }

    fn direction_of(&self, whitened: &DVector<f64>) -> Result<Vec<f64>> {
        let nodes = whitened.iter().zip(self.grid().weights());
        let curve = DVector::from_iterator(whitened.len(), nodes.map(|(v, w)| v / w.sqrt()));
        let sign = curve[curve.iamax()].signum();
        self.grid().normalised((curve * sign).as_slice())
    }
}

/// A centred indicator of each slice over the root of its count, as columns.
fn slice_contrasts(response: &[f64], slices: usize) -> DMatrix<f64> {
    let count = response.len();
    let order = summary::decreasing_order(response);
    let mut contrasts = DMatrix::zeros(count, slices);
    for (slice, mut column) in contrasts.column_iter_mut().enumerate() {
        let members = &order[slice * count / slices..(slice + 1) * count / slices];
        let root = (members.len() as f64).sqrt();
        column.fill(-root / count as f64);
        members.iter().for_each(|&row| column[row] += root.recip());
    }
    contrasts
}

fn solve(mut gram: DMatrix<f64>, ridge: f64, right: &DMatrix<f64>) -> Result<DMatrix<f64>> {
    gram.set_diagonal(&gram.diagonal().add_scalar(ridge));
    let factor = Cholesky::new(gram.data.into()).ok_or_else(breakdown)?;
    let mut solved = right.clone();
    factor.solve(solved.as_mut_slice());
    Ok(solved)
}

fn leading_eigenvector(symmetric: DMatrix<f64>) -> Result<DVector<f64>> {
    let eigen = Eigen::new(symmetric.as_slice()).ok_or_else(breakdown)?;
    let leading = eigen.ranked_vectors().next().ok_or_else(breakdown)?;
    Ok(DVector::from_column_slice(leading))
}

fn breakdown() -> Error {
    let cause = "the covariance of the curves could not be decomposed";
    Error::unsuitable(cause, "look for curves on a wildly different scale")
}
