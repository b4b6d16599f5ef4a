//! What can be chosen before a regression is fitted.

use std::{fmt, sync::Arc};

use evt_core::{Error, Level, Matrix, Progress, Result, Tail, check};

use super::parameters::{RegressionParameters, check_direction};
use crate::risk::LocationScale;

/// How the location and the scale depend on the covariates.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Model {
    /// Each is linear in the covariates.
    #[default]
    Linear,
    /// Each is a smooth function of one linear combination `βᵀx`, the *index*.
    SingleIndex,
}

/// A fitted location and scale, as a function of a point of the covariates.
pub type Surface = Box<dyn Fn(&[f64]) -> Result<LocationScale> + Send + Sync>;

/// A location–scale model of your own, for [`Regression::filter`]. A closure will do.
///
/// ```
/// use expectile_reg::{Level, LocationScale, Matrix, Regression, Surface};
///
/// // Claims in proportion to the sum insured.
/// let proportional = |insured: &Matrix, claims: &[f64]| {
///     let rate = claims.iter().sum::<f64>() / insured.column(0).iter().sum::<f64>();
///     let surface: Surface = Box::new(move |x| LocationScale::new(0.0, rate * x[0]));
///     Ok(surface)
/// };
/// let insured: Vec<f64> = (1..1000).map(|i| f64::from(1 + i % 7)).collect();
/// let claims: Vec<f64> = (1..1000).zip(&insured).map(|(i, x)| x * f64::from(i).powf(-0.25)).collect();
///
/// let fit = Regression::new().filter(proportional).fit(&Matrix::from_columns(&[insured])?, &claims)?;
/// let at = |x: f64| Ok(fit.expectile(&[x], Level::new(0.995)?)?.value());
/// assert!((at(6.0)? / at(2.0)? - 3.0_f64).abs() < 1e-12);
/// # Ok::<(), expectile_reg::Error>(())
/// ```
pub trait Filter: Send + Sync {
    /// Estimates the location and the scale. A bootstrap calls this again for each resample.
    fn fit(&self, covariates: &Matrix, response: &[f64]) -> Result<Surface>;
}

impl<F: Fn(&Matrix, &[f64]) -> Result<Surface> + Send + Sync> Filter for F {
    fn fit(&self, covariates: &Matrix, response: &[f64]) -> Result<Surface> {
        self(covariates, response)
    }
}

/// Where the location and the scale come from.
#[derive(Clone)]
pub(super) enum Source {
    Estimated(Model),
    Given(RegressionParameters),
    Own(Arc<dyn Filter>),
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Estimated(model) => model.fmt(f),
            Self::Given(parameters) => parameters.fmt(f),
            Self::Own(_) => f.write_str("Own"),
        }
    }
}

/// Settings for the risk of `Y = g(x) + σ(x) ε`, where the noise `ε` is independent of `x`.
///
/// | Setting | [`Regression::new`] | [`Regression::paper`] |
/// | --- | --- | --- |
/// | linear model | reweighted to convergence, with bounded influence; a log-linear scale if a linear one is not positive | two rounds of least squares |
/// | single index | penalised splines; direction from location and scale together | kernel smoother; direction by leave-one-out least squares |
/// | censored tail | censored residuals imputed | uncensored residuals, times `(N/N₀)^γ` |
/// | tail step | [`Tail::new`] | [`Tail::paper`] |
/// | interval | counts the filter's error and smoothing bias too | the tail's alone |
/// | standard errors, and a check for a [poor fit](crate::WarningKind::PoorFit) | yes | no |
#[derive(Debug, Clone)]
pub struct Regression {
    pub(super) published: bool,
    /// Whether later improvements of the recommended method are left out.
    pub(super) frozen: bool,
    pub(super) source: Source,
    pub(super) constant_scale: bool,
    pub(super) direction: Option<Vec<f64>>,
    pub(super) bandwidth: Option<f64>,
    pub(super) truncation: Option<f64>,
    pub(super) censored_at: Option<f64>,
    pub(super) tail: Tail,
    pub(super) progress: Progress,
}

impl Regression {
    /// The recommended method. It does not depend on the origin or the unit of any variable.
    pub fn new() -> Self {
        Self {
            published: false,
            frozen: false,
            source: Source::Estimated(Model::default()),
            constant_scale: false,
            direction: None,
            bandwidth: None,
            truncation: None,
            censored_at: None,
            tail: Tail::new(),
            progress: Progress::default(),
        }
    }

    /// The recommended method of Tailwise 0.1, with [`Tail::heavy`]. Its numbers never change.
    pub fn frozen() -> Self {
        Self {
            frozen: true,
            tail: Tail::heavy(),
            ..Self::new()
        }
    }

    /// The method as published.
    pub fn paper() -> Self {
        Self {
            published: true,
            frozen: true,
            tail: Tail::paper(),
            ..Self::new()
        }
    }

    /// Sets the model; linear unless set.
    #[must_use]
    pub fn model(self, model: Model) -> Self {
        Self {
            source: Source::Estimated(model),
            ..self
        }
    }

    /// Uses a model of your own. Its interval counts the tail's error only, unless it comes from a
    /// [`Bootstrap`](crate::Bootstrap).
    #[must_use]
    pub fn filter(self, filter: impl Filter + 'static) -> Self {
        Self {
            source: Source::Own(Arc::new(filter)),
            ..self
        }
    }

    /// Evaluates the model that these parameters describe, with no search.
    ///
    /// With a fit's own [`parameters`](crate::RegressionFit::parameters), settings and data, every estimate
    /// and interval comes out the same to the last bit.
    #[must_use]
    pub fn given(self, parameters: RegressionParameters) -> Self {
        Self {
            source: Source::Given(parameters),
            ..self
        }
    }

    /// Sets whether the scale is the same at every point.
    #[must_use]
    pub fn constant_scale(self, constant_scale: bool) -> Self {
        Self {
            constant_scale,
            ..self
        }
    }

    /// Fixes the direction β of a single index. Its length and sign do not matter.
    #[must_use]
    pub fn direction(self, direction: &[f64]) -> Self {
        Self {
            direction: Some(direction.to_vec()),
            ..self
        }
    }

    /// Fixes the smoothing of a single index: the half-width `h` of an Epanechnikov kernel, in the
    /// units of `βᵀx` with `‖β‖ = 1`. The default's splines then smooth as much as that kernel would.
    #[must_use]
    pub fn bandwidth(self, bandwidth: f64) -> Self {
        Self {
            bandwidth: Some(bandwidth),
            ..self
        }
    }

    /// Sets the size `t` above which the paper's kernel smoother counts a value as zero; none unless
    /// set. The paper's simulation has `t = n^(2/5)`.
    #[must_use]
    pub fn truncation(self, truncation: f64) -> Self {
        Self {
            truncation: Some(truncation),
            ..self
        }
    }

    /// Declares that the response is seen as `max(Y, censoring_point)`.
    ///
    /// The location and the scale are those of `Y`, and so are the measures, except that none is
    /// below the censoring point. The paper leaves the filter open, so both modes use the default's.
    #[must_use]
    pub fn censored_at(self, censoring_point: f64) -> Self {
        Self {
            censored_at: Some(censoring_point),
            ..self
        }
    }

    /// Replaces all the settings of the tail step, including its size and confidence.
    #[must_use]
    pub fn tail(self, tail: Tail) -> Self {
        Self { tail, ..self }
    }

    /// Uses the `tail_size` (k) largest residuals instead of choosing how many.
    #[must_use]
    pub fn tail_size(self, tail_size: usize) -> Self {
        Self {
            tail: self.tail.tail_size(tail_size),
            ..self
        }
    }

    /// Sets the confidence of the intervals; 95% unless set.
    #[must_use]
    pub fn confidence(self, confidence: Level) -> Self {
        Self {
            tail: self.tail.confidence(confidence),
            ..self
        }
    }

    /// Reports each finished stage of the fit, and stops it when it is cancelled.
    #[must_use]
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// Refuses a setting that the model would otherwise ignore.
    pub(super) fn check(&self, width: usize) -> Result<()> {
        let (single_index, kernel) = match &self.source {
            Source::Estimated(model) => {
                let single_index = *model == Model::SingleIndex;
                (
                    single_index,
                    single_index && self.published && self.censored_at.is_none(),
                )
            }
            Source::Given(given) => (
                given.direction().is_some(),
                matches!(given, RegressionParameters::KernelIndex { .. }),
            ),
            Source::Own(_) => (false, false),
        };
        if !single_index && (self.bandwidth.is_some() || self.direction.is_some()) {
            let cause = "a bandwidth or a direction belongs to the single-index model";
            return Err(Error::unsuitable(
                cause,
                "choose that model, or leave the setting out",
            ));
        }
        if !kernel && self.truncation.is_some() {
            let cause = "truncation belongs to the paper's single-index model without censoring";
            return Err(Error::unsuitable(
                cause,
                "leave it out; the default caps each row's influence by itself",
            ));
        }
        self.bandwidth.map_or(Ok(()), |bandwidth| {
            check::positive("the bandwidth", bandwidth)
        })?;
        self.truncation
            .map_or(Ok(()), |limit| check::positive("the truncation", limit))?;
        self.direction
            .as_ref()
            .map_or(Ok(()), |direction| check_direction(direction, width))
    }
}

impl Default for Regression {
    fn default() -> Self {
        Self::new()
    }
}
