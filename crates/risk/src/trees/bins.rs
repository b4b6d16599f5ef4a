//! Covariates as small whole numbers, which is all that a tree needs of them.

use evt_core::summary;

use crate::{
    calendar::{DAY, YEAR},
    covariate::Coding,
    schema::Schema,
};

/// A feature has this many bins, so that any set of them is one word. The last is for missing values.
pub(super) const BINS: usize = 64;
pub(super) const MISSING: u8 = BINS as u8 - 1;

/// The edges are placed among at most this many rows.
const MOST_ROWS: usize = 20_000;

/// The cycles that a date can show, and how often it must go round one to tell it from a trend.
const PERIODS: [f64; 3] = [YEAR, 7.0 * DAY, DAY];
const FEWEST_TURNS: f64 = 1.9;

/// One thing that a tree can ask of a row.
#[derive(Debug, Clone)]
pub(super) struct Feature {
    pub(super) column: usize,
    /// If it is a phase of a date: the period, and the step to which the date is first rounded down.
    pub(super) cycle: Option<(f64, f64)>,
    /// Where each bin but the first begins; `None` for the levels of a category.
    pub(super) edges: Option<Vec<f64>>,
}

impl Feature {
    /// Those of the covariates that vary.
    pub(super) fn all(schema: &Schema, columns: &[Vec<f64>]) -> Vec<Self> {
        let mut features = Vec::new();
        for (column, (covariate, values)) in schema.covariates().iter().zip(columns).enumerate() {
            let plain = Self {
                column,
                cycle: None,
                edges: None,
            };
            match covariate.coding {
                Coding::Category(_) => features.push(plain),
                Coding::Number => features.extend(plain.with_edges(values)),
                Coding::Time { .. } => {
                    let (first, last) = summary::range(values);
                    let seen = PERIODS
                        .iter()
                        .filter(|&&p| last - first >= FEWEST_TURNS * p);
                    let cycles = seen.map(|&p| Some((p, if p > DAY { DAY } else { 1.0 })));
                    let own = cycles.chain([None]).map(|cycle| Self {
                        cycle,
                        ..plain.clone()
                    });
                    features.extend(own.filter_map(|feature| feature.with_edges(values)));
                }
            }
        }
        features
    }

    /// Bins of about equal counts; `None` if the rows would all be in one.
    fn with_edges(self, column: &[f64]) -> Option<Self> {
        let rows = column
            .iter()
            .step_by(column.len().div_ceil(MOST_ROWS).max(1));
        let mut values = Vec::from_iter(rows.map(|&value| self.phase(value)));
        let count = values.len();
        values.retain(|value| !value.is_nan());
        values.sort_unstable_by(f64::total_cmp);
        let (mut edges, mut start) = (Vec::new(), 0);
        for at in 1..values.len() {
            let bins_left = usize::from(MISSING) - edges.len();
            let is_full = (at - start) * bins_left >= values.len() - start;
            let is_few = values[at..].partition_point(|&v| v <= values[at]) * bins_left
                >= values.len() - start;
            if values[at] > values[at - 1] && (is_full || is_few) && bins_left > 1 {
                edges.push(values[at - 1].midpoint(values[at]));
                start = at;
            }
        }
        let varies = !edges.is_empty() || (1..count).contains(&values.len());
        let edges = Some(edges);
        varies.then_some(Self { edges, ..self })
    }

    fn phase(&self, value: f64) -> f64 {
        self.cycle.map_or(value, |(period, step)| {
            ((value / step).floor() * step).rem_euclid(period)
        })
    }

    /// The bin of a coded value.
    pub(super) fn bin(&self, value: f64) -> u8 {
        match &self.edges {
            _ if value.is_nan() => MISSING,
            Some(edges) => {
                let value = self.phase(value);
                edges.partition_point(|&edge| edge <= value) as u8
            }
            None => (value as u8).min(MISSING),
        }
    }
}
