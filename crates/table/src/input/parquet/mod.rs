//! Parquet, of which only the columns in use are read in full.

mod decode;
mod pages;

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use parquet::errors::ParquetError;
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader};

use self::decode::Decoder;
use super::bytes::Stream;
use super::memory::{Column, Frame, Values};
use crate::error::quoted;
use crate::message::{say, value};
use crate::record::Record;
use crate::{Error, ErrorKind, Result, limits};

pub(crate) struct Parquet {
    file: Arc<File>,
    metadata: ParquetMetaData,
    pub(super) names: Vec<String>,
    size: u64,
    rows: usize,
}

impl Parquet {
    /// The format is read from its end, so a stream is first written to a temporary file.
    pub(super) fn spool(stream: Stream<'_>) -> Result<Self> {
        let mut file = tempfile::tempfile().map_err(Error::reading)?;
        io::copy(&mut stream.take(limits::DECOMPRESSED_BYTES), &mut file)
            .map_err(Error::reading)?;
        Self::open(file)
    }

    pub(super) fn open(file: File) -> Result<Self> {
        let size = file.metadata().map_err(Error::reading)?.len();
        let metadata = guarded("the file", || {
            ParquetMetaDataReader::new().parse_and_finish(&file)
        })?;
        let columns = metadata.file_metadata().schema_descr().columns();
        let rows = metadata.row_groups().iter().fold(0_u64, |rows, group| {
            rows.saturating_add(group.num_rows().unsigned_abs())
        });
        Frame::check_size(columns.len(), rows)?;
        let names = columns
            .iter()
            .map(|column| column.path().string())
            .collect();
        Ok(Self {
            file: Arc::new(file),
            metadata,
            names,
            size,
            rows: rows as usize,
        })
    }

    /// A column that cannot be read is left blank here, and refused only if it is used.
    pub(super) fn sample(&self) -> Vec<Record> {
        let rows = self.rows.min(limits::sample_rows(self.names.len()));
        let column = |position| {
            self.column(position, rows)
                .unwrap_or(Values::Numbers(Vec::new()))
        };
        self.frame_of((0..self.names.len()).map(column), rows)
            .sample()
    }

    pub(crate) fn frame(&self, positions: &BTreeSet<usize>) -> Result<Frame> {
        limits::check_expansion(
            self.size,
            (size_of::<f64>() * positions.len()) as u64 * self.rows as u64,
        )?;
        let column = |position| {
            if positions.contains(&position) {
                self.column(position, self.rows)
            } else {
                Ok(Values::Numbers(Vec::new()))
            }
        };
        let columns = (0..self.names.len())
            .map(column)
            .collect::<Result<Vec<_>>>()?;
        Ok(self.frame_of(columns.into_iter(), self.rows))
    }

    fn frame_of(&self, columns: impl Iterator<Item = Values>, rows: usize) -> Frame {
        Frame::partial(
            self.names
                .iter()
                .zip(columns)
                .map(|(name, values)| Column::new(name, values))
                .collect(),
            rows,
        )
    }

    fn column(&self, position: usize, rows: usize) -> Result<Values> {
        let name = format!("column {}", quoted(&self.names[position]));
        let mut declared = 0_u64;
        for chunk in self
            .metadata
            .row_groups()
            .iter()
            .filter_map(|group| group.columns().get(position))
        {
            declared = declared.saturating_add(chunk.uncompressed_size().unsigned_abs());
            if chunk.compressed_size().unsigned_abs() > self.size {
                return Err(damaged(&name, "it is larger than the file"));
            }
        }
        limits::check_expansion(self.size, declared)?;
        guarded(&name, || {
            Decoder {
                file: &self.file,
                metadata: &self.metadata,
                position,
                rows,
            }
            .values()
        })
    }
}

/// The `parquet` crate meets some damage with a panic.
fn guarded<T>(what: &str, read: impl FnOnce() -> parquet::errors::Result<T>) -> Result<T> {
    match catch_unwind(AssertUnwindSafe(read)) {
        Ok(Ok(value)) => Ok(value),
        Ok(Err(ParquetError::General(cause))) => Err(damaged(what, cause)),
        Ok(Err(cause)) => Err(damaged(what, cause)),
        Err(_) => Err(damaged(what, "it is damaged")),
    }
}

fn damaged(what: &str, cause: impl std::fmt::Display) -> Error {
    let message = say![
        "cannot read ", value(what), " as Parquet (", value(cause), ")";
        "check that the file is complete, or save it again with plain columns and Snappy or \
         Zstandard compression",
    ];
    Error::new(ErrorKind::Format, message)
}
