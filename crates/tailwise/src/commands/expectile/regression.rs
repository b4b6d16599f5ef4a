//! The linear and the single-index model.

use anyhow::{Result, bail};
use evt_core::{Matrix, summary};
use evt_report::number;
use expectile_reg::{Model, Regression, RegressionFit, RegressionParameters};

use super::Options;
use crate::{
    analysis::Run,
    data::{Data, Request},
    estimates::{self, Quantity, Row},
    figures,
    model::{Intervals, Method, RegressionSettings, SavedRegression, SavedSurface},
    options::{Risk, SetIfGiven},
    output::with_progress,
    points::Points,
    wording,
};

pub(crate) const TITLE: &str = "Risk given the covariates";

/// A fit, with what a bootstrap needs to make it again.
pub(crate) struct Fitted<'a> {
    pub(super) fit: RegressionFit,
    pub(super) settings: RegressionSettings,
    pub(super) intervals: Intervals,
    pub(super) covariates: Matrix,
    pub(super) response: &'a [f64],
}

pub(super) fn run(
    options: &Options,
    settings: RegressionSettings,
    intervals: Intervals,
) -> Result<()> {
    let risk = &options.fitting.risk;
    let request = Request {
        y: &options.y,
        x: options.x.as_deref(),
        ..Request::default()
    };
    let (mut run, mut data) = Run::start(&options.fitting, Some(&options.conditioning), request)?;
    let covariates = data.take_covariates()?;
    let fit = data.explain(settings.regression(risk).fit(&covariates, data.response()))?;
    let fitted = Fitted {
        fit,
        settings,
        intervals,
        covariates,
        response: data.response(),
    };
    let fit = &fitted.fit;

    let points = run.points(|| Ok(fitted.typical_points(&data)))?;
    let mut analysis = run.analysis(TITLE, &data, fitted.estimate(&points, risk)?);
    analysis.points = Some(points);
    analysis.warn(fit.warnings());
    analysis.assume_independent(&data);
    let kind = if settings.single_index {
        "location and scale follow a single index"
    } else {
        "linear regression"
    };
    let censoring = settings
        .censored_at
        .map(|at| format!(", censored at {}", number(at)));
    analysis.fact("Model", format!("{kind}{}", censoring.unwrap_or_default()));
    super::describe(
        &mut analysis,
        fit.coefficients(),
        fit.tail(),
        intervals.describe(risk.paper),
    );
    if let Some(direction) = fit.direction() {
        analysis.detail("direction", direction);
        analysis.fact("Index", unit_free_weights(direction, &fitted.covariates));
    }
    run.finish(
        &data,
        analysis,
        || fitted.save(),
        |_| Ok(fitted.draw(&data, risk)),
    )
}

/// In raw units a covariate of small spread gets a large coefficient, and looks important.
fn unit_free_weights(direction: &[f64], covariates: &Matrix) -> String {
    let weight = |(column, coefficient): (usize, &f64)| {
        coefficient * summary::standard_deviation(&covariates.column(column))
    };
    let weights: Vec<_> = direction.iter().enumerate().map(weight).collect();
    let length = weights
        .iter()
        .fold(0.0, |length: f64, &weight| length.hypot(weight));
    let term = |(column, weight): (usize, &f64)| {
        format!(
            "{} {}",
            covariates.name(column),
            wording::weight(weight / length)
        )
    };
    let terms: Vec<_> = weights.iter().enumerate().map(term).collect();
    format!("weights per standard deviation: {}", terms.join(", "))
}

impl RegressionSettings {
    fn regression(&self, risk: &Risk) -> Regression {
        if risk.paper {
            Regression::paper()
        } else {
            Regression::new()
        }
        .model(if self.single_index {
            Model::SingleIndex
        } else {
            Model::Linear
        })
        .confidence(risk.confidence)
        .set(self.bandwidth, Regression::bandwidth)
        .set(self.censored_at, Regression::censored_at)
        .set(self.tail_size, Regression::tail_size)
    }
}

impl<'a> Fitted<'a> {
    pub(crate) fn estimate(&self, points: &Points, risk: &Risk) -> Result<Vec<Row>> {
        let targets = estimates::targets(&risk.levels);
        let noise = |&(measure, level): &_| {
            Ok(self
                .fit
                .risk(measure, level)?
                .interval_form(self.intervals.form()))
        };
        let noises: Vec<evt_core::Result<_>> = targets.iter().map(noise).collect();
        let mut rows = estimates::at_points(points, |point, values| {
            let estimate = |noise: &evt_core::Result<_>| {
                self.fit.estimate_with(values.clone()?, &noise.clone()?)
            };
            let row = |(&(measure, level), noise)| {
                Row::new(point, Quantity::Risk(measure, level), estimate(noise))
            };
            targets.iter().zip(&noises).map(row).collect()
        });
        if self.intervals.is_bootstrap() {
            self.resample(&mut rows, points, risk)?;
        }
        rows.push(Row::new(
            None,
            Quantity::TailIndex,
            Ok(self.fit.tail().tail_index().clone()),
        ));
        Ok(rows)
    }

    /// Gives bootstrap intervals to the rows that have an estimate.
    fn resample(&self, rows: &mut [Row], points: &Points, risk: &Risk) -> Result<()> {
        let mut estimated: Vec<_> = rows.iter_mut().filter(|row| row.outcome.is_ok()).collect();
        let mut places: Vec<_> = estimated.iter().filter_map(|row| row.point).collect();
        places.dedup();
        let Some(&first) = places.first() else {
            return Ok(());
        };
        let targets: Vec<_> = estimated
            .iter()
            .take_while(|row| row.point == Some(first))
            .filter_map(|row| row.quantity.target())
            .collect();
        let places = Matrix::from_rows(
            &places
                .iter()
                .map(|&point| points.row(point))
                .collect::<Vec<_>>(),
        )?;
        let resampled = with_progress("Resampling", |progress| {
            let regression = self.settings.regression(risk);
            self.intervals.bootstrap(risk, progress).regression(
                &regression,
                &self.covariates,
                self.response,
                &places,
                &targets,
            )
        })?;
        for (row, estimate) in estimated.iter_mut().zip(resampled.into_iter().flatten()) {
            row.outcome = Ok(estimate);
        }
        Ok(())
    }

    pub(super) fn index(&self) -> Option<Vec<f64>> {
        Some(figures::project(&self.covariates, self.fit.direction()?))
    }

    fn typical_points(&self, data: &Data) -> Points {
        if let Some(index) = self.index() {
            return Points::along(data, &self.covariates, &index, "the index");
        }
        let threshold = self.fit.tail().threshold();
        let places = figures::pairs(self.fit.locations(), self.fit.scales());
        let risks: Vec<_> = places
            .map(|(location, scale)| location + scale * threshold)
            .collect();
        Points::along(data, &self.covariates, &risks, "the fitted risk")
    }

    fn save(&self) -> Result<Method> {
        use RegressionParameters::*;
        let surface = match self.fit.parameters().cloned() {
            Some(Linear { location, scale }) => SavedSurface::Linear { location, scale },
            Some(LogLinear {
                location,
                log_scale,
            }) => SavedSurface::LogLinear {
                location,
                log_scale,
            },
            Some(KernelIndex {
                direction,
                bandwidth,
            }) => SavedSurface::KernelIndex {
                direction,
                bandwidth,
            },
            Some(SplineIndex {
                direction,
                knots,
                location,
                log_scale,
            }) => SavedSurface::SplineIndex {
                direction,
                knots,
                location,
                log_scale,
            },
            _ => bail!("this kind of regression cannot be saved; leave out --save"),
        };
        Ok(Method::Regression(SavedRegression {
            settings: self.settings,
            intervals: self.intervals,
            surface,
            tail_size: self.fit.tail().tail_size(),
            covariates: self.covariates.as_row_major().to_vec(),
            response: self.response.to_vec(),
        }))
    }

    pub(crate) fn restore(
        saved: &'a SavedRegression,
        names: &[String],
        risk: &Risk,
    ) -> Result<Self> {
        use RegressionParameters::*;
        let parameters = match saved.surface.clone() {
            SavedSurface::Linear { location, scale } => Linear { location, scale },
            SavedSurface::LogLinear {
                location,
                log_scale,
            } => LogLinear {
                location,
                log_scale,
            },
            SavedSurface::KernelIndex {
                direction,
                bandwidth,
            } => KernelIndex {
                direction,
                bandwidth,
            },
            SavedSurface::SplineIndex {
                direction,
                knots,
                location,
                log_scale,
            } => SplineIndex {
                direction,
                knots,
                location,
                log_scale,
            },
        };
        let SavedRegression {
            settings,
            intervals,
            ref response,
            ..
        } = *saved;
        let covariates =
            Matrix::from_row_major(saved.covariates.clone(), response.len(), names.len())?
                .with_names(names)?;
        let fit = settings
            .regression(risk)
            .given(parameters)
            .tail_size(saved.tail_size)
            .fit(&covariates, response)?;
        Ok(Self {
            fit,
            settings,
            intervals,
            covariates,
            response,
        })
    }
}
