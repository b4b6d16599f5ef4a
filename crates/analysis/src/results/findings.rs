//! What is known of a fit, whatever is then asked of it.

use std::sync::Arc;

use evt_core::{TailFit, Warning, WarningKind};
use evt_report::{Table, count};
use serde_json::{Map, Value};

use super::{answer::Answer, sheet::Sheet, summary::Figures};
use crate::{
    error::Result,
    frame::{Points, Transform},
    message::Message,
    notice::{Notice, Remarks},
    wording::Unit,
};

/// Draws the figures, which are made only if a report is asked for.
pub(crate) type Draw = Box<dyn Fn(&Answer) -> Result<Figures> + Send + Sync>;

/// Lists the fitted rows, only if they are asked for.
pub(crate) type List = Box<dyn Fn(&Answer) -> Result<Sheet> + Send + Sync>;

/// What the JSON says of a fit as a whole. A model keeps it, and repeats it in each prediction.
#[derive(Debug, Clone, Default)]
pub(crate) struct Record {
    pub(crate) n: usize,
    pub(crate) k: Option<usize>,
    pub(crate) tail_index: Option<f64>,
    pub(crate) details: Map<String, Value>,
    pub(crate) warnings: Vec<Notice>,
}

/// What a fit records of itself. It holds no question, so none can reach a fit through it.
pub(crate) struct Findings {
    pub(crate) response: String,
    pub(crate) transform: Transform,
    pub(crate) record: Record,
    pub(crate) points: Option<Arc<Points>>,
    pub(crate) tables: Vec<Table>,
    pub(crate) facts: Vec<(String, Message)>,
    pub(crate) notes: Vec<Notice>,
    /// Without it, the estimates are drawn point by point.
    pub(crate) draw: Option<Draw>,
    pub(crate) fitted: Option<List>,
}

impl Findings {
    pub(crate) fn new(response: &str, transform: Transform, record: Record) -> Self {
        Self {
            response: response.into(),
            transform,
            record,
            points: None,
            tables: Vec::new(),
            facts: Vec::new(),
            notes: Vec::new(),
            draw: None,
            fitted: None,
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
        let threshold = self.transform.sign() * tail.threshold();
        self.detail("threshold", threshold);
        let (size, threshold) = (count(tail.tail_size()), unit.show(threshold));
        let (which, side) = if self.transform.low {
            ("smallest", "below")
        } else {
            ("largest", "above")
        };
        self.fact(
            "Tail",
            format!("the k = {size} {which} {values}, {side} {threshold}"),
        );
    }

    pub(crate) fn draw_with(
        &mut self,
        draw: impl Fn(&Answer) -> Result<Figures> + Send + Sync + 'static,
    ) {
        self.draw = Some(Box::new(draw));
    }

    /// What the fitted values are.
    pub(crate) fn response_name(&self) -> String {
        self.transform.as_fitted().name(&self.response)
    }

    /// The terms of the point that the summary leads with; none without covariates.
    pub(crate) fn featured_terms(&self) -> Vec<f64> {
        let points = self.points.as_ref();
        points
            .map(|points| points.terms(points.featured))
            .unwrap_or_default()
    }
}
