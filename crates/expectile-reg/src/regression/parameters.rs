//! The plain numbers that describe a fitted regression.

use evt_core::linalg::dot;
use evt_core::{Error, Result, check};

/// A spline's equations take time with the cube of its knots. A fitted one has at most 33.
const MOST_KNOTS: usize = 1_000;

/// The parameters of a built-in regression model, in the units of the data.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum RegressionParameters {
    /// A linear location and a linear scale.
    Linear {
        /// The intercept and the slopes of `g`.
        location: Vec<f64>,
        /// The intercept and the slopes of `σ`. The paper's are `1` and θ.
        scale: Vec<f64>,
    },
    /// A linear location, and a scale whose logarithm is linear.
    LogLinear {
        /// The intercept and the slopes of `g`.
        location: Vec<f64>,
        /// The intercept and the slopes of `ln σ`.
        log_scale: Vec<f64>,
    },
    /// A single index whose curves are kernel smooths of the data.
    KernelIndex {
        /// The direction β.
        direction: Vec<f64>,
        /// The half-width of the Epanechnikov kernel.
        bandwidth: f64,
    },
    /// A single index whose curves are natural cubic splines.
    SplineIndex {
        /// The direction β.
        direction: Vec<f64>,
        /// At least three increasing values of the index.
        knots: Vec<f64>,
        /// `g` at the knots.
        location: Vec<f64>,
        /// `ln σ` at the knots.
        log_scale: Vec<f64>,
    },
}

impl RegressionParameters {
    /// The direction of a single index. A fitted one has length one, and its first entry that is
    /// not zero is positive.
    pub fn direction(&self) -> Option<&[f64]> {
        match self {
            Self::KernelIndex { direction, .. } | Self::SplineIndex { direction, .. } => {
                Some(direction)
            }
            Self::Linear { .. } | Self::LogLinear { .. } => None,
        }
    }

    pub(super) fn named(&self, covariates: &[String]) -> Vec<(String, f64)> {
        let part = |part: &str, values: &[f64]| -> Vec<(String, f64)> {
            let intercept = (values.len() > covariates.len()).then_some("intercept");
            let names = intercept
                .into_iter()
                .chain(covariates.iter().map(String::as_str));
            names
                .map(|name| format!("{part}.{name}"))
                .zip(values.iter().copied())
                .collect()
        };
        match self {
            Self::Linear { location, scale } => {
                [part("location", location), part("scale", scale)].concat()
            }
            Self::LogLinear {
                location,
                log_scale,
            } => [part("location", location), part("log_scale", log_scale)].concat(),
            Self::KernelIndex { direction, .. } | Self::SplineIndex { direction, .. } => {
                part("direction", direction)
            }
        }
    }

    pub(super) fn check(&self, width: usize) -> Result<()> {
        self.direction()
            .map_or(Ok(()), |direction| check_direction(direction, width))?;
        match self {
            Self::Linear { location, scale }
            | Self::LogLinear {
                location,
                log_scale: scale,
            } => {
                check_list("the list of location coefficients", location, width + 1)?;
                check_list("the list of scale coefficients", scale, width + 1)
            }
            Self::KernelIndex { bandwidth, .. } => check::positive("the bandwidth", *bandwidth),
            Self::SplineIndex {
                knots,
                location,
                log_scale,
                ..
            } => {
                if knots.len() > MOST_KNOTS {
                    let (what, count) = ("the number of knots", knots.len() as f64);
                    return Err(Error::out_of_range(
                        what,
                        count,
                        format!("at most {MOST_KNOTS}"),
                    ));
                }
                check::finite("the list of knots", knots)?;
                check_list("the location at the knots", location, knots.len())?;
                check_list("the log scale at the knots", log_scale, knots.len())
            }
        }
    }
}

/// Refuses a list that is not `length` finite numbers.
pub(crate) fn check_list(what: &str, values: &[f64], length: usize) -> Result<()> {
    check::length(what, values.len(), length)?;
    check::finite(what, values)
}

pub(super) fn check_direction(direction: &[f64], width: usize) -> Result<()> {
    check_list("the direction", direction, width)?;
    if !dot(direction, direction).is_normal() {
        return Err(Error::unsuitable(
            "the direction has no length",
            "give one of length near 1",
        ));
    }
    Ok(())
}
