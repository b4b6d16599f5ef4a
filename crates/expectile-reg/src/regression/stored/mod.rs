//! The stored form of a regression. Files outlive releases: add fields with a default, and rename
//! none, here or in the types that this one holds.

use evt_core::{Error, Result, TailFit, Warning, check};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use super::fit::{Domain, Noise, RegressionFit};
use super::fitted::Fitted;
use super::kernel_index::KernelSums;
use super::linear_surface::{LinearErrors, LinearSurface, Link};
use super::parameters::RegressionParameters;
use super::shape::Shape;
use super::spline_surface::{IndexErrors, SplineSurface};
use crate::algebra::check_list;

#[derive(Serialize, Deserialize)]
struct Stored {
    covariates: Vec<String>,
    ranges: Vec<(f64, f64)>,
    parameters: RegressionParameters,
    standard_errors: Option<Vec<f64>>,
    surface: StoredSurface,
    tail: TailFit,
    uncensored_share: f64,
    censored_at: Option<f64>,
    warnings: Vec<Warning>,
}

/// What a prediction needs besides the parameters.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredSurface {
    Linear(Option<LinearErrors>),
    Spline(Option<IndexErrors>),
    Kernel(KernelSums),
}

impl Stored {
    /// `None` for a filter of the caller's own.
    fn of(fit: &RegressionFit) -> Option<Self> {
        Some(Self {
            covariates: fit.domain.names.clone(),
            ranges: fit.domain.ranges.clone(),
            parameters: fit.parameters.clone()?,
            standard_errors: fit.standard_errors.clone(),
            surface: match &fit.shape {
                Shape::Linear(surface) => StoredSurface::Linear(surface.errors.clone()),
                Shape::Spline(surface) => StoredSurface::Spline(surface.errors.clone()),
                Shape::Kernel(surface) => StoredSurface::Kernel(KernelSums::of(surface)),
                Shape::Own(_) => return None,
            },
            tail: fit.noise.tail.clone(),
            uncensored_share: fit.noise.uncensored_share,
            censored_at: fit.noise.floor,
            warnings: fit.warnings.clone(),
        })
    }

    fn restore(self) -> Result<RegressionFit> {
        let width = self.covariates.len();
        check::positive("the number of covariates", width as f64)?;
        self.parameters.check(width)?;
        let coordinates = width + usize::from(self.parameters.direction().is_some());
        check::length("the list of ranges", self.ranges.len(), coordinates)?;
        if let Some(errors) = &self.standard_errors {
            let count = self.parameters.named(&self.covariates).len();
            check_list("the list of standard errors", errors, count)?;
        }
        check::positive("the uncensored share", self.uncensored_share)?;
        check::finite("the censoring point", self.censored_at.as_slice())?;
        Ok(RegressionFit {
            shape: self.surface.restore(&self.parameters, width)?,
            parameters: Some(self.parameters),
            standard_errors: self.standard_errors,
            noise: Noise {
                tail: self.tail,
                uncensored_share: self.uncensored_share,
                floor: self.censored_at,
            },
            domain: Domain {
                names: self.covariates,
                ranges: self.ranges,
            },
            fitted: Fitted::default(),
            residuals: Vec::new(),
            warnings: self.warnings,
        })
    }
}

impl StoredSurface {
    fn restore(self, parameters: &RegressionParameters, width: usize) -> Result<Shape> {
        use RegressionParameters::{KernelIndex, Linear, LogLinear, SplineIndex};
        let linear = |location, scale, link, errors: Option<LinearErrors>| {
            errors.iter().try_for_each(|errors| errors.check(width))?;
            let mut surface = LinearSurface::new(location, scale, link);
            surface.errors = errors;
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
                if let Some(errors) = &errors {
                    errors.check(width, &surface.curves.knots)?;
                }
                surface.errors = errors;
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

impl Serialize for RegressionFit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let own = || ser::Error::custom("a regression with a filter of your own cannot be stored");
        Stored::of(self).ok_or_else(own)?.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for RegressionFit {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Stored::deserialize(deserializer)?
            .restore()
            .map_err(de::Error::custom)
    }
}
