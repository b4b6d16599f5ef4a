//! A table, in a file or in memory.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use evt_table::{Column, Reader, Source};

/// Named columns of numbers, categories and times. The same rules for prices, lags, order and
/// missing values apply whether they lie in a file or in memory.
///
/// A file is read when it is used, and then only for the columns in use.
#[derive(Debug, Clone)]
pub struct Frame {
    origin: Origin,
    categories: Vec<String>,
}

#[derive(Debug, Clone)]
enum Origin {
    File(PathBuf),
    Memory(Arc<[Column]>),
}

impl Frame {
    /// The table in a file, or in standard input if the path is `-`.
    pub fn from_path(path: impl Into<PathBuf>) -> Self {
        Self {
            origin: Origin::File(path.into()),
            categories: Vec::new(),
        }
    }

    /// Columns of equal length.
    pub fn from_columns(columns: impl Into<Arc<[Column]>>) -> Self {
        Self {
            origin: Origin::Memory(columns.into()),
            categories: Vec::new(),
        }
    }

    /// Marks columns as categories even if their labels look like numbers, as a factor's may.
    #[must_use]
    pub fn with_categories(mut self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        self.categories.extend(names.into_iter().map(Into::into));
        self
    }

    /// The file, if there is one.
    pub fn path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::File(path) => Some(path),
            Origin::Memory(_) => None,
        }
    }

    /// What messages call it.
    pub(crate) fn name(&self) -> String {
        self.path().map_or("the data".into(), file_name)
    }

    pub(crate) fn categories(&self) -> &[String] {
        &self.categories
    }

    pub(crate) fn open(&self, reader: &Reader) -> evt_table::Result<Source<'static>> {
        match &self.origin {
            Origin::File(path) => reader.open(path),
            Origin::Memory(columns) => reader.open_columns(columns.clone()),
        }
    }
}

/// A file's name without its directory.
pub(crate) fn file_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or(path.as_os_str());
    match name.to_string_lossy() {
        name if name == "-" => "standard input".into(),
        name => name.into(),
    }
}
