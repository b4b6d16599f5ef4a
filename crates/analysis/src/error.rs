//! The one error type of the crate.

use std::{fmt, io};

use crate::{
    message::{Message, say},
    notice::Notice,
    spelling,
};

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
/// It displays settings as flags. [`Spelling`](crate::Spelling) makes keywords of them, from its
/// [`parts`](Self::parts).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: Message,
    notes: Vec<Notice>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<Message>) -> Self {
        Self {
            kind,
            message: message.into(),
            notes: Vec::new(),
        }
    }

    pub(crate) fn setting_fault(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Setting, message)
    }

    pub(crate) fn data(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Data, message)
    }

    pub(crate) fn fit(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Fit, message)
    }

    /// Says what was being done.
    pub(crate) fn during(mut self, context: impl Into<Message>) -> Self {
        self.message = say![context, ": ", self.message];
        self
    }

    pub(crate) fn with_notes(self, notes: Vec<Notice>) -> Self {
        Self { notes, ..self }
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The message in parts.
    pub fn parts(&self) -> &Message {
        &self.message
    }

    /// The setting that is at fault or that mends the fault, such as `date-order`.
    pub fn setting(&self) -> Option<&str> {
        self.message.settings().next()
    }

    /// What to do about it.
    pub fn remedy(&self) -> Option<&str> {
        self.message.remedy()
    }

    /// What the reader had dropped or doubted, which may be the cause.
    pub fn notes(&self) -> &[Notice] {
        &self.notes
    }
}

/// Refuses settings unless `allowed`.
pub(crate) fn require(allowed: bool, otherwise: impl Into<Message>) -> Result<()> {
    let otherwise = otherwise.into();
    debug_assert!(
        otherwise.settings().all(spelling::is_known),
        "no such setting in: {otherwise}"
    );
    if allowed {
        Ok(())
    } else {
        Err(Error::setting_fault(otherwise))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.message.as_str())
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
        Self::new(kind, in_parts(&error))
    }
}

/// The estimators name no setting, so the parts of their errors are the cause and the remedy.
fn in_parts(error: &evt_core::Error) -> Message {
    // They put the user's names in the cause, and end with a remedy in words of their own.
    let text = error.to_string();
    match text.rsplit_once("; ") {
        Some((cause, remedy)) => say![cause; remedy],
        None => text.into(),
    }
}

impl From<evt_table::Error> for Error {
    fn from(error: evt_table::Error) -> Self {
        let kind = match error.kind() {
            evt_table::ErrorKind::Io => ErrorKind::Io,
            _ => ErrorKind::Data,
        };
        Self::new(kind, error)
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
