//! Collects a column of dates, and settles what its cells leave open.

use jiff::Span;
use jiff::civil::DateTime;

use crate::cell::date::{self, Day, Stamp};
use crate::dates::Dating;
use crate::error::quoted;
use crate::message::{column, flag, flag_with, say, value};
use crate::place::Place;
use crate::record::Record;
use crate::settings::Settings;
use crate::times::{DAY, HOUR, NO_TIME, civil, instant, midnight};
use crate::{DateOrder, Error, ErrorKind, Note, Result};

/// Enough to get past the subtotals of any file, whose labels stand where dates would.
const MOST_FAULTS: usize = 10_000;

/// What becomes of a cell that is not a date.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Need {
    /// It is an error.
    Required,
    /// It is kept among the faults.
    Wanted,
    /// It counts as missing, as the dates only serve to find stacked series.
    Incidental,
}

pub(crate) struct TimeColumn<'a> {
    name: &'a str,
    dating: Dating,
    settings: &'a Settings,
    need: Need,
    /// The rows whose dates are only [wanted](Need::Wanted) and cannot be read.
    pub(crate) faults: Vec<(usize, Error)>,
    /// On the local clock, until the column is finished.
    pub(super) instants: Vec<i64>,
    order: Option<DateOrder>,
    /// Rows read as day-first before the order was known, with the shift to month-first.
    undecided: Vec<(usize, i64)>,
    first_undecided: Option<(Place, String)>,
    has_short_years: bool,
    /// Each row from which another offset holds.
    offsets: Vec<(usize, i64)>,
    /// The earliest and the latest time of day.
    clocks: (i64, i64),
    /// The first row whose time of day goes from noon back to one o'clock.
    first_rewind: Option<Place>,
}

impl<'a> TimeColumn<'a> {
    pub(crate) fn new(name: &'a str, dating: Dating, settings: &'a Settings, need: Need) -> Self {
        Self {
            name,
            dating,
            settings,
            need,
            faults: Vec::new(),
            instants: Vec::new(),
            order: settings.date_order,
            undecided: Vec::new(),
            first_undecided: None,
            has_short_years: false,
            offsets: Vec::new(),
            clocks: (DAY, 0),
            first_rewind: None,
        }
    }

    pub(super) fn positions(&self) -> Vec<usize> {
        self.dating.positions()
    }

    /// Adds a row. One that cannot be read is added as missing.
    pub(super) fn push(&mut self, record: &Record) -> Result<()> {
        let instant = self
            .dating
            .read(record)
            .and_then(|stamp| self.instant(stamp, record));
        self.instants.push(instant.unwrap_or(NO_TIME));
        let is_ignored = self.need == Need::Incidental || self.faults.len() == MOST_FAULTS;
        if instant.is_some() || is_ignored || self.dating.is_missing(record) {
            return Ok(());
        }
        let text = self.text(record);
        if self.settings.missing.contains(&text) {
            return Ok(());
        }
        let expected = match self.order {
            Some(DateOrder::DayFirst) => {
                say!["a date with the day first (see ", flag("date-order"), ")"]
            }
            Some(DateOrder::MonthFirst) => {
                say!["a date with the month first (see ", flag("date-order"), ")"]
            }
            _ => "a date".into(),
        };
        let problem = say![
            value(quoted(&text)), " is not ", expected;
            "correct it, or pass ", flag_with("date", "none"), " to keep the file's order",
        ];
        let fault = Error::cell(record.place(), self.name, problem);
        if self.need == Need::Required {
            return Err(fault);
        }
        self.faults.push((self.instants.len() - 1, fault));
        Ok(())
    }

    fn text(&self, record: &Record) -> String {
        let cells: Vec<_> = self
            .positions()
            .into_iter()
            .map(|position| record.text(position))
            .collect();
        cells.join(" ")
    }

    fn instant(&mut self, stamp: Stamp, record: &Record) -> Option<i64> {
        let day = match stamp.day {
            Day::Known(day) => day,
            Day::Unordered(parts) => self.ordered(parts, record)?,
        };
        self.has_short_years |= stamp.has_short_year;
        if stamp.offset != self.offsets.last().map_or(0, |&(_, offset)| offset) {
            self.offsets.push((self.instants.len(), stamp.offset));
        }
        self.clocks = (
            self.clocks.0.min(stamp.clock),
            self.clocks.1.max(stamp.clock),
        );
        if let (None, Some(&last)) = (self.first_rewind, self.instants.last()) {
            let mut hours = [last.saturating_sub(day) / HOUR, stamp.clock / HOUR];
            hours.sort_unstable();
            self.first_rewind = (hours == [1, 12]).then(|| record.place());
        }
        Some(day + stamp.clock)
    }

    fn ordered(&mut self, parts @ [a, b, c]: [u32; 3], record: &Record) -> Option<i64> {
        let read = |order| match order {
            DateOrder::YearFirst => midnight(date::full_year(a), b, c),
            _ => Day::Unordered(parts).midnight(order == DateOrder::DayFirst),
        };
        if let Some(order) = self.order {
            return read(order);
        }
        match (read(DateOrder::DayFirst), read(DateOrder::MonthFirst)) {
            (Some(day_first), Some(month_first)) => {
                if day_first != month_first {
                    self.undecided
                        .push((self.instants.len(), month_first - day_first));
                    if self.first_undecided.is_none() {
                        self.first_undecided = Some((record.place(), self.text(record)));
                    }
                }
                Some(day_first)
            }
            (Some(day), None) => {
                self.order = Some(DateOrder::DayFirst);
                Some(day)
            }
            (None, Some(day)) => {
                self.order = Some(DateOrder::MonthFirst);
                self.undecided
                    .drain(..)
                    .for_each(|(row, shift)| self.instants[row] += shift);
                Some(day)
            }
            (None, None) => None,
        }
    }

    pub(crate) fn finish(mut self, notes: &mut Vec<Note>) -> Result<Vec<i64>> {
        if self.need == Need::Incidental {
            return Ok(self.instants);
        }
        if let (None, Some((place, text))) = (self.order, &self.first_undecided) {
            let message = say![
                value(place), ", column ", column(quoted(self.name)), ": ", value(quoted(text)),
                " is ambiguous, as no date in the column shows whether the day or the month \
                 comes first";
                "pass ", flag_with("date-order", "dmy"), " or ", flag_with("date-order", "mdy"),
            ];
            return Err(Error::new(ErrorKind::Ambiguous, message));
        }
        if let Some(place) = self
            .first_rewind
            .filter(|_| self.clocks.0 >= HOUR && self.clocks.1 < 13 * HOUR && self.rewinds_daily())
        {
            let problem = say![
                "the clock goes from 12 to 1 with no AM or PM";
                "write the times in 24 hours, or pass ", flag_with("date", "none"),
                " to keep the file's order",
            ];
            return Err(Error::cell(place, self.name, problem));
        }
        if self.has_short_years {
            let span = if self.restore_century() {
                "that follows on from the rows around it"
            } else {
                "from 1950 to 2049"
            };
            if self.settings.date_order.is_none() {
                let message = say![
                    "took the last two digits of each date as a year ", value(span);
                    "pass ", flag_with("date-order", "ymd"), " if the year comes first",
                ];
                notes.push(Note::new("two_digit_years", message));
            }
        }
        // Local midnight names a day, which in UTC would often be the one before.
        if !self.offsets.is_empty() && (self.clocks.1 > 0 || self.settings.is_utc) {
            let ends = self
                .offsets
                .iter()
                .skip(1)
                .map(|&(row, _)| row)
                .chain([self.instants.len()]);
            for (&(start, offset), end) in self.offsets.iter().zip(ends) {
                let dated = self.instants[start..end]
                    .iter_mut()
                    .filter(|instant| **instant != NO_TIME);
                dated.for_each(|instant| *instant -= offset);
            }
            notes.push(Note::new(
                "time_zone",
                "converted times with an offset to UTC",
            ));
        }
        Ok(self.instants)
    }

    fn steps(&self) -> impl Iterator<Item = i64> {
        let dated = self.instants.iter().filter(|&&instant| instant != NO_TIME);
        dated
            .clone()
            .zip(dated.skip(1))
            .map(|(before, after)| after - before)
    }

    /// Whether the rows run one way, but for steps back of nearly twelve hours.
    fn rewinds_daily(&self) -> bool {
        let direction = self.steps().map(i64::signum).sum::<i64>().signum();
        let mut against = self.steps().filter(|step| step * direction < 0).peekable();
        against.peek().is_some() && against.all(|step| (10 * HOUR..12 * HOUR).contains(&step.abs()))
    }

    /// A series that passes from 49 to 50 began before 1950, and does not leap back a century.
    fn restore_century(&mut self) -> bool {
        let is_leap = |step: &i64| step.abs() > 95 * 365 * DAY;
        let (leaps, others): (Vec<i64>, Vec<i64>) =
            self.steps().filter(|&step| step != 0).partition(is_leap);
        let (&[leap], Some(pivot)) = (&leaps[..], midnight(2000, 1, 1)) else {
            return false;
        };
        if others.iter().any(|step| step.signum() == leap.signum()) {
            return false;
        }
        let dated: Vec<usize> = (0..self.instants.len())
            .filter(|&row| self.instants[row] != NO_TIME)
            .collect();
        let seam = self
            .steps()
            .position(|step| step == leap)
            .map_or(0, |index| index + 1);
        let earlier = if leap < 0 {
            &dated[..seam]
        } else {
            &dated[seam..]
        };
        for &row in earlier {
            let moment: DateTime = civil(self.instants[row]);
            self.instants[row] = instant(moment.saturating_sub(Span::new().years(100)));
        }
        earlier.iter().any(|&row| self.instants[row] < pivot)
    }
}
