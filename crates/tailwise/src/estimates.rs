//! The estimates of a run, each with what it is an estimate of, and the doubts about them.

use std::io::{self, Write};

use evt_core::{Estimate, Level, Measure, Result, Warning};
use evt_table::{Cell, CsvWriter, Note};
use rayon::prelude::*;
use serde::{Deserialize, Serialize, Serializer};

use crate::{points::Points, wording::Unit};

/// A warning or a note: a code for programs, and a sentence for people.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Notice {
    pub(crate) code: String,
    pub(crate) message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) point: Option<usize>,
}

impl Notice {
    pub(crate) fn new(code: &str, message: impl Into<String>) -> Self {
        Self {
            code: code.into(),
            message: message.into(),
            point: None,
        }
    }

    pub(crate) fn from_notes(notes: &[Note]) -> Vec<Self> {
        notes
            .iter()
            .map(|note| Self::new(note.code(), note.message()))
            .collect()
    }

    /// Says which of several responses the notice is about.
    pub(crate) fn about(mut self, response: Option<&str>) -> Self {
        if let Some(response) = response {
            self.message = format!("{response}: {}", self.message);
        }
        self
    }
}

impl From<&Warning> for Notice {
    fn from(warning: &Warning) -> Self {
        Self::new(warning.kind().code(), warning.message())
    }
}

/// What can be estimated.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Quantity {
    Risk(Measure, Level),
    MarginalShortfall(Level),
    TailIndex,
}

impl Quantity {
    pub(crate) fn target(self) -> Option<(Measure, Level)> {
        match self {
            Self::Risk(measure, level) => Some((measure, level)),
            _ => None,
        }
    }

    pub(crate) fn code(self) -> &'static str {
        match self {
            Self::Risk(measure, _) => measure.name(),
            Self::MarginalShortfall(_) => "mes",
            Self::TailIndex => "tail_index",
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Risk(Measure::Quantile, _) => "Value-at-Risk",
            Self::Risk(Measure::Shortfall, _) => "expected shortfall",
            Self::Risk(measure, _) => measure.name(),
            Self::MarginalShortfall(_) => "marginal shortfall",
            Self::TailIndex => "tail index",
        }
    }

    pub(crate) fn level(self) -> Option<Level> {
        match self {
            Self::Risk(_, level) | Self::MarginalShortfall(level) => Some(level),
            Self::TailIndex => None,
        }
    }

    /// Such as `99.5% Value-at-Risk`.
    pub(crate) fn phrase(self) -> String {
        match self.level() {
            Some(level) => format!("{} {}", crate::wording::level(level), self.name()),
            None => self.name().into(),
        }
    }

    pub(crate) fn unit(self, of_response: Unit) -> Unit {
        if self == Self::TailIndex {
            Unit::Plain
        } else {
            of_response
        }
    }
}

/// One estimate, or why there is none.
#[derive(Debug)]
pub(crate) struct Row {
    /// Set when the command takes several responses.
    pub(crate) response: Option<String>,
    pub(crate) point: Option<usize>,
    pub(crate) quantity: Quantity,
    pub(crate) outcome: Result<Estimate, Box<evt_core::Error>>,
}

#[derive(Debug, Serialize)]
struct JsonRow<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    response: Option<&'a str>,
    measure: &'static str,
    level: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    point: Option<usize>,
    value: f64,
    lower: Option<f64>,
    upper: Option<f64>,
}

impl Row {
    pub(crate) fn new(point: Option<usize>, quantity: Quantity, outcome: Result<Estimate>) -> Self {
        Self {
            response: None,
            point,
            quantity,
            outcome: outcome.map_err(Box::new),
        }
    }

    /// Each of the [`targets`].
    pub(crate) fn risks(
        levels: &[Level],
        estimate: impl Fn(Measure, Level) -> Result<Estimate>,
    ) -> Vec<Self> {
        let row = |(measure, level)| {
            Self::new(
                None,
                Quantity::Risk(measure, level),
                estimate(measure, level),
            )
        };
        targets(levels).into_iter().map(row).collect()
    }

    /// The quantile at each level.
    pub(crate) fn quantiles(
        point: Option<usize>,
        levels: &[Level],
        estimate: impl Fn(Level) -> Result<Estimate>,
    ) -> Vec<Self> {
        let row = |&level| {
            Self::new(
                point,
                Quantity::Risk(Measure::Quantile, level),
                estimate(level),
            )
        };
        levels.iter().map(row).collect()
    }

    fn to_json(&self) -> Option<JsonRow<'_>> {
        let estimate = self.outcome.as_ref().ok()?;
        Some(JsonRow {
            response: self.response.as_deref(),
            measure: self.quantity.code(),
            level: self.quantity.level().map(Level::get),
            point: self.point,
            value: estimate.value(),
            lower: estimate.interval().map(|interval| interval.lower()),
            upper: estimate.interval().map(|interval| interval.upper()),
        })
    }

    /// `alone` says that a failure is this row's own, and not that of its whole point.
    fn notices(&self, alone: bool) -> Vec<Notice> {
        let notices = match &self.outcome {
            Ok(estimate) => estimate.warnings().iter().map(Notice::from).collect(),
            Err(error) => {
                let missing = if alone {
                    self.quantity.phrase()
                } else {
                    "estimate".into()
                };
                vec![Notice::new("no_estimate", format!("no {missing}: {error}"))]
            }
        };
        let place = |notice| {
            Notice {
                point: self.point,
                ..notice
            }
            .about(self.response.as_deref())
        };
        notices.into_iter().map(place).collect()
    }
}

/// Quantile, expectile and shortfall at each level.
pub(crate) fn targets(levels: &[Level]) -> Vec<(Measure, Level)> {
    let measures = [Measure::Quantile, Measure::Expectile, Measure::Shortfall];
    levels
        .iter()
        .flat_map(|&level| measures.map(|measure| (measure, level)))
        .collect()
}

/// The rows of every point, in order. `estimate` gets the point's number and its values.
pub(crate) fn at_points(
    points: &Points,
    estimate: impl Fn(Option<usize>, Result<&[f64]>) -> Vec<Row> + Sync,
) -> Vec<Row> {
    // In batches, since a parallel collection briefly holds its rows twice.
    const BATCH: usize = 1 << 14;
    let mut rows = Vec::new();
    for first in (0..points.count()).step_by(BATCH) {
        let batch = (first..points.count().min(first + BATCH)).into_par_iter();
        rows.par_extend(batch.flat_map_iter(|point| estimate(Some(point), points.get(point))));
    }
    rows
}

/// The doubts about single estimates. One that the measures of a point share is given once.
pub(crate) fn notices(rows: &[Row]) -> Vec<Notice> {
    let mut all = Vec::new();
    for same_point in rows.chunk_by(|a, b| (a.point, &a.response) == (b.point, &b.response)) {
        let start = all.len();
        let alone = same_point.iter().any(|row| row.outcome.is_ok());
        for notice in same_point.iter().flat_map(|row| row.notices(alone)) {
            if !all[start..].contains(&notice) {
                all.push(notice);
            }
        }
    }
    all
}

/// Writes the rows that have an estimate as a JSON list.
pub(crate) fn serialize<S: Serializer>(rows: &[Row], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(rows.iter().filter_map(Row::to_json))
}

/// Writes a line for each row. One with no estimate has empty cells, so that none goes unnoticed.
pub(crate) fn write_csv(out: impl Write, rows: &[Row], response: &str) -> io::Result<()> {
    let header = [
        "response", "point", "measure", "level", "value", "lower", "upper", "warnings",
    ];
    let mut writer = CsvWriter::new(out, header)?;
    let cell = |value: Option<f64>| value.map_or(Cell::Empty, Cell::Number);
    for row in rows {
        let estimate = row.outcome.as_ref().ok();
        let interval = estimate.and_then(Estimate::interval);
        let codes: Vec<_> = row
            .notices(true)
            .into_iter()
            .map(|notice| notice.code)
            .collect();
        writer.row([
            Cell::Text(row.response.as_deref().unwrap_or(response)),
            Cell::Text(&row.point.map(|point| point.to_string()).unwrap_or_default()),
            Cell::Text(row.quantity.code()),
            cell(row.quantity.level().map(Level::get)),
            cell(estimate.map(Estimate::value)),
            cell(interval.map(|interval| interval.lower())),
            cell(interval.map(|interval| interval.upper())),
            Cell::Text(&codes.join(" ")),
        ])?;
    }
    writer.finish()
}
