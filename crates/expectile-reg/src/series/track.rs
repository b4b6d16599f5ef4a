//! The forecasts of one risk measure along a series.

use std::borrow::Cow;
use std::ops::Range;

use evt_core::{Result, check};

/// One target's forecasts from a [`Backtest`](crate::Backtest). Rows whose window could not be
/// fitted have none, and nor do the rows of the first window.
#[derive(Debug, Clone, PartialEq)]
pub struct Track {
    pub(super) series_length: usize,
    pub(super) horizon: usize,
    pub(super) values: Vec<f64>,
    pub(super) runs: Vec<Run>,
}

/// Consecutive rows that have forecasts.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Run {
    pub(super) rows: Range<usize>,
    /// The position of its first forecast among all of them.
    pub(super) offset: usize,
}

impl Track {
    pub(super) fn new(series_length: usize, horizon: usize) -> Self {
        Self {
            series_length,
            horizon,
            values: Vec::with_capacity(series_length / horizon),
            runs: Vec::new(),
        }
    }

    /// Appends the forecasts of the rows from `first_row` on.
    pub(super) fn extend(&mut self, first_row: usize, values: &[f64]) {
        let rows = first_row..first_row + values.len();
        match self.runs.last_mut() {
            Some(run) if run.rows.end == first_row => run.rows.end = rows.end,
            _ => self.runs.push(Run {
                rows,
                offset: self.values.len(),
            }),
        }
        self.values.extend_from_slice(values);
    }

    /// The forecasts, in time order.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The position in the series of the value that each one forecasts; over a
    /// [`horizon`](Self::horizon), of the first value in the total.
    pub fn rows(&self) -> impl Iterator<Item = usize> {
        self.runs.iter().flat_map(|run| run.rows.clone())
    }

    /// The number of values whose total each forecast is of.
    pub fn horizon(&self) -> usize {
        self.horizon
    }

    /// The forecast of the value at this position in the series, if there is one.
    pub fn at(&self, row: usize) -> Option<f64> {
        let run = self.runs.partition_point(|run| run.rows.end <= row);
        let run = self.runs.get(run)?;
        Some(self.values[run.offset + row.checked_sub(run.rows.start)?])
    }

    /// The forecasts of these rows, if it has them all.
    pub fn at_rows(&self, rows: impl IntoIterator<Item = usize>) -> Option<Vec<f64>> {
        rows.into_iter().map(|row| self.at(row)).collect()
    }

    /// The value, or total, of the backtested `series` that goes with each forecast, as
    /// [`evt_core::backtest`] takes them.
    pub fn outcomes<'a>(&self, series: &'a [f64]) -> Result<Cow<'a, [f64]>> {
        check::length("the series", series.len(), self.series_length)?;
        Ok(match self.runs.as_slice() {
            [only] if self.horizon == 1 => Cow::Borrowed(&series[only.rows.clone()]),
            _ => self
                .rows()
                .map(|row| series[row..row + self.horizon].iter().sum())
                .collect(),
        })
    }
}
