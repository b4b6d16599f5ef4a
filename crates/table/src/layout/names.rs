//! From what the user typed to column positions.

use std::collections::{HashMap, HashSet};

use super::naming;
use crate::cell::folded;
use crate::error::{quoted, quoted_list};
use crate::message::{Message, column, say, value};
use crate::note::counted;
use crate::{Error, ErrorKind, Note, Result};

pub(crate) struct Names {
    /// One name per column, and no two alike. An unnamed column is called `column 3`.
    pub(crate) shown: Vec<String>,
    /// What the rows above the data call each column, the header first, in letters and digits.
    words: Vec<Vec<String>>,
    exact: Index,
    /// By folded name, and then by what the header, or another row with or without it, says.
    loose: [Index; 3],
    /// The folded names that have a comma, and the most pieces that commas cut one into.
    with_commas: (HashSet<String>, usize),
}

/// The first column that a name fits, and the second.
#[derive(Default)]
struct Index(HashMap<String, (usize, Option<usize>)>);

impl Index {
    fn add(&mut self, name: String, column: usize) {
        let (first, second) = self.0.entry(name).or_insert((column, None));
        if *first != column {
            second.get_or_insert(column);
        }
    }
}

impl Names {
    /// `rows` are the rows above the data, from the top.
    pub(crate) fn new(rows: Vec<Vec<String>>, header: usize) -> Self {
        let shown = naming::unique(&rows, header);
        let (mut exact, mut loose) = <(Index, [Index; 3])>::default();
        let letters = |name: &str| name.replace(|c: char| !c.is_alphanumeric(), "");
        let mut words = Vec::new();
        for (column, name) in shown.iter().enumerate() {
            let own = folded(&rows[header][column]);
            exact.add(name.clone(), column);
            loose[0].add(folded(name), column);
            words.push(vec![letters(&own)]);
            let others = rows.iter().enumerate().filter(|&(row, _)| row != header);
            for other in others
                .filter_map(|(_, row)| row.get(column))
                .map(|other| folded(other))
            {
                words[column].push(letters(&other));
                loose[2].add(format!("{own}{other}"), column);
                loose[2].add(format!("{other}{own}"), column);
                loose[2].add(other, column);
            }
            loose[1].add(own, column);
        }
        let with_commas = shown.iter().filter(|name| name.contains(','));
        let most = with_commas
            .clone()
            .map(|name| name.split(',').count())
            .max();
        let with_commas = (
            with_commas.map(|name| folded(name)).collect(),
            most.unwrap_or(1),
        );
        Self {
            shown,
            words,
            exact,
            loose,
            with_commas,
        }
    }

    /// Empty past the last column.
    pub(crate) fn words(&self, column: usize) -> &[String] {
        self.words.get(column).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn is_date(&self, column: usize) -> bool {
        self.words(column)
            .iter()
            .any(|name| naming::is_date_name(name))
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
        self.by_name(name)?.ok_or_else(|| self.unknown(name))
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
            // Enough to hold a column twice, so repeated ranges cannot grow without bound.
            if columns.len() > self.shown.len() {
                break;
            }
        }
        let mut is_listed = vec![false; self.shown.len()];
        match columns
            .iter()
            .find(|&&column| std::mem::replace(&mut is_listed[column], true))
        {
            Some(&twice) => Err(wrong(say![
                "column ", column(quoted(&self.shown[twice])), " is listed twice";
                "list each column once",
            ])),
            None => Ok(columns),
        }
    }

    /// The next item of a list, and how many pieces it spans: a name may itself hold commas.
    fn next_item(&self, pieces: &[&str]) -> (String, usize) {
        let (with_commas, most) = &self.with_commas;
        (2..=pieces.len().min(*most))
            .rev()
            .map(|length| (pieces[..length].join(","), length))
            .find(|(item, _)| with_commas.contains(&folded(item)))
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
            return Err(wrong(say![
                "the range ", value(first), "..", value(last), " runs backwards";
                "write ", value(last), "..", value(first),
            ]));
        }
        Ok(start..=end)
    }

    fn by_number(&self, wanted: &str) -> Option<usize> {
        let number: usize = wanted.strip_prefix('#').unwrap_or(wanted).parse().ok()?;
        (1..=self.shown.len()).contains(&number).then(|| number - 1)
    }

    fn by_name(&self, wanted: &str) -> Result<Option<usize>> {
        let key = folded(wanted);
        // A number in a row of units or formats is not a name.
        let loose = &self.loose[..if wanted.parse::<usize>().is_ok() {
            2
        } else {
            3
        }];
        let loosely = || {
            loose
                .iter()
                .find_map(|index| index.0.get(&key))
                .filter(|_| !key.is_empty())
        };
        match self.exact.0.get(wanted).or_else(loosely) {
            Some(&(first, Some(second))) => Err(wrong(say![
                value(quoted(wanted)), " names both column ", value(first + 1), " and column ",
                value(second + 1);
                "write ", value(quoted(&self.shown[first])), " or ",
                value(quoted(&self.shown[second])),
            ])),
            found => Ok(found.map(|&(column, _)| column)),
        }
    }

    fn unknown(&self, wanted: &str) -> Error {
        const LISTED: usize = 8;
        // Comparing two names takes the product of their lengths.
        let opening = |name: &str| folded(&name.chars().take(64).collect::<String>());
        let key = opening(wanted);
        let mut nearest: Vec<(f64, &String)> = self
            .shown
            .iter()
            .map(|name| (strsim::jaro_winkler(&key, &opening(name)), name))
            .collect();
        nearest.sort_by(|a, b| b.0.total_cmp(&a.0));
        wrong(say![
            "there is no column ", column(quoted(wanted)), " among the file's ",
            value(counted(self.shown.len(), "column"));
            "the nearest names are ",
            value(quoted_list(nearest.iter().take(LISTED).map(|(_, name)| name))),
        ])
    }
}

fn wrong(message: impl Into<Message>) -> Error {
    Error::new(ErrorKind::Column, message)
}
