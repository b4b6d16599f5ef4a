//! Finds the column of dates, and collects it.

use crate::cell::date::{self, Day, Stamp};
use crate::cell::{self, number};
use crate::error::quoted;
use crate::input::Record;
use crate::layout::Layout;
use crate::names::folded;
use crate::times::{SECOND, midnight};
use crate::{DateOrder, Error, ErrorKind, Note, Result};

/// Stands for the date of a row that has none.
pub(crate) const NO_TIME: i64 = i64::MIN;

const DATE_WORDS: [&str; 8] = [
    "date", "time", "datum", "fecha", "epoch", "unix", "日付", "日期",
];

/// How the cells of the column give a date.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Spelling {
    Calendar,
    /// Days since 30 December 1899, as spreadsheets count.
    Serial,
    /// Seconds since 1970, or a thousandth, millionth or billionth of them.
    Unix,
    Year,
}

pub(crate) struct TimeColumn<'a> {
    name: &'a str,
    position: usize,
    /// A column of times of day, next to the dates.
    clock_position: Option<usize>,
    spelling: Spelling,
    instants: Vec<i64>,
    order: Option<DateOrder>,
    is_order_given: bool,
    /// Rows read as day-first before the order was known, with the shift to month-first.
    undecided: Vec<(usize, i64)>,
    first_undecided: Option<(u32, String)>,
    has_short_years: bool,
    has_offsets: bool,
}

impl Spelling {
    fn read(self, text: &str) -> Option<Stamp> {
        const SERIAL_OF_1970: f64 = 25_569.0;
        let count = || {
            text.parse()
                .ok()
                .or_else(|| Some(number::parse(text)?.value))
        };
        let instant = match self {
            Self::Calendar => return date::parse(text),
            Self::Serial => {
                let days: f64 = count().filter(|days| (10_000.0..80_000.0).contains(days))?;
                ((days - SERIAL_OF_1970) * 86_400.0).round() as i64 * SECOND
            }
            Self::Unix => {
                let count = count()?;
                let fits = |per_second: &f64| (1e8..1e10).contains(&(count / per_second));
                let per_second = [1.0, 1e3, 1e6, 1e9].into_iter().find(fits)?;
                (count * (1e6 / per_second)).round() as i64
            }
            Self::Year => midnight(
                text.parse()
                    .ok()
                    .filter(|year| (1000..3000).contains(year))?,
                1,
                1,
            )?,
        };
        Some(Stamp {
            day: Day::Known(instant),
            clock: 0,
            offset: 0,
            has_short_year: false,
        })
    }
}

/// Whether most of the sampled cells of a column that are not missing pass the test.
fn mostly(layout: &Layout, position: usize, test: impl Fn(&str) -> bool) -> bool {
    let cells = layout.rows.iter().map(|row| row.text(position));
    let present: Vec<_> = cells.filter(|text| !cell::is_missing(text)).collect();
    2 * present.iter().filter(|text| test(text)).count() > present.len()
}

fn is_named_as_date(layout: &Layout, position: usize) -> bool {
    let mut names = layout.names.of(position).map(|name| folded(name));
    names.any(|name| DATE_WORDS.iter().any(|word| name.contains(word)))
}

fn spelling(layout: &Layout, position: usize) -> Option<Spelling> {
    [
        Spelling::Calendar,
        Spelling::Serial,
        Spelling::Unix,
        Spelling::Year,
    ]
    .into_iter()
    .find(|spelling| mostly(layout, position, |text| spelling.read(text).is_some()))
}

/// The columns that hold dates. A column of bare numbers is not among them if it is `in_use`.
pub(crate) fn candidates(layout: &Layout, in_use: &[usize]) -> Vec<usize> {
    let is_spelled_out = |position| {
        mostly(layout, position, |text| {
            text.parse::<f64>().is_err() && date::parse(text).is_some()
        })
    };
    // Bare numbers are dates only under a name that says so and, lest they be durations, in order.
    let is_counted = |position: usize| {
        let is_named =
            is_named_as_date(layout, position) || folded(&layout.names.shown[position]) == "year";
        let is_sorted = || {
            let counts = layout
                .rows
                .iter()
                .filter_map(|row| row.text(position).parse::<f64>().ok());
            counts.clone().is_sorted() || counts.rev().is_sorted()
        };
        (is_named || position == 0)
            && !in_use.contains(&position)
            && spelling(layout, position)
                .is_some_and(|spelling| is_named || spelling == Spelling::Calendar)
            && is_sorted()
    };
    let positions = 0..layout.names.shown.len();
    let mut found: Vec<usize> = positions
        .clone()
        .filter(|&position| is_spelled_out(position))
        .collect();
    if found.is_empty() {
        found.extend(positions.filter(|&position| is_counted(position)));
    }
    let is_sparse = |position| {
        2 * layout
            .rows
            .iter()
            .filter(|row| row.cell(position).is_empty())
            .count()
            > layout.rows.len()
    };
    found.retain(|&position| !is_sparse(position));
    found
}

impl<'a> TimeColumn<'a> {
    /// The first column of dates, if there is one.
    pub(crate) fn detect(
        layout: &'a Layout,
        in_use: &[usize],
        order: Option<DateOrder>,
        notes: &mut Vec<Note>,
    ) -> Option<Self> {
        let found = candidates(layout, in_use);
        let Some(&position) = found.first() else {
            let message = "found no column of dates, so the first row is taken as the oldest; pass --date if there is one";
            notes.push(Note::new("no_dates", message));
            return None;
        };
        let column = Self::at(layout, position, order);
        if found.len() > 1 || column.spelling != Spelling::Calendar {
            let message = format!(
                "took the dates from column {}; pass --date for another",
                quoted(column.name)
            );
            notes.push(Note::new("date_column", message));
        }
        Some(column)
    }

    pub(crate) fn at(layout: &'a Layout, position: usize, order: Option<DateOrder>) -> Self {
        let is_clock =
            |&beside: &usize| mostly(layout, beside, |text| date::parse_clock(text).is_some());
        Self {
            name: &layout.names.shown[position],
            position,
            clock_position: [position + 1, position.saturating_sub(1)]
                .into_iter()
                .find(is_clock),
            spelling: spelling(layout, position).unwrap_or(Spelling::Calendar),
            instants: Vec::new(),
            order,
            is_order_given: order.is_some(),
            undecided: Vec::new(),
            first_undecided: None,
            has_short_years: false,
            has_offsets: false,
        }
    }

    pub(crate) fn push(&mut self, record: &Record) -> Result<()> {
        let text = record.text(self.position);
        let instant = match self.spelling.read(&text) {
            Some(stamp) => self.instant(stamp, record),
            None => cell::is_missing(&text).then_some(NO_TIME),
        };
        let instant = instant.ok_or_else(|| self.not_a_date(record))?;
        self.instants.push(instant);
        Ok(())
    }

    fn not_a_date(&self, record: &Record) -> Error {
        let mut text = record.text(self.position).into_owned();
        if let Some(position) = self.clock_position {
            text = format!("{text} {}", record.text(position));
        }
        let expected = match self.order {
            Some(DateOrder::DayFirst) => "a date with the day first (see --date-order)",
            Some(DateOrder::MonthFirst) => "a date with the month first (see --date-order)",
            _ => "a date",
        };
        let problem = format!(
            "{} is not {expected}; correct it, or pass --date none to keep the file's order",
            quoted(&text)
        );
        Error::cell(record.line, self.name, problem)
    }

    fn instant(&mut self, stamp: Stamp, record: &Record) -> Option<i64> {
        self.has_short_years |= stamp.has_short_year;
        self.has_offsets |= stamp.offset != 0;
        let day = match stamp.day {
            Day::Known(day) => day,
            Day::Unordered(parts) => self.ordered(parts, record)?,
        };
        let clock = match self.clock_position.map(|position| record.text(position)) {
            Some(text) if stamp.clock == 0 && !cell::is_missing(&text) => date::parse_clock(&text)?,
            _ => stamp.clock,
        };
        Some(day + clock - stamp.offset)
    }

    fn ordered(&mut self, [a, b, c]: [u32; 3], record: &Record) -> Option<i64> {
        let read = |order| match order {
            DateOrder::DayFirst => midnight(date::full_year(c), b, a),
            DateOrder::MonthFirst => midnight(date::full_year(c), a, b),
            DateOrder::YearFirst => midnight(date::full_year(a), b, c),
        };
        if let Some(order) = self.order {
            return read(order);
        }
        match (read(DateOrder::DayFirst), read(DateOrder::MonthFirst)) {
            (Some(day_first), Some(month_first)) => {
                if day_first != month_first {
                    self.undecided
                        .push((self.instants.len(), month_first - day_first));
                    self.first_undecided.get_or_insert_with(|| {
                        (record.line, record.text(self.position).into_owned())
                    });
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

    pub(crate) fn finish(self, notes: &mut Vec<Note>) -> Result<Vec<i64>> {
        if let (None, Some((line, text))) = (self.order, &self.first_undecided) {
            let message = format!(
                "line {line}, column {}: {} is ambiguous, as no date in the column shows whether \
                 the day or the month comes first; pass --date-order dmy or --date-order mdy",
                quoted(self.name),
                quoted(text),
            );
            return Err(Error::new(ErrorKind::Ambiguous, message));
        }
        if self.has_short_years && !self.is_order_given {
            let message = "took the last two digits of each date as a year from 1950 to 2049; pass --date-order ymd if the year comes first";
            notes.push(Note::new("two_digit_years", message));
        }
        if self.has_offsets {
            notes.push(Note::new(
                "time_zone",
                "converted times with an offset to UTC",
            ));
        }
        Ok(self.instants)
    }
}
