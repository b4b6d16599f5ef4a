//! From settings and data to a fit: checks, the search, and the evaluation at what it found.

use std::sync::Arc;

use evt_core::{
    Error, Estimate, Level, Matrix, Measure, Result, Warning, WarningKind, check, summary,
};

use super::design::{Sample, Whitening};
use super::fit::{Noise, RegressionFit, Shape};
use super::kernel_index::{self, KernelIndex, KernelSurface};
use super::linear::{self, LinearSurface, Link};
use super::parameters::check_direction;
use super::scores::Fitted;
use super::spline_index::{self, SplineSurface};
use super::{Model, Regression, RegressionParameters, Source, censoring};
use crate::Bootstrap;

const FEWEST_ROWS: usize = 50;
const ROWS_PER_COVARIATE: usize = 10;
/// Residuals this small beside the response are rounding, not noise.
const SMALLEST_NOISE: f64 = 1e-12;

/// The outcome of a search.
pub(super) struct Found {
    pub(super) parameters: RegressionParameters,
    pub(super) converged: bool,
}

/// Checked settings and covariates, which serve any number of responses.
pub(super) struct Problem<'a> {
    pub(super) settings: &'a Regression,
    pub(super) covariates: &'a Matrix,
    pub(super) whitening: Whitening,
    whitened_rows: Vec<f64>,
    any_censored: bool,
}

impl<'a> Problem<'a> {
    pub(super) fn new(
        settings: &'a Regression,
        covariates: &'a Matrix,
        response: &[f64],
    ) -> Result<Self> {
        let width = covariates.column_count();
        check::length("the response", response.len(), covariates.row_count())?;
        let fewest = FEWEST_ROWS.max(ROWS_PER_COVARIATE * width);
        check::sample("the response", response, fewest)?;
        if !summary::standard_deviation(response).powi(4).is_normal() {
            let cause = "the response is too large or too small to be squared";
            return Err(Error::unsuitable(cause, "change its unit"));
        }
        check_settings(settings, width)?;
        let mut any_censored = false;
        if let Some(point) = settings.censored_at {
            let smallest = summary::range(response).0;
            if !point.is_finite() || point > smallest {
                let allowed = format!("a number no larger than the smallest response, {smallest}");
                return Err(Error::out_of_range("the censoring point", point, allowed));
            }
            let seen = response.iter().filter(|&&y| y > point).count();
            if seen < fewest {
                return Err(Error::too_few(
                    "uncensored rows",
                    seen,
                    fewest,
                    "supply more data",
                ));
            }
            any_censored = seen < response.len();
        }
        let whitening = Whitening::new(covariates)?;
        let mut whitened_rows = Vec::with_capacity(response.len() * (width + 1));
        covariates
            .rows()
            .for_each(|row| whitening.push_row(row, &mut whitened_rows));
        Ok(Self {
            settings,
            covariates,
            whitening,
            whitened_rows,
            any_censored,
        })
    }

    /// The censoring point, if any row is at it.
    pub(super) fn censoring(&self) -> Option<f64> {
        self.settings.censored_at.filter(|_| self.any_censored)
    }

    pub(super) fn fit(&self, response: &[f64]) -> Result<RegressionFit> {
        let sample = Sample::new(&self.whitened_rows, response);
        let (mut shape, fitted, found) =
            self.filter(&sample, self.settings.direction.as_deref())?;
        let noise = self.noise(&shape, &fitted, response)?;
        match &mut shape {
            _ if self.settings.published => {}
            Shape::Linear(surface) => surface.assess(self, &sample, &fitted)?,
            Shape::Spline(surface) => surface.assess(self, &sample, &fitted)?,
            Shape::Kernel(_) | Shape::Own(_) => {}
        }
        let mut warnings = Vec::new();
        if found.as_ref().is_some_and(|found| !found.converged) {
            let message = "the search for the location and scale did not settle; the covariates may say too little";
            warnings.push(Warning::new(WarningKind::NotConverged, message));
        }
        let parameters = found.map(|found| found.parameters);
        if let Some(RegressionParameters::LogLinear { .. }) = parameters {
            let message = "a linear scale does not stay clear of zero, so its logarithm is taken to be linear";
            warnings.push(Warning::new(WarningKind::LogLinearScale, message));
        }
        Ok(RegressionFit::new(
            self.covariates,
            parameters,
            shape,
            fitted,
            noise,
            warnings,
        ))
    }

    fn filter(
        &self,
        sample: &Sample,
        direction: Option<&[f64]>,
    ) -> Result<(Shape, Fitted, Option<Found>)> {
        let as_published = self.settings.published && self.settings.censored_at.is_none();
        let found = match &self.settings.source {
            Source::Own(filter) => {
                let surface = filter.fit(self.covariates, &sample.response)?;
                let places = self
                    .covariates
                    .rows()
                    .map(|row| surface(row).map(|at| (at.location(), at.scale())));
                let (location, scale) = places.collect::<Result<_>>()?;
                return Ok((
                    Shape::Own(Arc::new(surface)),
                    Fitted { location, scale },
                    None,
                ));
            }
            Source::Given(parameters) => Found {
                parameters: parameters.clone(),
                converged: true,
            },
            Source::Estimated(Model::Linear) if as_published => linear::two_stage(self, sample)?,
            Source::Estimated(Model::Linear) => linear::reweighted(self, sample)?,
            Source::Estimated(Model::SingleIndex) if as_published => {
                kernel_index::search(self, sample)
            }
            Source::Estimated(Model::SingleIndex) => spline_index::search(self, sample, direction)?,
        };
        let (shape, fitted) = self.evaluate(&found.parameters, &sample.response)?;
        Ok((shape, fitted, Some(found)))
    }

    /// Every fit passes through its plain parameters, which is why they rebuild it exactly.
    fn evaluate(
        &self,
        parameters: &RegressionParameters,
        response: &[f64],
    ) -> Result<(Shape, Fitted)> {
        parameters.check(self.covariates.column_count())?;
        let linear =
            |surface: LinearSurface| (surface.fitted(self.covariates), Shape::Linear(surface));
        let (fitted, shape) = match parameters {
            RegressionParameters::Linear { location, scale } => {
                linear(LinearSurface::new(location, scale, Link::Identity))
            }
            RegressionParameters::LogLinear {
                location,
                log_scale,
            } => linear(LinearSurface::new(location, log_scale, Link::Log)),
            RegressionParameters::KernelIndex {
                direction,
                bandwidth,
            } => {
                return self.smooth(
                    KernelIndex::new(self.covariates, direction, *bandwidth)?,
                    response,
                );
            }
            RegressionParameters::SplineIndex {
                direction,
                knots,
                location,
                log_scale,
            } => {
                let surface = SplineSurface::new(direction, knots, location, log_scale)?;
                (
                    surface.fitted(self.covariates),
                    Shape::Spline(Box::new(surface)),
                )
            }
        };
        Ok((shape, fitted))
    }

    fn smooth(&self, index: Arc<KernelIndex>, response: &[f64]) -> Result<(Shape, Fitted)> {
        let (surface, fitted) = KernelSurface::new(index, response, self.settings)?;
        Ok((Shape::Kernel(surface), fitted))
    }

    /// The residuals, and the tail of those that can be trusted.
    fn noise(&self, shape: &Shape, fitted: &Fitted, response: &[f64]) -> Result<Noise> {
        let inner = if let Shape::Kernel(surface) = shape {
            Some(&surface.index.inner)
        } else {
            None
        };
        let mut kept = inner.cloned().unwrap_or_else(|| vec![true; response.len()]);
        if let Some(row) = kept
            .iter()
            .zip(&fitted.scale)
            .position(|(&kept, &scale)| kept && scale <= 0.0)
        {
            let cause = format!(
                "the scale is {:.3e} at row {row}, and must be positive",
                fitted.scale[row]
            );
            return Err(Error::unsuitable(
                cause,
                "use the default method, which keeps it so",
            ));
        }
        let mut residuals = fitted.standardise(response.iter().copied());
        // Outside the inner set a row can be alone in its window, and its residual 0/0.
        for (residual, _) in residuals
            .iter_mut()
            .zip(&kept)
            .filter(|(r, kept)| !**kept && !r.is_finite())
        {
            *residual = 0.0;
        }
        check::finite("the list of residuals", &residuals)?;

        let mut uncensored_share = 1.0;
        if let Some(point) = self.censoring() {
            kept = censoring::usable_rows(&residuals, fitted, point).1;
            residuals = censoring::impute(&residuals, response, point, |residual| residual);
            if self.settings.published {
                let count = |kept: &[bool]| kept.iter().filter(|&&kept| kept).count() as f64;
                let inner_count = count(&kept);
                kept.iter_mut()
                    .zip(response)
                    .for_each(|(kept, &y)| *kept &= y > point);
                uncensored_share = count(&kept) / inner_count;
            }
        }
        let tail = if kept.contains(&false) {
            let mut trusted = residuals.clone();
            let mut kept = kept.into_iter();
            trusted.retain(|_| kept.next() == Some(true));
            self.settings.tail.fit(&trusted)?
        } else {
            self.settings.tail.fit(&residuals)?
        };
        Ok(Noise {
            residuals,
            tail,
            uncensored_share,
            floor: self.settings.censored_at,
        })
    }
}

impl Regression {
    /// Bootstrap estimates of each target at the first point, then at the second, and so on.
    pub(crate) fn resample(
        &self,
        bootstrap: &Bootstrap,
        covariates: &Matrix,
        response: &[f64],
        points: &Matrix,
        targets: &[(Measure, Level)],
    ) -> Result<Vec<Estimate>> {
        let problem = Problem::new(self, covariates, response)?;
        let fit = problem.fit(response)?;
        let risks = targets
            .iter()
            .map(|&(measure, level)| fit.risk(measure, level))
            .collect::<Result<Vec<_>>>()?;
        let estimates = points
            .rows()
            .flat_map(|point| risks.iter().map(|risk| fit.estimate_with(point, risk)));
        let estimates = estimates.collect::<Result<_>>()?;
        let floor = self.censored_at.unwrap_or(f64::NEG_INFINITY);
        let refit = |mut response: Vec<f64>| {
            for ((value, location), scale) in
                response.iter_mut().zip(fit.locations()).zip(fit.scales())
            {
                *value = (location + scale * *value).max(floor);
            }
            let (shape, fitted) = match &fit.shape {
                Shape::Kernel(surface) => problem.smooth(Arc::clone(&surface.index), &response)?,
                _ => {
                    let (shape, fitted, _) = problem.filter(
                        &Sample::new(&problem.whitened_rows, &response),
                        fit.direction(),
                    )?;
                    (shape, fitted)
                }
            };
            let noise = problem.noise(&shape, &fitted, &response)?;
            let risks: Vec<_> = targets
                .iter()
                .map(|&(measure, level)| noise.risk(measure, level).ok())
                .collect();
            let at_point = |point: &[f64]| {
                let place = shape.at(point, fit.direction()).ok();
                risks.iter().map(move |risk| {
                    risk.as_ref()
                        .zip(place)
                        .map_or(f64::NAN, |(risk, at)| risk.value_at(at))
                })
            };
            Ok(points.rows().flat_map(at_point).collect())
        };
        bootstrap.intervals(estimates, fit.residuals(), refit)
    }
}

/// Refuses a setting that the model would otherwise ignore.
fn check_settings(settings: &Regression, width: usize) -> Result<()> {
    let (single_index, kernel) = match &settings.source {
        Source::Estimated(model) => {
            let single_index = *model == Model::SingleIndex;
            (
                single_index,
                single_index && settings.published && settings.censored_at.is_none(),
            )
        }
        Source::Given(given) => (
            given.direction().is_some(),
            matches!(given, RegressionParameters::KernelIndex { .. }),
        ),
        Source::Own(_) => (false, false),
    };
    if !single_index && (settings.bandwidth.is_some() || settings.direction.is_some()) {
        let cause = "a bandwidth or a direction belongs to the single-index model";
        return Err(Error::unsuitable(
            cause,
            "choose that model, or leave the setting out",
        ));
    }
    if !kernel && settings.truncation.is_some() {
        let cause = "truncation belongs to the paper's single-index model without censoring";
        return Err(Error::unsuitable(
            cause,
            "leave it out; the default caps each row's influence by itself",
        ));
    }
    settings.bandwidth.map_or(Ok(()), |bandwidth| {
        check::positive("the bandwidth", bandwidth)
    })?;
    settings
        .truncation
        .map_or(Ok(()), |limit| check::positive("the truncation", limit))?;
    settings
        .direction
        .as_ref()
        .map_or(Ok(()), |direction| check_direction(direction, width))
}

/// Refuses a fit whose mean absolute residual is rounding error.
pub(super) fn check_noise(mean_size: f64, response: &[f64]) -> Result<()> {
    let magnitude = response.iter().map(|y| y.abs()).sum::<f64>() / response.len() as f64;
    if mean_size > SMALLEST_NOISE * magnitude {
        return Ok(());
    }
    let cause =
        "the covariates determine the response exactly, so there is no noise to have a tail";
    Err(Error::unsuitable(
        cause,
        "leave out any covariate that is computed from the response",
    ))
}
