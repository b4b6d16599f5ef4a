//! Decompositions of symmetric matrices.

use nalgebra::{DMatrix, DMatrixView, DVector, Dyn};

use super::general::{columns, square};
use crate::{Error, Matrix, Result};

/// The QR iteration needs two or three steps for each eigenvalue.
const MOST_STEPS_PER_EIGENVALUE: usize = 1_000;
/// A covariate with less than this share of its variance unexplained by earlier ones is collinear.
const SMALLEST_OWN_VARIANCE: f64 = 1e-10;
/// Eigenvalues of a matrix with a unit diagonal below this are taken for rounding error.
const RANK_TOLERANCE: f64 = 1e-11;

/// The factors `L Lᵀ` of a positive definite matrix.
#[derive(Debug, Clone)]
pub struct Cholesky(nalgebra::Cholesky<f64, Dyn>);

impl Cholesky {
    /// `None` unless the matrix is square and positive definite. Only its lower triangle is read.
    pub fn new(matrix: Vec<f64>) -> Option<Self> {
        square(matrix)?.cholesky().map(Self)
    }

    fn size(&self) -> usize {
        self.0.l_dirty().nrows()
    }

    /// Replaces each column `b` of `right` by `(L Lᵀ)⁻¹ b`.
    pub fn solve(&self, right: &mut [f64]) {
        self.0.solve_mut(&mut columns(right, self.size()));
    }

    /// `(L Lᵀ)⁻¹`.
    pub fn inverse(&self) -> Vec<f64> {
        let mut inverse = self.identity();
        self.solve(&mut inverse);
        inverse
    }

    /// `L⁻¹`, which whitens a vector that has the matrix as its covariance.
    pub fn inverse_factor(&self) -> Vec<f64> {
        let mut inverse = self.identity();
        let lower = self.0.l_dirty();
        lower.solve_lower_triangular_unchecked_mut(&mut columns(&mut inverse, self.size()));
        inverse
    }

    /// `ln det(L Lᵀ)`.
    pub fn log_determinant(&self) -> f64 {
        self.0.ln_determinant()
    }

    fn identity(&self) -> Vec<f64> {
        DMatrix::identity(self.size(), self.size()).data.into()
    }
}

/// The eigenvalues of a symmetric matrix, in no order, and their eigenvectors.
#[derive(Debug, Clone)]
pub struct Eigen {
    values: Vec<f64>,
    vectors: Vec<f64>,
}

impl Eigen {
    /// `None` unless the matrix is square, finite and not empty, and the iteration settles.
    pub fn new(matrix: &[f64]) -> Option<Self> {
        let size = matrix.len().isqrt();
        if size == 0 || size * size != matrix.len() || !matrix.iter().all(|v| v.is_finite()) {
            return None;
        }
        let eigen = DMatrix::from_column_slice(size, size, matrix)
            .try_symmetric_eigen(f64::EPSILON, MOST_STEPS_PER_EIGENVALUE * size)?;
        Some(Self {
            values: eigen.eigenvalues.data.into(),
            vectors: eigen.eigenvectors.data.into(),
        })
    }

    /// The eigenvalues.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The matrix whose columns are the eigenvectors, each of length one.
    pub fn vectors(&self) -> &[f64] {
        &self.vectors
    }

    /// The eigenvectors, from the largest eigenvalue down.
    pub fn ranked_vectors(&self) -> impl DoubleEndedIterator<Item = &[f64]> {
        let size = self.values.len();
        let order = crate::summary::decreasing_order(&self.values).into_iter();
        order.map(move |column| &self.vectors[column * size..][..size])
    }
}

/// The inverse of a positive semidefinite matrix on the directions that it determines, whatever its
/// units. A matrix that [`Eigen`] refuses determines none, and gives zeros.
pub fn pseudo_inverse(matrix: &[f64]) -> Vec<f64> {
    let size = matrix.len().isqrt();
    let unit = |i: usize| match matrix[i * size + i] {
        diagonal if diagonal > 0.0 => diagonal.sqrt().recip(),
        _ => 0.0,
    };
    let rescaled = |matrix: &[f64]| -> Vec<f64> {
        let entry = |(at, entry): (usize, &f64)| entry * unit(at % size) * unit(at / size % size);
        matrix.iter().enumerate().map(entry).collect()
    };
    let Some(eigen) = Eigen::new(&rescaled(matrix)) else {
        return vec![0.0; matrix.len()];
    };
    let vectors = DMatrix::from_vec(size, size, eigen.vectors);
    let values = DVector::from_vec(eigen.values);
    let inverted = values.map(|v| if v > RANK_TOLERANCE { v.recip() } else { 0.0 });
    rescaled((&vectors * DMatrix::from_diagonal(&inverted) * vectors.transpose()).as_slice())
}

/// The upper triangular `U` with `UᵀU = covariance`, for a covariance or correlation matrix of
/// these covariates. It is Cholesky's method by hand, because the first pivot to fail is the
/// covariate to name.
///
/// # Errors
/// If a covariate is a linear combination of earlier ones, or its variance is not a normal number.
///
/// # Panics
/// If the matrix is too small for the covariates.
pub fn covariance_factor(covariance: &[f64], covariates: &Matrix) -> Result<Vec<f64>> {
    let width = covariates.column_count();
    let what = |column: usize| format!("covariate {}", covariates.name(column));
    let covariance = DMatrixView::from_slice(covariance, width, width);
    let mut factor = DMatrix::<f64>::zeros(width, width);
    for j in 0..width {
        if !covariance[(j, j)].is_normal() {
            let cause = format!("{} is too large or too small to be squared", what(j));
            return Err(Error::unsuitable(cause, "change its unit"));
        }
        for i in 0..j {
            let explained = factor.column(i).dot(&factor.column(j));
            factor[(i, j)] = (covariance[(i, j)] - explained) / factor[(i, i)];
        }
        let own_variance = covariance[(j, j)] - factor.column(j).norm_squared();
        if own_variance.is_nan() || own_variance < SMALLEST_OWN_VARIANCE * covariance[(j, j)] {
            return Err(Error::Collinear { what: what(j) });
        }
        factor[(j, j)] = own_variance.sqrt();
    }
    Ok(factor.data.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cholesky_solves_a_positive_definite_system_and_refuses_any_other() {
        // L has the rows (2, 0) and (1, 4).
        let factor = Cholesky::new(vec![4.0, 2.0, 2.0, 17.0]).unwrap();
        let mut right = [8.0, 36.0, 4.0, 2.0];
        factor.solve(&mut right);
        assert_eq!(right, [1.0, 2.0, 1.0, 0.0]);
        assert_eq!(factor.inverse(), [17.0, -2.0, -2.0, 4.0].map(|v| v / 64.0));
        assert_eq!(factor.inverse_factor(), [0.5, -0.125, 0.0, 0.25]);
        assert!((factor.log_determinant() - 64f64.ln()).abs() < 1e-12);
        assert!(Cholesky::new(vec![1.0, 2.0, 2.0, 1.0]).is_none());
        assert!(Cholesky::new(vec![1.0, 0.0, 1.0]).is_none());
    }

    #[test]
    fn the_pseudo_inverse_ignores_units_and_undetermined_directions() {
        // This is u uᵀ for u = (1, 10⁹), and a matrix of ones has quarters as its pseudo-inverse.
        let found = pseudo_inverse(&[1.0, 1e9, 1e9, 1e18]);
        for (found, unit) in found.iter().zip([1.0, 1e9, 1e9, 1e18]) {
            assert!((found * unit - 0.25).abs() < 1e-12);
        }
        assert_eq!(pseudo_inverse(&[f64::NAN; 4]), [0.0; 4]);
    }

    #[test]
    fn the_leading_eigenvector_of_a_correlation_is_the_diagonal() {
        let eigen = Eigen::new(&[1.0, 0.5, 0.5, 1.0]).unwrap();
        let leading = eigen.ranked_vectors().next().unwrap();
        assert!((leading[0] * leading[1] - 0.5).abs() < 1e-12);
        assert!((eigen.values().iter().product::<f64>() - 0.75).abs() < 1e-12);
        assert!(Eigen::new(&[1.0, f64::NAN, f64::NAN, 1.0]).is_none());
    }

    #[test]
    fn the_factor_squares_to_the_covariance_or_names_the_collinear_covariate() {
        let covariates = Matrix::from_rows(&[[0.0; 2]]).unwrap();
        let factor = covariance_factor(&[4.0, 2.0, 2.0, 10.0], &covariates);
        assert_eq!(factor.unwrap(), [2.0, 0.0, 1.0, 3.0]);
        let what = "covariate x2".to_owned();
        let collinear = covariance_factor(&[4.0, 2.0, 2.0, 1.0], &covariates);
        assert_eq!(collinear, Err(Error::Collinear { what }));
    }
}
