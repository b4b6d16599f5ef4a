//! Finds the dates among the columns, by their names and their sampled cells.

use std::collections::HashSet;

use super::dating::{Clock, Dating, Days};
use super::spelling::Spelling;
use crate::cell::date::{self, Day};
use crate::cell::{self, number};
use crate::error::quoted;
use crate::layout::Layout;
use crate::message::{column, flag, flag_with, say};
use crate::record::Record;
use crate::times::{DAY, SECOND};
use crate::{Error, ErrorKind, Note, Result};

const YEAR: &[&str] = &[
    "year", "yr", "yy", "yyyy", "jahr", "année", "annee", "año", "ano", "anno", "jaar", "年",
];
const MONTH: &[&str] = &[
    "month", "mo", "mon", "mm", "mth", "monat", "mois", "mes", "mese", "maand", "月",
];
const DAY_OF_MONTH: &[&str] = &[
    "day",
    "dy",
    "dd",
    "da",
    "dayofmonth",
    "tag",
    "jour",
    "día",
    "dia",
    "giorno",
    "dag",
    "日",
];
const DAY_OF_YEAR: &[&str] = &["doy", "yday", "jday", "dayofyear", "julianday"];
const QUARTER: &[&str] = &["quarter", "qtr", "quartal", "trimestre"];
const HOURS: &[&str] = &[
    "hour",
    "hr",
    "hh",
    "he",
    "hourending",
    "stunde",
    "heure",
    "hora",
    "ora",
    "uur",
    "時",
];
const MINUTES: &[&str] = &["minute", "min", "mn", "mi", "mm", "分"];
const SECONDS: &[&str] = &["second", "sec", "ss", "秒"];
const CLOCK: &[&str] = &["time", "hhmm", "hrmn", "zeit", "heure", "hora", "hour"];

/// The spans of Unix time that an unnamed column may cover: 1990 to 2040.
const UNIX_ERA: std::ops::Range<i64> = 631_152_000 * SECOND..2_208_988_800 * SECOND;

pub(crate) struct Detector<'a> {
    layout: &'a Layout,
}

impl<'a> Detector<'a> {
    pub(crate) fn new(layout: &'a Layout) -> Self {
        Self { layout }
    }

    /// Every way to date the rows, the best first. Bare numbers that are `in_use` are not dates.
    pub(crate) fn candidates(&self, in_use: &[usize]) -> Vec<Dating> {
        // A table with more is not one of series, and each costs a search for its clock.
        const MOST: usize = 2_000;
        let in_use: HashSet<_> = in_use.iter().collect();
        // No date is a small number, which rules out most columns of a very wide table at once.
        let is_measured = |position: usize| {
            let first = self
                .layout
                .rows
                .first()
                .map_or(&[][..], |row| row.cell(position));
            number::parse_plain(first).is_some_and(|value| value.abs() < 1000.0)
        };
        let positions = (0..self.layout.width())
            .filter(|&position| !is_measured(position) && !self.is_sparse(position));
        let spelled = positions.clone().filter(|&position| {
            self.mostly(position, |text| {
                number::parse_plain(text.as_bytes()).is_none() && date::parse(text).is_some()
            })
        });
        let mut found: Vec<Days> = spelled
            .map(|position| Days::Whole(position, Spelling::Calendar))
            .take(MOST)
            .collect();
        if found.is_empty() {
            let unused = positions.filter(|position| !in_use.contains(position));
            let (years, dates): (Vec<_>, Vec<_>) = unused
                .filter_map(|position| self.counted(position))
                .take(MOST)
                .partition(|days| matches!(days, Days::Whole(_, Spelling::Year)));
            found = dates;
            if found.is_empty() {
                found = self.split().map_or(years, |days| vec![days]);
            }
        }
        let is_alone = found.len() == 1;
        found
            .into_iter()
            .map(|days| self.with_clock(days, is_alone))
            .collect()
    }

    /// The dates of one column by itself.
    pub(crate) fn column(&self, position: usize) -> Dating {
        Dating {
            days: Days::Whole(
                position,
                self.spelling(position).unwrap_or(Spelling::Calendar),
            ),
            clock: None,
        }
    }

    /// The dates that the user named: one column, a date and a time, or the parts from the year down.
    pub(crate) fn named(&self, positions: &[usize]) -> Result<Dating> {
        let split = self
            .split()
            .filter(|days| days.positions().contains(&positions[0]));
        let first = self.column(positions[0]);
        let dating = match *positions {
            [_] => Some(self.with_clock(split.unwrap_or(first.days), true)),
            [_, clock] if first.is_whole_date() => self.clock_at(clock).map(|clock| Dating {
                clock: Some(clock),
                ..first
            }),
            [year, month, ref rest @ ..] if rest.len() <= 4 => {
                let parts = Days::Parts {
                    year,
                    month,
                    day: rest.first().copied(),
                };
                let clock = (rest.len() > 1).then(|| Clock::Parts(rest[1..].to_vec()));
                let mut choices = [parts, Days::Ordinal { year, day: month }].into_iter();
                choices
                    .find(|&days| self.fits(days))
                    .map(|days| Dating { days, clock })
            }
            _ => None,
        };
        dating.ok_or_else(|| {
            let message = say![
                "the columns of ", flag("date"), " do not make a date";
                "list a date and a time, or a year, month, day, hour and minute in that order",
            ];
            Error::new(ErrorKind::Setting, message)
        })
    }

    /// For each column in use, the dates to its left, if the file sets series side by side that
    /// each have their own. `None` if all rows share one date.
    pub(crate) fn side_by_side(
        &self,
        candidates: &[Dating],
        in_use: &[usize],
    ) -> Option<Vec<usize>> {
        let [first, _, ..] = candidates else {
            return None;
        };
        let starts: Vec<usize> = candidates.iter().map(Dating::position).collect();
        let is_own = |index: usize| {
            let (start, dating) = (starts[index], &candidates[index]);
            let is_set_apart = index > 0 && self.cells(start - 1).next().is_none();
            let agrees = |row: &Record| {
                first
                    .read(row)
                    .is_some_and(|stamp| dating.read(row) == Some(stamp))
            };
            start > starts[index - 1] + 1
                && (is_set_apart
                    || self.stem(start) == self.stem(starts[0])
                    || self.layout.rows.iter().take(3).all(agrees))
        };
        let owner = |position: &usize| {
            starts
                .partition_point(|start| start <= position)
                .saturating_sub(1)
        };
        let owners: Vec<usize> = in_use.iter().map(owner).collect();
        let distinct: HashSet<usize> = owners.iter().copied().collect();
        let is_series =
            |&index: &usize| (index == 0 || is_own(index)) && self.runs_one_way(&candidates[index]);
        (owners.iter().any(|&owner| owner > 0) && distinct.iter().all(is_series)).then_some(owners)
    }

    /// A warning about an undated table that has a column which may hold its order.
    pub(crate) fn overlooked(&self, in_use: &[usize]) -> Option<Note> {
        let unused = (0..self.layout.width().min(20)).filter(|position| !in_use.contains(position));
        unused
            .filter(|&position| self.cells(position).count() >= 10)
            .find_map(|position| {
                let value = |text: &str| {
                    number::parse_plain(text.as_bytes())
                        .or_else(|| Some(date::parse_clock(text)? as f64))
                };
                let values: Vec<f64> = self
                    .cells(position)
                    .filter_map(|text| value(&text))
                    .collect();
                let is_named = self.layout.names.is_date(position);
                let cause = if values.len() >= 10
                    && values.is_sorted_by(|a, b| a > b)
                    && (is_named || position == 0)
                {
                    "counts down"
                } else if values.is_empty() && is_named {
                    "does not hold dates in a known form"
                } else {
                    return None;
                };
                let message = say![
                    "column ", column(quoted(&self.layout.names.shown[position])), " ", cause,
                    ", yet the first row is taken as the oldest";
                    "write the dates as 2024-01-31, or pass ", flag_with("date", "none"),
                    " if the order is right",
                ];
                Some(Note::warning("no_dates", message))
            })
    }

    /// The sampled cells of a column that are not missing.
    fn cells(&self, position: usize) -> impl Iterator<Item = std::borrow::Cow<'a, str>> + use<'a> {
        let cells = self.layout.rows.iter().map(move |row| row.text(position));
        cells.filter(|text| !cell::is_missing(text))
    }

    fn is_sparse(&self, position: usize) -> bool {
        let opening = self.layout.rows.iter().take(40);
        2 * opening
            .clone()
            .filter(|row| row.cell(position).is_empty())
            .count()
            > opening.len()
    }

    /// The opening cells rule most columns out.
    fn mostly(&self, position: usize, test: impl Fn(&str) -> bool) -> bool {
        self.cells(position).take(5).any(|text| test(&text))
            && 2 * self.cells(position).filter(|text| test(text)).count()
                > self.cells(position).count()
    }

    /// Whether nearly every row that has the cells gives a date.
    fn fits(&self, days: Days) -> bool {
        let dating = Dating { days, clock: None };
        let rows = self
            .layout
            .rows
            .iter()
            .filter(|row| !dating.is_missing(row));
        rows.clone().take(5).any(|row| days.read(row).is_some())
            && 5 * rows.clone().filter(|row| days.read(row).is_some()).count() >= 4 * rows.count()
    }

    fn spelling(&self, position: usize) -> Option<Spelling> {
        Spelling::ALL.into_iter().find(|&spelling| match spelling {
            Spelling::Digits => self.fits(Days::Whole(position, spelling)),
            _ => self.mostly(position, |text| spelling.read(text).is_some()),
        })
    }

    /// The steps between sampled rows, with the day first where the cells leave it open.
    fn steps(&self, dating: &Dating, day_first: bool) -> Vec<i64> {
        let instant = |row| {
            let stamp = dating.read(row)?;
            Some(stamp.day.midnight(day_first)? + stamp.clock)
        };
        let instants: Vec<i64> = self.layout.rows.iter().filter_map(instant).collect();
        instants.windows(2).map(|pair| pair[1] - pair[0]).collect()
    }

    fn runs_one_way(&self, dating: &Dating) -> bool {
        [true, false].into_iter().any(|day_first| {
            let steps = self.steps(dating, day_first);
            let rises = steps.iter().filter(|&&step| step > 0).count();
            let falls = steps.iter().filter(|&&step| step < 0).count();
            20 * rises.max(falls) >= 19 * steps.len()
        })
    }

    /// Whether the rows are in order, but for the seams between stacked series.
    fn is_ordered(&self, days: Days) -> bool {
        let steps = self.steps(&Dating { days, clock: None }, true);
        let rises = steps.iter().filter(|&&step| step > 0).count();
        let falls = steps.iter().filter(|&&step| step < 0).count();
        10 * rises.min(falls) <= rises.max(falls)
    }

    /// Bare numbers may also be amounts, durations or identifiers. The less their digits look like
    /// dates, the more their name and their order must say so.
    fn counted(&self, position: usize) -> Option<Days> {
        let is_named = self.layout.names.is_date(position) || self.is_called(position, YEAR);
        let is_long = self
            .cells(position)
            .take(5)
            .any(|text| text.bytes().take_while(u8::is_ascii_digit).count() >= 6);
        if !is_named && !is_long {
            return None;
        }
        let spelling = self.spelling(position)?;
        let days = Days::Whole(position, spelling);
        let steps = self.steps(&Dating { days, clock: None }, true);
        let moves = steps.iter().any(|&step| step != 0);
        let is_date = match spelling {
            Spelling::Calendar | Spelling::Digits => {
                is_named || (self.is_ordered(days) && (moves || position == 0))
            }
            Spelling::Unix => {
                let in_era = |row| matches!(days.read(row).map(|stamp| stamp.day), Some(Day::Known(at)) if UNIX_ERA.contains(&at));
                let is_recent = self.layout.rows.iter().take(5).any(in_era);
                let has_fractions = self.cells(position).all(|text| text.len() > 12);
                // Serial numbers go up by one, and sorted amounts by no usual step.
                let is_regular = || {
                    let whole_minutes = steps
                        .iter()
                        .filter(|&&step| step != 0 && step % (5 * SECOND) == 0);
                    2 * whole_minutes.count() > steps.iter().filter(|&&step| step != 0).count()
                };
                let is_brief = steps.iter().all(|step| step.abs() < 7 * DAY);
                if is_named {
                    is_recent || self.is_ordered(days)
                } else {
                    is_recent
                        && moves
                        && self.is_ordered(days)
                        && (is_regular() || (has_fractions && is_brief))
                }
            }
            _ => is_named && (self.is_ordered(days) || self.is_called(position, &["date"])),
        };
        is_date.then_some(days)
    }

    fn is_called(&self, position: usize, words: &[&str]) -> bool {
        self.layout
            .names
            .words(position)
            .iter()
            .any(|name| words.contains(&name.as_str()))
    }

    fn called(&self, words: &[&str]) -> Option<usize> {
        (0..self.layout.width()).find(|&position| self.is_called(position, words))
    }

    /// Dates whose year has a column of its own. Without a header they lead the row.
    fn split(&self) -> Option<Days> {
        let Some(year) = self.called(YEAR) else {
            let is_year = |year: usize| {
                self.mostly(year, |text| {
                    text.parse()
                        .is_ok_and(|year: u32| (1700..2200).contains(&year))
                })
            };
            let year = (0..3).find(|&year| !self.layout.is_named && is_year(year))?;
            let choices = [Some(year + 2), None].map(|day| Days::Parts {
                year,
                month: year + 1,
                day,
            });
            return choices
                .into_iter()
                .find(|&days| self.fits(days) && self.is_ordered(days));
        };
        let (month, day) = (self.called(MONTH), self.called(DAY_OF_MONTH));
        let ordinal = self.called(DAY_OF_YEAR).or(day.filter(|_| month.is_none()));
        let daily = [
            month.zip(day).map(|(month, day)| Days::Parts {
                year,
                month,
                day: Some(day),
            }),
            ordinal.map(|day| Days::Ordinal { year, day }),
        ];
        let coarse = [
            month.map(|month| Days::Parts {
                year,
                month,
                day: None,
            }),
            self.called(QUARTER)
                .map(|quarter| Days::Quarters { year, quarter }),
        ];
        let coarse = coarse
            .into_iter()
            .flatten()
            .filter(|&days| self.is_ordered(days));
        daily
            .into_iter()
            .flatten()
            .chain(coarse)
            .find(|&days| self.fits(days))
    }

    /// Adds the time of day. A column that is not `HH:MM` beside the date must earn its place, by
    /// telling apart rows that share a date.
    fn with_clock(&self, days: Days, may_be_anywhere: bool) -> Dating {
        let taken = days.positions();
        let after = taken.iter().max().map_or(0, |last| last + 1);
        let mut beside = [after, taken[0].saturating_sub(1)].into_iter();
        let dating = |clock| Dating { days, clock };
        if let Some(clock) = beside.find_map(|position| self.text_clock(position)) {
            return dating(Some(clock));
        }
        let ties = |clock: &Option<Clock>| {
            let dating = dating(clock.clone());
            let stamps: Vec<_> = self
                .layout
                .rows
                .iter()
                .filter_map(|row| dating.read(row))
                .collect();
            stamps.windows(2).filter(|pair| pair[0] == pair[1]).count()
        };
        let without = ties(&None);
        if without == 0 {
            return dating(None);
        }
        let is_clock = |&position: &usize| {
            let names = self.layout.names.words(position);
            self.is_called(position, HOURS)
                || names
                    .iter()
                    .any(|name| CLOCK.iter().any(|word| name.contains(word)))
        };
        let named = (0..if may_be_anywhere {
            self.layout.width()
        } else {
            0
        })
            .filter(is_clock);
        let is_padded = self
            .cells(after)
            .any(|text| text.starts_with('0') && matches!(text.len(), 4 | 6));
        let positions = named.chain((is_padded || !self.layout.is_named).then_some(after));
        let mut clocks = positions
            .filter(|position| !taken.contains(position))
            .map(|position| self.clock_at(position));
        dating(clocks.find(|clock| ties(clock) < without).flatten())
    }

    fn text_clock(&self, position: usize) -> Option<Clock> {
        let is_half =
            |text: &str| text.eq_ignore_ascii_case("am") || text.eq_ignore_ascii_case("pm");
        self.mostly(position, |text| date::parse_clock(text).is_some())
            .then(|| {
                Clock::Text(
                    position,
                    self.mostly(position + 1, is_half).then_some(position + 1),
                )
            })
    }

    fn clock_at(&self, position: usize) -> Option<Clock> {
        let longest = self
            .cells(position)
            .map(|text| text.trim_end_matches(".0").len())
            .max()?;
        let digits = match longest {
            ..=2 => {
                let is_part = |next: usize, words| {
                    self.is_called(next, words)
                        || (!self.layout.is_named
                            && words == MINUTES
                            && self.cells(next).all(|text| text.len() == 2))
                };
                let later = (position + 1..self.layout.width()).zip([MINUTES, SECONDS]);
                let later = later
                    .take_while(|&(next, words)| is_part(next, words))
                    .map(|(next, _)| next);
                Clock::Parts([position].into_iter().chain(later).collect())
            }
            3 | 4 => Clock::Minutes(position),
            _ => Clock::Seconds(position),
        };
        let reads = |clock: &Clock| {
            10 * self
                .layout
                .rows
                .iter()
                .filter_map(|row| clock.read(row))
                .count()
                >= 9 * self.cells(position).count()
        };
        self.text_clock(position)
            .or_else(|| [digits, Clock::Fraction(position)].into_iter().find(reads))
    }

    /// A name without what sets it apart from its twins: `Date.1` and `date_bank` beside `bank`.
    fn stem(&self, position: usize) -> String {
        let letters = |position: usize| -> String {
            let first = self.layout.names.words(position).first();
            first.map_or_else(String::new, |name| {
                name.chars().filter(|c| c.is_alphabetic()).collect()
            })
        };
        let (name, beside) = (letters(position), letters(position + 1));
        let series = ["close", "price", "last"]
            .iter()
            .fold(beside, |name, word| name.replace(word, ""));
        name.replacen(&series, "", 1)
    }
}
