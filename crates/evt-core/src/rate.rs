//! How many rows make a year.

use crate::{Estimate, Level, Result, check, summary};

const DAY: f64 = 86_400.0;
const WEEK: f64 = 7.0 * DAY;
const YEAR: f64 = 365.25 * DAY;

/// A break in the record lasts this many mean waits, which chance does not explain, and two weeks.
const BREAK_WAITS: f64 = 25.0;

/// The median of random waits is this share of their mean, near ln 2.
const MEDIAN_WAIT: f64 = 0.7;

/// Rows are readings if they fill this share of their slots.
const FILLED: f64 = 0.75;

/// A step is the usual one if it is within this share of it, as a short or a long month is.
const ON_GRID: f64 = 0.15;

/// How many rows of some kind a year holds, with the error of that number.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rate {
    per_year: f64,
    log_error: f64,
}

impl Rate {
    /// A positive rate, and the standard error of its logarithm.
    pub fn new(per_year: f64, log_error: f64) -> Result<Self> {
        check::positive("the number of rows per year", per_year)?;
        check::finite("the error of the rate", &[log_error])?;
        Ok(Self {
            per_year,
            log_error: log_error.abs(),
        })
    }

    /// A rate with no error.
    pub fn known(per_year: f64) -> Result<Self> {
        Self::new(per_year, 0.0)
    }

    /// The rate of rows with these dates, in seconds and in any order. `None` unless some differ.
    ///
    /// A series of readings has a row for each slot of its calendar, so a missing day is still a
    /// day, and the rate is known. A list of events has as many as happen, with the error of a
    /// Poisson count. Neither counts the time when nothing was recorded, unless that is the same
    /// season every year. A row whose date is NaN still happened.
    pub fn of_dates(seconds: &[f64]) -> Option<Self> {
        let mut times: Vec<f64> = seconds.iter().copied().filter(|t| t.is_finite()).collect();
        times.sort_by(f64::total_cmp);
        let (per_year, are_readings) = pace(&times)?;
        let rows = seconds.len() as f64;
        let log_error = if are_readings {
            0.0
        } else {
            rows.sqrt().recip()
        };
        Self::new(per_year * (rows / times.len() as f64), log_error).ok()
    }

    /// The number in a year.
    pub fn per_year(self) -> f64 {
        self.per_year
    }

    /// The standard error of its logarithm.
    pub fn log_error(self) -> f64 {
        self.log_error
    }

    /// The number in a year, with its interval.
    pub fn estimate(self, confidence: Level) -> Result<Estimate> {
        Ok(Estimate::new(self.per_year)?.with_log_error(self.log_error, confidence))
    }

    /// The rate of a positive multiple of these rows, such as the share of one class. The factor's
    /// logarithm has an error of its own.
    #[must_use]
    pub fn scaled(self, factor: f64, log_error: f64) -> Self {
        Self {
            per_year: self.per_year * factor,
            log_error: self.log_error.hypot(log_error),
        }
    }

    /// The yearly total of an amount per row that is not negative.
    pub(crate) fn times(self, per_row: Estimate) -> Result<Estimate> {
        let total = per_row.rescaled(0.0, self.per_year)?;
        Ok(total.widened_by_factor(self.log_error))
    }
}

/// The rows in a year, and whether they are readings, from times in increasing order.
fn pace(times: &[f64]) -> Option<(f64, bool)> {
    let spans = times.windows(2).map(|two| (two[0], two[1] - two[0]));
    let mut spans: Vec<(f64, f64)> = spans.filter(|span| span.1 > 0.0).collect();
    let has_repeats = spans.len() + 1 < times.len();
    let lengths = |spans: &[(f64, f64)]| spans.iter().map(|span| span.1).collect::<Vec<_>>();
    let usual = Some(summary::median(&lengths(&spans))).filter(|step| step.is_finite())?;
    spans.retain(|span| span.1 <= (BREAK_WAITS * usual / MEDIAN_WAIT).max(2.0 * WEEK));
    let steps = lengths(&spans);
    let step = summary::mean(&steps);

    let slots: Vec<f64> = steps.iter().map(|step| (step / usual).round()).collect();
    let slots_per_row = summary::mean(&slots) * open_share_of_week(times, usual);
    let on_grid = |step: &&f64| (*step / usual - 1.0).abs() < ON_GRID;
    let is_regular = 2 * steps.iter().filter(on_grid).count() > steps.len();
    let are_readings = is_regular && !has_repeats && FILLED * slots_per_row <= 1.0;
    let rows_per_step = if are_readings {
        slots_per_row.max(1.0)
    } else {
        let distinct = times.chunk_by(|a, b| a == b).count();
        times.len() as f64 / distinct as f64
    };
    let is_long = times[times.len() - 1] - times[0] >= 2.0 * YEAR;
    let season = if is_long { share_of_year(&spans) } else { 1.0 };
    Some((rows_per_step * YEAR / step * season, are_readings))
}

/// The share of the week in which there usually are rows: five sevenths, for business days.
fn open_share_of_week(times: &[f64], step: f64) -> f64 {
    let bins = (WEEK / step.max(60.0)).round();
    if bins < 2.0 || times[times.len() - 1] - times[0] < 2.0 * WEEK {
        return 1.0;
    }
    let mut counts = vec![0_usize; bins as usize];
    for time in times {
        counts[((time - times[0]) / WEEK * bins).round() as usize % bins as usize] += 1;
    }
    let most = counts.iter().copied().max().unwrap_or(0);
    counts.iter().filter(|&&count| 4 * count > most).count() as f64 / bins
}

/// The share of the days of the year that the record covers in any year.
fn share_of_year(spans: &[(f64, f64)]) -> f64 {
    let mut covered = [false; 365];
    let day = |time: f64| (time / YEAR * 365.0).floor() as i64;
    for &(start, length) in spans {
        for day in (day(start)..=day(start + length)).take(365) {
            covered[day.rem_euclid(365) as usize] = true;
        }
    }
    covered.iter().filter(|&&covered| covered).count() as f64 / 365.0
}

#[cfg(test)]
mod tests {
    use crate::random::Stream;

    use super::*;

    fn rows_per_year(times: &[f64]) -> Option<f64> {
        Rate::of_dates(times).map(Rate::per_year)
    }

    #[test]
    fn readings_have_a_known_rate_and_events_the_error_of_their_count() {
        let error = |day: fn(u32) -> u32| {
            let times: Vec<f64> = (0..400).map(|row| f64::from(day(row)) * DAY).collect();
            Rate::of_dates(&times).unwrap().log_error()
        };
        assert_eq!(error(|row| row), 0.0);
        assert_eq!(error(|row| row / 2 * 3), 0.05);
    }

    /// Over twenty years of days, of which those that pass are kept.
    fn of_days(mut keep: impl FnMut(u32) -> bool) -> f64 {
        let days = (0..7_305).filter(|&day| keep(day));
        rows_per_year(&days.map(|day| f64::from(day) * DAY).collect::<Vec<_>>()).unwrap()
    }

    #[track_caller]
    fn assert_near(found: f64, expected: f64, tolerance: f64) {
        assert!((found / expected - 1.0).abs() <= tolerance, "{found}");
    }

    #[test]
    fn missing_days_and_years_leave_a_daily_series_its_365_rows() {
        let mut stream = Stream::new(1, 0);
        assert_near(of_days(|_| true), 365.25, 1e-12);
        assert_near(of_days(|day| !(1_000..3_000).contains(&day)), 365.25, 1e-12);
        assert_near(of_days(|_| stream.uniform() > 0.1), 365.25, 1e-12);
    }

    #[test]
    fn weekends_and_closed_seasons_are_not_gaps() {
        assert_near(of_days(|day| day % 7 < 5), 365.25 * 5.0 / 7.0, 1e-3);
        assert_near(of_days(|day| f64::from(day) % 365.25 < 120.0), 120.0, 0.02);
    }

    #[test]
    fn events_are_counted_over_the_time_that_was_recorded() {
        let (mut stream, mut time) = (Stream::new(1, 0), 0.0);
        let wait = |claim: usize| {
            time += stream.exponential() / 200.0 + if claim == 2_000 { 5.0 } else { 0.0 };
            (time * YEAR / DAY).floor() * DAY
        };
        // The standard error is 1.6%.
        assert_near(
            rows_per_year(&(0..4_000).map(wait).collect::<Vec<_>>()).unwrap(),
            200.0,
            0.05,
        );

        let by_year: Vec<f64> = (0..300).map(|claim| f64::from(claim / 30) * YEAR).collect();
        assert_near(rows_per_year(&by_year).unwrap(), 30.0, 1e-12);
        assert_eq!(rows_per_year(&[5.0, 5.0]), None);
    }
}
