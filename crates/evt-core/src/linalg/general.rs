//! Inverses, triangular systems and complements, for matrices that need not be symmetric.

use nalgebra::{DMatrix, DMatrixView, DMatrixViewMut};

pub(super) fn square(matrix: Vec<f64>) -> Option<DMatrix<f64>> {
    let size = matrix.len().isqrt();
    (size * size == matrix.len()).then(|| DMatrix::from_vec(size, size, matrix))
}

/// The whole columns of this height that the slice holds.
pub(super) fn columns(values: &mut [f64], height: usize) -> DMatrixViewMut<'_, f64> {
    let count = values.len().checked_div(height).unwrap_or(0);
    DMatrixViewMut::from_slice(values, height, count)
}

/// `None` if the matrix is singular or not square.
pub fn inverse(matrix: Vec<f64>) -> Option<Vec<f64>> {
    Some(square(matrix)?.try_inverse()?.data.into())
}

/// Replaces each column `b` of `right` by `U⁻¹ b`, where `U` is upper triangular and has no zero on
/// its diagonal.
pub fn solve_upper(upper: &[f64], right: &mut [f64]) {
    let size = upper.len().isqrt();
    DMatrixView::from_slice(upper, size, size)
        .solve_upper_triangular_unchecked_mut(&mut columns(right, size));
}

/// As [`solve_upper`], for `Uᵀ`.
pub fn solve_upper_transposed(upper: &[f64], right: &mut [f64]) {
    let size = upper.len().isqrt();
    DMatrixView::from_slice(upper, size, size)
        .tr_solve_upper_triangular_unchecked_mut(&mut columns(right, size));
}

/// Orthonormal columns that span all that is perpendicular to the columns of `basis`, which are
/// independent and of this height.
///
/// # Panics
/// If the height is zero, or less than the number of columns.
pub fn complement(basis: &[f64], height: usize) -> Vec<f64> {
    let count = basis.len() / height;
    let basis = DMatrix::from_column_slice(height, count, &basis[..height * count]);
    let mut completed = DMatrix::identity(height, height);
    basis.qr().q_tr_mul(&mut completed);
    completed.rows_range(count..).transpose().data.into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::dot;

    #[test]
    fn triangular_systems_and_the_inverse_have_their_closed_forms() {
        // The rows are (2, 1) and (0, 4).
        let upper = [2.0, 0.0, 1.0, 4.0];
        let (mut plain, mut transposed) = ([1.0, 0.0, 0.0, 1.0], [1.0, 0.0, 0.0, 1.0]);
        solve_upper(&upper, &mut plain);
        solve_upper_transposed(&upper, &mut transposed);
        assert_eq!(plain, [0.5, 0.0, -0.125, 0.25]);
        assert_eq!(transposed, [0.5, -0.125, 0.0, 0.25]);
        assert_eq!(inverse(upper.to_vec()).unwrap(), plain);
        assert_eq!(inverse(vec![1.0, 2.0, 2.0, 4.0]), None);
    }

    #[test]
    fn the_complement_of_a_line_is_an_orthonormal_plane() {
        let line = [1.0, 2.0, 2.0];
        let plane = complement(&line, 3);
        let (a, b) = plane.split_at(3);
        for zero in [dot(a, &line), dot(b, &line), dot(a, b)] {
            assert!(zero.abs() < 1e-12);
        }
        assert!((dot(a, a) - 1.0).abs() < 1e-12 && (dot(b, b) - 1.0).abs() < 1e-12);
    }
}
