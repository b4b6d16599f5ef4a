//! Zip archives, which hold a workbook's parts or a table.

use std::io::{self, Cursor, Read};
use std::sync::Arc;

use flate2::bufread::DeflateDecoder;
use zip::{CompressionMethod, ZipArchive};

use super::bytes::Stream;
use super::format::not_read;
use crate::error::{quoted, quoted_list, shortened};
use crate::message::{Notation, flag, flag_written, say, value};
use crate::{Error, ErrorKind, Note, Result, limits};

pub(super) type Bytes = Cursor<Arc<[u8]>>;

pub(super) struct Archive {
    pub(super) bytes: Bytes,
    zip: ZipArchive<Bytes>,
    names: Vec<String>,
}

impl Archive {
    /// Applies the limit on decompressed size to the sizes that the archive declares, and holds each
    /// part to its declared size and its checksum.
    pub(super) fn open(bytes: Bytes) -> Result<Self> {
        let mut zip = ZipArchive::new(bytes.clone()).map_err(damaged)?;
        let (mut total, mut names) = (0_u64, Vec::new());
        for index in 0..zip.len() {
            let part = zip.by_index(index).map_err(damaged)?;
            names.push(part.name().map_err(damaged)?.into_owned());
            let declared = part.size();
            total = total.saturating_add(declared);
            limits::check_expansion(bytes.get_ref().len() as u64, total)?;
            if io::copy(&mut part.take(declared + 1), &mut io::sink()).map_err(damaged)? > declared
            {
                return Err(damaged("a part is larger than it declares"));
            }
        }
        Ok(Self { bytes, zip, names })
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.names
            .iter()
            .any(|part| part.replace('\\', "/").eq_ignore_ascii_case(name))
    }

    /// A part as a stream that outlives the archive.
    pub(super) fn part(&mut self, name: &str) -> Result<Stream<'static>> {
        let index = self
            .names
            .iter()
            .position(|part| part == name)
            .ok_or_else(|| damaged("a part is missing"))?;
        let part = self.zip.by_index(index).map_err(damaged)?;
        let mut bytes = self.bytes.clone();
        bytes.set_position(
            part.data_start()
                .ok_or_else(|| damaged("a part has no start"))?,
        );
        let bytes = bytes.take(part.compressed_size());
        match part.compression() {
            CompressionMethod::STORE => Ok(Box::new(bytes)),
            CompressionMethod::DEFLATE => {
                Ok(Box::new(DeflateDecoder::new(bytes).take(part.size())))
            }
            _ => Err(damaged("its compression is not deflate")),
        }
    }

    /// The one table among the files, or the `wanted` one, and whether that setting was used.
    pub(super) fn table(
        &mut self,
        wanted: Option<&str>,
        notes: &mut Vec<Note>,
    ) -> Result<(Stream<'static>, bool)> {
        for (part, name) in [
            ("word/document.xml", "a Word document"),
            ("Index/Document.iwa", "a Numbers document"),
        ] {
            if self.has(part) {
                return Err(not_read(name, "save its table as CSV or .xlsx"));
            }
        }
        let files: Vec<&String> = self
            .names
            .iter()
            .filter(|name| may_be_table(name))
            .collect();
        let is_wanted =
            |name: &&&String| Some(name.as_str()) == wanted || Some(file_name(name)) == wanted;
        let chosen = files.iter().find(is_wanted);
        let tables: Vec<&String> = files
            .iter()
            .copied()
            .filter(|name| files.len() == 1 || !is_documentation(name))
            .collect();
        let name = match (chosen, &tables[..]) {
            (Some(&name), _) | (None, &[name]) => name.clone(),
            (None, []) => {
                return Err(Error::new(
                    ErrorKind::Format,
                    say!["the zip archive holds no table"; "check that it is the right file"],
                ));
            }
            (None, [first, ..]) => {
                let message = say![
                    "the zip archive holds several files: ",
                    value(quoted_list(tables.iter().take(8)));
                    "choose one, as with ",
                    flag_written("sheet", shortened(file_name(first)), Notation::DoubleQuoted),
                ];
                return Err(Error::new(ErrorKind::Ambiguous, message));
            }
        };
        let is_chosen = chosen.is_some();
        if files.len() > 1 && !is_chosen {
            notes.push(Note::new(
                "sheet",
                say![
                    "read ", value(quoted(&name)), " of the zip archive";
                    "pass ", flag("sheet"), " for another file",
                ],
            ));
        }
        Ok((self.part(&name)?, is_chosen))
    }
}

fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// Not a folder, nor what an operating system hides in one.
fn may_be_table(path: &str) -> bool {
    let name = file_name(path);
    !name.is_empty()
        && !name.starts_with('.')
        && !path.starts_with("__MACOSX")
        && name != "Thumbs.db"
}

fn is_documentation(path: &str) -> bool {
    let name = file_name(path).to_lowercase();
    ["readme", "licen", "metadat", "citation"]
        .iter()
        .any(|start| name.starts_with(start))
        || [
            ".pdf", ".md", ".html", ".htm", ".xml", ".json", ".png", ".doc", ".docx",
        ]
        .iter()
        .any(|end| name.ends_with(end))
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> Error {
    let message = say![
        "the file is not a readable workbook or zip archive (", value(cause), ")";
        "check that it is complete, or save it again without a password",
    ];
    Error::new(ErrorKind::Format, message)
}
