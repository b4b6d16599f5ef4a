//! CSV that is safe to open.

use std::io::{self, BufWriter, Write};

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
    out: BufWriter<W>,
    /// The number of cells in the first row.
    width: Option<usize>,
}

impl<W: Write> CsvWriter<W> {
    /// Starts a table by writing its header.
    ///
    /// # Errors
    /// If writing fails.
    pub fn new(out: W, names: impl IntoIterator<Item = impl AsRef<str>>) -> io::Result<Self> {
        let mut writer = Self::without_header(out);
        let names: Vec<_> = names.into_iter().collect();
        writer.row(names.iter().map(|name| Cell::Text(name.as_ref())))?;
        Ok(writer)
    }

    /// Continues a table, so that its parts can be written on several threads.
    pub fn without_header(out: W) -> Self {
        Self {
            out: BufWriter::with_capacity(1 << 16, out),
            width: None,
        }
    }

    /// Writes a row.
    ///
    /// # Errors
    /// If writing fails, or if the row is not as long as the first.
    pub fn row<'a>(&mut self, cells: impl IntoIterator<Item = Cell<'a>>) -> io::Result<()> {
        let (mut width, mut is_blank) = (0, true);
        for cell in cells {
            if width > 0 {
                self.out.write_all(b",")?;
            }
            width += 1;
            match cell {
                Cell::Number(value) if !value.is_nan() => self.number(value)?,
                Cell::Text(text) if !text.is_empty() => self.text(text)?,
                _ => continue,
            }
            is_blank = false;
        }
        let expected = *self.width.get_or_insert(width);
        if width != expected {
            let message = format!("a row has {width} cells where the table has {expected}");
            return Err(io::Error::other(message));
        }
        // Most readers pass over an empty line.
        if is_blank && width <= 1 {
            self.out.write_all(b"\"\"")?;
        }
        self.out.write_all(b"\n")
    }

    /// Writes out what is still buffered.
    ///
    /// # Errors
    /// If writing fails.
    pub fn finish(mut self) -> io::Result<()> {
        self.out.flush()
    }

    fn number(&mut self, value: f64) -> io::Result<()> {
        if value != 0.0 && !(1e-5..1e16).contains(&value.abs()) {
            return write!(self.out, "{value:e}");
        }
        let mut buffer = zmij::Buffer::new();
        let digits = buffer.format_finite(value);
        self.out
            .write_all(digits.strip_suffix(".0").unwrap_or(digits).as_bytes())
    }

    fn text(&mut self, text: &str) -> io::Result<()> {
        let starts_formula =
            text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
        let is_formula = starts_formula && !text.parse().is_ok_and(f64::is_finite);
        let guard = if is_formula { "'" } else { "" };
        if text
            .bytes()
            .any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r'))
        {
            return write!(self.out, "\"{guard}{}\"", text.replace('"', "\"\""));
        }
        self.out.write_all(guard.as_bytes())?;
        self.out.write_all(text.as_bytes())
    }
}
