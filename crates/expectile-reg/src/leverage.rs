//! The sampling error of a filter's fitted values.

use evt_core::linalg::{Gram, add_scaled, pseudo_inverse};
use nalgebra::DMatrix;

/// Lends zeros, from the stack if they are few, so that a prediction allocates nothing.
pub(crate) fn with_zeros<T>(length: usize, work: impl FnOnce(&mut [f64]) -> T) -> T {
    /// Twice the 33 knots that a fitted spline can have, and a little more.
    const ON_STACK: usize = 72;
    if length <= ON_STACK {
        work(&mut [0.0; ON_STACK][..length])
    } else {
        work(&mut vec![0.0; length])
    }
}

/// `vᵀ A v`, and no less than zero, for the vector with these entries and a square matrix.
pub(crate) fn quadratic_form(matrix: &[f64], size: usize, entry: impl Fn(usize) -> f64) -> f64 {
    with_zeros(2 * size, |scratch| {
        let (vector, image) = scratch.split_at_mut(size);
        for (j, value) in vector.iter_mut().enumerate() {
            *value = entry(j);
            add_scaled(image, *value, &matrix[j * size..]);
        }
        let terms = vector.iter().zip(image).map(|(a, b)| a * *b);
        terms.sum::<f64>().max(0.0)
    })
}

/// The variances of a linear `map` of a vector that has this covariance.
pub(crate) fn mapped_variances(
    size: usize,
    covariance: impl Fn(usize, usize) -> f64,
    map: impl Fn(&[f64]) -> Vec<f64>,
) -> Vec<f64> {
    let mapped = |entry: &dyn Fn(usize) -> f64| map(&(0..size).map(entry).collect::<Vec<_>>());
    let columns: Vec<_> = (0..size).map(|j| mapped(&|i| covariance(i, j))).collect();
    (0..size).map(|i| mapped(&|j| columns[j][i])[i]).collect()
}

/// The variance of a fitted value *relative to the average fitted value*.
///
/// An error that all rows share moves every residual alike, so the tail step undoes it. Only the
/// difference between a point's gradient and the rows' mean gradient reaches the risk measure.
#[derive(Clone, Debug)]
pub(crate) struct Leverage {
    pub(crate) mean_gradient: Vec<f64>,
    /// Of the parameters, along each row in turn.
    pub(crate) covariance: Vec<f64>,
}

impl Leverage {
    pub(crate) fn new(mean_gradient: Vec<f64>, covariance: DMatrix<f64>) -> Self {
        Self {
            mean_gradient,
            covariance: covariance.transpose().data.into(),
        }
    }

    pub(crate) fn at(&self, gradient: &[f64]) -> f64 {
        self.at_entries(|i| gradient[i])
    }

    /// The same for the gradient with these entries.
    pub(crate) fn at_entries(&self, entry: impl Fn(usize) -> f64) -> f64 {
        let mean = &self.mean_gradient;
        quadratic_form(&self.covariance, mean.len(), |i| entry(i) - mean[i])
    }

    /// The covariance of two parameters.
    pub(crate) fn covariance(&self, i: usize, j: usize) -> f64 {
        self.covariance[i * self.mean_gradient.len() + j]
    }
}

/// Collects the rows' gradients of a least-squares or scoring fit for its [`Leverage`].
pub(crate) struct Gradients {
    gram: Gram,
    total: Vec<f64>,
    count: f64,
}

impl Gradients {
    pub(crate) fn new(width: usize) -> Self {
        Self {
            gram: Gram::new(width),
            total: vec![0.0; width],
            count: 0.0,
        }
    }

    /// Adds a row whose gradient is `factor · values`.
    pub(crate) fn add(&mut self, factor: f64, values: &[f64]) {
        self.gram.add(factor * factor, values);
        add_scaled(&mut self.total, factor, values);
        self.count += 1.0;
    }

    /// The leverage when each row's working error has this variance.
    pub(crate) fn leverage(&self, error_variance: f64) -> Leverage {
        let mean = self.total.iter().map(|total| total / self.count).collect();
        let size = self.total.len();
        let inverse = DMatrix::from_vec(size, size, pseudo_inverse(&self.gram.matrix()));
        Leverage::new(mean, inverse * error_variance)
    }
}

/// The covariance of a row's working errors in location (per unit of scale) and in log scale.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ErrorMoments {
    pub(crate) location: f64,
    pub(crate) log_scale: f64,
    pub(crate) correlation: f64,
}

impl ErrorMoments {
    /// Keeps the weights finite when the residuals take two values only.
    const SMALLEST_VARIANCE: f64 = 1e-20;
    /// Keeps the covariance invertible when the two errors move as one.
    const LARGEST_CORRELATION: f64 = 0.98;

    /// From pairs of errors that have mean zero.
    pub(crate) fn of(errors: impl Iterator<Item = [f64; 2]>) -> Self {
        let [count, first, second, cross] = errors.fold([0.0; 4], |[n, aa, bb, ab], [a, b]| {
            [n + 1.0, aa + a * a, bb + b * b, ab + a * b]
        });
        let location = (first / count).max(Self::SMALLEST_VARIANCE);
        let log_scale = (second / count).max(Self::SMALLEST_VARIANCE);
        let correlation = cross / count / (location * log_scale).sqrt();
        let bound = Self::LARGEST_CORRELATION;
        Self {
            location,
            log_scale,
            correlation: correlation.clamp(-bound, bound),
        }
    }

    /// `aᵀ Σ⁻¹ b` for this covariance `Σ`.
    pub(crate) fn precision_product(&self, a: [f64; 2], b: [f64; 2]) -> f64 {
        let covariance = self.correlation * (self.location * self.log_scale).sqrt();
        let determinant = self.location * self.log_scale - covariance * covariance;
        let direct = a[0] * b[0] * self.log_scale + a[1] * b[1] * self.location;
        (direct - covariance * (a[0] * b[1] + a[1] * b[0])) / determinant
    }
}
