//! What a prediction needs besides the parameters. Each `restore` refuses lists that are not finite,
//! or do not fit the `width` covariates and the `knots` of the parameters.

use std::sync::Arc;

use evt_core::{Error, Result, check};
use serde::{Deserialize, Serialize};

use crate::regression::design::Whitening;
use crate::regression::index_sweep::TurnError;
use crate::regression::kernel::{RunningSums, Windows};
use crate::regression::kernel_index::{KernelIndex, KernelSurface};
use crate::regression::linear_surface::{LinearErrors, LinearSurface, Link};
use crate::regression::parameters::{RegressionParameters, check_list};
use crate::regression::shape::Shape;
use crate::regression::smoothing::CurveError;
use crate::regression::spline_surface::{IndexErrors, SplineSurface};
use crate::stored::StoredLeverage;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum StoredSurface {
    Linear(Option<StoredLinear>),
    Spline(Option<StoredSpline>),
    Kernel(StoredKernel),
}

impl StoredSurface {
    /// `None` for a filter of the caller's own.
    pub(super) fn of(shape: &Shape) -> Option<Self> {
        Some(match shape {
            Shape::Linear(surface) => Self::Linear(surface.errors.as_ref().map(StoredLinear::of)),
            Shape::Spline(surface) => Self::Spline(surface.errors.as_ref().map(StoredSpline::of)),
            Shape::Kernel(surface) => Self::Kernel(StoredKernel::of(surface)),
            Shape::Own(_) => return None,
        })
    }

    pub(super) fn restore(self, parameters: &RegressionParameters, width: usize) -> Result<Shape> {
        use RegressionParameters::{KernelIndex, Linear, LogLinear, SplineIndex};
        let linear = |location, scale, link, errors: Option<StoredLinear>| {
            let mut surface = LinearSurface::new(location, scale, link);
            surface.errors = errors.map(|errors| errors.restore(width)).transpose()?;
            Ok(Shape::Linear(surface))
        };
        match (self, parameters) {
            (Self::Linear(errors), Linear { location, scale }) => {
                linear(location, scale, Link::Identity, errors)
            }
            (
                Self::Linear(errors),
                LogLinear {
                    location,
                    log_scale,
                },
            ) => linear(location, log_scale, Link::Log, errors),
            (
                Self::Spline(errors),
                SplineIndex {
                    direction,
                    knots,
                    location,
                    log_scale,
                },
            ) => {
                let mut surface = SplineSurface::new(direction, knots, location, log_scale)?;
                let errors = errors.map(|errors| errors.restore(width, knots.len()));
                surface.errors = errors.transpose()?;
                Ok(Shape::Spline(Box::new(surface)))
            }
            (Self::Kernel(sums), KernelIndex { bandwidth, .. }) => {
                sums.restore(*bandwidth).map(Shape::Kernel)
            }
            _ => Err(Error::unsuitable(
                "the surface and the parameters are of different models",
                "fit again",
            )),
        }
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct StoredLinear {
    whitening: StoredWhitening,
    location: StoredLeverage,
    log_scale: StoredLeverage,
    correlation: f64,
}

impl StoredLinear {
    fn of(errors: &LinearErrors) -> Self {
        Self {
            whitening: StoredWhitening::of(&errors.whitening),
            location: StoredLeverage::of(&errors.location),
            log_scale: StoredLeverage::of(&errors.log_scale),
            correlation: errors.correlation,
        }
    }

    fn restore(self, width: usize) -> Result<LinearErrors> {
        check::finite("the correlation", &[self.correlation])?;
        Ok(LinearErrors {
            whitening: self.whitening.restore(width)?,
            location: self.location.restore(width + 1)?,
            log_scale: self.log_scale.restore(width + 1)?,
            correlation: self.correlation,
        })
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct StoredSpline {
    whitening: StoredWhitening,
    location: StoredCurve,
    log_scale: Option<StoredCurve>,
    correlation: f64,
    turn: Option<StoredTurn>,
    spread: f64,
}

impl StoredSpline {
    fn of(errors: &IndexErrors) -> Self {
        Self {
            whitening: StoredWhitening::of(&errors.whitening),
            location: StoredCurve::of(&errors.location),
            log_scale: errors.log_scale.as_ref().map(StoredCurve::of),
            correlation: errors.correlation,
            turn: errors.turn.as_ref().map(StoredTurn::of),
            spread: errors.spread,
        }
    }

    fn restore(self, width: usize, knots: usize) -> Result<IndexErrors> {
        check::finite("the correlation", &[self.correlation])?;
        check::positive("the spread of the index", self.spread)?;
        let log_scale = self.log_scale.map(|curve| curve.restore(knots));
        let turn = self.turn.map(|turn| turn.restore(width, knots));
        Ok(IndexErrors {
            whitening: self.whitening.restore(width)?,
            location: self.location.restore(knots)?,
            log_scale: log_scale.transpose()?,
            correlation: self.correlation,
            turn: turn.transpose()?,
            spread: self.spread,
        })
    }
}

/// Its lists are in the order of the index.
#[derive(Serialize, Deserialize)]
pub(super) struct StoredKernel {
    /// The median of the index, from which the positions are counted in bandwidths.
    origin: f64,
    positions: Vec<f64>,
    location: Vec<[f64; 3]>,
    scale: Vec<[f64; 3]>,
}

impl StoredKernel {
    fn of(surface: &KernelSurface) -> Self {
        Self {
            origin: surface.index.windows.origin,
            positions: surface.index.windows.positions.clone(),
            location: surface.location.0.clone(),
            scale: surface.scale.0.clone(),
        }
    }

    fn restore(self, bandwidth: f64) -> Result<KernelSurface> {
        check::finite("the median of the index", &[self.origin])?;
        check::finite("the index", &self.positions)?;
        if !self.positions.is_sorted() {
            return Err(Error::unsuitable("the index is not in order", "fit again"));
        }
        let length = 3 * (self.positions.len() + 1);
        for sums in [&self.location, &self.scale] {
            check_list("a list of running sums", sums.as_flattened(), length)?;
        }
        let windows = Windows::of_sorted(Vec::new(), self.positions, self.origin, bandwidth);
        let index = KernelIndex {
            ones: windows.sums(std::iter::repeat(1.0)),
            windows,
            inner: Vec::new(),
        };
        Ok(KernelSurface {
            index: Arc::new(index),
            location: RunningSums(self.location),
            scale: RunningSums(self.scale),
        })
    }
}

#[derive(Serialize, Deserialize)]
struct StoredWhitening {
    mean: Vec<f64>,
    /// The lower Cholesky factor of the covariance, along each row in turn.
    factor: Vec<f64>,
}

impl StoredWhitening {
    fn of(whitening: &Whitening) -> Self {
        Self {
            mean: whitening.mean.clone(),
            factor: whitening.factor.clone(),
        }
    }

    fn restore(self, width: usize) -> Result<Whitening> {
        let Self { mean, factor } = self;
        check_list("the mean of the covariates", &mean, width)?;
        check_list("the whitening", &factor, width * width)?;
        for &spread in factor.iter().step_by(width + 1) {
            check::positive("the spread of a covariate", spread)?;
        }
        Ok(Whitening { mean, factor })
    }
}

#[derive(Serialize, Deserialize)]
struct StoredCurve {
    leverage: StoredLeverage,
    drift: f64,
}

impl StoredCurve {
    fn of(error: &CurveError) -> Self {
        Self {
            leverage: StoredLeverage::of(&error.leverage),
            drift: error.drift,
        }
    }

    fn restore(self, knots: usize) -> Result<CurveError> {
        check::finite("the drift of a curve", &[self.drift])?;
        Ok(CurveError {
            leverage: self.leverage.restore(knots)?,
            drift: self.drift,
        })
    }
}

#[derive(Serialize, Deserialize)]
struct StoredTurn {
    covariance: Vec<f64>,
    segment_means: Vec<f64>,
}

impl StoredTurn {
    fn of(error: &TurnError) -> Self {
        Self {
            covariance: error.covariance.clone(),
            segment_means: error.segment_means.clone(),
        }
    }

    fn restore(self, width: usize, knots: usize) -> Result<TurnError> {
        let Self {
            covariance,
            segment_means,
        } = self;
        check_list("the direction's covariance", &covariance, width * width)?;
        check_list("the list of mean rows", &segment_means, width * (knots - 1))?;
        Ok(TurnError {
            covariance,
            segment_means,
        })
    }
}
