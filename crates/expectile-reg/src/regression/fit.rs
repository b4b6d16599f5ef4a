//! A fitted regression and the questions that it answers.

use std::{fmt, sync::Arc};

use evt_core::{
    Error, Estimate, Level, Matrix, Measure, Result, TailFit, Warning, WarningKind, check, summary,
};

use super::kernel_index::KernelSurface;
use super::linear::LinearSurface;
use super::scores::Fitted;
use super::spline_index::SplineSurface;
use super::{RegressionParameters, Surface};
use crate::algebra::dot;
use crate::{LocationScale, Risk};

/// The location and the scale as functions of the covariates.
#[derive(Clone)]
pub(super) enum Shape {
    Linear(LinearSurface),
    Kernel(KernelSurface),
    Spline(Box<SplineSurface>),
    Own(Arc<Surface>),
}

impl Shape {
    pub(super) fn at(&self, point: &[f64], direction: Option<&[f64]>) -> Result<LocationScale> {
        let index = dot(point, direction.unwrap_or_default());
        match self {
            Self::Linear(surface) => surface.at(point),
            Self::Kernel(surface) => surface.at(index),
            Self::Spline(surface) => surface.at(index, Some(point)),
            Self::Own(surface) => surface(point),
        }
    }
}

/// The residuals and their tail.
#[derive(Debug, Clone)]
pub(super) struct Noise {
    pub(super) residuals: Vec<f64>,
    pub(super) tail: TailFit,
    /// The paper's `N/N₀`; one unless the tail was fitted to uncensored residuals alone.
    pub(super) uncensored_share: f64,
    pub(super) floor: Option<f64>,
}

impl Noise {
    pub(super) fn risk(&self, measure: Measure, level: Level) -> Result<Risk> {
        let factor = self.uncensored_share.powf(self.tail.tail_index().value());
        Ok(
            Risk::new(self.tail.estimate(measure, level)?.rescaled(0.0, factor)?)
                .floored(self.floor),
        )
    }
}

/// A fitted location and scale, with the tail of the residuals.
#[derive(Clone)]
pub struct RegressionFit {
    parameters: Option<RegressionParameters>,
    pub(super) shape: Shape,
    fitted: Fitted,
    noise: Noise,
    names: Vec<String>,
    /// The range of each covariate, then of the index if there is one.
    ranges: Vec<(f64, f64)>,
    warnings: Vec<Warning>,
}

impl RegressionFit {
    pub(super) fn new(
        covariates: &Matrix,
        parameters: Option<RegressionParameters>,
        shape: Shape,
        fitted: Fitted,
        noise: Noise,
        mut warnings: Vec<Warning>,
    ) -> Self {
        let columns = 0..covariates.column_count();
        let mut ranges: Vec<_> = columns
            .clone()
            .map(|column| summary::range(&covariates.column(column)))
            .collect();
        if let Some(direction) = parameters
            .as_ref()
            .and_then(RegressionParameters::direction)
        {
            ranges.push(summary::range(
                &covariates
                    .rows()
                    .map(|row| dot(row, direction))
                    .collect::<Vec<_>>(),
            ));
        }
        warnings.extend_from_slice(noise.tail.warnings());
        let names = columns.map(|column| covariates.name(column)).collect();
        Self {
            parameters,
            shape,
            fitted,
            noise,
            names,
            ranges,
            warnings,
        }
    }

    /// The estimate of any measure at a point. A point outside the covariates' range gets a
    /// warning, and one where the scale is not positive an error.
    pub fn estimate(&self, point: &[f64], measure: Measure, level: Level) -> Result<Estimate> {
        self.estimate_with(point, &self.risk(measure, level)?)
    }

    /// The expectile at a point.
    pub fn expectile(&self, point: &[f64], level: Level) -> Result<Estimate> {
        self.estimate(point, Measure::Expectile, level)
    }

    /// The quantile (Value-at-Risk) at a point.
    pub fn quantile(&self, point: &[f64], level: Level) -> Result<Estimate> {
        self.estimate(point, Measure::Quantile, level)
    }

    /// The expected shortfall at a point.
    pub fn shortfall(&self, point: &[f64], level: Level) -> Result<Estimate> {
        self.estimate(point, Measure::Shortfall, level)
    }

    /// A measure of the noise, which is worth keeping when there are many points.
    pub fn risk(&self, measure: Measure, level: Level) -> Result<Risk> {
        self.noise.risk(measure, level)
    }

    /// [`estimate`](Self::estimate) for a [`risk`](Self::risk) that is already at hand.
    pub fn estimate_with(&self, point: &[f64], risk: &Risk) -> Result<Estimate> {
        let estimate = risk.at(self.at(point)?)?;
        Ok(self
            .outside_range(point)
            .into_iter()
            .fold(estimate, Estimate::with_warning))
    }

    /// The location and the scale at a point.
    pub fn at(&self, point: &[f64]) -> Result<LocationScale> {
        check::length("the point", point.len(), self.names.len())?;
        check::finite("the point", point)?;
        self.shape.at(point, self.direction())
    }

    /// The location and the scale of a single-index model at a value of `βᵀx`.
    pub fn at_index(&self, index: f64) -> Result<LocationScale> {
        check::finite("the index", &[index])?;
        match &self.shape {
            Shape::Kernel(surface) => surface.at(index),
            Shape::Spline(surface) => surface.at(index, None),
            _ => Err(Error::unsuitable(
                "this model has no index",
                "ask at a point of the covariates",
            )),
        }
    }

    /// The direction β of a single index.
    pub fn direction(&self) -> Option<&[f64]> {
        self.parameters.as_ref()?.direction()
    }

    /// The parameters, which [`Regression::given`](super::Regression::given) takes back. A filter
    /// of your own has none.
    pub fn parameters(&self) -> Option<&RegressionParameters> {
        self.parameters.as_ref()
    }

    /// The coefficients by name, such as `location.intercept`, `scale.age`, `log_scale.age` or
    /// `direction.age`.
    pub fn coefficients(&self) -> Vec<(String, f64)> {
        self.parameters
            .as_ref()
            .map_or(Vec::new(), |parameters| parameters.named(&self.names))
    }

    /// The fitted location of each row.
    pub fn locations(&self) -> &[f64] {
        &self.fitted.location
    }

    /// The fitted scale of each row. A kernel's is zero at a row that is alone in its window.
    pub fn scales(&self) -> &[f64] {
        &self.fitted.scale
    }

    /// The standardised residual of each row. A censored row has its expected value.
    pub fn residuals(&self) -> &[f64] {
        &self.noise.residuals
    }

    /// The fitted tail of the residuals: its index, size and plots. It leaves out the rows where a
    /// kernel has few neighbours or censoring reaches high.
    pub fn tail(&self) -> &TailFit {
        &self.noise.tail
    }

    /// The doubts about the filter and the tail.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn outside_range(&self, point: &[f64]) -> Option<Warning> {
        let index = self.direction().map(|direction| dot(point, direction));
        let names = self.names.iter().map(String::as_str).chain(["the index"]);
        let mut coordinates = point
            .iter()
            .copied()
            .chain(index)
            .zip(&self.ranges)
            .zip(names);
        let ((value, (low, high)), name) =
            coordinates.find(|((value, (low, high)), _)| value < low || value > high)?;
        let message = format!("{name} is {value}, outside the data's range of {low} to {high}");
        Some(Warning::new(WarningKind::OutsideRange, message))
    }
}

impl fmt::Debug for RegressionFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RegressionFit")
            .field("parameters", &self.parameters)
            .field("tail_index", &self.tail().tail_index().value())
            .field("warnings", &self.warnings)
            .finish_non_exhaustive()
    }
}
