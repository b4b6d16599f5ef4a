//! From bytes to records, whatever the container.

mod archive;
mod bytes;
mod delimited;
mod dialect;
mod encoding;
mod format;
mod memory;
#[cfg(feature = "parquet")]
mod parquet;
mod workbook;

use std::fs::File;
use std::io::{BufReader, Cursor, Read};
use std::ops::ControlFlow;

use self::archive::Archive;
use self::bytes::{Stream, peek};
use self::delimited::{Dialect, Records};
use self::format::Format;
pub(crate) use self::memory::Frame;
pub use self::memory::{Column, Values};
#[cfg(feature = "parquet")]
use self::parquet::Parquet;
use self::workbook::Sheet;
use crate::message::{flag, say};
use crate::record::Record;
use crate::settings::Settings;
use crate::{Note, Result, Separator};

/// An input that has been sampled, and can still be read from its start.
pub(crate) enum Input<'a> {
    /// Rows, among which the table is still to be found.
    Grid(Grid<'a>),
    /// Named and typed columns.
    Frame(Frame),
    #[cfg(feature = "parquet")]
    Parquet(Box<Parquet>),
}

pub(crate) enum Grid<'a> {
    Text(Stream<'a>, Dialect),
    Sheet(Sheet),
}

/// An input and its first records.
pub(crate) type Sampled<'a> = (Input<'a>, Vec<Record>);

impl<'a> Input<'a> {
    pub(crate) fn of_file(
        file: File,
        settings: &Settings,
        notes: &mut Vec<Note>,
    ) -> Result<Sampled<'a>> {
        let mut start = Vec::new();
        bytes::append(&mut &file, format::LENGTH, &mut start)?;
        #[cfg(feature = "parquet")]
        if Format::of(&start)? == Format::Parquet
            && file.metadata().is_ok_and(|metadata| metadata.is_file())
        {
            return Ok(Self::of_parquet(Parquet::open(file)?));
        }
        Self::of_stream(Box::new(Cursor::new(start).chain(file)), settings, notes)
    }

    /// Unpacks the stream until a table shows.
    pub(crate) fn of_stream(
        mut packed: Stream<'a>,
        settings: &Settings,
        notes: &mut Vec<Note>,
    ) -> Result<Sampled<'a>> {
        let mut settings = settings.clone();
        let mut is_unpacked = false;
        loop {
            let (start, stream) = peek(packed, format::LENGTH)?;
            let format = Format::of(&start)?;
            // A limit on expansion is worth nothing if it can be applied over and over.
            let nested =
                || format::not_read("an archive inside an archive", "unpack the outer one");
            packed = match format {
                Format::Gzip if is_unpacked => return Err(nested()),
                Format::Gzip => bytes::gunzip(stream),
                Format::Zip => {
                    let mut archive = Archive::open(bytes::whole(stream)?)?;
                    if Sheet::is_in(&archive) {
                        return Self::of_sheet(Sheet::of_archive(archive, &settings, notes)?);
                    } else if is_unpacked {
                        return Err(nested());
                    }
                    let (table, is_chosen) = archive.table(settings.sheet.as_deref(), notes)?;
                    settings.sheet.take_if(|_| is_chosen);
                    table
                }
                Format::Compound => {
                    return Self::of_sheet(Sheet::of_excel(
                        bytes::whole(stream)?,
                        &settings,
                        notes,
                    )?);
                }
                #[cfg(feature = "parquet")]
                Format::Parquet => return Ok(Self::of_parquet(Parquet::spool(stream)?)),
                #[cfg(not(feature = "parquet"))]
                Format::Parquet => {
                    return Err(format::not_read(
                        "Parquet",
                        "build with the feature `parquet`, or export it as CSV",
                    ));
                }
                Format::Text => return Self::of_text(stream, &settings, notes),
            };
            is_unpacked = true;
        }
    }

    fn of_text(
        stream: Stream<'a>,
        settings: &Settings,
        notes: &mut Vec<Note>,
    ) -> Result<Sampled<'a>> {
        if settings.sheet.is_some() {
            notes.push(Note::new(
                "sheet",
                say![
                    "the file is not a workbook, so ",
                    flag("sheet"),
                    " has no effect"
                ],
            ));
        }
        let mut stream = encoding::as_utf8(stream, settings.encoding.as_deref(), notes)?;
        let head = bytes::first_lines(&mut stream, settings.skip)?;
        if settings.skip == 0 {
            format::check_text(&head.bytes)?;
        }
        let (dialect, sample) = dialect::detect(&head, settings)?;
        let whole = Box::new(Cursor::new(head.bytes).chain(stream));
        Ok((Self::Grid(Grid::Text(whole, dialect)), sample))
    }

    fn of_sheet(mut sheet: Sheet) -> Result<Sampled<'a>> {
        let sample = sheet.sample()?;
        Ok((Self::Grid(Grid::Sheet(sheet)), sample))
    }

    #[cfg(feature = "parquet")]
    fn of_parquet(parquet: Parquet) -> Sampled<'a> {
        let sample = parquet.sample();
        (Self::Parquet(Box::new(parquet)), sample)
    }

    /// The names of the columns, if the input sets them apart from its rows.
    pub(crate) fn names(&self) -> Option<Vec<String>> {
        match self {
            Self::Grid(_) => None,
            Self::Frame(frame) => Some(frame.names()),
            #[cfg(feature = "parquet")]
            Self::Parquet(parquet) => Some(parquet.names.clone()),
        }
    }

    /// `None` unless the input is text.
    pub(crate) fn separator(&self) -> Option<Separator> {
        match self {
            Self::Grid(Grid::Text(_, dialect)) => Some(dialect.separator),
            _ => None,
        }
    }
}

impl Grid<'_> {
    pub(crate) fn for_each(
        self,
        mut visit: impl FnMut(&Record) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        match self {
            Self::Text(stream, dialect) => {
                let mut records = Records::new(BufReader::with_capacity(1 << 17, stream), dialect);
                let mut record = Record::default();
                while records.read(&mut record)? && visit(&record)?.is_continue() {}
                Ok(())
            }
            Self::Sheet(mut sheet) => sheet.visit(visit),
        }
    }
}
