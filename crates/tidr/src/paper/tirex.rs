//! Tail inverse regression (Aghbalou, Portier, Sabourin and Zhou, 2024).

use evt_core::{Matrix, Result};
use nalgebra::{DMatrix, DVector};

use super::sample::RescaledSample;
use crate::{subspace, whitening::Whitening};

/// Which moment of the whitened covariates is accumulated over the largest responses.
#[derive(Debug, Clone, Copy)]
pub(super) enum Moment {
    First,
    Second,
}

/// An orthonormal basis on the `[0, 1]` scale.
pub(super) fn basis(
    sample: &RescaledSample,
    covariates: &Matrix,
    whitening: &Whitening,
    moment: Moment,
    dimension: usize,
) -> Result<DMatrix<f64>> {
    let width = sample.width();
    let largest = sample.order[..sample.tail_size]
        .iter()
        .map(|&row| covariates.row(row));
    let whitened = whitening.apply(largest).transpose();

    let identity = DMatrix::identity(width, width);
    let mut first = DVector::zeros(width);
    let mut second = DMatrix::zeros(width, width);
    let mut total = DMatrix::zeros(width, width);
    for z in whitened.column_iter() {
        match moment {
            Moment::First => {
                first += z;
                total.ger(1.0, &first, &first, 1.0);
            }
            Moment::Second => {
                second.ger(1.0, &z, &z, 1.0);
                second -= &identity;
                total.gemm(1.0, &second, &second, 1.0);
            }
        }
    }
    let leading = subspace::eigenvectors(total)
        .columns(0, dimension)
        .into_owned();
    let in_own_units = whitening.to_own_units(&leading);
    subspace::orthonormalise_given(subspace::scale_rows(in_own_units, &sample.span))
}
