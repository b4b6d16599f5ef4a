//! One row of a file, split into cells.

use std::borrow::Cow;
use std::ops::Range;

use crate::cell;

#[derive(Clone, Debug, Default)]
pub(crate) struct Record {
    /// The 1-based line, or the row of a sheet, on which the record starts.
    pub(crate) line: u32,
    pub(crate) is_comment: bool,
    pub(super) bytes: Vec<u8>,
    pub(super) spans: Vec<Range<usize>>,
}

impl Record {
    pub(crate) fn blank(line: u32) -> Self {
        Self {
            line,
            ..Self::default()
        }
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

    pub(super) fn clear(&mut self, line: u32) {
        self.line = line;
        self.is_comment = false;
        self.bytes.clear();
        self.spans.clear();
    }
}
