//! What a model says, while it is being put together.

use evt_core::Span;

use super::{findings::Findings, row::Row, sheet::Sheet};
use crate::{frame::Points, spec::Ask};

/// Appends the rows of one point, given the points and its number. The vector of numbers is room
/// to work in.
pub(super) type AtPoint = Box<dyn Fn(&Points, usize, &mut Vec<f64>, &mut Vec<Row>) + Send + Sync>;

/// The findings of a fit, with the questions that are put to it and their estimates.
pub(crate) struct Answer {
    pub(crate) findings: Findings,
    pub(crate) ask: Ask,
    /// The question that was asked, such as `Tail risk`.
    pub(crate) title: &'static str,
    /// Follows the response in the headline, such as ` after 2024-01-31`.
    pub(crate) condition: String,
    /// The same for a yearly measure, if it differs.
    pub(crate) yearly_condition: Option<String>,
    /// The estimates that belong to no point. The first that is no parameter makes the headline.
    pub(crate) rows: Vec<Row>,
    pub(super) at_point: Option<AtPoint>,
    /// The rows in a year, if any estimate counts in years.
    pub(crate) per_year: Option<f64>,
    /// Where the responses lay, which every estimate is checked against.
    pub(crate) span: Option<Span>,
    /// The coded point that the others are compared with.
    pub(crate) against: Option<Vec<f64>>,
    /// The measures that are given at each level; all of them if it is empty.
    pub(crate) measures: Vec<evt_core::Measure>,
    /// How many values to draw at each point.
    pub(crate) draws_asked: Option<usize>,
    /// Those values, which take the place of the estimates in the table.
    pub(crate) draws: Option<Sheet>,
}

impl Answer {
    pub(crate) fn new(findings: Findings, ask: Ask) -> Self {
        Self {
            findings,
            ask,
            title: "",
            condition: String::new(),
            yearly_condition: None,
            rows: Vec::new(),
            at_point: None,
            per_year: None,
            span: None,
            against: None,
            measures: Vec::new(),
            draws_asked: None,
            draws: None,
        }
    }

    /// Sets how the rows of a point are made from its number and its expanded terms. They are made
    /// as they are written, so any number of points takes little memory.
    pub(crate) fn at_points(
        &mut self,
        estimate: impl Fn(usize, evt_core::Result<&[f64]>, &mut Vec<Row>) + Send + Sync + 'static,
    ) {
        self.at_point = Some(Box::new(move |points, point, terms, rows| {
            let outcome = crate::frame::expand(&points.schema, points.coded(point), terms);
            estimate(point, outcome.map(|()| &terms[..]), rows);
        }));
    }

    /// The same from a point's coded values.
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

    pub(crate) fn wants(&self, quantity: super::Quantity) -> bool {
        let is_named = |(measure, _)| self.measures.contains(&measure);
        self.measures.is_empty() || quantity.target().is_none_or(is_named)
    }

    /// The last check, which every row passes on its way out. Low values get their sign back here.
    pub(super) fn check(&self, rows: &mut [Row]) {
        let (periods, per_year) = (self.ask.horizon as f64, self.per_year.unwrap_or(1.0));
        for row in rows {
            let span = self
                .span
                .and_then(|span| row.quantity.span(span, periods, per_year));
            if let Some((span, estimate)) = span.zip(row.outcome.as_mut().ok()) {
                span.check(estimate);
            }
            if self.findings.transform.low
                && row.quantity.has_sign()
                && let Ok(estimate) = &row.outcome
            {
                row.outcome = estimate.clone().rescaled(0.0, -1.0).map_err(Box::new);
            }
        }
    }
}
