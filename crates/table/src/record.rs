//! One row of a file, split into cells.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;

use crate::cell;
use crate::place::{Numbering, Place};
use crate::times::{DAY, civil};

#[derive(Clone, Debug, Default)]
pub(crate) struct Record {
    /// The 1-based line, or the row of a sheet, on which the record starts.
    pub(crate) line: u32,
    pub(crate) is_comment: bool,
    pub(crate) numbering: Numbering,
    pub(crate) bytes: Vec<u8>,
    pub(crate) spans: Vec<Range<usize>>,
    /// The cells that were stored as numbers, with NaN for the others. Empty for a line of text.
    numbers: Vec<f64>,
}

/// A cell of a workbook or of a column in memory.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Typed<'a> {
    Text(&'a str),
    Number(f64),
    Flag(bool),
    /// Microseconds since 1970.
    Instant(i64),
    /// Microseconds since midnight.
    Clock(i64),
}

/// The most common number of cells in a record. A tie goes to the width seen last, as titles
/// come first.
pub(crate) fn usual_width(records: &[Record]) -> usize {
    let mut seen = BTreeMap::new();
    for record in records.iter().filter(|record| record.is_content()) {
        let (count, last_line) = seen.entry(record.len()).or_insert((0, 0));
        *count += 1;
        *last_line = record.line;
    }
    seen.into_iter()
        .max_by_key(|&(_, rank)| rank)
        .map_or(0, |(width, _)| width)
}

impl Record {
    pub(crate) fn blank(line: u32) -> Self {
        Self {
            line,
            ..Self::default()
        }
    }

    pub(crate) fn place(&self) -> Place {
        self.numbering.at(self.line)
    }

    /// Fills a cell. Each has a spelling, by which the layout of a table is judged, but a number
    /// also keeps its value, so that no decimal mark can change it.
    pub(crate) fn set(&mut self, column: usize, value: Typed<'_>) {
        let start = self.bytes.len();
        let mut spell = |text: &str| self.bytes.extend_from_slice(text.as_bytes());
        let mut number = f64::NAN;
        match value {
            Typed::Text(text) => spell(text),
            Typed::Number(value) if value.is_nan() => {}
            Typed::Number(value) => {
                let mut buffer = zmij::Buffer::new();
                let digits = buffer.format(value);
                spell(digits.strip_suffix(".0").unwrap_or(digits));
                number = if value.is_finite() { value } else { f64::NAN };
            }
            Typed::Flag(flag) => {
                spell(if flag { "true" } else { "false" });
                number = f64::from(flag);
            }
            Typed::Instant(instant) if instant % DAY == 0 => {
                spell(&civil(instant).date().to_string())
            }
            Typed::Instant(instant) => spell(&civil(instant).to_string()),
            Typed::Clock(clock) => spell(&civil(clock).time().to_string()),
        }
        if column >= self.len() {
            if self.bytes.len() == start {
                return;
            }
            self.spans.resize(column + 1, 0..0);
            self.numbers.resize(column + 1, f64::NAN);
        }
        (self.spans[column], self.numbers[column]) = (start..self.bytes.len(), number);
    }

    /// The value of a cell that was stored as a number.
    #[inline]
    pub(crate) fn number(&self, column: usize) -> Option<f64> {
        self.numbers
            .get(column)
            .copied()
            .filter(|value| !value.is_nan())
    }

    /// Whether the record was split from a line of text.
    pub(crate) fn is_text(&self) -> bool {
        self.numbers.is_empty()
    }

    /// Whether a cell stood between quotes.
    pub(crate) fn is_quoted(&self, column: usize) -> bool {
        let before = self
            .spans
            .get(column)
            .and_then(|span| span.start.checked_sub(1));
        self.is_text() && before.is_some_and(|before| self.bytes[before] == b'"')
    }

    pub(crate) fn len(&self) -> usize {
        self.spans.len()
    }

    /// Empty past the end of the record.
    #[inline]
    pub(crate) fn cell(&self, column: usize) -> &[u8] {
        self.spans
            .get(column)
            .map_or(&[], |span| self.bytes[span.clone()].trim_ascii())
    }

    /// The bytes from the start of a cell to the end of the record, and the cell's untrimmed length.
    #[inline]
    pub(crate) fn cell_onwards(&self, column: usize) -> Option<(&[u8], usize)> {
        let span = self.spans.get(column)?;
        Some((self.bytes.get(span.start..)?, span.len()))
    }

    pub(crate) fn text(&self, column: usize) -> Cow<'_, str> {
        cell::text(self.cell(column))
    }

    /// The text of a cell, with the quotes inside a quoted one as they were meant.
    pub(crate) fn label(&self, column: usize) -> Cow<'_, str> {
        match self.text(column) {
            text if self.is_quoted(column) && text.contains('"') => {
                text.replace("\"\"", "\"").into()
            }
            text => text,
        }
    }

    pub(crate) fn cells(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len()).map(|column| self.cell(column))
    }

    /// The cells that are not empty.
    pub(crate) fn filled(&self) -> impl Iterator<Item = &[u8]> {
        self.cells().filter(|cell| !cell.is_empty())
    }

    pub(crate) fn is_blank(&self) -> bool {
        self.filled().next().is_none()
    }

    pub(crate) fn is_content(&self) -> bool {
        !self.is_comment && !self.is_blank()
    }

    pub(crate) fn clear(&mut self, line: u32) {
        self.line = line;
        self.is_comment = false;
        self.bytes.clear();
        self.spans.clear();
        self.numbers.clear();
    }
}
