//! What every search for directions shares.

use evt_core::Progress;
use nalgebra::DMatrix;

use crate::{subspace, whitening::Whitening};

/// How whitened directions relate to the covariates, and the signal to stop searching.
pub(super) struct Space<'a> {
    /// Takes a direction to the loadings of the standardised covariates.
    pub(super) loadings: &'a DMatrix<f64>,
    /// The direction of each covariate, as a column.
    pub(super) axes: DMatrix<f64>,
    pub(super) progress: &'a Progress,
}

impl<'a> Space<'a> {
    pub(super) fn new(whitening: &'a Whitening, progress: &'a Progress) -> Self {
        let width = whitening.centre.len();
        Self {
            loadings: &whitening.decorrelation,
            axes: subspace::unit_columns(whitening.to_white(DMatrix::identity(width, width))),
            progress,
        }
    }
}
