//! `tailwise predict`: estimates from a saved model.

mod continuation;

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use evt_core::Level;
use evt_report::count;
use tidr::TidrModel;

use self::continuation::Continuation;
use super::{
    cmes,
    expectile::{regression, series, series_figures},
    fepls, tail,
};
use crate::{
    analysis::Analysis,
    data::{Transform, file_name},
    estimates::Notice,
    figures,
    model::{self, Method, Model, SavedSeries},
    options::{self, Dialect, Outputs, Risk, Usage},
    output::{Figures, Files},
    points::Points,
    wording,
};

#[derive(Debug, Args)]
pub(crate) struct Options {
    /// A model that --save wrote
    #[arg(value_name = "MODEL.json")]
    model: PathBuf,

    /// Points at which to estimate, or later values of a series; columns are matched by name
    file: Option<PathBuf>,

    /// Level of the risk measures; repeat it for several [default: as when fitted]
    #[arg(long = "level", value_name = "P", value_parser = options::level, value_delimiter = ',')]
    levels: Vec<Level>,

    /// Confidence of the intervals [default: as when fitted]
    #[arg(long, value_name = "C", value_parser = options::level)]
    confidence: Option<Level>,

    #[command(flatten)]
    outputs: Outputs,

    #[command(flatten)]
    dialect: Dialect,
}

pub(super) fn run(options: &Options) -> Result<()> {
    let outputs = &options.outputs;
    let files = Files::plan(
        &[Some(&options.model), options.file.as_ref()],
        &[&outputs.out, &outputs.report],
    )?;
    let model = model::read(&options.model)?;
    let risk = &options.risk(&model)?;
    let mut analysis = options.analysis(&model, risk);
    let (names, levels) = (&model.covariates, &risk.levels);

    match &model.method {
        Method::Series(saved) => return forecast(options, saved, risk, analysis, files),
        Method::Tail(saved) => {
            let fit = tail::restore(saved, risk)?;
            (analysis.title, analysis.rows) = (tail::TITLE, tail::estimate(&fit, levels));
            options.leave_unread(&mut analysis);
            return analysis.deliver(outputs, files, || Ok(tail::draw(&fit, &analysis)));
        }
        Method::Cmes(saved) => {
            analysis.points = (!names.is_empty())
                .then(|| options.points(&model))
                .transpose()?;
            if names.is_empty() {
                options.leave_unread(&mut analysis);
            }
            let fits = cmes::restore(saved, names, risk)?;
            analysis.condition = cmes::condition(analysis.transform, &saved.given_name);
            (analysis.title, analysis.rows) = (
                cmes::TITLE,
                cmes::estimate(&fits, analysis.points.as_ref(), levels),
            );
        }
        Method::Regression(saved) => {
            let points = analysis.points.insert(options.points(&model)?);
            analysis.rows =
                regression::Fitted::restore(saved, names, risk)?.estimate(points, risk)?;
            analysis.title = regression::TITLE;
        }
        Method::Fepls(saved) => {
            let points = analysis.points.insert(options.points(&model)?);
            analysis.rows = fepls::estimate(&fepls::restore(saved, risk)?, points, levels);
            analysis.title = fepls::TITLE;
        }
        Method::Tidr(saved) => {
            let fit =
                TidrModel::from_parameters(&saved.parameters, names)?.confidence(risk.confidence);
            let points = analysis.points.insert(options.points(&model)?);
            analysis.rows = super::tidr::estimate(&fit, points, levels);
            analysis.title = regression::TITLE;
        }
    }
    let figure = || {
        analysis
            .rows
            .first()
            .and_then(|row| figures::by_point(&analysis, row.quantity))
    };
    analysis.deliver(outputs, files, || {
        Ok(Figures {
            results: figure().into_iter().collect(),
            diagnostics: Vec::new(),
        })
    })
}

impl Options {
    fn risk(&self, model: &Model) -> Result<Risk> {
        let saved_levels = || {
            model
                .levels
                .iter()
                .map(|&level| Level::new(level))
                .collect::<Result<Vec<_>, _>>()
        };
        let levels = if self.levels.is_empty() {
            saved_levels()?
        } else {
            self.levels.clone()
        };
        anyhow::ensure!(
            !levels.is_empty(),
            "the model names no level; give one with --level"
        );
        let confidence = self
            .confidence
            .map_or_else(|| Level::new(model.confidence), Ok)?;
        Ok(Risk {
            levels,
            confidence,
            paper: model.paper,
        })
    }

    /// What is known before anything is estimated.
    fn analysis(&self, model: &Model, risk: &Risk) -> Analysis {
        let estimator = if model.paper { " with --paper" } else { "" };
        let origin = format!(
            "{}, fitted{estimator} on {} rows of {}",
            file_name(&self.model),
            count(model.record.n),
            model.source
        );
        let mut notes = Vec::new();
        if model.lag > 0 {
            let message = format!(
                "the model was fitted with --lag {}, so each point forecasts a later response",
                model.lag
            );
            notes.push(Notice::new("lagged_model", message));
        }
        Analysis {
            title: "",
            response: model.response.clone(),
            transform: Transform {
                prices: model.prices,
                lower_tail: model.lower_tail,
            },
            condition: String::new(),
            confidence: risk.confidence,
            record: model.record.clone(),
            rows: Vec::new(),
            points: None,
            tables: Vec::new(),
            facts: vec![("Saved model".into(), origin)],
            notes,
        }
    }

    fn points(&self, model: &Model) -> Result<Points> {
        let needed = || {
            Usage(format!(
                "this model needs a FILE with the columns {}",
                wording::list(&model.covariates)
            ))
        };
        Points::read(
            &self.dialect.reader(),
            self.file.as_ref().ok_or_else(needed)?,
            &model.covariates,
        )
    }

    /// Says so if a file was given to a model that has no use for one.
    fn leave_unread(&self, analysis: &mut Analysis) {
        let message = |path: &PathBuf| {
            format!(
                "the model depends on no covariate or past value, so {} was not read",
                file_name(path)
            )
        };
        analysis.notes.extend(
            self.file
                .iter()
                .map(|path| Notice::new("file_not_read", message(path))),
        );
    }
}

/// Runs a series' filter over the values that follow it, and forecasts the one after those.
fn forecast(
    options: &Options,
    saved: &SavedSeries,
    risk: &Risk,
    mut analysis: Analysis,
    files: Files,
) -> Result<()> {
    let fit = series::restore(saved, risk)?;
    let later = match options
        .file
        .as_ref()
        .filter(|_| !saved.settings.is_constant())
    {
        Some(path) => Continuation::read(&options.dialect.reader(), path, saved, &mut analysis)?,
        None => Continuation::default(),
    };
    let mut places = fit.forecasts(&later.values)?;
    let next = places.pop().unwrap_or(fit.forecast());

    analysis.title = saved.settings.title();
    analysis.rows = series::estimate(&fit, next, saved.intervals, risk);
    if saved.intervals.is_bootstrap() && later.values.is_empty() {
        series::resample(
            &mut analysis.rows,
            saved.settings,
            &saved.values,
            saved.intervals,
            risk,
        )?;
    } else if saved.intervals.is_bootstrap() {
        let message = "a bootstrap cannot follow new observations, so these are the standard intervals; fit again for bootstrap ones";
        analysis
            .record
            .warnings
            .push(Notice::new("standard_interval", message));
    }
    analysis.fact("Model", saved.settings.name());
    if saved.settings.is_constant() {
        options.leave_unread(&mut analysis);
    } else {
        analysis.fact("New observations", count(later.values.len()));
        analysis.detail("new_observations", later.values.len());
        let last_date = later
            .rows
            .last()
            .map_or(saved.last_date.clone(), |&row| later.timeline.date(row));
        series::describe_forecast(&mut analysis, next, last_date);
    }

    let path = series_figures::Path {
        timeline: &later.timeline,
        rows: &later.rows,
        values: &later.values,
        places: &places,
    };
    analysis.deliver(&options.outputs, files, || {
        if saved.settings.is_constant() {
            series_figures::constant(&fit, &saved.values, &analysis)
        } else {
            Ok(path.draw(&fit, &analysis, risk))
        }
    })
}
