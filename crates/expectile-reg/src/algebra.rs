//! Normal equations, and the leverage of a point in them.

use nalgebra::{DMatrix, DVector};

/// Eigenvalues of an equilibrated Gram matrix below this are taken for rounding error.
const RANK_TOLERANCE: f64 = 1e-11;

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Adds `factor · values` to `total`.
pub(crate) fn add_scaled(total: &mut [f64], factor: f64, values: &[f64]) {
    for (total, value) in total.iter_mut().zip(values) {
        *total += factor * value;
    }
}

/// The sum of outer products `Σ w u uᵀ`, built a row at a time.
#[derive(Clone, Debug)]
pub(crate) struct Gram {
    width: usize,
    products: Vec<f64>,
}

impl Gram {
    pub(crate) fn new(width: usize) -> Self {
        Self {
            width,
            products: vec![0.0; width * width],
        }
    }

    pub(crate) fn add(&mut self, weight: f64, row: &[f64]) {
        for (i, &entry) in row.iter().enumerate() {
            let start = i * self.width;
            add_scaled(&mut self.products[start..=start + i], weight * entry, row);
        }
    }

    pub(crate) fn matrix(&self) -> DMatrix<f64> {
        DMatrix::from_fn(self.width, self.width, |i, j| {
            self.products[i.max(j) * self.width + i.min(j)]
        })
    }

    /// The solution of the normal equations, if there is just one.
    pub(crate) fn solve(&self, right: &[f64]) -> Option<Vec<f64>> {
        let solution = self
            .matrix()
            .cholesky()?
            .solve(&DVector::from_column_slice(right));
        solution
            .iter()
            .all(|v| v.is_finite())
            .then(|| solution.data.into())
    }
}

/// The inverse of a symmetric matrix on the directions that it determines, whatever its units.
pub(crate) fn pseudo_inverse(matrix: &DMatrix<f64>) -> DMatrix<f64> {
    let size = matrix.nrows();
    let unit = |i: usize| match matrix[(i, i)] {
        diagonal if diagonal > 0.0 => diagonal.sqrt().recip(),
        _ => 0.0,
    };
    let rescaled =
        |m: &DMatrix<f64>| DMatrix::from_fn(size, size, |i, j| m[(i, j)] * unit(i) * unit(j));
    let Some((values, vectors)) = eigen(rescaled(matrix)) else {
        return DMatrix::zeros(size, size);
    };
    let inverted = values.map(|v| if v > RANK_TOLERANCE { v.recip() } else { 0.0 });
    rescaled(&(&vectors * DMatrix::from_diagonal(&inverted) * vectors.transpose()))
}

/// The eigenvalues and eigenvectors (in columns) of a finite symmetric matrix.
pub(crate) fn eigen(matrix: DMatrix<f64>) -> Option<(DVector<f64>, DMatrix<f64>)> {
    if matrix.is_empty() || !matrix.iter().all(|v| v.is_finite()) {
        return None;
    }
    let decomposition = matrix.try_symmetric_eigen(f64::EPSILON, 10_000)?;
    Some((decomposition.eigenvalues, decomposition.eigenvectors))
}

/// The variance of a fitted value *relative to the average fitted value*.
///
/// An error that all rows share moves every residual alike, so the tail step undoes it. Only the
/// difference between a point's gradient and the rows' mean gradient reaches the risk measure.
#[derive(Clone, Debug)]
pub(crate) struct Leverage {
    mean_gradient: Vec<f64>,
    covariance: DMatrix<f64>,
}

impl Leverage {
    pub(crate) fn new(mean_gradient: Vec<f64>, covariance: DMatrix<f64>) -> Self {
        Self {
            mean_gradient,
            covariance,
        }
    }

    pub(crate) fn at(&self, gradient: &[f64]) -> f64 {
        let centred = |i: usize| gradient[i] - self.mean_gradient[i];
        let indices = 0..gradient.len();
        let row = |i| {
            indices
                .clone()
                .map(|j| self.covariance[(j, i)] * centred(j))
                .sum::<f64>()
        };
        indices
            .clone()
            .map(|i| centred(i) * row(i))
            .sum::<f64>()
            .max(0.0)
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
        Leverage::new(mean, pseudo_inverse(&self.gram.matrix()) * error_variance)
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
