//! Finds several series that are stacked in one table.

use super::summary::median;
use crate::columns::{Categories, NO_LEVEL};
use crate::error::quoted;
use crate::message::{Message, Notation, column, flag_written, say, value};
use crate::place::Places;
use crate::times::NO_TIME;
use crate::{Error, ErrorKind, Note};

/// Events of several kinds would have had this many clashes of one kind on one date.
const CLASHES_EXPECTED: usize = 10;

/// Whether rows share dates while no level has a date twice. Events of several kinds do not.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stacking {
    None,
    /// Each level has some of the dates, as sites have storms.
    Events,
    /// Each level has nearly every date of its span.
    Readings,
}

/// A column that may say which series a row belongs to.
#[derive(Clone, Debug)]
pub(crate) struct Key {
    pub(crate) name: String,
    pub(crate) categories: Categories,
    /// Whether its name says so, as `ticker` does.
    pub(crate) is_named: bool,
    /// Whether the user reads it, and so knows of it.
    pub(crate) is_in_use: bool,
}

/// Whether a name, in lower-case letters and digits, is one for what tells series apart.
pub(crate) fn is_key_name(name: &str) -> bool {
    const WORDS: [&str; 11] = [
        "ticker",
        "symbol",
        "station",
        "series",
        "instrument",
        "asset",
        "isin",
        "cusip",
        "permno",
        "gvkey",
        "site",
    ];
    WORDS.iter().any(|word| name.contains(word))
        || matches!(
            name,
            "id" | "stn" | "staid" | "ric" | "code" | "pair" | "stock"
        )
}

/// Whether a column is called as one of measuring sites is.
pub(crate) fn is_site_name(name: &str) -> bool {
    let name = name.to_lowercase();
    ["station", "site", "gauge", "stn", "staid"]
        .iter()
        .any(|word| name.starts_with(word))
}

impl Key {
    fn advice(&self) -> Message {
        let set = |name, text: &str| {
            let is_plain = text
                .chars()
                .all(|c| c.is_alphanumeric() || "_-.=^/:".contains(c));
            let notation = if is_plain {
                Notation::Bare
            } else {
                Notation::SingleQuoted
            };
            flag_written(name, text.replace(char::is_control, " "), notation)
        };
        let example = self.categories.levels.first().map_or("", String::as_str);
        let (each, one) = (
            set("by", &self.name),
            set("where", &format!("{}={example}", self.name)),
        );
        say!["pass ", each, " to fit each, or ", one, " to keep one"]
    }

    pub(crate) fn rows_per_series(&self) -> usize {
        self.categories.codes.len() / self.categories.levels.len().max(1)
    }

    pub(crate) fn sharing_dates(&self) -> Message {
        say![
            "the rows are several series over the same dates, told apart by column ",
            column(quoted(&self.name));
            self.advice(),
        ]
    }

    pub(crate) fn pooling_sites(&self) -> Message {
        say![
            "the rows come from the ", value(self.categories.levels.len()), " sites or series of column ",
            column(quoted(&self.name)), ", so a year counts those of all together and not of one";
            self.advice(),
        ]
    }

    /// How the levels share the dates.
    fn stacking(&self, instants: &[i64], order: &[usize]) -> Stacking {
        // For each level: the ranks of its first and last date.
        let mut spans: Vec<Option<(usize, usize)>> = vec![None; self.categories.levels.len()];
        let (mut rank, mut previous) = (0, NO_TIME);
        let [mut rows, mut shared, mut clashes] = [0; 3];
        for &row in order
            .iter()
            .filter(|&&row| self.categories.codes[row] != NO_LEVEL)
        {
            let is_shared = std::mem::replace(&mut previous, instants[row]) == instants[row];
            rank += usize::from(!is_shared);
            let span = &mut spans[self.categories.codes[row] as usize];
            let is_clash = span.is_some_and(|(_, last)| last == rank);
            *span = Some((span.map_or(rank, |(first, _)| first), rank));
            (rows, shared, clashes) = (
                rows + 1,
                shared + usize::from(is_shared && !is_clash),
                clashes + usize::from(is_clash),
            );
        }
        let slots: usize = spans
            .iter()
            .flatten()
            .map(|(first, last)| last - first + 1)
            .sum();
        if shared < 3 || 20 * clashes > shared {
            Stacking::None
        } else if 3 * rows >= 2 * slots {
            Stacking::Readings
        } else if self.is_named || shared >= CLASHES_EXPECTED * spans.len() {
            Stacking::Events
        } else {
            Stacking::None
        }
    }
}

/// The column that tells apart series over the same dates, if there is one.
pub(crate) fn by_dates<'a>(keys: &'a [Key], instants: &[i64]) -> Option<(&'a Key, Stacking)> {
    let mut keys = keys
        .iter()
        .filter(|key| key.categories.levels.len() > 1 && key.rows_per_series() > 1)
        .peekable();
    keys.peek()?;
    let mut order: Vec<usize> = (0..instants.len())
        .filter(|&row| instants[row] != NO_TIME)
        .collect();
    order.sort_by_key(|&row| instants[row]);
    let found = keys.map(|key| (key, key.stacking(instants, &order)));
    let found = found.filter(|&(_, stacking)| stacking != Stacking::None);
    found.min_by_key(|&(_, stacking)| std::cmp::Reverse(stacking))
}

/// Refuses prices that leap where a key changes, and warns if a key that names series changes at all.
pub(crate) fn by_prices(
    keys: &[Key],
    prices: &[f64],
    places: &Places,
) -> Result<Option<Note>, Error> {
    let mut warning = None;
    for key in keys.iter().filter(|key| key.categories.levels.len() > 1) {
        let codes = &key.categories.codes;
        let mut latest = vec![f64::NAN; key.categories.levels.len()];
        let (mut within, mut across) = (Vec::new(), Vec::new());
        let mut previous: Option<usize> = None;
        for row in (0..prices.len()).filter(|&row| codes[row] != NO_LEVEL && !prices[row].is_nan())
        {
            let own = std::mem::replace(&mut latest[codes[row] as usize], prices[row]);
            within.extend(Some((prices[row] / own).ln().abs()).filter(|&size| size > 0.0));
            if let Some(before) = previous
                .replace(row)
                .filter(|&before| codes[before] != codes[row])
            {
                across.push((row, (prices[row] / prices[before]).ln().abs()));
            }
        }
        let Some(&(row, _)) = across.first().filter(|_| within.len() >= 3) else {
            continue;
        };
        let message = say![
            "a return would run from one series to another on ", value(places.get(row)),
            ", where column ", column(quoted(&key.name)), " changes";
            key.advice(),
        ];
        // A column that marks a crisis also changes on a large move, though not on one so large.
        let usual = median(within.into_iter());
        let leap = median(across.iter().map(|&(_, size)| size));
        if leap
            > usual
                * if key.is_named || across.len() >= 20 {
                    8.0
                } else {
                    30.0
                }
        {
            return Err(Error::new(ErrorKind::Ambiguous, message));
        } else if key.is_named {
            warning.get_or_insert(Note::suspect(message));
        }
    }
    Ok(warning)
}
