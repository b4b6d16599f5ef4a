//! The linear and the single-index model.

use anyhow::{Result, bail};
use evt_core::{Estimate, Matrix, Measure, summary};
use evt_report::{Axis, Color, Figure, Series, number};
use expectile_reg::{LocationScale, Model, Regression, RegressionFit, RegressionParameters};

use super::Options;
use crate::{
    analysis::Run,
    data::{Data, Request},
    estimates::{self, Quantity, Row},
    figures,
    model::{Intervals, Method, RegressionSettings, SavedRegression, SavedSurface},
    options::{Risk, SetIfGiven},
    output::{Figures, with_progress},
    points::Points,
};

pub(crate) const TITLE: &str = "Risk given the covariates";

const MOST_COVARIATES_DRAWN: usize = 8;

/// A fit, with what a bootstrap needs to make it again.
pub(crate) struct Fitted<'a> {
    fit: RegressionFit,
    settings: RegressionSettings,
    intervals: Intervals,
    covariates: Matrix,
    response: &'a [f64],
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
        format!("{} {:.2}", covariates.name(column), weight / length)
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
            self.fit.tail().tail_index_estimate(),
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

    fn index(&self) -> Option<Vec<f64>> {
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

    /// A single index is drawn against the index, and a linear model against each covariate.
    fn draw(&self, data: &Data, risk: &Risk) -> Figures {
        let mut slices = Vec::new();
        if let Some(index) = self.index() {
            slices.push(self.slice(data, risk, "the index", &index, |at| self.fit.at_index(at)));
        } else {
            let columns = 0..self.covariates.column_count();
            let medians: Vec<_> = columns
                .map(|column| summary::median(&self.covariates.column(column)))
                .collect();
            for (column, name) in data
                .covariate_names
                .iter()
                .enumerate()
                .take(MOST_COVARIATES_DRAWN)
            {
                let place = |at| {
                    self.fit
                        .at(&[&medians[..column], &[at], &medians[column + 1..]].concat())
                };
                slices.push(self.slice(data, risk, name, &self.covariates.column(column), place));
            }
        }
        let (results, scales): (Vec<_>, Vec<_>) = slices.into_iter().unzip();
        let mut figures = Figures {
            results,
            diagnostics: figures::tail_diagnostics(self.fit.tail(), "the residuals"),
        };
        if figures.results.len() == 1 {
            &mut figures.results
        } else {
            &mut figures.diagnostics
        }
        .extend(scales);
        figures
    }

    /// The risk and the scale against one variable, whose value in each row is in `values`.
    fn slice(
        &self,
        data: &Data,
        risk: &Risk,
        name: &str,
        values: &[f64],
        place: impl Fn(f64) -> evt_core::Result<LocationScale> + Sync,
    ) -> (Figure, Figure) {
        let (low, high) = figures::inner_range(values);
        let along = figures::evenly(low, high, figures::CURVE_STEPS);
        let line = |part: fn(&LocationScale) -> f64| {
            Series::line(
                along
                    .iter()
                    .map(|&at| (at, place(at).as_ref().map_or(f64::NAN, part))),
            )
        };
        let level = risk.levels[0];
        let curve = |measure| {
            let noise = self.fit.risk(measure, level);
            let estimate = |at| -> evt_core::Result<Estimate> {
                noise
                    .clone()?
                    .interval_form(self.intervals.form())
                    .at(place(at)?)
            };
            figures::curve(Quantity::Risk(measure, level).phrase(), &along, estimate)
        };
        let mut caption = figures::band_caption(risk.confidence);
        if self.intervals.is_bootstrap() {
            caption += " It is the standard interval, not the bootstrap's.";
        }
        if !self.settings.single_index && self.covariates.column_count() > 1 {
            caption += " The other covariates are held at their medians.";
        }
        let label = if self.settings.single_index {
            "Index"
        } else {
            name
        };
        let risk_figure = Figure::new(
            format!("Risk against {name}"),
            Axis::linear(label),
            data.response_axis(),
        )
        .with(figures::cloud(figures::pairs(values, self.response)))
        .with_all(
            [Measure::Quantile, Measure::Expectile]
                .into_iter()
                .flat_map(curve),
        )
        .with(
            line(LocationScale::location)
                .color(Color::Black)
                .label("Location"),
        )
        .caption(caption);
        let distances = figures::pairs(self.response, self.fit.locations())
            .map(|(y, location)| (y - location).abs());
        let scale_figure = Figure::new(
            format!("Scale against {name}"),
            Axis::linear(label),
            data.transform.unit().axis("Distance from the location"),
        )
        .with(figures::cloud(values.iter().copied().zip(distances)).label("Observed"))
        .with(line(LocationScale::scale).label("Fitted scale"))
        .caption("The fitted scale should rise and fall with the spread of the dots.");
        (risk_figure, scale_figure)
    }
}
