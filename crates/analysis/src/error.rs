//! The one error type of the crate.

use std::{fmt, io};

use crate::notice::Notice;

/// The result of anything that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, for callers that react to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The settings are wrong whatever the data.
    Setting,
    /// A file could not be opened, read or written.
    Io,
    /// Whoever was reading the output has left.
    ClosedPipe,
    /// The table is damaged or ambiguous, or lacks what was asked of it.
    Data,
    /// The method cannot answer from these data.
    Fit,
    /// A model file is damaged, edited or too new.
    ModelFile,
    /// The caller asked for the work to stop.
    Cancelled,
}

/// A failure, with a message that names its cause and then the remedy.
///
/// The message spells settings as flags. [`Spelling`](crate::Spelling) turns them into keywords.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    notes: Vec<Notice>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
            notes: Vec::new(),
        }
    }

    pub(crate) fn setting_fault(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Setting, message)
    }

    pub(crate) fn data(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Data, message)
    }

    pub(crate) fn fit(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Fit, message)
    }

    /// Says what was being done.
    pub(crate) fn during(mut self, context: impl fmt::Display) -> Self {
        self.message = format!("{context}: {}", self.message);
        self
    }

    pub(crate) fn with_notes(self, notes: Vec<Notice>) -> Self {
        Self { notes, ..self }
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The setting that is at fault or that mends the fault, such as `date-order`.
    pub fn setting(&self) -> Option<&str> {
        let mut words = self
            .message
            .split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '-');
        words.find_map(|word| {
            word.strip_prefix("--")
                .filter(|name| name.starts_with(|first: char| first.is_ascii_lowercase()))
        })
    }

    /// What to do about it.
    pub fn remedy(&self) -> Option<&str> {
        self.message.rsplit_once("; ").map(|(_, remedy)| remedy)
    }

    /// What the reader had dropped or doubted, which may be the cause.
    pub fn notes(&self) -> &[Notice] {
        &self.notes
    }
}

/// Refuses settings unless `allowed`.
pub(crate) fn require(allowed: bool, otherwise: impl Into<String>) -> Result<()> {
    if allowed {
        Ok(())
    } else {
        Err(Error::setting_fault(otherwise))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl From<evt_core::Error> for Error {
    fn from(error: evt_core::Error) -> Self {
        let kind = match error {
            evt_core::Error::Cancelled => ErrorKind::Cancelled,
            evt_core::Error::Constant { .. } | evt_core::Error::NotFinite { .. } => ErrorKind::Data,
            _ => ErrorKind::Fit,
        };
        Self::new(kind, error.to_string())
    }
}

impl From<evt_table::Error> for Error {
    fn from(error: evt_table::Error) -> Self {
        let kind = match error.kind() {
            evt_table::ErrorKind::Io => ErrorKind::Io,
            _ => ErrorKind::Data,
        };
        Self::new(kind, error.to_string())
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        let kind = match error.kind() {
            io::ErrorKind::BrokenPipe => ErrorKind::ClosedPipe,
            _ => ErrorKind::Io,
        };
        Self::new(kind, error.to_string())
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        io::Error::from(error).into()
    }
}
