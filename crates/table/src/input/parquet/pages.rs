//! Decompresses the pages of a column.
//!
//! The `parquet` crate would do it, but it reads Zstandard, the default of Polars, only through a C
//! library, and it trusts the sizes that pages declare.

use std::fs::File;
use std::io::Read;
use std::sync::Arc;

use parquet::basic::Compression;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::serialized_reader::SerializedPageReader;

pub(super) struct Pages {
    stored: SerializedPageReader<File>,
    compression: Compression,
    /// How many more bytes the column may decompress to.
    budget: usize,
}

impl Pages {
    pub(super) fn new(file: Arc<File>, chunk: &ColumnChunkMetaData, rows: usize) -> Result<Self> {
        let as_stored = chunk
            .clone()
            .into_builder()
            .set_compression(Compression::UNCOMPRESSED)
            .build()?;
        Ok(Self {
            stored: SerializedPageReader::new(file, &as_stored, rows, None)?,
            compression: chunk.compression(),
            budget: chunk.uncompressed_size().try_into()?,
        })
    }

    /// The first `plain` bytes of a page are not compressed.
    fn decompress(&mut self, page: &[u8], plain: usize) -> Result<Vec<u8>> {
        let too_large = || problem("a page is larger than it declares");
        let (levels, packed) = page.split_at_checked(plain).ok_or_else(too_large)?;
        let mut bytes = levels.to_vec();
        let most = self.budget as u64 + 1;
        match self.compression {
            _ if packed.is_empty() => {}
            Compression::SNAPPY => {
                let length = snap::raw::decompress_len(packed).map_err(problem)?;
                if length > self.budget {
                    return Err(too_large());
                }
                bytes.resize(plain + length, 0);
                snap::raw::Decoder::new()
                    .decompress(packed, &mut bytes[plain..])
                    .map_err(problem)?;
            }
            Compression::GZIP(_) => drop(
                flate2::bufread::MultiGzDecoder::new(packed)
                    .take(most)
                    .read_to_end(&mut bytes)?,
            ),
            Compression::ZSTD(_) => {
                ruzstd::decoding::StreamingDecoder::new(packed)
                    .map_err(problem)?
                    .take(most)
                    .read_to_end(&mut bytes)?;
            }
            Compression::LZ4_RAW => {
                // No byte of LZ4 stands for more than 255.
                let most = self.budget.min(packed.len().saturating_mul(255));
                bytes.extend(lz4_flex::block::decompress(packed, most).map_err(problem)?);
            }
            Compression::BROTLI(_) => return Err(problem("Brotli compression is not read")),
            other => return Err(problem(format_args!("{other} compression is not read"))),
        }
        self.budget = self.budget.checked_sub(bytes.len()).ok_or_else(too_large)?;
        Ok(bytes)
    }
}

pub(super) fn problem(cause: impl ToString) -> ParquetError {
    ParquetError::General(cause.to_string())
}

impl PageReader for Pages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        let mut page = self.stored.get_next_page()?;
        match &mut page {
            _ if self.compression == Compression::UNCOMPRESSED => {}
            Some(Page::DataPage { buf, .. } | Page::DictionaryPage { buf, .. }) => {
                *buf = self.decompress(buf, 0)?.into()
            }
            Some(Page::DataPageV2 {
                buf,
                def_levels_byte_len,
                rep_levels_byte_len,
                is_compressed: true,
                ..
            }) => {
                *buf = self
                    .decompress(
                        buf,
                        *def_levels_byte_len as usize + *rep_levels_byte_len as usize,
                    )?
                    .into();
            }
            _ => {}
        }
        Ok(page)
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.stored.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.stored.skip_next_page()
    }
}

impl Iterator for Pages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}
