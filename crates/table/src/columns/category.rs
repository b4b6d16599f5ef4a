//! Collects a column of categories.

use std::collections::{HashMap, HashSet};

use super::number::not_a_number;
use crate::Result;
use crate::cell::{self, number};
use crate::place::Places;
use crate::record::Record;

/// The code of a missing category.
pub(crate) const NO_LEVEL: u32 = u32::MAX;

/// Marks for a missing number that are also names of categories, as `None` is for a cover.
const ALSO_NAMES: [&str; 4] = ["none", "nil", "nd", "missing"];

/// A code for each row, which is an index into the sorted levels.
#[derive(Clone, Debug, Default)]
pub(crate) struct Categories {
    pub(crate) codes: Vec<u32>,
    pub(crate) levels: Vec<String>,
}

pub(crate) struct CategoryColumn {
    pub(super) position: usize,
    pub(super) codes: Vec<u32>,
    levels: Vec<String>,
    index: HashMap<String, u32>,
    /// Past this many levels the column is of no use, and is given up.
    most_levels: usize,
}

impl CategoryColumn {
    pub(crate) fn new(position: usize, most_levels: usize) -> Self {
        Self {
            position,
            codes: Vec::new(),
            levels: Vec::new(),
            index: HashMap::new(),
            most_levels,
        }
    }

    fn is_given_up(&self) -> bool {
        self.levels.len() > self.most_levels
    }

    pub(super) fn push(&mut self, record: &Record) {
        if self.is_given_up() {
            return;
        }
        let is_same =
            |&code: &u32| self.levels[code as usize].as_bytes() == record.cell(self.position);
        let code = self.codes.last().copied().filter(is_same);
        let code = code.unwrap_or_else(|| self.code(&record.label(self.position)));
        self.codes.push(code);
    }

    /// Takes a whole column that is already coded.
    pub(super) fn extend(&mut self, codes: impl Iterator<Item = u32>, levels: &[String]) {
        let mut known = vec![NO_LEVEL; levels.len() + 1];
        for code in codes {
            let index = levels.len().min(code as usize);
            if known[index] == NO_LEVEL {
                known[index] = self.code(&cell::text(
                    levels.get(index).map_or(&[], |level| level.as_bytes()),
                ));
                if self.is_given_up() {
                    return;
                }
            }
            self.codes.push(known[index]);
        }
    }

    fn code(&mut self, text: &str) -> u32 {
        self.index.get(text).copied().unwrap_or_else(|| {
            self.index.insert(text.to_owned(), self.levels.len() as u32);
            self.levels.push(text.to_owned());
            self.levels.len() as u32 - 1
        })
    }

    /// `None` if the column was given up.
    pub(crate) fn finish(mut self, missing_marks: &[String]) -> Option<Categories> {
        if self.is_given_up() {
            return None;
        }
        // Among other codes of two capitals, NA is North America or Namibia.
        let is_code = |level: &&String| {
            level.len() == 2 && level.bytes().all(|byte| byte.is_ascii_uppercase())
        };
        let are_codes = 2 * self.levels.iter().filter(is_code).count() > self.levels.len().max(2);
        let has_words = self
            .levels
            .iter()
            .any(|level| cell::kind(level.as_bytes()) == cell::Kind::Text);
        // A few rows to predict at may all say `None`.
        let has_words = has_words || self.levels.iter().all(|level| cell::is_missing(level));
        let is_missing = |level: &String| {
            let is_name = ALSO_NAMES
                .iter()
                .any(|name| name.eq_ignore_ascii_case(level))
                || (are_codes && level == "NA");
            missing_marks.contains(level) || (cell::is_missing(level) && !(is_name && has_words))
        };
        let mut order: Vec<usize> = (0..self.levels.len())
            .filter(|&code| !is_missing(&self.levels[code]))
            .collect();
        let numbers: Vec<f64> = self
            .levels
            .iter()
            .map(|level| number::parse_plain(level.as_bytes()).unwrap_or(f64::INFINITY))
            .collect();
        order.sort_by(|&a, &b| {
            numbers[a]
                .total_cmp(&numbers[b])
                .then_with(|| self.levels[a].cmp(&self.levels[b]))
        });

        let mut ranks = vec![NO_LEVEL; self.levels.len()];
        (0..)
            .zip(&order)
            .for_each(|(rank, &code)| ranks[code] = rank);
        self.codes
            .iter_mut()
            .for_each(|code| *code = ranks[*code as usize]);
        let levels = order
            .iter()
            .map(|&code| std::mem::take(&mut self.levels[code]))
            .collect();
        Some(Categories {
            codes: self.codes,
            levels,
        })
    }
}

impl Categories {
    /// Some of the rows, with only the levels that they have.
    pub(crate) fn pick(&self, rows: &[usize]) -> Self {
        let mut codes: Vec<u32> = rows.iter().map(|&row| self.codes[row]).collect();
        let mut present: Vec<u32> = codes
            .iter()
            .copied()
            .filter(|&code| code != NO_LEVEL)
            .collect();
        present.sort_unstable();
        present.dedup();
        for code in &mut codes {
            *code = present
                .binary_search(code)
                .map_or(NO_LEVEL, |rank| rank as u32);
        }
        Self {
            codes,
            levels: present
                .iter()
                .map(|&code| self.levels[code as usize].clone())
                .collect(),
        }
    }

    pub(crate) fn level(&self, row: usize) -> Option<&str> {
        self.levels
            .get(self.codes[row] as usize)
            .map(String::as_str)
    }

    /// The column as numbers, if that is what it holds below a misleading start.
    pub(crate) fn as_numbers(&self, name: &str, places: &Places) -> Result<Option<Vec<f64>>> {
        let rows = 0..self.codes.len();
        let stride = (rows.len() / 1000).max(1);
        if is_categorical(
            rows.clone()
                .step_by(stride)
                .filter_map(|row| self.level(row)),
        ) {
            return Ok(None);
        }
        let value = |row| match self.level(row) {
            Some(text) => number::parse_plain(text.as_bytes())
                .ok_or_else(|| not_a_number(places.get(row), name, text)),
            None => Ok(f64::NAN),
        };
        rows.map(value).collect::<Result<_>>().map(Some)
    }
}

/// Whether cells that are not missing are categories, and not numbers with a typo. They are if half
/// are words, or if there are few distinct ones and words such as `5+` recur.
pub(crate) fn is_categorical(cells: impl Iterator<Item = impl AsRef<str>>) -> bool {
    let (mut count, mut words) = (0, 0);
    let mut distinct = HashSet::new();
    for text in cells {
        count += 1;
        words += usize::from(number::parse(text.as_ref()).is_none());
        distinct.insert(text.as_ref().to_owned());
    }
    words > 0 && (2 * words >= count || (distinct.len() <= 12 && words >= 3 && 50 * words >= count))
}
