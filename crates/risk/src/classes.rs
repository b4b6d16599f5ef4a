//! The share of a year's losses that each class of rows has.
//!
//! A *class* is the rows that agree in every covariate that is a category.

use std::collections::HashMap;

use evt_core::summary;

use crate::{calendar::YEAR, schema::Schema};

/// A class with fewer rows is not kept, since a wide table has nearly as many classes as rows.
const FEWEST_ROWS: usize = 2;

/// A class began late or ended early if the rest of the record would have held this many of its
/// rows, which chance does not explain.
const ROWS_MISSED: f64 = 25.0;

/// The code of a level that is missing.
const MISSING: i32 = -1;

#[derive(Debug, Clone)]
pub(crate) struct Classes {
    /// The covariates that are categories, each with the share of each of its levels.
    pub(crate) columns: Vec<(usize, Vec<f64>)>,
    /// In the order of their levels.
    pub(crate) counts: Vec<Count>,
    pub(crate) rows: usize,
    /// The losses, seen or not, that reach the lowest deductible for each row of the table.
    pub(crate) losses_per_row: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct Count {
    pub(crate) levels: Vec<i32>,
    pub(crate) rows: usize,
    /// The losses that those rows stand for, over the whole record.
    pub(crate) losses: f64,
}

impl Classes {
    /// Each row as one loss, and the position among the counts of each row's class.
    pub(crate) fn new(schema: &Schema, columns: &[Vec<f64>], rows: usize) -> (Self, Vec<u32>) {
        let shares = |(at, one): (usize, &crate::Covariate)| {
            (
                at,
                Vec::from_iter(one.classes().iter().map(|class| class.share)),
            )
        };
        let mut categories: Vec<_> = schema.covariates().iter().enumerate().map(shares).collect();
        categories.retain(|(_, shares)| !shares.is_empty());

        let mut class_of_row = vec![0; if categories.is_empty() { 0 } else { rows }];
        for &(column, _) in &categories {
            let mut known = HashMap::new();
            for (class, &value) in class_of_row.iter_mut().zip(&columns[column]) {
                let next = known.len() as u32;
                *class = *known.entry((*class, level(value))).or_insert(next);
            }
        }
        let mut counts: Vec<Count> = Vec::new();
        for (row, &class) in class_of_row.iter().enumerate() {
            if class as usize == counts.len() {
                let levels = categories.iter().map(|&(at, _)| level(columns[at][row]));
                counts.push(Count {
                    levels: levels.collect(),
                    rows: 0,
                    losses: 0.0,
                });
            }
            counts[class as usize].rows += 1;
            counts[class as usize].losses += 1.0;
        }
        let classes = Self {
            columns: categories,
            counts,
            rows,
            losses_per_row: 1.0,
        };
        (classes, class_of_row)
    }

    /// Adds the losses that a row stands for beside its own.
    pub(crate) fn add_unseen(&mut self, class: Option<&u32>, losses: f64) {
        self.losses_per_row += losses / self.rows as f64;
        if let Some(&class) = class {
            self.counts[class as usize].losses += losses;
        }
    }

    /// How many times as long the record is as each class's own, such as a gauge's that opened
    /// late. Its own is counted in whole years, so that a season is not taken for a short record.
    pub(crate) fn shortness(&self, class_of_row: &[u32], dates: &[f64]) -> Vec<f64> {
        let mut spans = vec![(f64::NAN, f64::NAN); self.counts.len()];
        for (&class, &date) in class_of_row.iter().zip(dates) {
            let (first, last) = &mut spans[class as usize];
            (*first, *last) = (first.min(date), last.max(date));
        }
        let (start, end) = summary::range(dates);
        let shortness = |((first, last), count): ((f64, f64), &Count)| {
            let ratio = (end - start) / YEAR / ((last - first) / YEAR).ceil().max(1.0);
            let missed = (ratio - 1.0) * (count.rows - 1) as f64;
            if missed > ROWS_MISSED && count.rows as f64 > ROWS_MISSED {
                ratio
            } else {
                1.0
            }
        };
        spans.into_iter().zip(&self.counts).map(shortness).collect()
    }

    /// Readies the counts to be looked up, after which rows no longer point to them.
    pub(crate) fn settle(&mut self, shortness: &[f64]) {
        for (count, factor) in self.counts.iter_mut().zip(shortness) {
            count.losses *= factor;
        }
        self.counts.retain(|count| count.rows >= FEWEST_ROWS);
        self.counts.sort_by(|a, b| a.levels.cmp(&b.levels));
    }

    /// The losses of a point's class for each row of the table, and the standard error of the
    /// logarithm of that. A missing level stands for all of them.
    pub(crate) fn share(&self, point: &[f64]) -> (f64, f64) {
        let values = || self.columns.iter().map(|&(at, _)| point[at]);
        if values().all(f64::is_nan) {
            return (self.losses_per_row, 0.0);
        }
        let matches = |count: &&Count| {
            let mut pairs = values().zip(&count.levels);
            pairs.all(|(value, &own)| value.is_nan() || (value >= 0.0 && level(value) == own))
        };
        let candidates = if values().any(f64::is_nan) {
            &self.counts[..]
        } else {
            let levels: Vec<i32> = values().map(level).collect();
            let first = self.counts.partition_point(|count| count.levels < levels);
            &self.counts[first..self.counts.len().min(first + 1)]
        };
        let add = |(rows, losses), count: &Count| (rows + count.rows as f64, losses + count.losses);
        let all = self.rows as f64;
        match candidates.iter().filter(matches).fold((0.0, 0.0), add) {
            // A class that was seen once at most is no commoner than that, or than its levels are.
            (0.0, _) => (
                self.independent_share(point).min(1.0 / all) * self.losses_per_row,
                1.0,
            ),
            (rows, losses) => (losses / all, (1.0 / rows - 1.0 / all).max(0.0).sqrt()),
        }
    }

    fn independent_share(&self, point: &[f64]) -> f64 {
        let share = |(at, shares): &(usize, Vec<f64>)| {
            shares
                .get(usize::try_from(level(point[*at])).ok()?)
                .copied()
        };
        self.columns.iter().filter_map(share).product()
    }
}

fn level(code: f64) -> i32 {
    if code >= 0.0 { code as i32 } else { MISSING }
}
