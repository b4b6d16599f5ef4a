//! The rows of one sheet of a workbook.

mod cells;
mod excel;
mod open_document;

use std::ops::ControlFlow;

use self::cells::Book;
use self::excel::Excel;
use self::open_document::OpenDocument;
use super::archive::{Archive, Bytes, damaged};
use crate::cell::{self, Kind, folded};
use crate::error::{quoted, quoted_list};
use crate::message::{flag, say, value};
use crate::record::{Record, Typed};
use crate::settings::Settings;
use crate::{Error, ErrorKind, Note, Result, limits};

/// A cell this far to the right of all others is a note beside the table.
const WIDEST_GAP: usize = 1_024;

pub(crate) struct Sheet {
    book: Box<dyn Book>,
    name: String,
    skip: usize,
}

impl Sheet {
    pub(super) fn is_in(archive: &Archive) -> bool {
        [
            open_document::CONTENT,
            "[Content_Types].xml",
            "xl/workbook.xml",
        ]
        .iter()
        .any(|part| archive.has(part))
            && !archive.has("word/document.xml")
    }

    pub(super) fn of_archive(
        archive: Archive,
        settings: &Settings,
        notes: &mut Vec<Note>,
    ) -> Result<Self> {
        if archive.has(open_document::CONTENT) {
            Self::choose(Box::new(OpenDocument::open(archive)?), settings, notes)
        } else {
            Self::of_excel(archive.bytes, settings, notes)
        }
    }

    pub(super) fn of_excel(
        bytes: Bytes,
        settings: &Settings,
        notes: &mut Vec<Note>,
    ) -> Result<Self> {
        Self::choose(Box::new(Excel::open(bytes)?), settings, notes)
    }

    fn choose(book: Box<dyn Book>, settings: &Settings, notes: &mut Vec<Note>) -> Result<Self> {
        let (names, is_visible): (Vec<String>, Vec<bool>) = book.sheets().into_iter().unzip();
        let mut sheet = Self {
            book,
            name: String::new(),
            skip: settings.skip,
        };
        let visible: Vec<&String> = names
            .iter()
            .zip(is_visible)
            .filter_map(|(name, is_visible)| is_visible.then_some(name))
            .collect();
        sheet.name = match (&settings.sheet, &visible[..]) {
            (Some(wanted), _) => find(&names, wanted)?,
            (None, &[only]) => only.clone(),
            (None, _) => sheet.first_with_data(&visible, notes)?,
        };
        Ok(sheet)
    }

    /// Passes over cover sheets: those with far fewer rows of values than another sheet.
    fn first_with_data(&mut self, names: &[&String], notes: &mut Vec<Note>) -> Result<String> {
        /// Each sheet of an `.ods` file is reached through those before it.
        const MOST_TRIED: usize = 20;
        let mut sizes = Vec::new();
        for &name in names.iter().take(MOST_TRIED) {
            self.name.clone_from(name);
            let has_value =
                |row: &&Record| row.filled().any(|cell| cell::kind(cell) == Kind::Value);
            sizes.push(self.sample()?.iter().filter(has_value).count());
        }
        let most = sizes.iter().copied().max().unwrap_or(0);
        let index = sizes
            .iter()
            .position(|rows| 4 * rows >= most)
            .ok_or_else(|| damaged("it has no visible sheet"))?;
        let message = say![
            "read sheet ", value(quoted(names[index])), " of ", value(quoted_list(names));
            "pass ", flag("sheet"), " for another",
        ];
        notes.push(Note::new("sheet", message));
        Ok(names[index].clone())
    }

    pub(super) fn sample(&mut self) -> Result<Vec<Record>> {
        let mut records = Vec::new();
        self.visit(|record| {
            records.push(record.clone());
            let is_enough = records.len() >= limits::sample_rows(record.len());
            Ok(if is_enough {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            })
        })?;
        Ok(records)
    }

    /// Visits the rows that hold anything, from the top.
    pub(super) fn visit(
        &mut self,
        mut visit: impl FnMut(&Record) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let skip = self.skip;
        let mut flush = |record: &Record| {
            if record.is_blank() || record.line as usize <= skip {
                Ok(ControlFlow::Continue(()))
            } else {
                visit(record)
            }
        };
        let (mut record, mut widest) = (Record::default(), 0);
        self.book
            .cells(&self.name, &mut |row, column, value: Typed<'_>| {
                let line = row.saturating_add(1);
                if line != record.line {
                    let flow = flush(&record)?;
                    record.clear(line);
                    if flow.is_break() {
                        return Ok(flow);
                    }
                }
                if column >= limits::COLUMNS {
                    return Err(limits::too_many_columns(line));
                } else if column < widest + WIDEST_GAP {
                    record.set(column, value);
                    widest = widest.max(record.len());
                }
                if record.bytes.len() > limits::LINE_BYTES {
                    return Err(limits::line_too_long(line));
                }
                Ok(ControlFlow::Continue(()))
            })?;
        flush(&record).map(drop)
    }
}

fn find(names: &[String], wanted: &str) -> Result<String> {
    let by_name = || names.iter().find(|name| folded(name) == folded(wanted));
    let by_number = || names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
    let found = names
        .iter()
        .find(|name| *name == wanted)
        .or_else(by_name)
        .or_else(by_number);
    found.cloned().ok_or_else(|| {
        let message = say![
            "there is no sheet ", value(quoted(wanted));
            "the workbook has ", value(quoted_list(names)),
        ];
        Error::new(ErrorKind::Column, message)
    })
}
