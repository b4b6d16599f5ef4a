//! A fitted regression and the questions that it answers.

use std::fmt;

use evt_core::linalg::dot;
use evt_core::{
    Error, Estimate, Level, Matrix, Measure, Result, TailFit, Warning, WarningKind, check, summary,
};

use super::fitted::Fitted;
use super::parameters::RegressionParameters;
use super::shape::Shape;
use crate::law::{NoiseLaw, PlacedLaw};
use crate::risk::{LocationScale, Risk};

/// What the fitted covariates covered.
#[derive(Debug, Clone)]
pub(super) struct Domain {
    pub(super) names: Vec<String>,
    /// The range of each covariate, then of the index if there is one.
    pub(super) ranges: Vec<(f64, f64)>,
}

impl Domain {
    pub(super) fn of(covariates: &Matrix, direction: Option<&[f64]>) -> Self {
        let columns = 0..covariates.column_count();
        let index = direction.map(|direction| {
            let rows = covariates.rows();
            rows.map(|row| dot(row, direction)).collect()
        });
        let values = columns.clone().map(|column| covariates.column(column));
        Self {
            ranges: values.chain(index).map(|v| summary::range(&v)).collect(),
            names: columns.map(|column| covariates.name(column)).collect(),
        }
    }

    fn doubt(&self, point: &[f64], direction: Option<&[f64]>) -> Option<Warning> {
        let index = direction.map(|direction| dot(point, direction));
        let names = self.names.iter().map(String::as_str).chain(["the index"]);
        let values = point.iter().copied().chain(index);
        let mut coordinates = values.zip(&self.ranges).zip(names);
        let ((value, (low, high)), name) =
            coordinates.find(|((value, (low, high)), _)| value < low || value > high)?;
        let message = format!("{name} is {value}, outside the data's range of {low} to {high}");
        Some(Warning::new(WarningKind::OutsideRange, message))
    }
}

/// The tail of the residuals, and what censoring does to its measures.
#[derive(Debug, Clone)]
pub(super) struct Noise {
    pub(super) tail: TailFit,
    /// The paper's `N/N₀`; one unless the tail was fitted to uncensored residuals alone.
    pub(super) uncensored_share: f64,
    pub(super) floor: Option<f64>,
}

impl Noise {
    pub(super) fn risk(&self, measure: Measure, level: Level) -> Result<Risk> {
        self.of_estimate(self.tail.estimate(measure, level)?)
    }

    /// The same with no interval, which takes most of the time.
    pub(super) fn bare_risk(&self, measure: Measure, level: Level) -> Result<Risk> {
        self.of_estimate(Estimate::new(self.tail.value(measure, level)?)?)
    }

    fn of_estimate(&self, estimate: Estimate) -> Result<Risk> {
        Ok(Risk::new(estimate.rescaled(0.0, self.factor())?).floored(self.floor))
    }

    fn factor(&self) -> f64 {
        self.uncensored_share.powf(self.tail.tail_index().value())
    }
}

/// A fitted location and scale, with the tail of the residuals.
///
/// With the feature `serde` it can be stored, unless its [`Filter`](crate::Filter) is your own. The
/// stored form holds no row of the covariates, and only the paper's kernel smoother keeps the
/// responses. It gives the same estimates and intervals to the last bit.
#[derive(Clone)]
pub struct RegressionFit {
    pub(super) parameters: Option<RegressionParameters>,
    pub(super) standard_errors: Option<Vec<f64>>,
    pub(super) shape: Shape,
    pub(super) noise: Noise,
    pub(super) domain: Domain,
    pub(super) fitted: Fitted,
    pub(super) residuals: Vec<f64>,
    pub(super) warnings: Vec<Warning>,
}

impl RegressionFit {
    /// The same fit with intervals of another confidence.
    #[must_use]
    pub fn with_confidence(mut self, confidence: Level) -> Self {
        self.noise.tail = self.noise.tail.with_confidence(confidence);
        self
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
        let doubt = self.domain.doubt(point, self.direction());
        Ok(doubt.into_iter().fold(estimate, Estimate::with_warning))
    }

    /// The same for several risks, which share the work of placing the point.
    pub fn estimates_with<'a>(
        &self,
        point: &[f64],
        risks: impl IntoIterator<Item = &'a Risk>,
    ) -> impl Iterator<Item = Result<Estimate>> {
        let place = self.at(point);
        let doubt = self.domain.doubt(point, self.direction());
        risks.into_iter().map(move |risk| {
            let estimate = risk.at(place.clone()?)?;
            Ok(doubt.iter().cloned().fold(estimate, Estimate::with_warning))
        })
    }

    /// The law of the noise, which is worth keeping when there are many points.
    pub fn noise(&self) -> NoiseLaw {
        NoiseLaw::new(self.noise.tail.clone()).censored(self.noise.factor(), self.noise.floor)
    }

    /// The whole law at a point, given this fit's [`noise`](Self::noise).
    pub fn law<'a>(&self, point: &[f64], noise: &'a NoiseLaw) -> Result<PlacedLaw<'a>> {
        let law = noise.at(self.at(point)?);
        Ok(law.with_doubt(self.domain.doubt(point, self.direction())))
    }

    /// The location and the scale at a point.
    pub fn at(&self, point: &[f64]) -> Result<LocationScale> {
        check::length("the point", point.len(), self.domain.names.len())?;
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

    /// The parameters, which [`Regression::given`](crate::Regression::given) takes back. A filter
    /// of your own has none.
    pub fn parameters(&self) -> Option<&RegressionParameters> {
        self.parameters.as_ref()
    }

    /// The coefficients by name, such as `location.intercept`, `scale.age`, `log_scale.age` or
    /// `direction.age`.
    pub fn coefficients(&self) -> Vec<(String, f64)> {
        self.parameters.as_ref().map_or(Vec::new(), |parameters| {
            parameters.named(&self.domain.names)
        })
    }

    /// The standard error of each of the [`coefficients`](Self::coefficients), in their order.
    /// The paper's estimators have none, and nor has a direction that was not estimated.
    pub fn standard_errors(&self) -> Option<&[f64]> {
        self.standard_errors.as_deref()
    }

    /// The names of the covariates, in the order of a point.
    pub fn covariate_names(&self) -> &[String] {
        &self.domain.names
    }

    /// The fitted location of each row. A stored fit has no rows, here or in the next two.
    pub fn locations(&self) -> &[f64] {
        &self.fitted.location
    }

    /// The fitted scale of each row. A kernel's is zero at a row that is alone in its window.
    pub fn scales(&self) -> &[f64] {
        &self.fitted.scale
    }

    /// The standardised residual of each row. A censored row has its expected value.
    pub fn residuals(&self) -> &[f64] {
        &self.residuals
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
