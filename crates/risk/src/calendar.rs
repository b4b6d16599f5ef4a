//! When in the year the rows fall, for yearly measures under trend and season.

use jiff::{Timestamp, tz::Offset};

pub(crate) const DAY: f64 = 86_400.0;
const DAYS_IN_A_YEAR: f64 = 365.2425;
pub(crate) const YEAR: f64 = DAYS_IN_A_YEAR * DAY;

/// A year is represented by this many of its rows, about one a week.
const MOMENTS: usize = 48;

/// The times of year of the rows, so that a season with few of them counts for little.
#[derive(Debug, Clone)]
pub(crate) struct Calendar {
    /// The first covariate that is a date.
    pub(crate) column: usize,
    /// Evenly spaced quantiles of the time of year, as dates of the data.
    pub(crate) moments: Vec<f64>,
}

impl Calendar {
    pub(crate) fn new(column: usize, dates: &[f64]) -> Option<Self> {
        let mut dates: Vec<f64> = dates.iter().copied().filter(|d| !d.is_nan()).collect();
        dates.sort_unstable_by(|a, b| a.rem_euclid(YEAR).total_cmp(&b.rem_euclid(YEAR)));
        let moment = |k: usize| {
            dates
                .get((2 * k + 1) * dates.len() / (2 * MOMENTS))
                .copied()
        };
        let moments = (0..MOMENTS).map(moment).collect::<Option<_>>()?;
        Some(Self { column, moments })
    }

    /// The point at each moment of the calendar year that holds its date; `None` without one.
    pub(crate) fn points_of_year(&self, point: &[f64]) -> Option<Vec<Vec<f64>>> {
        let year = year_of(*point.get(self.column)?)?;
        let moved = |&moment: &f64| {
            // Whole days keep the time of day.
            let days = ((year - year_of(moment)?) * DAYS_IN_A_YEAR).round();
            let mut moved = point.to_vec();
            moved[self.column] = moment + days * DAY;
            Some(moved)
        };
        self.moments.get(..MOMENTS)?.iter().map(moved).collect()
    }
}

fn year_of(seconds: f64) -> Option<f64> {
    let moment = Timestamp::from_second(seconds as i64).ok();
    let moment = moment.filter(|_| !seconds.is_nan())?;
    Some(Offset::UTC.to_datetime(moment).year().into())
}
