//! The way in: settings, then an opened file, then its columns.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use crate::input::{Column, Frame, Input};
use crate::message::{say, value};
use crate::settings::Settings;
use crate::source::Source;
use crate::{DateOrder, Decimal, Error, ErrorKind, Result, Separator};

/// How to read a file. Whatever is not set is worked out from the file itself.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Reader {
    settings: Settings,
}

impl Reader {
    /// A reader that works everything out.
    pub fn new() -> Self {
        Self::default()
    }

    /// The sheet of a workbook, by name or 1-based number. The default is the first with data.
    /// It also chooses among the files of a zip archive.
    pub fn sheet(mut self, sheet: &str) -> Self {
        self.settings.sheet = Some(sheet.to_owned());
        self
    }

    /// The encoding of a text without a byte-order mark, such as `windows-1251`.
    pub fn encoding(mut self, label: &str) -> Self {
        self.settings.encoding = Some(label.to_owned());
        self
    }

    /// What stands between two cells.
    pub fn separator(mut self, separator: Separator) -> Self {
        self.settings.separator = Some(separator);
        self
    }

    /// The decimal mark.
    pub fn decimal(mut self, decimal: Decimal) -> Self {
        self.settings.decimal = Some(decimal);
        self
    }

    /// Whether the first line, comments and skipped lines aside, holds the column names.
    pub fn header(mut self, has_header: bool) -> Self {
        self.settings.header = Some(has_header);
        self
    }

    /// How many lines at the top to ignore.
    pub fn skip(mut self, lines: usize) -> Self {
        self.settings.skip = lines;
        self
    }

    /// Adds a mark for a missing value, such as `-999`, to the usual ones. The mark `none`
    /// says that numbers which look like such codes are data.
    pub fn missing(mut self, mark: &str) -> Self {
        self.settings.missing.push(mark.trim().to_owned());
        self
    }

    /// Adds a mark for zero, such as the `-` of accounts.
    pub fn zero(mut self, mark: &str) -> Self {
        self.settings.zero.push(mark.trim().to_owned());
        self
    }

    /// Keeps only the rows that have this value in this column, as `--where` does. A row must have
    /// one of the values that are given for each column.
    pub fn only(mut self, column: &str, value: &str) -> Self {
        self.settings
            .only
            .push((column.to_owned(), value.trim().to_owned()));
        self
    }

    /// The column of dates for [`Source::read_series`], a list such as `year,month,day`, or `none`
    /// to take the rows as they stand.
    pub fn date_column(mut self, column: &str) -> Self {
        self.settings.date_column = Some(column.to_owned());
        self
    }

    /// How to read a date such as 01/02/2024.
    pub fn date_order(mut self, order: DateOrder) -> Self {
        self.settings.date_order = Some(order);
        self
    }

    /// Takes no row for a total, as befits a list of questions that must each get an answer.
    pub fn every_row(mut self) -> Self {
        self.settings.keeps_summaries = true;
        self
    }

    /// Converts times with an offset to UTC even if all are local midnight, which otherwise names a day.
    pub fn utc(mut self) -> Self {
        self.settings.is_utc = true;
        self
    }

    /// Opens a file, or standard input if the path is `-`, and reads its header.
    ///
    /// # Errors
    /// If the file cannot be read, is empty, is not a table or is past a limit.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Source<'static>> {
        let path = path.as_ref();
        if path == Path::new("-") {
            return self.open_stream(io::stdin());
        }
        let file = if path.is_dir() {
            Err(io::ErrorKind::IsADirectory.into())
        } else {
            File::open(path)
        };
        let file = file.map_err(|error| {
            let message = say![
                "cannot open ", value(path.display()), ": ", value(error);
                "check the path",
            ];
            Error::new(ErrorKind::Io, message)
        })?;
        let mut notes = Vec::new();
        let (input, sample) = Input::of_file(file, &self.settings, &mut notes)?;
        Source::new(input, sample, self.settings.clone(), notes)
    }

    /// Like [`open`](Self::open), for any stream of bytes.
    ///
    /// # Errors
    /// As for [`open`](Self::open).
    pub fn open_stream<'a>(&self, stream: impl Read + 'a) -> Result<Source<'a>> {
        let mut notes = Vec::new();
        let (input, sample) = Input::of_stream(Box::new(stream), &self.settings, &mut notes)?;
        Source::new(input, sample, self.settings.clone(), notes)
    }

    /// Like [`open`](Self::open), for columns in memory. They go through the same rules as a file's,
    /// and messages count their rows from 1. If nobody else holds `columns`, numbers are not copied.
    ///
    /// ```
    /// use evt_table::{Column, Reader, Values};
    ///
    /// let losses = Column::new("loss", Values::Numbers(vec![1.5, f64::NAN, 4.0]));
    /// let mut table = Reader::new().open_columns([losses].into())?.read(&[0])?;
    /// table.drop_incomplete()?;
    /// assert_eq!(table.column(0), [1.5, 4.0]);
    /// assert_eq!(table.place(1), "row 3");
    /// # Ok::<(), evt_table::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there are no rows, or the columns differ in length.
    pub fn open_columns(&self, columns: Arc<[Column]>) -> Result<Source<'static>> {
        let frame = Frame::new(columns)?;
        let sample = frame.sample();
        Source::new(
            Input::Frame(frame),
            sample,
            self.settings.clone(),
            Vec::new(),
        )
    }
}
