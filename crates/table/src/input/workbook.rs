//! The rows of a spreadsheet, spelled as text so that one set of rules reads every file.

use std::io::{self, Cursor, Read, Write};
use std::ops::ControlFlow;
use std::sync::Arc;

use calamine::{Data, Reader as _, SheetType, SheetVisible, Sheets};

use super::bytes::{Stream, append};
use super::{Record, SAMPLE_RECORDS};
use crate::cell::{self, Kind};
use crate::error::{quoted, quoted_list};
use crate::names::folded;
use crate::{Decimal, Error, ErrorKind, Note, Reader, Result, limits};

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1";

pub(super) fn has_signature(start: &[u8]) -> bool {
    start.starts_with(ZIP) || start.starts_with(COMPOUND_FILE)
}

pub(crate) struct Sheet {
    workbook: Sheets<Cursor<Arc<[u8]>>>,
    name: String,
    /// Numbers are spelled with the mark that the user gave for the text cells.
    decimal: Decimal,
    skip: usize,
}

impl Sheet {
    pub(super) fn open(
        mut stream: Stream<'_>,
        settings: &Reader,
        notes: &mut Vec<Note>,
    ) -> Result<(Self, Vec<Record>)> {
        let mut bytes = Vec::new();
        if append(&mut stream, limits::WORKBOOK_BYTES + 1, &mut bytes)? > limits::WORKBOOK_BYTES {
            let message = format!(
                "the workbook is larger than the limit of {} GiB; export the sheet as CSV",
                limits::WORKBOOK_BYTES >> 30
            );
            return Err(Error::new(ErrorKind::Limit, message));
        }
        if bytes.starts_with(ZIP) {
            check_archive(&bytes)?;
        }
        let workbook = calamine::open_workbook_auto_from_rs(Cursor::new(Arc::from(bytes)));
        let mut sheet = Self {
            workbook: workbook.map_err(damaged)?,
            name: String::new(),
            decimal: settings.decimal.unwrap_or(Decimal::Point),
            skip: settings.skip,
        };
        sheet.name = match &settings.sheet {
            Some(wanted) => find(&sheet.workbook.sheet_names(), wanted)?,
            None => sheet.first_with_data(notes)?,
        };
        let sample = sheet.sample()?;
        Ok((sheet, sample))
    }

    /// Passes over cover sheets: those with far fewer rows of values than another sheet.
    fn first_with_data(&mut self, notes: &mut Vec<Note>) -> Result<String> {
        let mut sheets = Vec::new();
        for sheet in self.workbook.sheets_metadata().to_vec() {
            if sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible {
                self.name.clone_from(&sheet.name);
                let has_value = |row: &&Record| row.filled().any(|c| cell::kind(c) == Kind::Value);
                sheets.push((sheet.name, self.sample()?.iter().filter(has_value).count()));
            }
        }
        let most = sheets.iter().map(|(_, rows)| *rows).max().unwrap_or(0);
        let (name, _) = sheets
            .iter()
            .find(|(_, rows)| 4 * rows >= most)
            .ok_or_else(|| damaged("it has no visible sheet"))?;
        if sheets.len() > 1 {
            let all = quoted_list(sheets.iter().map(|(name, _)| name));
            let message = format!(
                "read sheet {} of {all}; pass --sheet for another",
                quoted(name)
            );
            notes.push(Note::new("sheet", message));
        }
        Ok(name.clone())
    }

    fn sample(&mut self) -> Result<Vec<Record>> {
        let mut records = Vec::new();
        self.visit(|record| {
            records.push(record.clone());
            let is_enough = records.len() >= SAMPLE_RECORDS;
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
        visit: impl FnMut(&Record) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let mut rows = Rows {
            record: Record::default(),
            decimal: self.decimal,
            skip: self.skip,
            visit,
        };
        if let Sheets::Xlsx(workbook) = &mut self.workbook {
            // Streamed, so that unused columns take no memory.
            let mut cells = workbook
                .worksheet_cells_reader(&self.name)
                .map_err(damaged)?;
            while let Some(cell) = cells.next_cell().map_err(damaged)? {
                let (row, column) = cell.get_position();
                if rows
                    .add(row, column as usize, &cell.get_value().clone().into())?
                    .is_break()
                {
                    return Ok(());
                }
            }
        } else {
            let range = self.workbook.worksheet_range(&self.name).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, value) in range.used_cells() {
                if rows
                    .add(top + row as u32, left as usize + column, value)?
                    .is_break()
                {
                    return Ok(());
                }
            }
        }
        rows.flush().map(drop)
    }
}

/// Gathers cells, which come row by row, into records.
struct Rows<F> {
    record: Record,
    decimal: Decimal,
    skip: usize,
    visit: F,
}

impl<F: FnMut(&Record) -> Result<ControlFlow<()>>> Rows<F> {
    fn add(&mut self, row: u32, column: usize, value: &Data) -> Result<ControlFlow<()>> {
        let line = row.saturating_add(1);
        if line != self.record.line {
            if self.flush()?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
            self.record.clear(line);
        }
        if column >= limits::COLUMNS {
            return Err(limits::too_many_columns(line));
        }
        let start = self.record.bytes.len();
        spell(value, self.decimal, &mut self.record.bytes).map_err(Error::reading)?;
        if self.record.bytes.len() > limits::LINE_BYTES {
            return Err(limits::line_too_long(line));
        }
        if self.record.bytes.len() > start {
            self.record
                .spans
                .resize(self.record.len().max(column + 1), 0..0);
            self.record.spans[column] = start..self.record.bytes.len();
        }
        Ok(ControlFlow::Continue(()))
    }

    fn flush(&mut self) -> Result<ControlFlow<()>> {
        if self.record.is_blank() || self.record.line as usize <= self.skip {
            return Ok(ControlFlow::Continue(()));
        }
        (self.visit)(&self.record)
    }
}

fn spell(value: &Data, decimal: Decimal, out: &mut Vec<u8>) -> io::Result<()> {
    match value {
        Data::Float(number) if decimal == Decimal::Comma => {
            out.write_all(number.to_string().replace('.', ",").as_bytes())
        }
        Data::Bool(flag) => write!(out, "{}", u8::from(*flag)),
        Data::Error(_) => out.write_all(b"#N/A"),
        Data::DateTime(moment) if moment.is_datetime() => {
            let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
            if moment.as_f64() >= 1.0 {
                write!(out, "{year:04}-{month:02}-{day:02} ")?;
            }
            write!(out, "{hour:02}:{minute:02}:{second:02}.{milli:03}")
        }
        other => write!(out, "{other}"),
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
        let message = format!(
            "there is no sheet {}; the workbook has {}",
            quoted(wanted),
            quoted_list(names)
        );
        Error::new(ErrorKind::Column, message)
    })
}

/// Applies the limit on decompressed size to the sizes that the archive declares, and holds each
/// part to its declared size.
fn check_archive(bytes: &[u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut total = 0_u64;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let declared = part.size();
        total = total.saturating_add(declared);
        limits::check_expansion(bytes.len() as u64, total)?;
        if io::copy(&mut part.take(declared + 1), &mut io::sink()).map_err(damaged)? > declared {
            return Err(damaged("a part is larger than it declares"));
        }
    }
    Ok(())
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    let message = format!(
        "the file is not a readable workbook ({cause}); unpack it if it is a zip archive, or save \
         it again as .xlsx or CSV without a password"
    );
    Error::new(ErrorKind::Format, message)
}
