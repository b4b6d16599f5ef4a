//! The linear map that makes the covariates uncorrelated, with unit variance.

use evt_core::{Matrix, Result, linalg, summary};
use nalgebra::{DMatrix, DVector};

use crate::{
    parameters::{Reader, Writer},
    subspace,
};

/// Rows beyond this quantile of any covariate, on either side, count as outlying.
const OUTLYING: f64 = 0.01;
/// Rows handled at a time, so that memory does not grow with the data.
pub(crate) const CHUNK: usize = 256;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Whitening {
    pub(crate) centre: DVector<f64>,
    /// The standard deviations.
    pub(crate) spread: DVector<f64>,
    /// Upper triangular: a row of standardised covariates times this is white.
    pub(crate) decorrelation: DMatrix<f64>,
}

impl Whitening {
    /// By the sample mean and covariance.
    pub(crate) fn plain(covariates: &Matrix) -> Result<Self> {
        let rough = |j| {
            let (least, most) = summary::range(&covariates.column(j));
            (least, most - least)
        };
        Self::weighted(covariates, rough, |_| 1.0)
    }

    /// With outlying rows weighted down, so that a few huge values of a skewed covariate do not
    /// squeeze all the others into a point. Unlike clipping, weights keep linear relations.
    pub(crate) fn robust(covariates: &Matrix) -> Result<Self> {
        let rough = |j| {
            let column = covariates.column(j);
            let median = summary::median(&column);
            let distances: Vec<f64> = column.iter().map(|value| (value - median).abs()).collect();
            let usual = summary::quantile(&distances, 1.0 - OUTLYING);
            // A rare indicator is at its median in nearly every row.
            (
                median,
                if usual > 0.0 {
                    usual
                } else {
                    summary::range(&distances).1
                },
            )
        };
        Self::weighted(covariates, rough, |farthest| farthest.max(1.0).recip())
    }

    /// `rough` gives a first centre and scale for a column; `root_weight` takes a row's largest
    /// distance from those centres, in those scales.
    fn weighted(
        covariates: &Matrix,
        rough: impl Fn(usize) -> (f64, f64),
        root_weight: impl Fn(f64) -> f64,
    ) -> Result<Self> {
        let width = covariates.column_count();
        let (origin, unit): (Vec<f64>, Vec<f64>) = (0..width).map(rough).unzip();
        let (origin, unit) = (DVector::from_vec(origin), DVector::from_vec(unit));

        let mut total = 0.0;
        let mut sums = DVector::zeros(width);
        let mut products = DMatrix::zeros(width, width);
        for chunk in covariates.as_row_major().chunks(CHUNK * width) {
            let mut rows = DMatrix::from_column_slice(width, chunk.len() / width, chunk);
            for mut row in rows.column_iter_mut() {
                row -= &origin;
                row.component_div_assign(&unit);
                let root = root_weight(row.amax());
                row *= root;
                sums.axpy(root, &row, 1.0);
                total += root * root;
            }
            products.gemm(1.0, &rows, &rows.transpose(), 1.0);
        }
        let mean = sums / total;
        let covariance = products / total - &mean * mean.transpose();
        let spread = covariance.diagonal().map(f64::sqrt);
        let correlation = covariance.component_div(&(&spread * spread.transpose()));
        let factor = linalg::covariance_factor(correlation.as_slice(), covariates)?;
        let mut decorrelation = DMatrix::identity(width, width);
        linalg::solve_upper(&factor, decorrelation.as_mut_slice());
        Ok(Self {
            centre: origin + mean.component_mul(&unit),
            spread: spread.component_mul(&unit),
            decorrelation,
        })
    }

    /// The whitened rows.
    pub(crate) fn apply<'a>(&self, rows: impl ExactSizeIterator<Item = &'a [f64]>) -> DMatrix<f64> {
        let mut standardised = DMatrix::zeros(rows.len(), self.centre.len());
        for (i, row) in rows.enumerate() {
            for (j, value) in row.iter().enumerate() {
                standardised[(i, j)] = (value - self.centre[j]) / self.spread[j];
            }
        }
        standardised * &self.decorrelation
    }

    /// Applies `function` to all the whitened rows, a chunk at a time.
    pub(crate) fn map_rows<T, I: IntoIterator<Item = T>>(
        &self,
        covariates: &Matrix,
        function: impl Fn(&DMatrix<f64>) -> I,
    ) -> Vec<T> {
        let width = covariates.column_count();
        let chunks = covariates.as_row_major().chunks(CHUNK * width);
        chunks
            .flat_map(|chunk| function(&self.apply(chunk.chunks(width))))
            .collect()
    }

    /// The directions that give the same projections from the covariates in their own units.
    pub(crate) fn to_own_units(&self, directions: &DMatrix<f64>) -> DMatrix<f64> {
        subspace::scale_rows(
            &self.decorrelation * directions,
            &self.spread.map(f64::recip),
        )
    }

    /// The inverse of [`to_own_units`](Self::to_own_units).
    pub(crate) fn to_white(&self, directions: DMatrix<f64>) -> DMatrix<f64> {
        let mut directions = subspace::scale_rows(directions, &self.spread);
        linalg::solve_upper(self.decorrelation.as_slice(), directions.as_mut_slice());
        directions
    }

    /// The changes in the covariates that move a whitened point by these vectors.
    pub(crate) fn steps(&self, mut white: DMatrix<f64>) -> DMatrix<f64> {
        linalg::solve_upper_transposed(self.decorrelation.as_slice(), white.as_mut_slice());
        subspace::scale_rows(white, &self.spread)
    }

    pub(crate) fn write(&self, writer: &mut Writer) {
        writer.list("whitening.centre", self.centre.as_slice());
        writer.list("whitening.spread", self.spread.as_slice());
        writer.list("whitening.decorrelation", self.decorrelation.as_slice());
    }

    pub(crate) fn read(reader: Reader, width: usize) -> Result<Self> {
        Ok(Self {
            centre: reader.vector("whitening.centre", width)?,
            spread: reader.vector("whitening.spread", width)?,
            decorrelation: reader.matrix("whitening.decorrelation", width, width)?,
        })
    }
}
