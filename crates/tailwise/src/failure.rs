//! The ways in which a run ends early, each with its exit code.

use analysis::{Error, ErrorKind, Notice};

#[derive(Debug)]
pub(crate) enum Failure {
    /// The arguments are wrong whatever the data.
    Usage(String),
    /// The reader of the output left early, as `head` does.
    ClosedPipe,
    /// With the notes that may explain it.
    Other(String, Vec<Notice>),
}

impl Failure {
    /// A failure while writing to `target`.
    pub(crate) fn writing(target: impl std::fmt::Display, error: Error) -> Self {
        match error.kind() {
            ErrorKind::Io => Self::Other(format!("cannot write {target}: {error}"), Vec::new()),
            _ => error.into(),
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error.kind() {
            ErrorKind::Setting => Self::Usage(error.to_string()),
            ErrorKind::ClosedPipe => Self::ClosedPipe,
            _ => Self::Other(error.to_string(), error.notes().to_vec()),
        }
    }
}

impl From<evt_table::Error> for Failure {
    fn from(error: evt_table::Error) -> Self {
        Error::from(error).into()
    }
}

/// Refuses arguments unless `allowed`.
pub(crate) fn require(allowed: bool, otherwise: impl Into<String>) -> Result<(), Failure> {
    allowed
        .then_some(())
        .ok_or_else(|| Failure::Usage(otherwise.into()))
}
