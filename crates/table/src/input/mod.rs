//! From bytes to records, whatever the container.

mod bytes;
mod delimited;
mod dialect;
mod encoding;
mod record;
mod workbook;

use std::io::{BufReader, Cursor, Read};
use std::ops::ControlFlow;

use self::bytes::{Stream, peek};
use self::delimited::{Dialect, Records};
pub(crate) use self::record::Record;
use self::workbook::Sheet;
use crate::{Note, Reader, Result, Separator};

/// How many records, comments aside, the layout of a file is judged on.
const SAMPLE_RECORDS: usize = 200;

/// A file that has been sampled, and can still be read from its start.
pub(crate) enum Input<'a> {
    Text(Stream<'a>, Dialect),
    Sheet(Box<Sheet>),
}

impl<'a> Input<'a> {
    /// Returns the input and its first records.
    pub(crate) fn open(
        stream: Stream<'a>,
        settings: &Reader,
        notes: &mut Vec<Note>,
    ) -> Result<(Self, Vec<Record>)> {
        let (start, stream) = peek(bytes::decompressed(stream)?, 8)?;
        if workbook::has_signature(&start) {
            let (sheet, sample) = Sheet::open(stream, settings, notes)?;
            return Ok((Self::Sheet(Box::new(sheet)), sample));
        }
        if settings.sheet.is_some() {
            notes.push(Note::new(
                "sheet",
                "the file is not a workbook, so --sheet has no effect",
            ));
        }
        let mut stream = encoding::as_utf8(stream, settings.encoding.as_deref(), notes)?;
        let head = bytes::first_lines(&mut stream, settings.skip)?;
        let (dialect, sample) = dialect::detect(&head, settings)?;
        Ok((
            Self::Text(Box::new(Cursor::new(head.bytes).chain(stream)), dialect),
            sample,
        ))
    }

    /// `None` for a workbook.
    pub(crate) fn separator(&self) -> Option<Separator> {
        match self {
            Self::Text(_, dialect) => Some(dialect.separator),
            Self::Sheet(_) => None,
        }
    }

    pub(crate) fn for_each(self, mut visit: impl FnMut(&Record) -> Result<()>) -> Result<()> {
        match self {
            Self::Text(stream, dialect) => {
                let mut records = Records::new(BufReader::with_capacity(1 << 17, stream), dialect);
                let mut record = Record::default();
                while records.read(&mut record)? {
                    visit(&record)?;
                }
                Ok(())
            }
            Self::Sheet(mut sheet) => {
                sheet.visit(|record| visit(record).map(ControlFlow::Continue))
            }
        }
    }
}
