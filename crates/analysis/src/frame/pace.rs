//! How many rows make a year.
//!
//! A series of readings has a row for each slot of its calendar, so a missing day is still a day.
//! A list of events has as many as happen. Neither counts the time when nothing was recorded, unless
//! that is the same season every year.

use evt_core::summary;

const DAY: f64 = 86_400.0;
const WEEK: f64 = 7.0 * DAY;
const YEAR: f64 = 365.25 * DAY;

/// A break in the record lasts this many usual steps, which chance does not explain, and two weeks.
const BREAK_STEPS: f64 = 25.0;

/// Rows are readings if they fill this share of their slots.
const FILLED: f64 = 0.75;

/// From times in increasing order, in seconds. `None` unless some of them differ.
pub(super) fn rows_per_year(times: &[f64]) -> Option<f64> {
    let spans = times.windows(2).map(|two| (two[0], two[1] - two[0]));
    let mut spans: Vec<(f64, f64)> = spans.filter(|span| span.1 > 0.0).collect();
    let has_repeats = spans.len() + 1 < times.len();
    let lengths = |spans: &[(f64, f64)]| spans.iter().map(|span| span.1).collect::<Vec<_>>();
    let usual = Some(summary::median(&lengths(&spans))).filter(|step| step.is_finite())?;
    // The median of random waits is 0.7 of their mean.
    spans.retain(|span| span.1 <= (BREAK_STEPS * usual / 0.7).max(2.0 * WEEK));
    let steps = lengths(&spans);
    let step = summary::mean(&steps);

    let slots: Vec<f64> = steps.iter().map(|step| (step / usual).round()).collect();
    let slots_per_row = summary::mean(&slots) * open_share_of_week(times, usual);
    let on_grid = |step: &&f64| (*step / usual - 1.0).abs() < 0.15;
    let is_regular = 2 * steps.iter().filter(on_grid).count() > steps.len();
    let rows_per_step = if is_regular && !has_repeats && FILLED * slots_per_row <= 1.0 {
        slots_per_row.max(1.0)
    } else {
        let distinct = times.chunk_by(|a, b| a == b).count();
        times.len() as f64 / distinct as f64
    };
    let is_long = times[times.len() - 1] - times[0] >= 2.0 * YEAR;
    let season = if is_long { share_of_year(&spans) } else { 1.0 };
    Some(rows_per_step * YEAR / step * season)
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
    use evt_core::random::Stream;

    use super::*;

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
