//! What a model says, while it is being put together.

use std::sync::Arc;

use evt_core::{TailFit, Warning, WarningKind};
use evt_report::{Table, count};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::{row::Row, summary::Figures};
use crate::{
    error::Result,
    frame::{Points, Transform},
    message::Message,
    notice::{Notice, Remarks},
    spec::Ask,
    wording::Unit,
};

/// Draws the figures, which are made only if a report is asked for.
pub(crate) type Draw = Box<dyn Fn(&Answer) -> Result<Figures> + Send + Sync>;

/// Appends the rows of one point, given the points and its number. The vector of numbers is room
/// to work in.
pub(super) type AtPoint = Box<dyn Fn(&Points, usize, &mut Vec<f64>, &mut Vec<Row>) + Send + Sync>;

/// What the JSON says of a fit as a whole. A model keeps it, and repeats it in each prediction.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Record {
    pub(crate) n: usize,
    pub(crate) k: Option<usize>,
    pub(crate) tail_index: Option<f64>,
    pub(crate) details: Map<String, Value>,
    pub(crate) warnings: Vec<Notice>,
}

pub(crate) struct Answer {
    /// The question that was asked, such as `Tail risk`.
    pub(crate) title: &'static str,
    pub(crate) response: String,
    pub(crate) transform: Transform,
    /// Follows the response in the headline, such as ` after 2024-01-31`.
    pub(crate) condition: String,
    pub(crate) ask: Ask,
    pub(crate) record: Record,
    /// The estimates that belong to no point. The first that is no parameter makes the headline.
    pub(crate) rows: Vec<Row>,
    pub(crate) points: Option<Arc<Points>>,
    pub(super) at_point: Option<AtPoint>,
    pub(crate) tables: Vec<Table>,
    pub(crate) facts: Vec<(String, Message)>,
    pub(crate) notes: Vec<Notice>,
    /// Without it, the estimates are drawn point by point.
    pub(crate) draw: Option<Draw>,
}

impl Answer {
    pub(crate) fn new(response: &str, transform: Transform, ask: Ask, record: Record) -> Self {
        Self {
            title: "",
            response: response.into(),
            transform,
            condition: String::new(),
            ask,
            record,
            rows: Vec::new(),
            points: None,
            at_point: None,
            tables: Vec::new(),
            facts: Vec::new(),
            notes: Vec::new(),
            draw: None,
        }
    }

    pub(crate) fn fact(&mut self, name: &str, value: impl Into<Message>) {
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

    pub(crate) fn remark(&mut self, remarks: &Remarks) {
        self.record.warnings.extend_from_slice(&remarks.warnings);
        self.notes.extend_from_slice(&remarks.notes);
    }

    /// For a method that takes the rows as independent: warns if they are a series, unless the
    /// method has noticed that itself.
    pub(crate) fn assume_independent(&mut self, is_series: bool) {
        let code = WarningKind::SerialDependence.code();
        if is_series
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

    /// Records the tail of some `values`, such as residuals.
    pub(crate) fn describe_tail(&mut self, tail: &TailFit, values: &str, unit: Unit) {
        self.record.k = Some(tail.tail_size());
        self.record.tail_index = Some(tail.tail_index().value());
        self.detail("threshold", tail.threshold());
        let (size, threshold) = (count(tail.tail_size()), unit.show(tail.threshold()));
        self.fact(
            "Tail",
            format!("the k = {size} largest {values}, above {threshold}"),
        );
    }

    /// Sets how the rows of a point are made from its number and its expanded terms. They are made
    /// as they are written, so any number of points takes little memory.
    pub(crate) fn at_points(
        &mut self,
        estimate: impl Fn(usize, evt_core::Result<&[f64]>, &mut Vec<Row>) + Send + Sync + 'static,
    ) {
        self.at_point = Some(Box::new(move |points, point, terms, rows| {
            let outcome = points.expand(point, terms);
            estimate(point, outcome.map(|()| &terms[..]), rows);
        }));
    }

    /// The same from a point's coded values, for a method that can do without some of them.
    pub(crate) fn at_coded_points(
        &mut self,
        estimate: impl Fn(usize, &[f64], &mut Vec<Row>) + Send + Sync + 'static,
    ) {
        self.at_point = Some(Box::new(move |points, point, coded, rows| {
            coded.clear();
            coded.extend(points.coded(point));
            estimate(point, coded, rows);
        }));
    }

    pub(crate) fn draw_with(
        &mut self,
        draw: impl Fn(&Self) -> Result<Figures> + Send + Sync + 'static,
    ) {
        self.draw = Some(Box::new(draw));
    }

    pub(crate) fn response_name(&self) -> String {
        self.transform.name(&self.response)
    }

    /// The terms of the point that the summary leads with; none without covariates.
    pub(crate) fn featured_terms(&self) -> Vec<f64> {
        let points = self.points.as_ref();
        points
            .map(|points| points.terms(points.featured))
            .unwrap_or_default()
    }
}
