//! The way in: settings, then an opened file, then its columns.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::body::Body;
use crate::input::Input;
use crate::layout::Layout;
use crate::time_column::{self, TimeColumn};
use crate::{DateOrder, Decimal, Error, ErrorKind, Note, Result, Separator, Table};

/// How to read a file. Whatever is not set is worked out from the file itself.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Reader {
    pub(crate) sheet: Option<String>,
    pub(crate) encoding: Option<String>,
    pub(crate) separator: Option<Separator>,
    pub(crate) decimal: Option<Decimal>,
    pub(crate) skip: usize,
    pub(crate) missing: Vec<String>,
    header: Option<bool>,
    date_column: Option<String>,
    date_order: Option<DateOrder>,
}

impl Reader {
    /// A reader that works everything out.
    pub fn new() -> Self {
        Self::default()
    }

    /// The sheet of a workbook, by name or 1-based number. The default is the first with data.
    pub fn sheet(mut self, sheet: &str) -> Self {
        self.sheet = Some(sheet.to_owned());
        self
    }

    /// The encoding of a text without a byte-order mark, such as `windows-1251`.
    pub fn encoding(mut self, label: &str) -> Self {
        self.encoding = Some(label.to_owned());
        self
    }

    /// What stands between two cells.
    pub fn separator(mut self, separator: Separator) -> Self {
        self.separator = Some(separator);
        self
    }

    /// The decimal mark.
    pub fn decimal(mut self, decimal: Decimal) -> Self {
        self.decimal = Some(decimal);
        self
    }

    /// Whether the first line, comments and skipped lines aside, holds the column names.
    pub fn header(mut self, has_header: bool) -> Self {
        self.header = Some(has_header);
        self
    }

    /// How many lines at the top to ignore.
    pub fn skip(mut self, lines: usize) -> Self {
        self.skip = lines;
        self
    }

    /// Adds a mark for a missing value, such as `-999`, to the usual ones.
    pub fn missing(mut self, mark: &str) -> Self {
        self.missing.push(mark.trim().to_owned());
        self
    }

    /// The column of dates for [`Source::read_series`], or `none` to keep the order of the file.
    pub fn date_column(mut self, column: &str) -> Self {
        self.date_column = Some(column.to_owned());
        self
    }

    /// How to read a date such as 01/02/2024.
    pub fn date_order(mut self, order: DateOrder) -> Self {
        self.date_order = Some(order);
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
        self.open_stream(file.map_err(|error| {
            let message = format!("cannot open {}: {error}; check the path", path.display());
            Error::new(ErrorKind::Io, message)
        })?)
    }

    /// Like [`open`](Self::open), for any stream of bytes.
    ///
    /// # Errors
    /// As for [`open`](Self::open).
    pub fn open_stream<'a>(&self, stream: impl Read + 'a) -> Result<Source<'a>> {
        let mut notes = Vec::new();
        let (input, sample) = Input::open(Box::new(stream), self, &mut notes)?;
        let layout = Layout::detect(sample, self.header, &mut notes)?;
        Ok(Source {
            settings: self.clone(),
            input,
            layout,
            notes,
        })
    }
}

/// An opened file whose column names are known and whose rows are still to be read.
pub struct Source<'a> {
    settings: Reader,
    input: Input<'a>,
    layout: Layout,
    notes: Vec<Note>,
}

impl Source<'_> {
    /// The names of all columns. One without a name is called `column 3`, by its position.
    pub fn names(&self) -> &[String] {
        &self.layout.names.shown
    }

    /// The 0-based position of a column given by name or by 1-based number.
    ///
    /// Letter case, spaces and underscores count only where they tell two names apart. A number
    /// that is also a name is taken as the name, with a note; `#3` is always the third column.
    ///
    /// # Errors
    /// If no column fits, with the nearest names, or if several do.
    pub fn column(&mut self, column: &str) -> Result<usize> {
        self.layout.names.one(column, &mut self.notes)
    }

    /// Like [`column`](Self::column), but a number is only ever a name.
    ///
    /// # Errors
    /// As for [`column`](Self::column).
    pub fn named(&self, name: &str) -> Result<usize> {
        self.layout.names.named(name)
    }

    /// The 0-based positions in a comma list of columns and `FIRST..LAST` ranges. A range may
    /// leave out either end.
    ///
    /// # Errors
    /// As for [`column`](Self::column), or if a range runs backwards or a column comes twice.
    pub fn columns(&mut self, list: &str) -> Result<Vec<usize>> {
        self.layout.names.list(list, &mut self.notes)
    }

    /// The position of the column of dates: the one that was set, or else the first whose opening
    /// rows look like dates.
    pub fn date_column(&self) -> Option<usize> {
        match self.settings.date_column.as_deref() {
            Some("none") => None,
            Some(name) => self.layout.names.one(name, &mut Vec::new()).ok(),
            None => time_column::candidates(&self.layout, &[]).first().copied(),
        }
    }

    /// Reads the columns at these positions, in the order of the file. Dates are not looked at.
    ///
    /// Column `i` of the table is the one at `positions[i]`. A position may come twice.
    ///
    /// # Errors
    /// If a cell of these columns is neither a number nor missing, if their decimal mark is
    /// ambiguous, or if the file is damaged or has no rows.
    pub fn read(self, positions: &[usize]) -> Result<Table> {
        self.check(positions)?;
        Body::read(
            self.input,
            &self.layout,
            &self.settings,
            positions,
            None,
            self.notes,
        )
    }

    /// Like [`read`](Self::read), but with the dates of the rows, and oldest first. A file without
    /// dates keeps its order.
    ///
    /// # Errors
    /// As for [`read`](Self::read), or if a date is malformed or ambiguous.
    pub fn read_series(mut self, positions: &[usize]) -> Result<Table> {
        self.check(positions)?;
        let (layout, order) = (&self.layout, self.settings.date_order);
        let times = match self.settings.date_column.as_deref() {
            Some("none") => None,
            Some(name) => Some(TimeColumn::at(
                layout,
                layout.names.one(name, &mut self.notes)?,
                order,
            )),
            None => TimeColumn::detect(layout, positions, order, &mut self.notes),
        };
        let mut table = Body::read(
            self.input,
            layout,
            &self.settings,
            positions,
            times,
            self.notes,
        )?;
        table.put_in_time_order();
        Ok(table)
    }

    fn check(&self, positions: &[usize]) -> Result<()> {
        let width = self.names().len();
        match positions.iter().find(|&&position| position >= width) {
            Some(position) => {
                let message = format!(
                    "position {position} is out of range; use 0 to {}",
                    width - 1
                );
                Err(Error::new(ErrorKind::Column, message))
            }
            None => Ok(()),
        }
    }
}

impl fmt::Debug for Source<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source")
            .field("names", &self.names())
            .finish_non_exhaustive()
    }
}
