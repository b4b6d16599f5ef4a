//! When each claim happened, in years.

use jiff::{Timestamp, tz::Offset};

use super::data::Data;
use crate::{
    error::{Error, Result},
    message::{Message, flag, say, value},
};

const DAY: f64 = 86_400.0;

/// A year that is written in two digits is in this century if it is below this.
const CENTURY_TURNS: i32 = 50;

/// The year of a date, with the fraction of it that has passed.
fn time_in_years(seconds: f64) -> Option<f64> {
    let moment = Timestamp::from_second(seconds.floor() as i64).ok();
    let date = Offset::UTC
        .to_datetime(moment.filter(|_| seconds.is_finite())?)
        .date();
    let days = f64::from(date.day_of_year() - 1) + seconds.rem_euclid(DAY) / DAY;
    Some(f64::from(date.year()) + days / f64::from(date.days_in_year()))
}

/// The year that a number of two or four digits stands for.
pub(crate) fn calendar_year(number: f64) -> Option<i32> {
    match Some(number).filter(|number| number.fract() == 0.0)? as i32 {
        year @ 0..CENTURY_TURNS => Some(2000 + year),
        year @ CENTURY_TURNS..100 => Some(1900 + year),
        year @ 1000..10_000 => Some(year),
        _ => None,
    }
}

impl Data {
    /// Each row's time, from its date or else its year. `asker` is what needs them.
    pub(crate) fn times(&self, asker: Message) -> Result<Vec<f64>> {
        let times: Vec<Option<f64>> = match (
            self.timeline.all_seconds(self.response().len()),
            &self.years,
        ) {
            (Some(seconds), _) => seconds.into_iter().map(time_in_years).collect(),
            (None, Some(years)) => years
                .iter()
                .map(|&year| calendar_year(year).map(f64::from))
                .collect(),
            (None, None) => {
                let message = say![asker, " needs the date or the year of each row"; "name their column with ", flag("date")];
                return Err(self.date_fault.clone().unwrap_or(Error::data(message)));
            }
        };
        let undated = times.iter().filter(|time| time.is_none()).count();
        times.into_iter().collect::<Option<_>>().ok_or_else(|| {
            Error::data(say![
                asker, " needs the date or the year of each row, and none is given for ", value(undated);
                "fill those in, or remove the rows",
            ])
        })
    }
}
