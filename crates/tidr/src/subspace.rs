//! Bases of subspaces, held as the columns of a matrix.

use evt_core::{Error, Result, check, linalg::Eigen, summary};
use nalgebra::{DMatrix, DVector};

/// The share of its length that a column must keep, once the earlier ones are taken out of it.
const INDEPENDENT: f64 = 1e-10;

/// A basis that a user supplied.
pub(crate) fn from_directions(
    directions: &[impl AsRef<[f64]>],
    width: usize,
) -> Result<DMatrix<f64>> {
    if !(1..=width).contains(&directions.len()) {
        let allowed = format!("between 1 and the number of covariates, {width}");
        let count = directions.len() as f64;
        return Err(Error::out_of_range(
            "the number of directions",
            count,
            allowed,
        ));
    }
    for direction in directions {
        check::length("a direction", direction.as_ref().len(), width)?;
        check::finite("a direction", direction.as_ref())?;
    }
    let entry = |i: usize, j: usize| directions[j].as_ref()[i];
    Ok(DMatrix::from_fn(width, directions.len(), entry))
}

pub(crate) fn to_directions(basis: &DMatrix<f64>) -> Vec<Vec<f64>> {
    let columns = basis.as_slice().chunks(basis.nrows());
    columns.map(<[f64]>::to_vec).collect()
}

/// Gram–Schmidt: the `Q` of a QR decomposition. `None` if the columns are dependent.
pub(crate) fn orthonormalise(mut basis: DMatrix<f64>) -> Option<DMatrix<f64>> {
    for j in 0..basis.ncols() {
        let (earlier, mut column) = basis.columns_range_pair_mut(..j, j);
        column /= column.amax();
        let length = column.norm();
        for other in earlier.column_iter() {
            column.axpy(-other.dot(&column), &other, 1.0);
        }
        let left = column.norm();
        if left.is_nan() || left <= INDEPENDENT * length {
            return None;
        }
        column /= left;
    }
    Some(basis)
}

/// [`orthonormalise`], with dependence as an error.
pub(crate) fn orthonormalise_given(basis: DMatrix<f64>) -> Result<DMatrix<f64>> {
    orthonormalise(basis).ok_or_else(|| {
        Error::unsuitable(
            "the directions are zero or linearly dependent",
            "use fewer directions",
        )
    })
}

/// Multiplies row `i` by `factors[i]`: a change of the covariates' units.
pub(crate) fn scale_rows(mut basis: DMatrix<f64>, factors: &DVector<f64>) -> DMatrix<f64> {
    for mut column in basis.column_iter_mut() {
        column.component_mul_assign(factors);
    }
    basis
}

/// Scales each column to unit length, without overflow.
pub(crate) fn unit_columns(mut basis: DMatrix<f64>) -> DMatrix<f64> {
    for mut column in basis.column_iter_mut() {
        column /= column.amax();
        column.normalize_mut();
    }
    basis
}

/// The paper's canonical basis: the reduced row echelon form of `Bᵀ`, then Gram–Schmidt.
pub(crate) fn canonical(orthonormal: &DMatrix<f64>) -> DMatrix<f64> {
    /// Below this a leading entry is rounding error, and dividing by it would lose the subspace.
    const SMALLEST_PIVOT: f64 = 1e-7;
    let mut basis = orthonormal.clone();
    let mut done = 0;
    for row in 0..basis.nrows() {
        let size = |j: &usize| basis[(row, *j)].abs();
        let pivot = (done..basis.ncols()).max_by(|a, b| size(a).total_cmp(&size(b)));
        let Some(pivot) = pivot.filter(|j| size(j) > SMALLEST_PIVOT) else {
            continue;
        };
        basis.swap_columns(done, pivot);
        let leading = basis.column(done) / basis[(row, done)];
        for mut column in basis.column_iter_mut() {
            column.axpy(-column[row], &leading, 1.0);
        }
        basis.set_column(done, &leading);
        done += 1;
    }
    orthonormalise(basis).unwrap_or_else(|| orthonormal.clone())
}

/// The spectral norm of the difference between the projectors of two orthonormal bases of one
/// size: the sine of the largest angle between the subspaces.
pub(crate) fn distance(first: &DMatrix<f64>, second: &DMatrix<f64>) -> f64 {
    let outside = second - first * first.tr_mul(second);
    let squared_sines = Eigen::new(outside.tr_mul(&outside).as_slice());
    squared_sines.map_or(1.0, |eigen| summary::range(eigen.values()).1.abs().sqrt())
}

/// The eigenvectors of a symmetric matrix, from the largest eigenvalue down.
pub(crate) fn eigenvectors(symmetric: DMatrix<f64>) -> DMatrix<f64> {
    let size = symmetric.nrows();
    match Eigen::new(symmetric.as_slice()) {
        Some(eigen) => {
            DMatrix::from_iterator(size, size, eigen.ranked_vectors().flatten().copied())
        }
        None => DMatrix::identity(size, size),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn matrix<const N: usize>(rows: &[[f64; N]]) -> DMatrix<f64> {
        DMatrix::from_row_slice(rows.len(), N, rows.as_flattened())
    }

    #[test]
    fn every_basis_of_a_subspace_has_the_same_canonical_form() {
        // The echelon form of this plane has the rows (0, 1, 0, 1) and (0, 0, 1, 1).
        let plane = matrix(&[[0.0, 0.0], [2.0, -1.0], [1.0, 3.0], [3.0, 2.0]]);
        let expected = unit_columns(matrix(&[[0.0, 0.0], [1.0, -1.0], [0.0, 2.0], [1.0, 1.0]]));
        for mix in [
            matrix(&[[1.0, 0.0], [0.0, 1.0]]),
            matrix(&[[-2.0, 5.0], [7.0, 0.5]]),
        ] {
            let basis = orthonormalise(&plane * mix).unwrap();
            assert!((canonical(&basis) - &expected).amax() < 1e-12);
        }
    }

    #[test]
    fn the_distance_is_the_sine_of_the_largest_angle() {
        let (sine, cosine) = 0.3f64.sin_cos();
        let flat = matrix(&[[1.0, 0.0], [0.0, 1.0], [0.0, 0.0]]);
        let tilted = matrix(&[[0.0, -1.0], [cosine, 0.0], [sine, 0.0]]);
        assert!((distance(&flat, &tilted) - sine).abs() < 1e-12);
    }

    #[test]
    fn dependent_or_zero_columns_have_no_orthonormal_basis() {
        assert!(orthonormalise(matrix(&[[1.0, 2.0], [3.0, 6.0]])).is_none());
        assert!(orthonormalise(matrix(&[[0.0], [0.0]])).is_none());
    }
}
