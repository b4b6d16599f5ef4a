//! Reads the time of a row from one column or from several.

use super::spelling::Spelling;
use crate::cell::date::{self, Day, Stamp};
use crate::cell::{self};
use crate::record::Record;
use crate::times::{DAY, HOUR, MINUTE, SECOND, midnight};

/// The columns that give the time of a row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Dating {
    pub(super) days: Days,
    pub(super) clock: Option<Clock>,
}

/// The numbers in it are positions of columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Days {
    Whole(usize, Spelling),
    Parts {
        year: usize,
        month: usize,
        day: Option<usize>,
    },
    Ordinal {
        year: usize,
        day: usize,
    },
    Quarters {
        year: usize,
        quarter: usize,
    },
}

/// The numbers in it are positions of columns.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Clock {
    /// `17:05`, or `5:05` with `PM` in a second column.
    Text(usize, Option<usize>),
    /// `1705`, whose leading zeros may be gone.
    Minutes(usize),
    /// `170500`, likewise.
    Seconds(usize),
    /// The share of a day, as spreadsheets count.
    Fraction(usize),
    /// The hour, and perhaps the minute and the second.
    Parts(Vec<usize>),
}

fn integer(record: &Record, position: usize) -> Option<u32> {
    let text = record.text(position);
    text.strip_suffix(".0").unwrap_or(&text).parse().ok()
}

impl Days {
    pub(super) fn positions(self) -> Vec<usize> {
        match self {
            Self::Whole(position, _) => vec![position],
            Self::Parts { year, month, day } => [year, month].into_iter().chain(day).collect(),
            Self::Ordinal { year, day: part }
            | Self::Quarters {
                year,
                quarter: part,
            } => vec![year, part],
        }
    }

    pub(super) fn read(self, record: &Record) -> Option<Stamp> {
        let integer = |position| integer(record, position);
        let start = |year, month, day| midnight(date::full_year(integer(year)?), month, day);
        let day = match self {
            Self::Whole(position, spelling) => return spelling.read(&record.text(position)),
            Self::Parts { year, month, day } => {
                let month = integer(month).or_else(|| date::month(&record.text(month)))?;
                start(year, month, day.map_or(Some(1), integer)?)?
            }
            Self::Ordinal { year, day } => {
                let day = integer(day).filter(|day| (1..=366).contains(day))?;
                start(year, 1, 1)? + i64::from(day - 1) * DAY
            }
            Self::Quarters { year, quarter } => {
                let quarter: u8 = record
                    .text(quarter)
                    .trim_start_matches(['Q', 'q'])
                    .parse()
                    .ok()?;
                start(year, (3 * u32::from(quarter)).checked_sub(2)?, 1)?
            }
        };
        Some(Stamp::on(Day::Known(day)))
    }
}

impl Clock {
    fn positions(&self) -> Vec<usize> {
        match *self {
            Self::Text(position, half) => [position].into_iter().chain(half).collect(),
            Self::Minutes(position) | Self::Seconds(position) | Self::Fraction(position) => {
                vec![position]
            }
            Self::Parts(ref positions) => positions.clone(),
        }
    }

    /// Microseconds since midnight.
    pub(super) fn read(&self, record: &Record) -> Option<i64> {
        let integer = |position| integer(record, position).map(i64::from);
        let [hours, minutes, seconds] = match *self {
            Self::Text(position, None) => return date::parse_clock(&record.text(position)),
            Self::Text(position, Some(half)) => {
                return date::parse_clock(&format!(
                    "{} {}",
                    record.text(position),
                    record.text(half)
                ));
            }
            Self::Fraction(position) => {
                let share: f64 = record.text(position).parse().ok()?;
                return (0.0..1.0)
                    .contains(&share)
                    .then(|| (share * 86_400.0).round() as i64 * SECOND);
            }
            Self::Minutes(position) => {
                integer(position).map(|value| [value / 100, value % 100, 0])?
            }
            Self::Seconds(position) => {
                integer(position).map(|value| [value / 10_000, value / 100 % 100, value % 100])?
            }
            Self::Parts(ref positions) => {
                let part = |index: usize| {
                    positions
                        .get(index)
                        .map_or(Some(0), |&position| integer(position))
                };
                [part(0)?, part(1)?, part(2)?]
            }
        };
        (hours <= 24 && minutes < 60 && seconds < 60)
            .then(|| hours * HOUR + minutes * MINUTE + seconds * SECOND)
    }
}

impl Dating {
    /// The column that stands for the dates: the year's, if they are split.
    pub(crate) fn position(&self) -> usize {
        self.days.positions()[0]
    }

    pub(crate) fn positions(&self) -> Vec<usize> {
        let mut positions = self.days.positions();
        positions.extend(self.clock.iter().flat_map(Clock::positions));
        positions
    }

    /// Whether anyone would see the dates as dates.
    pub(crate) fn is_evident(&self) -> bool {
        matches!(self.days, Days::Whole(_, Spelling::Calendar))
    }

    /// Whether one column gives more than a year.
    pub(crate) fn is_whole_date(&self) -> bool {
        matches!(self.days, Days::Whole(_, spelling) if spelling != Spelling::Year)
    }

    pub(crate) fn read(&self, record: &Record) -> Option<Stamp> {
        let mut stamp = self.days.read(record)?;
        if let (0, Some(clock)) = (stamp.clock, &self.clock) {
            stamp.clock = clock
                .read(record)
                .or_else(|| are_missing(record, clock.positions()).then_some(0))?;
        }
        Some(stamp)
    }

    pub(crate) fn is_missing(&self, record: &Record) -> bool {
        are_missing(record, self.days.positions())
    }
}

fn are_missing(record: &Record, positions: Vec<usize>) -> bool {
    positions
        .into_iter()
        .any(|position| cell::is_missing(&record.text(position)))
}
