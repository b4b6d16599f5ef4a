//! From a problem to a fit: the search, the evaluation at what it found, and the residuals' tail.

use std::{borrow::Cow, sync::Arc};

use evt_core::{Error, Matrix, Result, TailFit, Warning, WarningKind, check};

use super::design::WhitenedSample;
use super::fit::{Domain, Noise, RegressionFit};
use super::fitted::Fitted;
use super::kernel_index::{self, KernelIndex, KernelSurface};
use super::linear_surface::{LinearSurface, Link};
use super::parameters::RegressionParameters;
use super::problem::{Found, Problem};
use super::settings::{Model, Regression, Source};
use super::shape::Shape;
use super::spline_surface::SplineSurface;
use super::{censoring, linear, misfit, spline_index};

/// The filter, the tail and the filter's error and misfit.
const STAGES: usize = 3;

impl Regression {
    /// Fits the filter and the tail of its residuals. The covariates need no column of ones.
    pub fn fit(&self, covariates: &Matrix, response: &[f64]) -> Result<RegressionFit> {
        Problem::new(self, covariates, response)?.fit(response)
    }
}

impl Problem<'_> {
    pub(super) fn fit(&self, response: &[f64]) -> Result<RegressionFit> {
        let (sample, progress) = (self.sample(response), &self.settings.progress);
        let (mut shape, fitted, found) =
            self.filter(&sample, self.settings.direction.as_deref())?;
        progress.report(1, STAGES);
        progress.check()?;
        let (residuals, noise) = self.noise(&shape, &fitted, response)?;
        progress.report(2, STAGES);
        let standard_errors = match &mut shape {
            _ if self.settings.published => None,
            Shape::Linear(surface) => Some(surface.assess(self, &sample, &fitted, &residuals)?),
            Shape::Spline(surface) => surface.assess(self, &sample, &fitted)?,
            Shape::Kernel(_) | Shape::Own(_) => None,
        };
        let mut warnings = found.as_ref().map_or(Vec::new(), doubts);
        if !self.settings.frozen {
            warnings.extend(misfit::check(self, &sample, &fitted));
        }
        warnings.extend_from_slice(noise.tail.warnings());
        progress.report(STAGES, STAGES);
        let parameters = found.map(|found| found.parameters);
        let direction = parameters
            .as_ref()
            .and_then(RegressionParameters::direction);
        Ok(RegressionFit {
            domain: Domain::of(self.covariates, direction),
            parameters,
            standard_errors: standard_errors.filter(|errors| errors.iter().all(|e| e.is_finite())),
            shape,
            noise,
            fitted,
            residuals,
            warnings,
        })
    }

    pub(super) fn filter(
        &self,
        sample: &WhitenedSample,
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
                kernel_index::search(self, sample)?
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
        let linear = |location, scale, link| {
            let surface = LinearSurface::new(location, scale, link);
            let fitted = surface.fitted(self.covariates);
            Ok((Shape::Linear(surface), fitted))
        };
        match parameters {
            RegressionParameters::Linear { location, scale } => {
                linear(location, scale, Link::Identity)
            }
            RegressionParameters::LogLinear {
                location,
                log_scale,
            } => linear(location, log_scale, Link::Log),
            RegressionParameters::KernelIndex {
                direction,
                bandwidth,
            } => self.smooth(
                KernelIndex::new(self.covariates, direction, *bandwidth)?,
                response,
            ),
            RegressionParameters::SplineIndex {
                direction,
                knots,
                location,
                log_scale,
            } => {
                let surface = SplineSurface::new(direction, knots, location, log_scale)?;
                let fitted = surface.fitted(self.covariates);
                Ok((Shape::Spline(Box::new(surface)), fitted))
            }
        }
    }

    pub(super) fn smooth(
        &self,
        index: Arc<KernelIndex>,
        response: &[f64],
    ) -> Result<(Shape, Fitted)> {
        let (surface, fitted) = KernelSurface::new(index, response, self.settings)?;
        Ok((Shape::Kernel(surface), fitted))
    }

    /// The residuals, and the tail of those that can be trusted.
    pub(super) fn noise(
        &self,
        shape: &Shape,
        fitted: &Fitted,
        response: &[f64],
    ) -> Result<(Vec<f64>, Noise)> {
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

        let settings = self.settings.tail;
        let (mut uncensored_share, mut seen_exactly) = (1.0, residuals.len());
        if let Some(point) = self.censoring() {
            let anchor;
            (anchor, kept) = censoring::usable_rows(&residuals, fitted, point);
            let rows = residuals.iter().zip(&kept);
            seen_exactly = rows.filter(|&(&r, &kept)| kept && r > anchor).count();
            residuals = censoring::impute(&residuals, response, point, |residual| residual);
            // The paper's factor turns a change of level into one of size, as only a power law does.
            if self.settings.published && settings.is_power_law() {
                let count = |kept: &[bool]| kept.iter().filter(|&&kept| kept).count() as f64;
                let inner_count = count(&kept);
                kept.iter_mut()
                    .zip(response)
                    .for_each(|(kept, &y)| *kept &= y > point);
                uncensored_share = count(&kept) / inner_count;
            }
        }
        let mut trusted = Cow::from(&residuals);
        if kept.contains(&false) {
            let mut kept = kept.into_iter();
            trusted.to_mut().retain(|_| kept.next() == Some(true));
        }
        let mut tail = settings.fit(&trusted)?;
        // A tail of any shape can reach deep into the body, where the values are imputed.
        let was_asked_for = |tail: &TailFit| {
            let choices = [
                settings.tail_size(tail.tail_size()),
                settings.threshold(tail.threshold()),
            ];
            choices.contains(&settings)
        };
        if !settings.is_power_law() && tail.tail_size() > seen_exactly && !was_asked_for(&tail) {
            tail = settings.tail_size(seen_exactly).fit(&trusted)?;
        }
        let noise = Noise {
            tail,
            uncensored_share,
            floor: self.settings.censored_at,
        };
        Ok((residuals, noise))
    }
}

fn doubts(found: &Found) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if !found.converged {
        let message = "the search for the location and scale did not settle; the covariates may \
                       say too little";
        warnings.push(Warning::new(WarningKind::NotConverged, message));
    }
    if let RegressionParameters::LogLinear { .. } = found.parameters {
        let message = "a linear scale does not stay clear of zero, so its logarithm is taken to \
                       be linear";
        warnings.push(Warning::new(WarningKind::LogLinearScale, message));
    }
    warnings
}
