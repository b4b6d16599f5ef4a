//! The dates of a table's rows.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime};

// An instant is a count of microseconds since 1970-01-01 00:00, on the file's own clock.
pub(crate) const SECOND: i64 = 1_000_000;
pub(crate) const MINUTE: i64 = 60 * SECOND;
pub(crate) const HOUR: i64 = 60 * MINUTE;
pub(crate) const DAY: i64 = 24 * HOUR;

/// Stands for the date of a row that has none.
pub(crate) const NO_TIME: i64 = i64::MIN;

const EPOCH: Date = Date::constant(1970, 1, 1);

/// The date, and perhaps the time of day, of each row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Times {
    pub(crate) instants: Vec<i64>,
    has_clock: bool,
}

impl Times {
    pub(crate) fn new(instants: Vec<i64>) -> Self {
        let has_clock = instants
            .iter()
            .any(|&instant| instant % DAY != 0 && instant != NO_TIME);
        Self {
            instants,
            has_clock,
        }
    }

    /// Without its first rows.
    #[must_use]
    pub fn after(mut self, rows: usize) -> Self {
        self.instants.drain(..rows.min(self.instants.len()));
        self
    }

    /// Whether the row has a date. Every row of a [series](crate::Source::read_series) has.
    ///
    /// # Panics
    /// If there is no such row.
    pub fn is_known(&self, row: usize) -> bool {
        self.instants[row] != NO_TIME
    }

    /// The row's date as `2024-01-31`, or as `2024-01-31 17:05:00` if any row has a time of day.
    ///
    /// # Panics
    /// If there is no such row.
    pub fn label(&self, row: usize) -> String {
        let moment = civil(self.instants[row]);
        if self.has_clock {
            format!("{} {}", moment.date(), moment.time())
        } else {
            moment.date().to_string()
        }
    }

    /// The row's date in seconds since 1970-01-01 00:00.
    ///
    /// # Panics
    /// If there is no such row.
    pub fn seconds(&self, row: usize) -> f64 {
        self.instants[row] as f64 / SECOND as f64
    }
}

/// The instant at which a day begins, if the day exists.
pub(crate) fn midnight(year: u32, month: u32, day: u32) -> Option<i64> {
    let date = Date::new(
        year.try_into().ok()?,
        month.try_into().ok()?,
        day.try_into().ok()?,
    );
    Some(date.ok()?.duration_since(EPOCH).as_secs() * SECOND)
}

pub(crate) fn civil(instant: i64) -> DateTime {
    DateTime::from(EPOCH).saturating_add(SignedDuration::from_micros(instant))
}

pub(crate) fn instant(moment: DateTime) -> i64 {
    moment.duration_since(EPOCH.into()).as_micros() as i64
}
