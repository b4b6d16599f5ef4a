//! Covariates made uncorrelated, so that no search depends on their origins or units.

use std::borrow::Cow;

use evt_core::linalg::{Gram, add_scaled, covariance_factor, dot, solve_upper};
use evt_core::{Matrix, Result, check, summary};
use nalgebra::{DMatrixView, DVector};

use crate::leverage::with_zeros;

/// Values beyond these quantiles are pulled in, so that no one of them spoils a start.
const WINSORISED: [f64; 2] = [0.01, 0.99];

/// The affine map `w = L⁻¹ (x − mean)`, where `L Lᵀ` is the covariance of the covariates.
#[derive(Debug, Clone)]
pub(super) struct Whitening {
    pub(super) mean: Vec<f64>,
    /// `L`, along each row in turn.
    pub(super) factor: Vec<f64>,
}

impl Whitening {
    /// Fails, naming the covariate, if one is constant or collinear.
    pub(super) fn new(covariates: &Matrix) -> Result<Self> {
        let (count, width) = (covariates.row_count() as f64, covariates.column_count());
        let what = |column: usize| format!("covariate {}", covariates.name(column));
        let mut mean = Vec::with_capacity(width);
        for column in 0..width {
            let values = covariates.column(column);
            check::varies(&what(column), &values)?;
            mean.push(summary::mean(&values));
        }
        let (mut gram, mut centred) = (Gram::new(width), vec![0.0; width]);
        for row in covariates.rows() {
            centred.copy_from_slice(row);
            add_scaled(&mut centred, -1.0, &mean);
            gram.add(count.recip(), &centred);
        }
        let factor = covariance_factor(&gram.matrix(), covariates)?;
        Ok(Self { mean, factor })
    }

    /// Writes the row `(1, w)` of a point.
    pub(super) fn fill_row(&self, point: &[f64], row: &mut [f64]) {
        row[0] = 1.0;
        for (j, factors) in self.factor.chunks_exact(point.len()).enumerate() {
            row[j + 1] = (point[j] - self.mean[j] - dot(factors, &row[1..=j])) / factors[j];
        }
    }

    /// Lends the row `(1, w)` of a point.
    pub(super) fn with_row<T>(&self, point: &[f64], work: impl FnOnce(&[f64]) -> T) -> T {
        with_zeros(point.len() + 1, |row| {
            self.fill_row(point, row);
            work(row)
        })
    }

    /// The slopes on `x` of the function with these slopes on `w`.
    pub(super) fn raw_slopes(&self, whitened: &[f64]) -> Vec<f64> {
        let mut slopes = whitened.to_vec();
        solve_upper(&self.factor, &mut slopes);
        slopes
    }

    /// The slopes on `w` of the function with these slopes on `x`.
    pub(super) fn whitened_slopes(&self, raw: &[f64]) -> Vec<f64> {
        let upper = DMatrixView::from_slice(&self.factor, self.mean.len(), self.mean.len());
        (upper * DVector::from_column_slice(raw)).data.into()
    }

    /// The intercept and slopes on `x` of the function with this intercept and slopes on `w`.
    pub(super) fn raw_coefficients(&self, whitened: &[f64]) -> Vec<f64> {
        let slopes = self.raw_slopes(&whitened[1..]);
        [vec![whitened[0] - dot(&slopes, &self.mean)], slopes].concat()
    }
}

/// Rows `(1, w)` of whitened covariates, with their responses.
#[derive(Debug, Clone)]
pub(super) struct WhitenedSample<'a> {
    values: Cow<'a, [f64]>,
    pub(super) response: Cow<'a, [f64]>,
}

impl<'a> WhitenedSample<'a> {
    pub(super) fn new(values: &'a [f64], response: &'a [f64]) -> Self {
        Self {
            values: values.into(),
            response: response.into(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.response.len()
    }

    /// The length of a row: one more than the number of covariates.
    pub(super) fn width(&self) -> usize {
        self.values.len() / self.len()
    }

    pub(super) fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.width()..][..self.width()]
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.values.chunks_exact(self.width())
    }

    /// The linear function with this intercept and slopes, at every row.
    pub(super) fn predict(&self, coefficients: &[f64]) -> Vec<f64> {
        self.rows().map(|row| dot(row, coefficients)).collect()
    }

    /// The index along this direction, at every row.
    pub(super) fn project(&self, direction: &[f64]) -> Vec<f64> {
        self.rows().map(|row| dot(&row[1..], direction)).collect()
    }

    /// Least squares, for which whitened rows need no solving. It is approximate once thinned.
    pub(super) fn regress(&self, values: &[f64]) -> Vec<f64> {
        let (mean, mut coefficients) = (summary::mean(values), vec![0.0; self.width()]);
        for (row, value) in self.rows().zip(values) {
            add_scaled(&mut coefficients, (value - mean) / self.len() as f64, row);
        }
        coefficients[0] = mean;
        coefficients
    }

    /// The numbers of at most `limit` rows, spread along the sample by the golden ratio so that no
    /// period in the order of the rows is matched.
    pub(super) fn spread_rows(&self, limit: usize) -> impl Iterator<Item = usize> + use<> {
        let count = self.len();
        (0..count.min(limit)).map(move |i| match count > limit {
            true => ((i as f64 * 0.618_033_988_749_895).fract() * count as f64) as usize,
            false => i,
        })
    }

    /// The sample at its [`spread_rows`](Self::spread_rows).
    pub(super) fn thinned(&'a self, limit: usize) -> Self {
        if self.len() <= limit {
            return Self::new(&self.values, &self.response);
        }
        let rows = || self.spread_rows(limit);
        Self {
            values: rows().flat_map(|row| self.row(row)).copied().collect(),
            response: rows().map(|row| self.response[row]).collect(),
        }
    }
}

/// The values with the most extreme on each side pulled in.
pub(super) fn winsorised(values: &[f64]) -> Vec<f64> {
    match WINSORISED.map(|share| summary::quantile(values, share)) {
        [low, high] if low < high => values.iter().map(|value| value.clamp(low, high)).collect(),
        _ => values.to_vec(),
    }
}

/// The vector scaled to length one, and the length that it had.
pub(super) fn normalised(vector: &[f64]) -> (Vec<f64>, f64) {
    let length = dot(vector, vector).sqrt();
    (vector.iter().map(|entry| entry / length).collect(), length)
}

/// The factor that gives a direction length one and a positive first entry that is not zero.
pub(super) fn canonical_factor(direction: &[f64]) -> f64 {
    let first = direction
        .iter()
        .find(|&&entry| entry != 0.0)
        .unwrap_or(&1.0);
    first.signum() / dot(direction, direction).sqrt()
}

/// The direction times its [`canonical_factor`].
pub(super) fn canonical(direction: &[f64]) -> Vec<f64> {
    let factor = canonical_factor(direction);
    direction.iter().map(|entry| factor * entry).collect()
}
