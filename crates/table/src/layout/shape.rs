//! What the rows of data look like, so that other records stand out.

use crate::cell::{self, Kind};
use crate::record::Record;

/// Which columns hold numbers or dates, judged on the later half of the sample.
pub(super) struct Shape {
    holds_values: Vec<bool>,
    /// How many columns hold anything.
    pub(super) filled: usize,
}

/// How many cells of each kind there are.
#[derive(Clone, Copy, Default)]
pub(super) struct Content {
    pub(super) values: usize,
    pub(super) texts: usize,
}

impl Content {
    pub(super) fn of<'a>(cells: impl Iterator<Item = &'a [u8]>) -> Self {
        cells
            .map(cell::kind)
            .fold(Self::default(), |content, kind| Self {
                values: content.values + usize::from(kind == Kind::Value),
                texts: content.texts + usize::from(kind == Kind::Text),
            })
    }
}

impl Shape {
    pub(super) fn of(records: &[Record], width: usize) -> Self {
        let later = &records[records.len() / 2..];
        let holds_values = (0..width).map(|column| {
            let Content { values, texts } =
                Content::of(later.iter().map(|record| record.cell(column)));
            values > 0 && values >= texts
        });
        let is_filled =
            |&column: &usize| later.iter().any(|record| !record.cell(column).is_empty());
        Self {
            holds_values: holds_values.collect(),
            filled: (0..width).filter(is_filled).count(),
        }
    }

    pub(super) fn width(&self) -> usize {
        self.holds_values.len()
    }

    pub(super) fn holds_values(&self, column: usize) -> bool {
        self.holds_values.get(column) == Some(&true)
    }

    /// What a record has in the columns that hold values.
    pub(super) fn content(&self, record: &Record) -> Content {
        let cells = record
            .cells()
            .zip(&self.holds_values)
            .filter(|(_, holds)| **holds);
        Content::of(cells.map(|(cell, _)| cell))
    }

    pub(super) fn is_clean_row(&self, record: &Record) -> bool {
        let Content { values, texts } = self.content(record);
        values > 0 && texts == 0 && 2 * record.len() > self.width()
    }

    /// Whether a record has words where the data have values, and no values there.
    pub(super) fn is_wordy(&self, record: &Record) -> bool {
        let Content { values, texts } = self.content(record);
        values == 0 && texts > 0
    }

    /// Whether a record has enough cells to name the columns.
    pub(super) fn is_wide(&self, record: &Record) -> bool {
        let is_unnamed_index = record.cell(0).is_empty();
        2 * (record.filled().count() + usize::from(is_unnamed_index)) > self.filled
    }
}
