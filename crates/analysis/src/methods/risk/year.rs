//! The rows of a year, for return levels under trend and season.

use evt_core::{Clusters, Level};
use jiff::{Timestamp, tz::Offset};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{mixture::Mixture, sample::Sample};
use crate::frame::Coding;

const DAY: f64 = 86_400.0;
const DAYS_IN_A_YEAR: f64 = 365.2425;
pub(super) const YEAR: f64 = DAYS_IN_A_YEAR * DAY;

/// A year is represented by this many of its rows.
const MOMENTS: usize = 48;

/// Clusters are measured in at most this many of the last rows.
const MOST_ROWS: usize = 200_000;

/// When in the year the rows fall, so that a season with few rows counts for little.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Calendar {
    /// The first covariate that is a date.
    pub(super) column: usize,
    /// Evenly spaced quantiles of the time of year, as dates of the data.
    moments: Vec<f64>,
}

impl Calendar {
    pub(super) fn new(sample: &Sample) -> Option<Self> {
        let mut covariates = sample.encoder.schema.covariates().iter();
        let column = covariates.position(|one| matches!(one.coding, Coding::Time { .. }))?;
        let mut dates = sample.columns[column].clone();
        dates.retain(|date| !date.is_nan());
        dates.sort_unstable_by(|a, b| a.rem_euclid(YEAR).total_cmp(&b.rem_euclid(YEAR)));
        let moment = |k: usize| {
            dates
                .get((2 * k + 1) * dates.len() / (2 * MOMENTS))
                .copied()
        };
        let moments = (0..MOMENTS).map(moment).collect::<Option<_>>()?;
        Some(Self { column, moments })
    }

    /// The coded row at each moment of the calendar year that holds its date; `None` without one.
    pub(super) fn rows_of_year(&self, coded: &[f64]) -> Option<Vec<Vec<f64>>> {
        let year = year_of(*coded.get(self.column)?)?;
        let moved = |&moment: &f64| {
            // Whole days keep the time of day.
            let days = ((year - year_of(moment)?) * DAYS_IN_A_YEAR).round();
            let mut row = coded.to_vec();
            row[self.column] = moment + days * DAY;
            Some(row)
        };
        self.moments.get(..MOMENTS)?.iter().map(moved).collect()
    }
}

pub(super) fn year_of(seconds: f64) -> Option<f64> {
    let moment = Timestamp::from_second(seconds as i64)
        .ok()
        .filter(|_| !seconds.is_nan())?;
    Some(Offset::UTC.to_datetime(moment).year().into())
}

/// The extremal index of the rows that exceed their own high quantile. A season is not a cluster.
pub(super) fn extremal_index(mixture: &Mixture, sample: &Sample) -> Option<f64> {
    let rows = sample.len().saturating_sub(MOST_ROWS)..sample.len();
    let level = Level::new(1.0 - (2.0 / (rows.len() as f64).sqrt()).min(0.1)).ok()?;
    let exceeds =
        |row: usize| f64::from(sample.response[row] > mixture.value(&sample.point(row), level));
    let exceeded: Vec<f64> = rows.into_par_iter().map(exceeds).collect();
    Some(Clusters::new(&exceeded, 0.5).ok()?.extremal_index())
}
