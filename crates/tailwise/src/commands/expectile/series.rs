//! The constant model and the models of a time series.

use anyhow::Result;
use evt_core::Measure;
use evt_report::{Axis, Color, Figure, Series as Marks, count};
use expectile_reg::{Likelihood, LocationScale, Series, SeriesFit, SeriesParameters};

use super::Options;
use crate::{
    analysis::{Analysis, Run},
    data::{Data, Request, Timeline},
    estimates::{Quantity, Row},
    figures,
    model::{Intervals, Method, SavedSeries, SeriesSettings},
    options::{Risk, SetIfGiven},
    output::{Figures, with_progress},
};

pub(super) fn run(options: &Options, settings: SeriesSettings, intervals: Intervals) -> Result<()> {
    let risk = &options.fitting.risk;
    let request = Request {
        y: &options.y,
        in_time_order: !settings.is_constant(),
        ..Request::default()
    };
    let (run, data) = Run::start(&options.fitting, None, request)?;
    let values = data.response();
    let fit = data.explain(settings.series(risk).fit(values))?;

    let mut rows = estimate(&fit, fit.forecast(), intervals, risk);
    if intervals.is_bootstrap() {
        resample(&mut rows, settings, values, intervals, risk)?;
    }
    let mut analysis = run.analysis(settings.title(), &data, rows);
    analysis.warn(fit.warnings());
    analysis.fact("Model", settings.name());
    if settings.is_constant() {
        analysis.assume_independent(&data);
    } else {
        describe_forecast(
            &mut analysis,
            fit.forecast(),
            data.timeline.date(values.len() - 1),
        );
    }
    super::describe(
        &mut analysis,
        fit.parameters().coefficients(),
        fit.tail(),
        intervals.describe(risk.paper),
    );

    let figures = |analysis: &Analysis| {
        let places: Vec<_> = fit.path().collect();
        let rows: Vec<_> = (fit.burn_in()..values.len()).collect();
        let path = Path {
            timeline: &data.timeline,
            rows: &rows,
            values: &values[fit.burn_in()..],
            places: &places[fit.burn_in()..],
        };
        Ok(Figures {
            results: path.draw(&fit, analysis, risk),
            diagnostics: figures::tail_diagnostics(fit.tail(), "the residuals"),
        })
    };
    run.finish(
        &data,
        analysis,
        || Ok(save(&fit, &data, settings, intervals)),
        figures,
    )
}

impl SeriesSettings {
    pub(crate) fn series(&self, risk: &Risk) -> Series {
        if risk.paper {
            Series::paper()
        } else {
            Series::new()
        }
        .arma(self.arma.0, self.arma.1)
        .garch(self.garch.0, self.garch.1)
        .likelihood(if self.laplace {
            Likelihood::Laplace
        } else {
            Likelihood::Gaussian
        })
        .confidence(risk.confidence)
        .set(self.tail_size, Series::tail_size)
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.arma == (0, 0) && self.garch == (0, 0)
    }

    pub(crate) fn title(&self) -> &'static str {
        if self.is_constant() {
            super::super::tail::TITLE
        } else {
            "Risk forecast"
        }
    }

    pub(crate) fn name(&self) -> String {
        if self.is_constant() {
            return "constant location and scale".into();
        }
        let part = |name, (p, q)| ((p, q) != (0, 0)).then(|| format!("{name}({p},{q})"));
        let parts: Vec<_> = [part("ARMA", self.arma), part("GARCH", self.garch)]
            .into_iter()
            .flatten()
            .collect();
        parts.join("-")
            + if self.laplace {
                ", by Laplace quasi-likelihood"
            } else {
                ""
            }
    }
}

pub(crate) fn estimate(
    fit: &SeriesFit,
    next: LocationScale,
    intervals: Intervals,
    risk: &Risk,
) -> Vec<Row> {
    let mut rows = Row::risks(&risk.levels, |measure, level| {
        fit.risk(measure, level)?
            .interval_form(intervals.form())
            .at(next)
    });
    rows.push(Row::new(
        None,
        Quantity::TailIndex,
        fit.tail().tail_index_estimate(),
    ));
    rows
}

/// Gives bootstrap intervals to the forecasts that follow `values`.
pub(crate) fn resample(
    rows: &mut [Row],
    settings: SeriesSettings,
    values: &[f64],
    intervals: Intervals,
    risk: &Risk,
) -> Result<()> {
    let estimated = rows.iter_mut().filter(|row| row.outcome.is_ok());
    let (targets, estimated): (Vec<_>, Vec<_>) = estimated
        .filter_map(|row| Some((row.quantity.target()?, row)))
        .unzip();
    let resampled = with_progress("Resampling", |progress| {
        intervals
            .bootstrap(risk, progress)
            .series(&settings.series(risk), values, &targets)
    })?;
    estimated
        .into_iter()
        .zip(resampled)
        .for_each(|(row, estimate)| row.outcome = Ok(estimate));
    Ok(())
}

/// Says which value is forecast, and where its location and scale stand.
pub(crate) fn describe_forecast(
    analysis: &mut Analysis,
    next: LocationScale,
    last_date: Option<String>,
) {
    analysis.condition = format!(
        " for the period after {}",
        last_date.as_deref().unwrap_or("the last row")
    );
    let unit = analysis.transform.unit();
    analysis.fact(
        "Next period",
        format!(
            "mean {}, volatility {}",
            unit.show(next.location()),
            unit.show(next.scale())
        ),
    );
    analysis.detail("forecast", serde_json::json!({ "after": last_date, "location": next.location(), "scale": next.scale() }));
}

fn save(fit: &SeriesFit, data: &Data, settings: SeriesSettings, intervals: Intervals) -> Method {
    let SeriesParameters {
        intercept,
        ar,
        ma,
        omega,
        alpha,
        beta,
        ..
    } = fit.parameters().clone();
    let last = data.response().len() - 1;
    Method::Series(SavedSeries {
        settings,
        intervals,
        intercept,
        ar,
        ma,
        omega,
        alpha,
        beta,
        tail_size: fit.tail().tail_size(),
        values: data.response().to_vec(),
        last_value: data.last_value,
        last_date: data.timeline.date(last),
        last_time: data.timeline.seconds(last),
        step: data
            .timeline
            .seconds(0)
            .zip(data.timeline.seconds(last))
            .map(|(start, end)| (end - start) / last as f64),
    })
}

pub(crate) fn restore(saved: &SavedSeries, risk: &Risk) -> Result<SeriesFit> {
    let mut parameters = SeriesParameters::default();
    (parameters.intercept, parameters.omega) = (saved.intercept, saved.omega);
    (parameters.ar, parameters.ma) = (saved.ar.clone(), saved.ma.clone());
    (parameters.alpha, parameters.beta) = (saved.alpha.clone(), saved.beta.clone());
    Ok(saved
        .settings
        .series(risk)
        .given(parameters)
        .tail_size(saved.tail_size)
        .fit(&saved.values)?)
}

/// A stretch of a series, with the location and scale that were forecast for each value.
pub(crate) struct Path<'a> {
    pub(crate) timeline: &'a Timeline,
    /// The row of the timeline that each value lies on.
    pub(crate) rows: &'a [usize],
    pub(crate) values: &'a [f64],
    pub(crate) places: &'a [LocationScale],
}

impl Path<'_> {
    /// The rows of the close-up: about a year of trading days.
    const RECENT: usize = 250;

    pub(crate) fn draw(&self, fit: &SeriesFit, analysis: &Analysis, risk: &Risk) -> Vec<Figure> {
        let level = risk.levels[0];
        let Ok(noise) = fit.risk(Measure::Quantile, level) else {
            return Vec::new();
        };
        let name = Quantity::Risk(Measure::Quantile, level).phrase();
        let times: Vec<_> = self
            .rows
            .iter()
            .map(|&row| self.timeline.position(row))
            .collect();
        let figure = |title: String, y: Axis| Figure::new(title, self.timeline.axis(), y);
        let response_axis = || analysis.transform.axis(&analysis.response);

        let forecasts: Vec<_> = self
            .places
            .iter()
            .map(|&place| noise.value_at(place))
            .collect();
        let exceeded = figures::pairs(self.values, &forecasts)
            .filter(|(value, forecast)| value > forecast)
            .count();
        let whole = figure(format!("{name} over time"), response_axis())
            .with_all(figures::exceedances(&times, self.values, &forecasts, &name))
            .caption(format!(
                "Exceeded {} times in {} rows, where {:.1} would be expected. For a test on unseen data, run tailwise backtest.",
                count(exceeded),
                count(self.values.len()),
                level.tail() * self.values.len() as f64,
            ))
            .wide();

        let start = self.values.len().saturating_sub(Self::RECENT);
        let limits = |place: &LocationScale| figures::limits(noise.at(*place).ok().as_ref());
        let band = times[start..]
            .iter()
            .zip(self.places[start..].iter().map(limits));
        let recent = figure(
            format!("The last {} rows", self.values.len() - start),
            response_axis(),
        )
        .with(
            Marks::band(band.map(|(&time, [lower, _, upper])| (time, lower, upper)))
                .color(Color::Blue),
        )
        .with_all(figures::exceedances(
            &times[start..],
            &self.values[start..],
            &forecasts[start..],
            &name,
        ))
        .caption(figures::band_caption(risk.confidence));

        let line = |part: fn(&LocationScale) -> f64| {
            Marks::line(times.iter().copied().zip(self.places.iter().map(part))).thin()
        };
        let filter = figure("Fitted location and scale".into(), response_axis())
            .with(
                line(LocationScale::location)
                    .color(Color::Black)
                    .label("Location (mean)"),
            )
            .with(line(LocationScale::scale).label("Scale (volatility)"))
            .caption("Each is a forecast from the values before it.");
        vec![whole, recent, filter]
    }
}
