//! From what the user typed to column positions.

use unicode_normalization::UnicodeNormalization;

use crate::error::{quoted, quoted_list};
use crate::note::counted;
use crate::{Error, ErrorKind, Note, Result};

pub(crate) struct Names {
    /// One name per column. An unnamed column is called `column 3`.
    pub(crate) shown: Vec<String>,
    /// The other lines above the data. They may name columns too, as tickers do.
    other_rows: Vec<Vec<String>>,
}

/// A name without its letter case, spaces and underscores, and in one Unicode form.
pub(crate) fn folded(name: &str) -> String {
    let letters = name.nfkc().filter(|&c| !c.is_whitespace() && c != '_');
    letters.flat_map(char::to_lowercase).collect()
}

impl Names {
    pub(crate) fn new(mut shown: Vec<String>, other_rows: Vec<Vec<String>>) -> Self {
        for (index, name) in shown
            .iter_mut()
            .enumerate()
            .filter(|(_, name)| name.is_empty())
        {
            *name = format!("column {}", index + 1);
        }
        Self { shown, other_rows }
    }

    /// Everything that the lines above the data call a column.
    pub(crate) fn of(&self, column: usize) -> impl Iterator<Item = &String> {
        let rows = std::iter::once(&self.shown).chain(&self.other_rows);
        rows.filter_map(move |row| row.get(column))
    }

    /// A name or a 1-based number. A name wins, and `#3` is always a number.
    pub(crate) fn one(&self, wanted: &str, notes: &mut Vec<Note>) -> Result<usize> {
        let wanted = wanted.trim();
        match (self.by_name(wanted)?, self.by_number(wanted)) {
            (Some(named), Some(numbered)) if named != numbered => {
                let message = format!(
                    "took {wanted} as the name of column {}; write #{wanted} for column {wanted}",
                    named + 1
                );
                notes.push(Note::new("numeric_name", message));
                Ok(named)
            }
            (Some(column), _) | (None, Some(column)) => Ok(column),
            (None, None) => Err(self.unknown(wanted)),
        }
    }

    pub(crate) fn named(&self, name: &str) -> Result<usize> {
        self.by_name(name.trim())?.ok_or_else(|| self.unknown(name))
    }

    /// A comma list of columns and `FIRST..LAST` ranges.
    pub(crate) fn list(&self, wanted: &str, notes: &mut Vec<Note>) -> Result<Vec<usize>> {
        let pieces: Vec<&str> = wanted.split(',').collect();
        let (mut columns, mut at) = (Vec::new(), 0);
        while at < pieces.len() {
            let (item, length) = self.next_item(&pieces[at..]);
            at += length;
            match item.split_once("..") {
                Some((first, last)) if self.by_name(item.trim())?.is_none() => {
                    columns.extend(self.range(first.trim(), last.trim(), notes)?);
                }
                _ => columns.push(self.one(&item, notes)?),
            }
        }
        let mut is_listed = vec![false; self.shown.len()];
        match columns
            .iter()
            .find(|&&column| std::mem::replace(&mut is_listed[column], true))
        {
            Some(&column) => Err(wrong(format!(
                "column {} is listed twice; list each column once",
                quoted(&self.shown[column])
            ))),
            None => Ok(columns),
        }
    }

    /// The next item of a list, and how many pieces it spans: a name may itself hold commas.
    fn next_item(&self, pieces: &[&str]) -> (String, usize) {
        let with_commas = || self.shown.iter().filter(|name| name.contains(','));
        let most = with_commas()
            .map(|name| name.split(',').count())
            .max()
            .unwrap_or(1);
        (2..=most.min(pieces.len()))
            .rev()
            .map(|length| (pieces[..length].join(","), length))
            .find(|(item, _)| with_commas().any(|name| folded(name) == folded(item)))
            .unwrap_or_else(|| (pieces[0].to_owned(), 1))
    }

    /// An end that is left out is the first or the last column.
    fn range(
        &self,
        first: &str,
        last: &str,
        notes: &mut Vec<Note>,
    ) -> Result<std::ops::RangeInclusive<usize>> {
        let is_name = |end| self.by_name(end).is_ok_and(|column| column.is_some());
        let (start, end) = match (self.by_number(first), self.by_number(last)) {
            // Under the header `y,1,2,3`, the range 2..4 can only count columns.
            (Some(start), Some(end)) if !(is_name(first) && is_name(last)) => (start, end),
            _ => (
                if first.is_empty() {
                    0
                } else {
                    self.one(first, notes)?
                },
                if last.is_empty() {
                    self.shown.len() - 1
                } else {
                    self.one(last, notes)?
                },
            ),
        };
        if start > end {
            return Err(wrong(format!(
                "the range {first}..{last} runs backwards; write {last}..{first}"
            )));
        }
        Ok(start..=end)
    }

    fn by_number(&self, wanted: &str) -> Option<usize> {
        let number: usize = wanted.strip_prefix('#').unwrap_or(wanted).parse().ok()?;
        (1..=self.shown.len()).contains(&number).then(|| number - 1)
    }

    fn by_name(&self, wanted: &str) -> Result<Option<usize>> {
        let key = folded(wanted);
        let is_number = wanted.parse::<usize>().is_ok();
        let exactly = |column: usize| self.shown[column] == wanted;
        let loosely = |column: usize| folded(&self.shown[column]) == key;
        // `Close AAPL` or just `AAPL`, under a header with a row of tickers.
        let by_other_row = |column: usize| {
            let mut others = self.of(column).skip(1).map(|other| folded(other));
            !is_number
                && others.any(|other| other == key || folded(&self.shown[column]) + &other == key)
        };
        let tests: [&dyn Fn(usize) -> bool; 3] = [&exactly, &loosely, &by_other_row];
        for test in tests.into_iter().filter(|_| !key.is_empty()) {
            match (0..self.shown.len())
                .filter(|&column| test(column))
                .collect::<Vec<_>>()[..]
            {
                [] => {}
                [column] => return Ok(Some(column)),
                [first, second, ..] => {
                    return Err(wrong(format!(
                        "{} names both column {} and column {}; give the column's number instead",
                        quoted(wanted),
                        first + 1,
                        second + 1
                    )));
                }
            }
        }
        Ok(None)
    }

    fn unknown(&self, wanted: &str) -> Error {
        const LISTED: usize = 8;
        let key = folded(wanted);
        let mut nearest: Vec<(f64, &String)> = self
            .shown
            .iter()
            .map(|name| (strsim::jaro_winkler(&key, &folded(name)), name))
            .collect();
        nearest.sort_by(|a, b| b.0.total_cmp(&a.0));
        wrong(format!(
            "there is no column {} among the file's {}; the nearest names are {}",
            quoted(wanted),
            counted(self.shown.len(), "column"),
            quoted_list(nearest.iter().take(LISTED).map(|(_, name)| name)),
        ))
    }
}

fn wrong(message: String) -> Error {
    Error::new(ErrorKind::Column, message)
}
