//! Gaussian priors on the parameters of a ridge, whose strengths are learnt from the data.

use nalgebra::{DMatrix, DMatrixView, DVector, DVectorView};

use super::ridge::Ridge;

/// The prior of one ridge.
#[derive(Debug, Clone)]
pub(super) struct Prior {
    /// The size that a coefficient of the first degree is expected to have, roughly.
    typical: f64,
    smoothness: f64,
    /// Coefficients of which the function may hold a standard normal multiple, however rough.
    shape: Option<DVector<f64>>,
    /// One for each direction, if they turn.
    pub(super) directions: Vec<DirectionPrior>,
}

impl Prior {
    pub(super) fn new(typical: f64, directions: Vec<DirectionPrior>) -> Self {
        Self {
            typical,
            smoothness: typical.powi(-2),
            shape: None,
            directions,
        }
    }

    pub(super) fn with_shape(self, shape: Option<DVector<f64>>) -> Self {
        Self { shape, ..self }
    }

    /// The precision of the coefficients, and how many of them the smoothness governs.
    fn of_coefficients(&self, ridge: &Ridge) -> (DMatrix<f64>, f64) {
        let diagonal = ridge.series.roughness() * self.smoothness;
        let (mut precision, mut governed) =
            (DMatrix::from_diagonal(&diagonal), diagonal.len() as f64);
        if let Some(shape) = &self.shape {
            // Sherman and Morrison's formula, for a covariance raised by shape · shapeᵀ.
            let weighted = diagonal.component_mul(shape);
            let size = shape.dot(&weighted);
            precision.ger(-1.0 / (1.0 + size), &weighted, &weighted, 1.0);
            governed -= size / (1.0 + size);
        }
        (precision, governed)
    }

    /// The precision of the ridge's parameters.
    pub(super) fn precision(&self, ridge: &Ridge) -> DMatrix<f64> {
        let (terms, width) = (ridge.series.len(), ridge.directions.nrows());
        let mut precision = DMatrix::zeros(ridge.len(), ridge.len());
        precision
            .view_mut((0, 0), (terms, terms))
            .copy_from(&self.of_coefficients(ridge).0);
        for (axis, prior) in self.directions.iter().enumerate() {
            let start = terms + axis * width;
            precision
                .view_mut((start, start), (width, width))
                .copy_from(&prior.precision());
        }
        precision
    }

    /// One step towards the strengths that maximise the marginal likelihood, given the posterior
    /// covariance of the ridge's parameters.
    pub(super) fn update(&mut self, ridge: &Ridge, covariance: DMatrixView<f64>, directions: bool) {
        let (terms, width) = (ridge.series.len(), ridge.directions.nrows());
        let (precision, governed) = self.of_coefficients(ridge);
        let determined =
            (governed - precision.dot(&covariance.view((0, 0), (terms, terms)))).max(0.0);
        let size = ridge.coefficients.dot(&(precision * &ridge.coefficients)) / self.smoothness;
        // MacKay's update, with one imagined coefficient of the typical size. Without it a weak
        // effect would be shrunk to nothing, and its interval with it.
        self.smoothness = (determined + 1.0) / (size + self.typical.powi(2));

        for (axis, prior) in self
            .directions
            .iter_mut()
            .enumerate()
            .filter(|_| directions)
        {
            let start = terms + axis * width;
            let covariance = covariance.view((start, start), (width, width));
            match prior {
                DirectionPrior::Sparse(sparse) => {
                    sparse.update(ridge.directions.column(axis), covariance)
                }
                DirectionPrior::Near(near) => {
                    near.update(ridge.directions.column(axis), covariance)
                }
            }
        }
    }
}

#[derive(Debug, Clone)]
pub(super) enum DirectionPrior {
    Sparse(Sparse),
    Near(Near),
}

impl DirectionPrior {
    fn precision(&self) -> DMatrix<f64> {
        match self {
            Self::Sparse(Sparse {
                loadings,
                precisions,
            }) => loadings.transpose() * DMatrix::from_diagonal(precisions) * loadings,
            Self::Near(near) => &near.outside / near.variance,
        }
    }
}

/// Each covariate's loading is zero with some probability, which is itself estimated. A sparse
/// direction is cleaned of noise, and a dense one is left alone.
#[derive(Debug, Clone)]
pub(super) struct Sparse {
    /// Takes a whitened direction to the loadings of the standardised covariates.
    loadings: DMatrix<f64>,
    precisions: DVector<f64>,
}

impl Sparse {
    /// A loading keeps this much of its value, so that it can come back.
    const LEAST_KEPT: f64 = 0.05;
    /// A loading that is not zero keeps this much. Shrinking every loading alike would not turn a
    /// unit vector, only understate its error.
    const LEAST_KEPT_IF_INCLUDED: f64 = 0.5;
    /// The EM steps for the share of loadings that are not zero, from even odds.
    const MIXTURE_STEPS: usize = 20;

    pub(super) fn new(loadings: &DMatrix<f64>) -> Self {
        Self {
            loadings: loadings.clone(),
            precisions: DVector::repeat(loadings.nrows(), 1.0),
        }
    }

    fn update(&mut self, direction: DVectorView<f64>, covariance: DMatrixView<f64>) {
        let means = &self.loadings * direction;
        let variances = (&self.loadings * covariance)
            .component_mul(&self.loadings)
            .column_sum();
        // What the data alone say of each loading: its square, and its variance.
        let unshrunk = |j: usize| {
            let kept = (1.0 - self.precisions[j] * variances[j]).max(Self::LEAST_KEPT / 2.0);
            (
                (means[j] / kept).powi(2),
                variances[j].max(f64::EPSILON) / kept,
            )
        };
        let evidence: Vec<(f64, f64)> = (0..means.len()).map(unshrunk).collect();

        let count = evidence.len() as f64;
        let inclusion = |share: f64, (square, variance): (f64, f64)| {
            let slab = means.norm_squared() / (share * count);
            let kept = slab / (slab + variance);
            let against = (-kept * square / (2.0 * variance)).exp() / (1.0 - kept).sqrt();
            (share / (share + (1.0 - share) * against), kept)
        };
        let mut share = 0.5;
        for _ in 0..Self::MIXTURE_STEPS {
            let included: f64 = evidence.iter().map(|&e| inclusion(share, e).0).sum();
            share = (included + 0.5) / (count + 1.0);
        }
        for (precision, &evidence) in self.precisions.iter_mut().zip(&evidence) {
            let (probability, kept) = inclusion(share, evidence);
            let kept = (probability * kept.max(Self::LEAST_KEPT_IF_INCLUDED)).max(Self::LEAST_KEPT);
            *precision = (1.0 / kept - 1.0) / evidence.1;
        }
    }
}

/// The direction lies near the span of the threshold's directions. How near is estimated, but it is
/// never taken to be nearer than those directions are themselves known.
#[derive(Debug, Clone)]
pub(super) struct Near {
    /// The projector on what lies outside the span.
    outside: DMatrix<f64>,
    /// Takes a direction to its weights on the spanning directions, times their standard errors.
    errors: DMatrix<f64>,
    /// The variance of each coordinate outside the span.
    variance: f64,
}

impl Near {
    /// Directions closer than this are one.
    const DISTINCT: f64 = 1e-3;
    /// The share of a direction's squared length that lies outside the span, until it is estimated.
    const FIRST_SHARE_OUTSIDE: f64 = 0.05;
    /// The share of a departure that the prior keeps is a divisor, so it stays above this.
    const LEAST_KEPT: f64 = 1e-6;

    /// `errors` holds the standard error of one coordinate of each direction.
    pub(super) fn new(directions: &DMatrix<f64>, errors: &DVector<f64>) -> Option<Self> {
        let width = directions.nrows();
        let weights = directions.clone().pseudo_inverse(Self::DISTINCT).ok()?;
        Some(Self {
            outside: DMatrix::identity(width, width) - directions * &weights,
            errors: DMatrix::from_diagonal(errors) * weights,
            variance: Self::FIRST_SHARE_OUTSIDE / width as f64,
        })
    }

    fn update(&mut self, direction: DVectorView<f64>, covariance: DMatrixView<f64>) {
        let rank = self.outside.trace();
        if rank < 0.5 {
            return;
        }
        let kept =
            (1.0 - self.outside.dot(&covariance) / (self.variance * rank)).max(Self::LEAST_KEPT);
        let noise = (self.variance * (1.0 - kept) / kept).max(f64::EPSILON);
        let chi_squared = (&self.outside * direction).norm_squared() / (kept * kept * noise);
        let least = (&self.errors * direction).norm_squared();
        let to_keep = mean_share_kept(chi_squared, rank, least / (least + noise));
        let target = (noise * to_keep / (1.0 - to_keep)).min(1.0 / direction.len() as f64);
        // Half a step on the log scale, because the estimate moves with the direction.
        self.variance = (self.variance * target).sqrt();
    }
}

/// The posterior mean of the share of a departure that is real, under a uniform prior above
/// `least`. Its mode would often be `least` itself, which would make the intervals too short.
fn mean_share_kept(chi_squared: f64, freedom: f64, least: f64) -> f64 {
    const NODES: usize = 200;
    let dropped = (0..NODES).map(|node| (1.0 - least) * (node as f64 + 0.5) / NODES as f64);
    let log_density = |dropped: f64| (freedom * dropped.ln() - dropped * chi_squared) / 2.0;
    let peak = dropped.clone().map(log_density).fold(f64::MIN, f64::max);
    let weight = |dropped| (log_density(dropped) - peak).exp();
    let total: f64 = dropped.clone().map(weight).sum();
    1.0 - dropped
        .map(|dropped| dropped * weight(dropped))
        .sum::<f64>()
        / total
}
