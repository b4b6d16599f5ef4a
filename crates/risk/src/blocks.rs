//! Takes each year's extreme from daily or monthly rows.

use evt_core::{Error, Result, check, summary};
use jiff::{Timestamp, tz::Offset};

use crate::calendar::YEAR;

/// A year is complete with this share of the usual rows: eleven months, but not ten.
const COMPLETE: f64 = 0.85;

/// Gaps within this share of the usual one are regular. Months differ by a tenth.
const REGULAR: f64 = 0.12;

/// Events that come at random leave up to this many mean gaps empty at the end of a whole year.
const EMPTY_GAPS: f64 = 3.0;

/// The first and the last two months are the edges of a year.
const EDGE: f64 = 1.0 / 6.0;

/// Settings for cutting dated rows into years.
///
/// ```
/// // Three years of days from 1970, and ten days of a fourth.
/// let seconds: Vec<f64> = (0..1_106).map(|day| f64::from(day) * 86_400.0).collect();
/// let values: Vec<f64> = (0..1_106).map(f64::from).collect();
///
/// let years = risk::Blocks::new().cut(&seconds, &values)?;
/// assert_eq!(years.iter().map(|year| year.maximum).collect::<Vec<_>>(), [Some(364.0), Some(729.0), Some(1_095.0), None]);
/// # Ok::<(), risk::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Blocks {
    first_month: usize,
    duration: usize,
}

/// One year of rows.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Block {
    /// The calendar year in which it ends.
    pub year: i32,
    /// Its rows.
    pub rows: std::ops::Range<usize>,
    /// Its largest value, unless it is incomplete.
    pub maximum: Option<f64>,
    /// About what share of the year had passed at that value.
    pub season: f64,
}

impl Blocks {
    /// Calendar years of single rows.
    pub fn new() -> Self {
        Self {
            first_month: 1,
            duration: 1,
        }
    }

    /// Sets the month in which a year starts, from 1 to 12. A water year starts in 10.
    #[must_use]
    pub fn year_starts(self, first_month: usize) -> Self {
        Self {
            first_month,
            ..self
        }
    }

    /// Takes the largest mean of so many consecutive rows. A mean belongs to the year of its last
    /// row, and none is taken across missing rows.
    #[must_use]
    pub fn duration(self, duration: usize) -> Self {
        Self { duration, ..self }
    }

    /// Whether these increasing dates are much finer than years. The floods of two water years can
    /// share a calendar year, so a few to a year are not.
    pub fn are_finer(seconds: &[f64]) -> bool {
        let (first, last) = summary::range(seconds);
        let dates = seconds.chunk_by(|a, b| a == b).count();
        dates as f64 > 2.0 * ((last - first) / YEAR + 1.0)
    }

    /// The years that have any row, from increasing dates in seconds since 1970.
    ///
    /// Regular rows make a complete year if there are nearly as many as usual, so a record of
    /// summers alone will do. Of events that come at random, only the first and the last year can
    /// be seen to be incomplete.
    pub fn cut(&self, seconds: &[f64], values: &[f64]) -> Result<Vec<Block>> {
        self.check(seconds, values)?;
        let gaps = Vec::from_iter(seconds.windows(2).map(|pair| pair[1] - pair[0]));
        let step = summary::median(&gaps);
        let even = gaps
            .iter()
            .filter(|&gap| (gap - step).abs() <= REGULAR * step)
            .count();
        let is_regular = step > 0.0 && 2 * even > gaps.len();
        if self.duration > 1 && !is_regular {
            let cause = "a running mean needs evenly spaced rows, one to a date";
            return Err(Error::unsuitable(cause, "leave out the duration"));
        }
        let mean_to = |last: usize| {
            let first = (last + 1).checked_sub(self.duration)?;
            let is_unbroken = gaps[first..last].iter().all(|&gap| gap < 1.5 * step);
            is_unbroken.then(|| summary::mean(&values[first..=last]))
        };

        let places: Vec<_> = seconds
            .iter()
            .map(|&at| self.place(at))
            .collect::<Result<_>>()?;
        let years = Vec::from_iter(places.chunk_by(|a, b| a.0 == b.0));
        let usual = summary::quantile(
            &Vec::from_iter(years.iter().map(|year| year.len() as f64)),
            0.75,
        );
        // The shares of a year that the usual one leaves empty before its rows, and after them.
        let margins = |year: &[(i32, f64)]| [year[0].1, 1.0 - year[year.len() - 1].1];
        let usual_margin = |side: usize| {
            summary::median(&Vec::from_iter(
                years.iter().map(|year| margins(year)[side]),
            ))
        };
        let slack = (EMPTY_GAPS / usual).max(1.0 - COMPLETE);
        let mut start = 0;
        let block = |(place, year): (usize, &&[(i32, f64)])| {
            let rows = start..start + year.len();
            start = rows.end;
            let is_cut = |side: usize| margins(year)[side] > usual_margin(side) + slack;
            let is_complete = match is_regular {
                true => year.len() as f64 >= COMPLETE * usual,
                false => !(place == 0 && is_cut(0) || place + 1 == years.len() && is_cut(1)),
            };
            let means = rows
                .clone()
                .filter_map(|row| Some((mean_to(row)?, places[row].1)));
            let top = means
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .filter(|_| is_complete);
            Block {
                year: year[0].0,
                rows,
                maximum: top.map(|top| top.0),
                season: top.map_or(f64::NAN, |top| top.1),
            }
        };
        Ok(years.iter().enumerate().map(block).collect())
    }

    /// Whether the turn of the year cuts the season of the extremes, so that one spell can make the
    /// extremes of two years.
    pub fn cut_a_season(years: &[Block]) -> bool {
        let complete = || years.iter().filter(|year| year.maximum.is_some());
        let early = complete().filter(|year| year.season < EDGE).count();
        let late = complete().filter(|year| year.season > 1.0 - EDGE).count();
        // Without a season, a third of the extremes would fall there.
        4 * (early + late) > 3 * complete().count() && 10 * early.min(late) >= complete().count()
    }

    fn check(&self, seconds: &[f64], values: &[f64]) -> Result<()> {
        if !(1..=12).contains(&self.first_month) {
            return Err(Error::out_of_range(
                "the first month",
                self.first_month as f64,
                "from 1 to 12",
            ));
        }
        check::positive("the duration", self.duration as f64)?;
        check::length("the list of dates", seconds.len(), values.len())?;
        check::finite("the list of dates", seconds)?;
        check::finite("the record", values)?;
        if values.len() < 2 {
            return Err(Error::too_few(
                "rows",
                values.len(),
                2,
                "use a longer record",
            ));
        }
        let unordered = || Error::unsuitable("the dates do not increase", "sort the rows");
        seconds.is_sorted().then_some(()).ok_or_else(unordered)
    }

    /// A date's year, and about what share of it has passed.
    fn place(&self, seconds: f64) -> Result<(i32, f64)> {
        let moment = Timestamp::from_second(seconds.floor() as i64)
            .map_err(|_| Error::out_of_range("a date", seconds, "within 9,999 years of year 0"))?;
        let date = Offset::UTC.to_datetime(moment);
        let months = i32::from(date.month()) - self.first_month as i32;
        let year = i32::from(date.year()) + i32::from(self.first_month > 1 && months >= 0);
        Ok((
            year,
            (f64::from(months.rem_euclid(12)) + f64::from(date.day()) / 31.0) / 12.0,
        ))
    }
}

impl Default for Blocks {
    fn default() -> Self {
        Self::new()
    }
}
