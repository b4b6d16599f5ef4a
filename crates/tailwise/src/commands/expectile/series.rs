//! The constant model and the models of a time series.

use anyhow::Result;
use expectile_reg::{Likelihood, LocationScale, Series, SeriesFit, SeriesParameters};

use super::{
    Options,
    series_figures::{self, Path},
};
use crate::{
    analysis::{Analysis, Run},
    commands::tail,
    data::{Data, Request},
    estimates::{Quantity, Row},
    model::{Intervals, Method, SavedSeries, SeriesSettings},
    options::{Risk, SetIfGiven},
    output::with_progress,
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
        if settings.is_constant() {
            return series_figures::constant(&fit, values, analysis);
        }
        let places: Vec<_> = fit.path().collect();
        let rows: Vec<_> = (fit.burn_in()..values.len()).collect();
        let path = Path {
            timeline: &data.timeline,
            rows: &rows,
            values: &values[fit.burn_in()..],
            places: &places[fit.burn_in()..],
        };
        Ok(path.draw(&fit, analysis, risk))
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
            tail::TITLE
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
        Ok(fit.tail().tail_index().clone()),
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
