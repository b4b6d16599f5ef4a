//! Follows the records below the header, and tells the table's rows from what lies among and below them.

use std::ops::ControlFlow;

use super::shape::Shape;
use crate::cell::{self, Kind};
use crate::message::{flag, flag_with, say, value};
use crate::note::Tally;
use crate::record::Record;
use crate::{Error, ErrorKind, Note, Result, Separator};

/// More lines of text than this in a row are not remarks.
const LONGEST_ASIDE: usize = 200;
/// A longer gap in a bare column says no more than this one, and a sheet can leave one for free.
const LONGEST_GAP: u32 = 10_000;

/// The top of a table.
pub(super) struct Top {
    pub(super) shape: Shape,
    width: usize,
    /// The columns up to the last that has a name.
    named: usize,
    /// The titles, the header and the units.
    above: Vec<Record>,
    header: Option<usize>,
    first_line: u32,
    separator: Option<Separator>,
}

impl Top {
    pub(super) fn new(
        shape: Shape,
        width: usize,
        above: Vec<Record>,
        header: Option<usize>,
        first_line: u32,
        separator: Option<Separator>,
    ) -> Self {
        let unnamed = |header: &Record| {
            (0..header.len())
                .rev()
                .take_while(|&column| header.cell(column).is_empty())
                .count()
        };
        let named = width.saturating_sub(header.map_or(0, |header| unnamed(&above[header])));
        Self {
            shape,
            width,
            named,
            above,
            header,
            first_line,
            separator,
        }
    }

    pub(super) fn without_header(shape: Shape, width: usize) -> Self {
        Self::new(shape, width, Vec::new(), None, 0, None)
    }

    /// The rows of the table in a sample. A fault among them is left for the full pass to report.
    pub(super) fn rows_among(&self, sample: &[Record]) -> Vec<Record> {
        let mut rows = Vec::new();
        let mut extent = Extent::new(self, false, false);
        let mut keep = |row: &Record| {
            rows.push(row.clone());
            Ok(())
        };
        sample
            .iter()
            .any(|record| matches!(extent.take(record, &mut keep), Ok(ControlFlow::Break(()))));
        rows
    }

    fn is_header(&self, record: &Record) -> bool {
        self.header
            .is_some_and(|header| self.above[header].cells().eq(record.cells()))
    }

    /// Files that were joined end to end repeat the lines above their data.
    fn is_repeated(&self, record: &Record) -> bool {
        self.above
            .iter()
            .rev()
            .take(8)
            .any(|above| above.cells().eq(record.cells()))
    }

    fn is_remark(&self, record: &Record) -> bool {
        self.width > 1
            && record.cells().skip(1).all(<[u8]>::is_empty)
            && cell::kind(record.cell(0)) == Kind::Text
    }

    fn is_heading(&self, record: &Record) -> bool {
        self.shape.is_wordy(record) && !self.is_remark(record) && !self.is_repeated(record)
    }

    /// Words where the rows have a date or a number, as in `Copyright, 2024`.
    fn opens_with_prose(&self, record: &Record) -> bool {
        let first = record.cell(0);
        let is_words = first.contains(&b' ') || !first.iter().any(u8::is_ascii_digit);
        self.shape.holds_values(0) && is_words && cell::kind(first) == Kind::Text
    }

    /// A page of a report has a number, or the first page's title with another number.
    fn is_running_title(&self, record: &Record) -> bool {
        let letters = |record: &Record| {
            record
                .text(0)
                .to_lowercase()
                .replace(|c: char| !c.is_alphabetic(), "")
        };
        let title = letters(record);
        ["", "page", "pageof", "seite", "continued"].contains(&title.as_str())
            || self.above.iter().any(|above| letters(above) == title)
    }
}

pub(crate) struct Extent<'a> {
    top: &'a Top,
    /// Whether a blank row stands for missing values.
    is_bare: bool,
    is_first_in_use: bool,
    /// Lines of text since the last row. What follows them says what they are.
    held: Vec<Record>,
    /// The first cell of the first row.
    first_key: Option<Vec<u8>>,
    /// Whether a later row began with another value.
    has_moved_on: bool,
    last_line: u32,
    /// Blank lines since the last row, and how many of them have the table's cells.
    blank_lines: u32,
    blank_rows: u32,
    second_table: Option<Note>,
    passed_over: Tally,
    short_rows: Tally,
}

impl<'a> Extent<'a> {
    pub(super) fn new(top: &'a Top, is_bare: bool, is_first_in_use: bool) -> Self {
        Self {
            top,
            is_bare,
            is_first_in_use,
            held: Vec::new(),
            first_key: None,
            has_moved_on: false,
            last_line: top.first_line.saturating_sub(1),
            blank_lines: 0,
            blank_rows: 0,
            second_table: None,
            passed_over: Tally::default(),
            short_rows: Tally::default(),
        }
    }

    /// Passes the rows of the table on to `emit`, and breaks where the table ends.
    #[inline]
    pub(crate) fn take(
        &mut self,
        record: &Record,
        emit: &mut impl FnMut(&Record) -> Result<()>,
    ) -> Result<ControlFlow<()>> {
        let follows_row =
            record.line - 1 == self.last_line && self.held.is_empty() && self.has_moved_on;
        let starts_as_number = matches!(record.cell(0).first(), Some(b'0'..=b'9' | b'-'));
        let may_be_header = || self.top.is_header(record);
        if follows_row && starts_as_number && record.len() == self.top.width && !may_be_header() {
            self.last_line = record.line;
            return emit(record).map(ControlFlow::Continue);
        }
        self.take_any(record, emit)
    }

    fn take_any(
        &mut self,
        record: &Record,
        emit: &mut dyn FnMut(&Record) -> Result<()>,
    ) -> Result<ControlFlow<()>> {
        let top = self.top;
        // A sheet may have notes beside its table.
        let cells = if record.is_text() {
            record.len()
        } else {
            top.width
        };
        if record.line < top.first_line {
            return Ok(ControlFlow::Continue(()));
        } else if record.cells().take(cells).all(<[u8]>::is_empty) {
            self.blank_lines = self.blank_lines.saturating_add(1);
            self.blank_rows = self
                .blank_rows
                .saturating_add(u32::from(top.width == 1 || record.len() > 1));
            return Ok(ControlFlow::Continue(()));
        } else if record.is_comment {
            self.passed_over.add(record.place());
            return Ok(ControlFlow::Continue(()));
        }
        if !record.is_text() {
            self.blank_lines = record.line.saturating_sub(self.last_line.saturating_add(1));
            self.blank_rows = self.blank_lines;
        }
        let is_set_apart = top.width > 1 && (self.blank_lines > 0 || !self.held.is_empty());
        // Under a heading, words and values are the rows of another table.
        let is_prose =
            || top.opens_with_prose(record) && !self.held.iter().any(|held| top.is_heading(held));
        let is_aside = top.is_repeated(record)
            || top.is_remark(record)
            || (is_set_apart && (top.shape.is_wordy(record) || is_prose()));
        if is_aside && self.held.len() < LONGEST_ASIDE {
            self.held.push(record.clone());
            return Ok(ControlFlow::Continue(()));
        }

        if !self.held.is_empty() {
            self.second_table = self.second_table(record);
            if self.second_table.is_some() {
                self.held.clear();
                return Ok(ControlFlow::Break(()));
            }
            self.release(emit)?;
        } else if self.is_bare {
            let gap = record.line.saturating_sub(self.blank_rows.min(LONGEST_GAP))..record.line;
            gap.map(Record::blank).try_for_each(|blank| emit(&blank))?;
        }
        (self.last_line, self.blank_lines, self.blank_rows) = (record.line, 0, 0);
        let first_key = self
            .first_key
            .get_or_insert_with(|| record.cell(0).to_vec());
        self.has_moved_on = self.has_moved_on
            || (first_key != record.cell(0) && cell::kind(record.cell(0)) == Kind::Value);
        self.check_width(record)?;
        emit(record).map(ControlFlow::Continue)
    }

    /// Whether the held lines open another table, whose first row is `next`.
    fn second_table(&self, next: &Record) -> Option<Note> {
        let (top, first_key) = (self.top, self.first_key.as_ref()?);
        let has_own_header = self.held.iter().any(|held| top.is_header(held));
        let is_titled = self
            .held
            .iter()
            .any(|held| top.is_remark(held) && !top.is_running_title(held));
        let is_keyed = top.shape.holds_values(0) && top.width > 1;
        // A day or a month comes round again, but a year or a date does not.
        let starts_again =
            is_keyed && self.has_moved_on && first_key.len() >= 4 && next.cell(0) == first_key;
        let is_certain = if has_own_header {
            let is_set_apart = is_titled || (starts_again && self.blank_lines > 0);
            if !is_set_apart {
                return None;
            }
            starts_again || (is_keyed && next.cell(0).len().abs_diff(first_key.len()) > 1)
        } else {
            let heading = self.held.iter().rfind(|held| top.is_heading(held))?;
            // One word among values may be a damaged row.
            let shares_name = top
                .header
                .is_some_and(|header| top.above[header].cell(0) == heading.cell(0));
            if !is_titled
                && !shares_name
                && top.shape.content(heading).texts < 2
                && heading.len() == top.width
            {
                return None;
            }
            is_titled || shares_name
        };
        let line = self.held[0].line;
        let message = say![
            "stopped at line ", value(line), ", where a second table begins";
            "pass ", flag_with("skip", line - 1), " to read that one",
        ];
        let note = Note::new("second_table", message);
        Some(if is_certain {
            note
        } else {
            note.into_warning()
        })
    }

    /// The table goes on, so the held lines were the top of a page, the title of a section, or rows.
    fn release(&mut self, emit: &mut dyn FnMut(&Record) -> Result<()>) -> Result<()> {
        let top = self.top;
        let held = std::mem::take(&mut self.held);
        let opens_page = held.iter().any(|held| top.is_repeated(held));
        for record in &held {
            // A subtotal at the foot of a page is needed for the sums to come out.
            if (opens_page && (top.is_repeated(record) || top.shape.content(record).values == 0))
                || (top.is_remark(record) && top.shape.holds_values(0) && !self.is_first_in_use)
            {
                self.passed_over.add(record.place());
            } else {
                self.check_width(record)?;
                emit(record)?;
            }
        }
        Ok(())
    }

    /// A stray separator shifts every cell after it into the wrong column.
    fn check_width(&mut self, record: &Record) -> Result<()> {
        let Top {
            width,
            named,
            separator: Some(separator),
            ..
        } = *self.top
        else {
            return Ok(());
        };
        let is_short = record.len() < named;
        let overflows =
            record.len() > width && record.cells().skip(width).any(|cell| !cell.is_empty());
        if overflows || (is_short && separator == Separator::Space) {
            let message = say![
                "line ", value(record.line), " has ", value(record.len()),
                " cells where the table has ", value(width);
                "put quotes around cells that hold the separator, or correct ", flag("separator"),
                " or ", flag("skip"),
            ];
            return Err(Error::new(ErrorKind::Format, message));
        }
        if is_short {
            self.short_rows.add(record.place());
        }
        Ok(())
    }

    pub(crate) fn finish(self, notes: &mut Vec<Note>) {
        let footer: Tally = self.held.iter().map(Record::place).collect();
        notes.extend(footer.note("footer", "skipped", "line", " of remarks below the data"));
        notes.extend(self.second_table);
        notes.extend(self.passed_over.note(
            "comments",
            "skipped",
            "line",
            " of comments, titles or repeated names among the data",
        ));
        notes.extend(self.short_rows.note(
            "short_rows",
            "took the absent cells of",
            "short row",
            " as missing",
        ));
    }
}
