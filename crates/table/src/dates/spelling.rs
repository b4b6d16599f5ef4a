//! The ways in which one cell gives a date.

use crate::cell::date::{self, Day, Stamp};
use crate::cell::number;
use crate::times::{HOUR, MINUTE, SECOND, midnight};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Spelling {
    Calendar,
    /// `196501`, or `1965013117` with the hour, and so on down to the second.
    Digits,
    /// Days since 30 December 1899, as spreadsheets count.
    Serial,
    /// Seconds since 1970, or a thousandth, millionth or billionth of them.
    Unix,
    /// `1965`, or `1965.25`.
    Year,
    /// `650131`.
    ShortDigits,
}

impl Spelling {
    /// In order of preference: the earlier ones are less likely to fit by chance.
    pub(super) const ALL: [Self; 6] = [
        Self::Calendar,
        Self::Digits,
        Self::Serial,
        Self::Unix,
        Self::Year,
        Self::ShortDigits,
    ];

    pub(super) fn read(self, text: &str) -> Option<Stamp> {
        const SERIAL_OF_1970: f64 = 25_569.0;
        let count = || {
            text.parse()
                .ok()
                .or_else(|| Some(number::parse(text)?.value))
        };
        // A column of whole numbers with a gap in it is saved with decimals.
        let whole = text
            .strip_suffix(".0")
            .filter(|whole| !whole.contains(':'))
            .unwrap_or(text);
        let instant = match self {
            Self::Calendar => return date::parse(whole),
            Self::Digits => digits(whole)?,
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
            Self::Year => {
                let year: f64 = text
                    .parse()
                    .ok()
                    .filter(|year| (1000.0..3000.0).contains(year))?;
                let (start, end) = (
                    midnight(year as u32, 1, 1)?,
                    midnight(year as u32 + 1, 1, 1)?,
                );
                start + (year.fract() * ((end - start) / SECOND) as f64).round() as i64 * SECOND
            }
            Self::ShortDigits => {
                let value: u32 = whole.parse().ok().filter(|_| whole.len() == 6)?;
                let day = midnight(
                    date::full_year(value / 10_000),
                    value / 100 % 100,
                    value % 100,
                )?;
                return Some(Stamp {
                    has_short_year: true,
                    ..Stamp::on(Day::Known(day))
                });
            }
        };
        Some(Stamp::on(Day::Known(instant)))
    }
}

fn digits(text: &str) -> Option<i64> {
    let earliest = match text.len() {
        6 => 1700,
        // Ten digits from 18 on are also the Unix times of the late 2020s.
        10 | 12 | 14 => 1900,
        _ => return None,
    };
    if !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let pair = |at: usize| {
        text.get(at..at + 2)
            .and_then(|pair| pair.parse::<u32>().ok())
    };
    let year = text[..4]
        .parse()
        .ok()
        .filter(|year| (earliest..2100).contains(year))?;
    let [hour, minute, second] = [8, 10, 12].map(|at| i64::from(pair(at).unwrap_or(0)));
    let day = midnight(year, pair(4)?, pair(6).unwrap_or(1))?;
    (hour <= 24 && minute < 60 && second < 60)
        .then_some(day + hour * HOUR + minute * MINUTE + second * SECOND)
}
