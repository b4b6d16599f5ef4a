//! Writing results: CSV that is safe to open, and files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::{Error, ErrorKind, Result};

/// One cell of a CSV file.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell<'a> {
    /// Written with the fewest digits that read back to the same bits. NaN is an empty cell.
    Number(f64),
    /// Written so that no spreadsheet runs it as a formula.
    Text(&'a str),
    /// A missing value.
    Empty,
}

/// Writes comma-separated UTF-8.
///
/// ```
/// use evt_table::{Cell, CsvWriter};
///
/// let mut bytes = Vec::new();
/// let mut writer = CsvWriter::new(&mut bytes, ["=cmd()", "-0.5"])?;
/// writer.row([Cell::Text("a, b"), Cell::Number(-2.5e-9)])?;
/// writer.finish()?;
/// assert_eq!(bytes, b"'=cmd(),-0.5\n\"a, b\",-2.5e-9\n");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct CsvWriter<W: Write> {
    writer: csv::Writer<W>,
    field: Vec<u8>,
}

impl<W: Write> CsvWriter<W> {
    /// Starts a table by writing its header.
    ///
    /// # Errors
    /// If writing fails.
    pub fn new(out: W, names: impl IntoIterator<Item = impl AsRef<str>>) -> io::Result<Self> {
        let mut writer = Self {
            writer: csv::Writer::from_writer(out),
            field: Vec::new(),
        };
        let names: Vec<_> = names.into_iter().collect();
        writer.row(names.iter().map(|name| Cell::Text(name.as_ref())))?;
        Ok(writer)
    }

    /// Writes a row.
    ///
    /// # Errors
    /// If writing fails, or if the row is not as long as the header.
    pub fn row<'a>(&mut self, cells: impl IntoIterator<Item = Cell<'a>>) -> io::Result<()> {
        for cell in cells {
            self.field.clear();
            spell(cell, &mut self.field)?;
            self.writer.write_field(&self.field).map_err(as_io_error)?;
        }
        self.writer.write_record(None::<&[u8]>).map_err(as_io_error)
    }

    /// Writes out what is still buffered.
    ///
    /// # Errors
    /// If writing fails.
    pub fn finish(mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

fn spell(cell: Cell<'_>, out: &mut Vec<u8>) -> io::Result<()> {
    match cell {
        Cell::Number(value) if value == 0.0 || (1e-5..1e16).contains(&value.abs()) => {
            write!(out, "{value}")
        }
        Cell::Number(value) if !value.is_nan() => write!(out, "{value:e}"),
        Cell::Number(_) | Cell::Empty => Ok(()),
        Cell::Text(text) => {
            let starts_formula = text.trim_start().starts_with(['=', '+', '-', '@'])
                || text.starts_with(['\t', '\r']);
            if starts_formula && !text.parse().is_ok_and(f64::is_finite) {
                out.push(b'\'');
            }
            out.write_all(text.as_bytes())
        }
    }
}

/// Keeps the kind of the error, so that a caller can tell a closed pipe.
fn as_io_error(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => io::Error::other(error),
    }
}

/// A file that is written under a temporary name and takes its own on [`commit`](Self::commit).
///
/// If it is dropped before that, nothing is left behind and an older file stays as it was.
#[derive(Debug)]
pub struct OutputFile {
    file: BufWriter<File>,
    path: PathBuf,
    /// `None` for a device or a pipe, which cannot be renamed over.
    temporary: Option<TempPath>,
}

impl OutputFile {
    /// Starts a file at `path`.
    ///
    /// # Errors
    /// If `path` is one of `inputs` under any name, or if its directory cannot be written to.
    pub fn create(path: impl AsRef<Path>, inputs: &[&Path]) -> Result<Self> {
        let given = path.as_ref();
        // Following links replaces the file that a link points to, and not the link.
        let path = fs::canonicalize(given).unwrap_or_else(|_| given.to_owned());
        if inputs
            .iter()
            .any(|input| real_path(input).is_ok_and(|input| input == path))
        {
            let message = format!(
                "{} is an input and would be overwritten; choose another name for the output",
                given.display()
            );
            return Err(Error::new(ErrorKind::Setting, message));
        }
        let (file, temporary) = open(&path).map_err(|error| cannot_write(given, &error))?;
        Ok(Self {
            file: BufWriter::with_capacity(1 << 16, file),
            path,
            temporary,
        })
    }

    /// Gives the finished file its name.
    ///
    /// # Errors
    /// If the last bytes cannot be written, or the file cannot be renamed.
    pub fn commit(self) -> Result<()> {
        let Self {
            file,
            path,
            temporary,
        } = self;
        let finish = || {
            let file = file.into_inner()?;
            let Some(temporary) = temporary else {
                return Ok(());
            };
            file.sync_all()?;
            drop(file);
            temporary.persist(&path).map_err(io::Error::from)
        };
        finish().map_err(|error| cannot_write(&path, &error))
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// On Linux this also finds the file that was redirected to standard input.
fn real_path(input: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(if input == Path::new("-") {
        Path::new("/dev/stdin")
    } else {
        input
    })
}

fn open(path: &Path) -> io::Result<(File, Option<TempPath>)> {
    let existing = fs::metadata(path).ok();
    if existing
        .as_ref()
        .is_some_and(|metadata| !metadata.is_file())
    {
        return Ok((File::options().write(true).open(path)?, None));
    }
    let directory = path
        .parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    // Opened by hand to get the usual permissions, since temporary files are private by default.
    let temporary = tempfile::Builder::new()
        .suffix(".part")
        .make_in(directory, |name| File::create_new(name))?;
    let (file, temporary) = temporary.into_parts();
    if let Some(metadata) = existing {
        file.set_permissions(metadata.permissions())?;
    }
    Ok((file, Some(temporary)))
}

fn cannot_write(path: &Path, error: &io::Error) -> Error {
    let message = format!(
        "cannot write {}: {error}; check that its directory exists and is writable",
        path.display()
    );
    Error::new(ErrorKind::Io, message)
}
