//! The result of a fitting command or of `predict`, and its way out as text, JSON and files.

mod describe;

use std::{io::Write, path::PathBuf};

use anyhow::{Result, anyhow};
use evt_core::{Level, Warning, WarningKind};
use evt_report::Table;
use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::{
    data::{Data, Request, Transform},
    estimates::{self, Notice, Row},
    model::{self, Method, Model, Record},
    options::{Conditioning, Fitting, Outputs},
    output::{self, Figures, Files},
    points::Points,
};

/// Points with more covariates than this are curves, whose values would drown the output.
const MOST_COVARIATES_SHOWN: usize = 50;

#[derive(Debug)]
pub(crate) struct Analysis {
    /// The question that was asked, such as `Tail risk`.
    pub(crate) title: &'static str,
    pub(crate) response: String,
    pub(crate) transform: Transform,
    /// Follows the response in the headline, such as ` after 2024-01-31`.
    pub(crate) condition: String,
    pub(crate) confidence: Level,
    pub(crate) record: Record,
    pub(crate) rows: Vec<Row>,
    pub(crate) points: Option<Points>,
    pub(crate) tables: Vec<Table>,
    pub(crate) facts: Vec<(String, String)>,
    pub(crate) notes: Vec<Notice>,
}

/// The JSON contract. Keys may be added, never renamed.
#[derive(Serialize)]
struct Json<'a> {
    n: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    k: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tail_index: Option<f64>,
    confidence: f64,
    #[serde(serialize_with = "estimates::serialize")]
    estimates: &'a [Row],
    #[serde(skip_serializing_if = "Option::is_none")]
    points: Option<Vec<Value>>,
    #[serde(flatten)]
    details: &'a Map<String, Value>,
    warnings: &'a [Notice],
    notes: &'a [Notice],
}

impl Analysis {
    pub(crate) fn fact(&mut self, name: &str, value: impl Into<String>) {
        self.facts.push((name.into(), value.into()));
    }

    /// Adds a key to the JSON.
    pub(crate) fn detail(&mut self, key: &str, value: impl Into<Value>) {
        self.record.details.insert(key.into(), value.into());
    }

    pub(crate) fn warn<'a>(&mut self, warnings: impl IntoIterator<Item = &'a Warning>) {
        self.record
            .warnings
            .extend(warnings.into_iter().map(Notice::from));
    }

    /// For a method that takes the rows as independent: warns if they are a series, unless the
    /// method has noticed that itself.
    pub(crate) fn assume_independent(&mut self, data: &Data) {
        let code = WarningKind::SerialDependence.code();
        if data.is_series
            && self
                .record
                .warnings
                .iter()
                .all(|warning| warning.code != code)
        {
            let message = "the rows are a time series, but the intervals assume independent rows; \
                           they are too narrow if large values cluster in time";
            self.record.warnings.push(Notice::new(code, message));
        }
    }

    /// Prints the analysis and writes its files. Fails if it holds no estimate at all.
    pub(crate) fn deliver(
        &self,
        outputs: &Outputs,
        files: Files,
        figures: impl FnOnce() -> Result<Figures>,
    ) -> Result<()> {
        let mut notes = self.notes.clone();
        notes.extend(self.points.iter().flat_map(|points| points.notes.clone()));
        if let Some(failure) = self.total_failure() {
            output::tell_notes(&notes);
            return Err(failure);
        }
        let mut warnings = self.record.warnings.clone();
        warnings.extend(estimates::notices(&self.rows));
        let json = Json {
            n: self.record.n,
            k: self.record.k,
            tail_index: self.record.tail_index,
            confidence: self.confidence.get(),
            estimates: &self.rows,
            points: self
                .points
                .as_ref()
                .filter(|points| points.are_typical())
                .map(points_json),
            details: &self.record.details,
            warnings: &warnings,
            notes: &notes,
        };
        let csv = |out: &mut dyn Write| estimates::write_csv(out, &self.rows, &self.response);
        output::deliver(
            outputs,
            files,
            &self.summary(&warnings, &notes),
            &json,
            csv,
            figures,
        )
    }

    fn total_failure(&self) -> Option<anyhow::Error> {
        // A tail index that belongs to no point does not answer a question about points.
        let mut asked = self
            .rows
            .iter()
            .filter(|row| row.point.is_some() == self.points.is_some());
        let first = self
            .rows
            .first()
            .filter(|_| asked.all(|row| row.outcome.is_err()))?;
        let cause = first.outcome.as_ref().err()?;
        Some(match self.points.as_ref().zip(first.point) {
            Some((points, point)) => anyhow!(
                "no point has an estimate; at {}: {cause}",
                points.phrase(point)
            ),
            None => anyhow!("{cause}"),
        })
    }
}

fn points_json(points: &Points) -> Vec<Value> {
    let describe = |point: usize| {
        let mut description = json!({ "label": points.label(point) });
        if points.names.len() <= MOST_COVARIATES_SHOWN {
            description["values"] = points
                .names
                .iter()
                .zip(points.row(point))
                .map(|(name, &value)| (name, value))
                .collect();
        }
        description
    };
    (0..points.count()).map(describe).collect()
}

/// A fitting command between reading its data and delivering its analysis.
pub(crate) struct Run<'a> {
    options: &'a Fitting,
    files: Files<'a>,
    at: Option<Points>,
}

impl<'a> Run<'a> {
    /// Reads the data, and finds whatever is wrong with the other files before the fit begins.
    pub(crate) fn start(
        options: &'a Fitting,
        conditioning: Option<&'a Conditioning>,
        request: Request,
    ) -> Result<(Self, Data)> {
        let Fitting {
            input,
            outputs,
            save,
            ..
        } = options;
        let at = conditioning.and_then(|conditioning| conditioning.at.as_ref());
        let files = Files::plan(
            &[Some(&input.file), at],
            &[&outputs.out, &outputs.report, save],
        )?;
        let data = Data::read(
            input,
            request,
            conditioning.map_or(0, |conditioning| conditioning.lag),
        )?;
        let read = |path: &PathBuf| {
            Points::read(&input.dialect.second_reader(), path, &data.covariate_names)
        };
        Ok((
            Self {
                options,
                files,
                at: at.map(read).transpose()?,
            },
            data,
        ))
    }

    /// The points of `--at`, or else the typical ones.
    pub(crate) fn points(&mut self, typical: impl FnOnce() -> Result<Points>) -> Result<Points> {
        self.at.take().map_or_else(typical, Ok)
    }

    pub(crate) fn analysis(&self, title: &'static str, data: &Data, rows: Vec<Row>) -> Analysis {
        Analysis {
            title,
            response: data.responses[0].name.clone(),
            transform: data.transform,
            condition: String::new(),
            confidence: self.options.risk.confidence,
            record: Record {
                n: data.response().len(),
                warnings: data.price_warning().into_iter().collect(),
                ..Record::default()
            },
            rows,
            points: None,
            tables: Vec::new(),
            facts: data.facts(),
            notes: data.notes.clone(),
        }
    }

    /// Delivers the analysis. The model and the figures are made only if they were asked for.
    pub(crate) fn finish(
        mut self,
        data: &Data,
        mut analysis: Analysis,
        method: impl FnOnce() -> Result<Method>,
        figures: impl FnOnce(&Analysis) -> Result<Figures>,
    ) -> Result<()> {
        let risk = &self.options.risk;
        if risk.paper {
            analysis.fact("Estimator", "as published (--paper)");
        }
        if let Some(path) = &self.options.save {
            let model = Model {
                source: data.file_name.clone(),
                response: analysis.response.clone(),
                prices: data.transform.prices,
                lower_tail: data.transform.lower_tail,
                covariates: data.covariate_names.clone(),
                lag: data.lag,
                levels: risk.levels.iter().map(|level| level.get()).collect(),
                confidence: risk.confidence.get(),
                paper: risk.paper,
                record: analysis.record.clone(),
                method: method()?,
            };
            self.files.write(path, |out| model::write(out, &model))?;
        }
        analysis.deliver(&self.options.outputs, self.files, || figures(&analysis))
    }
}
