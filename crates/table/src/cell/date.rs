//! Dates and times of day in their common spellings.

use jiff::civil::{ISOWeekDate, Weekday};

use crate::times::{DAY, HOUR, MINUTE, SECOND, instant, midnight};

/// English month names, then the German, French, Spanish, Italian and Dutch ones that differ.
/// Three letters or more of a name stand for it.
const MONTHS: [&[&str]; 12] = [
    &["january", "janvier", "enero", "gennaio"],
    &["february", "février", "fevrier"],
    &["march", "märz", "mrz", "mars", "marzo", "mrt"],
    &["april", "avril", "abril"],
    &["may", "mai", "mayo", "maggio", "mei"],
    &["june", "juni", "juin", "junio", "giugno"],
    &["july", "juli", "juillet", "julio", "luglio"],
    &["august", "août", "aout", "agosto"],
    &["september", "septembre", "settembre"],
    &["october", "oktober", "octobre", "ottobre"],
    &["november", "novembre"],
    &["december", "dezember", "décembre", "diciembre"],
];

const WEEKDAYS: [&str; 7] = [
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
    "sunday",
];

/// Hours ahead of UTC. CST is taken as Chicago's, since a wrong constant offset keeps the order.
const ZONES: [(&str, i64); 15] = [
    ("Z", 0),
    ("UTC", 0),
    ("GMT", 0),
    ("BST", 1),
    ("CET", 1),
    ("CEST", 2),
    ("JST", 9),
    ("EST", -5),
    ("EDT", -4),
    ("CST", -6),
    ("CDT", -5),
    ("MST", -7),
    ("MDT", -6),
    ("PST", -8),
    ("PDT", -7),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Day {
    /// Midnight, in microseconds since 1970.
    Known(i64),
    /// Three numbers whose order the cell does not give: 01/02/2024, or 01/02/03.
    Unordered([u32; 3]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stamp {
    pub(crate) day: Day,
    /// Microseconds since midnight.
    pub(crate) clock: i64,
    /// Microseconds ahead of UTC.
    pub(crate) offset: i64,
    pub(crate) has_short_year: bool,
}

impl Day {
    pub(crate) fn midnight(self, is_day_first: bool) -> Option<i64> {
        match self {
            Self::Known(day) => Some(day),
            Self::Unordered([day, month, year]) if is_day_first => {
                midnight(full_year(year), month, day)
            }
            Self::Unordered([month, day, year]) => midnight(full_year(year), month, day),
        }
    }
}

impl Stamp {
    pub(crate) fn on(day: Day) -> Self {
        Self {
            day,
            clock: 0,
            offset: 0,
            has_short_year: false,
        }
    }
}

#[derive(Clone, Copy)]
enum Part {
    Digits { value: u32, length: usize },
    Month(u32),
}

/// Reads a date, with or without a time of day, from trimmed text.
pub(crate) fn parse(text: &str) -> Option<Stamp> {
    if let Some(stamp) = parse_iso(text.as_bytes()).or_else(|| parse_period(text)) {
        return Some(stamp);
    }
    let mut cursor = Cursor(text);
    let (day, has_short_year) = cursor.day()?;
    cursor.skip(&[' ', 'T', ',', '_', ':', '日']);
    let (clock, offset) = if cursor.0.is_empty() {
        (0, 0)
    } else {
        cursor.clock_and_offset()?
    };
    Some(Stamp {
        day,
        clock,
        offset,
        has_short_year,
    })
}

/// The fast path for `2024-01-31` and `2024-01-31 17:05:00`, which date most files.
fn parse_iso(text: &[u8]) -> Option<Stamp> {
    let pair = |at: usize| {
        Some(10 * char::from(text[at]).to_digit(10)? + char::from(text[at + 1]).to_digit(10)?)
    };
    let (date, time) = text.split_first_chunk::<10>()?;
    let clock = match *time {
        _ if date[4] != b'-' || date[7] != b'-' => return None,
        [] => 0,
        [b' ' | b'T', _, _, b':', _, _, b':', _, _] => {
            let [hours, minutes, seconds] = [pair(11)?, pair(14)?, pair(17)?].map(i64::from);
            (hours < 24 && minutes < 60 && seconds < 60)
                .then_some(hours * HOUR + minutes * MINUTE + seconds * SECOND)?
        }
        _ => return None,
    };
    let year = Some(100 * pair(0)? + pair(2)?).filter(|&year| year >= 100)?;
    Some(Stamp {
        clock,
        ..Stamp::on(Day::Known(midnight(year, pair(5)?, pair(8)?)?))
    })
}

/// The first day of a period as statistical offices write it: `2024Q1`, `Q1 2024`, `2024M01` or `2024-W05`.
fn parse_period(text: &str) -> Option<Stamp> {
    let (before, after) = text
        .split_once(['Q', 'M', 'W'])
        .filter(|_| text.len() <= 8)?;
    let (year, count) = match after.split_once([' ', '-', '/']) {
        Some((count, year)) if before.is_empty() => (year, count),
        _ => (before.trim_end_matches([' ', '-', ':']), after),
    };
    let year: u32 = year
        .parse()
        .ok()
        .filter(|year| (1700..2200).contains(year))?;
    let count: u8 = count.parse().ok().filter(|&count| count > 0)?;
    let day = match text.as_bytes()[before.len()] {
        b'Q' => midnight(year, 3 * u32::from(count) - 2, 1)?,
        b'M' => midnight(year, count.into(), 1)?,
        _ => instant(
            ISOWeekDate::new(year as i16, count.try_into().ok()?, Weekday::Monday)
                .ok()?
                .date()
                .into(),
        ),
    };
    Some(Stamp::on(Day::Known(day)))
}

/// Reads a time of day on its own, as microseconds since midnight.
pub(crate) fn parse_clock(text: &str) -> Option<i64> {
    let (clock, offset) = Cursor(text).clock_and_offset()?;
    (text.contains(':') || text.ends_with("AM") || text.ends_with("PM")).then_some(clock - offset)
}

/// Two-digit years run from 1950 to 2049.
pub(crate) fn full_year(year: u32) -> u32 {
    match year {
        0..50 => year + 2000,
        50..100 => year + 1900,
        _ => year,
    }
}

/// The number of a month, from its name.
pub(crate) fn month(name: &str) -> Option<u32> {
    let word = name.to_lowercase();
    let is_named = |names: &&[&str]| names.iter().any(|name| abbreviates(&word, name));
    (1..)
        .zip(&MONTHS)
        .find(|(_, names)| is_named(names))
        .map(|(month, _)| month)
}

fn abbreviates(word: &str, name: &str) -> bool {
    word.chars().count() >= 3 && name.starts_with(word)
}

/// The text that is still to be read.
struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    fn take_while(&mut self, accept: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) = self
            .0
            .split_at(self.0.find(|c| !accept(c)).unwrap_or(self.0.len()));
        self.0 = rest;
        taken
    }

    fn skip(&mut self, characters: &[char]) -> &'a str {
        self.take_while(|c| characters.contains(&c))
    }

    fn digits(&mut self) -> &'a str {
        self.take_while(|c| c.is_ascii_digit())
    }

    fn eat(&mut self, prefix: &str) -> bool {
        match self.0.split_at_checked(prefix.len()) {
            Some((start, rest)) if start.eq_ignore_ascii_case(prefix) => {
                self.0 = rest;
                true
            }
            _ => false,
        }
    }

    fn part(&mut self) -> Option<Part> {
        let digits = self.digits();
        if !digits.is_empty() {
            if self.0.starts_with(['s', 'n', 'r', 't']) {
                let _ordinal = ["st", "nd", "rd", "th"]
                    .iter()
                    .any(|suffix| self.eat(suffix));
            }
            return Some(Part::Digits {
                value: digits.parse().ok()?,
                length: digits.len(),
            });
        }
        month(self.take_while(char::is_alphabetic)).map(Part::Month)
    }

    fn skip_weekday(&mut self) {
        let mut ahead = Cursor(self.0);
        let word = ahead.take_while(char::is_alphabetic);
        if !word.is_empty()
            && WEEKDAYS
                .iter()
                .any(|day| abbreviates(&word.to_lowercase(), day))
        {
            ahead.skip(&[',', '.', ' ']);
            *self = ahead;
        }
    }

    /// The day, and whether its year has two digits.
    fn day(&mut self) -> Option<(Day, bool)> {
        use Part::{Digits, Month};
        const BETWEEN: &[char] = &['-', '/', '.', ' ', ',', '年', '月'];
        let known = |year, month, day| {
            Some((
                Day::Known(midnight(full_year(year), month, day)?),
                year < 100,
            ))
        };

        self.skip_weekday();
        let first = self.part()?;
        if let Digits { value, length: 8 } = first {
            let year = value / 10_000;
            return known(year, value / 100 % 100, value % 100)
                .filter(|_| (1800..2200).contains(&year));
        }
        let between = self.skip(BETWEEN);
        let second = self.part()?;
        if self.0.is_empty() {
            return match (first, second) {
                (
                    Digits {
                        value: year,
                        length: 4,
                    },
                    Digits {
                        value: month,
                        length: 2,
                    },
                )
                | (
                    Digits {
                        value: month,
                        length: 1 | 2,
                    },
                    Digits {
                        value: year,
                        length: 4,
                    },
                ) if matches!(between, "-" | "/") => known(year, month, 1),
                (
                    Month(month),
                    Digits {
                        value: year,
                        length: 4,
                    },
                )
                | (
                    Digits {
                        value: year,
                        length: 4,
                    },
                    Month(month),
                ) => known(year, month, 1),
                _ => None,
            };
        }
        self.skip(BETWEEN);
        let Digits {
            value: last,
            length,
        } = self.part()?
        else {
            return None;
        };
        match (first, second, length) {
            (
                Digits {
                    value: year,
                    length: 4,
                },
                Digits { value: month, .. } | Month(month),
                1 | 2,
            ) => known(year, month, last),
            (
                Digits {
                    value: day,
                    length: 1 | 2,
                },
                Month(month),
                2 | 4,
            )
            | (
                Month(month),
                Digits {
                    value: day,
                    length: 1 | 2,
                },
                2 | 4,
            ) => known(last, month, day),
            (
                Digits {
                    value: a,
                    length: 1 | 2,
                },
                Digits {
                    value: b,
                    length: 1 | 2,
                },
                2 | 4,
            ) => Some((Day::Unordered([a, b, last]), length == 2)),
            _ => None,
        }
    }

    /// Reads to the end of the text.
    fn clock_and_offset(&mut self) -> Option<(i64, i64)> {
        let mut clock = self.hours_to_seconds()?;
        if self.eat(".") || self.eat(",") {
            let places = self.digits().bytes().chain(std::iter::repeat(b'0')).take(6);
            clock += places.fold(0, |micros, digit| 10 * micros + i64::from(digit - b'0'));
        }
        if self.0.is_empty() {
            return Some((clock, 0));
        }
        self.skip(&[' ', '\u{202f}']);
        if ["am", "a.m.", "-am"].iter().any(|half| self.eat(half)) {
            clock %= 12 * HOUR;
        } else if ["pm", "p.m.", "-pm"].iter().any(|half| self.eat(half)) {
            clock = clock % (12 * HOUR) + 12 * HOUR;
        }
        self.skip(&[' ']);
        let zone = ZONES.iter().find(|(name, _)| self.eat(name));
        let offset = if self.eat("+") {
            self.hours_to_seconds()?
        } else if self.eat("-") {
            -self.hours_to_seconds()?
        } else {
            zone.map_or(0, |(_, hours)| hours * HOUR)
        };
        self.0.is_empty().then_some((clock, offset))
    }

    /// `17`, `17:05`, `17:05:30`, `1705` or `170530`, in microseconds.
    fn hours_to_seconds(&mut self) -> Option<i64> {
        let digits = self.digits();
        let value: i64 = digits.parse().ok()?;
        // Oracle and Finland write 17.05.30.
        let mark = if self.0.starts_with('.') && self.0.get(3..4) == Some(".") {
            "."
        } else {
            ":"
        };
        let mut next = || {
            if self.eat(mark) {
                self.digits().parse().ok()
            } else {
                Some(0_u8)
            }
        };
        let (hours, minutes, seconds) = match digits.len() {
            1 | 2 => (value, i64::from(next()?), i64::from(next()?)),
            4 => (value / 100, value % 100, 0),
            6 => (value / 10_000, value / 100 % 100, value % 100),
            _ => return None,
        };
        let clock = hours * HOUR + minutes * MINUTE + seconds * SECOND;
        (minutes < 60 && seconds <= 60 && clock <= DAY).then_some(clock)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_instant_agree() {
        // `date -u -d '2024-01-31 17:05' +%s`
        let expected = 1_706_720_700 * SECOND;
        for text in [
            "2024-01-31 17:05",
            "2024-01-31T17:05:00.000Z",
            "2024-01-31 12:05:00-05:00",
            "2024-01-31T22:35:00+0530",
            "2024.01.31 17:05:00 UTC",
            "20240131 170500",
            "31-Jan-24 5:05 PM",
            "Wed, 31 Jan 2024 17:05:00 GMT",
            "January 31st, 2024 5:05pm",
            "31. Januar 2024 17:05",
            "2024年1月31日 17:05",
            "2024-01-31 17:05:00",
            "31JAN2024:17:05:00",
            "31-JAN-24 05.05.00 PM",
            "Jan 31, 2024 5:05 p.m.",
            "2024-01-31 12:05 EST",
        ] {
            let stamp = parse(text).unwrap_or_else(|| panic!("{text}"));
            let Day::Known(day) = stamp.day else {
                panic!("{text}")
            };
            assert_eq!(day + stamp.clock - stamp.offset, expected, "{text}");
        }
    }

    #[test]
    fn twelve_o_clock_is_midnight_or_noon() {
        assert_eq!(parse_clock("12:30 AM"), Some(30 * MINUTE));
        assert_eq!(parse_clock("12:30 PM"), Some(12 * HOUR + 30 * MINUTE));
    }

    #[test]
    fn refuses_what_only_resembles_a_date() {
        for text in [
            "2023-02-29",
            "2024-13-01",
            "2024.01",
            "1.5",
            "12345678",
            "May",
            "2024-01-31 25:00",
        ] {
            assert_eq!(parse(text), None, "{text}");
        }
    }
}
