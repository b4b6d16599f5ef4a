//! One estimate, with what it is an estimate of.

use evt_core::{Error, Estimate, Level, Measure, Result, TailFit};

use super::quantity::Quantity;
use crate::notice::Notice;

/// One estimate, or why there is none.
#[derive(Debug, Clone)]
pub struct Row {
    pub(crate) response: Option<String>,
    pub(crate) point: Option<usize>,
    pub(crate) quantity: Quantity,
    pub(crate) outcome: Result<Estimate, Box<Error>>,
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

    /// A row for each target, at no point.
    pub(crate) fn risks(
        targets: &[(Measure, Level)],
        estimate: impl Fn(Measure, Level) -> Result<Estimate>,
    ) -> Vec<Self> {
        let row = |&(measure, level)| {
            Self::new(
                None,
                Quantity::Risk(measure, level),
                estimate(measure, level),
            )
        };
        targets.iter().map(row).collect()
    }

    /// The quantile at each level.
    pub(crate) fn quantiles(
        point: usize,
        levels: &[Level],
        estimate: impl Fn(Level) -> Result<Estimate>,
    ) -> impl Iterator<Item = Self> {
        let quantity = |level| Quantity::Risk(Measure::Quantile, level);
        levels
            .iter()
            .map(move |&level| Self::new(Some(point), quantity(level), estimate(level)))
    }

    pub(crate) fn tail_index(tail: &TailFit) -> Self {
        Self::new(None, Quantity::TailIndex, Ok(tail.tail_index().clone()))
    }

    /// Its measure and level, if it has those and an estimate.
    pub(crate) fn target(&self) -> Option<(Measure, Level)> {
        self.quantity.target().filter(|_| self.outcome.is_ok())
    }

    /// The response, where there may be several.
    pub fn response(&self) -> Option<&str> {
        self.response.as_deref()
    }

    /// The 0-based point, unless the estimate holds at all points.
    pub fn point(&self) -> Option<usize> {
        self.point
    }

    /// What is estimated.
    pub fn quantity(&self) -> Quantity {
        self.quantity
    }

    /// The estimate, if one could be made. If not, a `no_estimate` warning gives the cause.
    pub fn estimate(&self) -> Option<&Estimate> {
        self.outcome.as_ref().ok()
    }

    /// The codes of its warnings.
    pub(super) fn codes(&self) -> impl Iterator<Item = &'static str> {
        let warnings = self.estimate().map_or(&[][..], Estimate::warnings);
        let failure = self.outcome.is_err().then_some(NO_ESTIMATE);
        warnings
            .iter()
            .map(|warning| warning.kind().code())
            .chain(failure)
    }

    /// `alone` says that a failure is this row's own, and not that of its whole point.
    fn notices(&self, alone: bool) -> impl Iterator<Item = Notice> {
        let warnings = self.estimate().map_or(&[][..], Estimate::warnings);
        let failure = self.outcome.as_ref().err().map(|error| {
            let missing = if alone {
                self.quantity.phrase()
            } else {
                "estimate".into()
            };
            Notice::new(NO_ESTIMATE, format!("no {missing}: {error}"))
        });
        let place = |notice| {
            Notice {
                point: self.point,
                ..notice
            }
            .about(self.response())
        };
        warnings.iter().map(Notice::from).chain(failure).map(place)
    }
}

const NO_ESTIMATE: &str = "no_estimate";

/// The doubts about single estimates. One that the measures of a point share is given once.
pub(super) fn notices(rows: &[Row]) -> Vec<Notice> {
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

/// `[lower, value, upper]`, with NaN for what is not known.
pub(crate) fn limits(estimate: Option<&Estimate>) -> [f64; 3] {
    let interval = estimate.and_then(Estimate::interval);
    let (lower, upper) = interval.map_or((f64::NAN, f64::NAN), |interval| {
        (interval.lower(), interval.upper())
    });
    [lower, estimate.map_or(f64::NAN, Estimate::value), upper]
}
