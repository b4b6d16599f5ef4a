//! Errors, as an interpreter raises them.

use std::{fmt, io};

use analysis::{ErrorKind, Spelling};
use serde::{Deserialize, Serialize};

pub(crate) type Result<T, E = Failure> = std::result::Result<T, E>;

/// What is at fault. Each has its own class of exception or condition.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Fault {
    /// The keywords are wrong whatever the data.
    Setting,
    /// A file could not be read or written.
    File,
    /// The table lacks what was asked of it.
    Data,
    /// The method cannot answer from these data.
    Fit,
    /// A model file is damaged or too new.
    ModelFile,
    /// A bug of ours.
    Internal,
}

/// An error as plain data.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Failure {
    /// What is at fault.
    pub fault: Fault,
    /// The cause, and then the remedy.
    pub message: String,
    /// The keyword that is wrong, or that mends the fault.
    pub keyword: Option<String>,
    /// What the reader had dropped or doubted.
    pub notes: Vec<String>,
}

impl Failure {
    /// A failure that names no keyword.
    pub fn new(fault: Fault, message: impl Into<String>) -> Self {
        Self {
            fault,
            message: message.into(),
            keyword: None,
            notes: Vec::new(),
        }
    }

    pub(crate) fn of_error(error: &analysis::Error, spelling: Spelling) -> Self {
        let fault = match error.kind() {
            ErrorKind::Setting => Fault::Setting,
            ErrorKind::Io | ErrorKind::ClosedPipe => Fault::File,
            ErrorKind::Data => Fault::Data,
            ErrorKind::ModelFile => Fault::ModelFile,
            _ => Fault::Fit,
        };
        let notes = error
            .notes()
            .iter()
            .map(|note| spelling.spell(note.parts()));
        Self {
            fault,
            message: spelling.spell(error.parts()),
            keyword: error.setting().map(|flag| flag.replace('-', "_")),
            notes: notes.collect(),
        }
    }

    pub(crate) fn of_keyword(keyword: &str, message: String) -> Self {
        Self {
            keyword: Some(keyword.into()),
            ..Self::new(Fault::Setting, message)
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl From<analysis::Error> for Failure {
    fn from(error: analysis::Error) -> Self {
        Self::of_error(&error, Spelling::Flags)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::new(Fault::File, error.to_string())
    }
}

/// Why work stopped, before it is put into the interpreter's words.
#[derive(Debug)]
pub(crate) enum Setback {
    /// Its message is still in parts.
    Error(analysis::Error),
    /// It names no setting, or has been spelled.
    Failure(Failure),
}

impl Setback {
    pub(crate) fn spelled(self, spelling: Spelling) -> Failure {
        match self {
            Self::Error(error) => Failure::of_error(&error, spelling),
            Self::Failure(failure) => failure,
        }
    }
}

impl From<analysis::Error> for Setback {
    fn from(error: analysis::Error) -> Self {
        Self::Error(error)
    }
}

impl From<Failure> for Setback {
    fn from(failure: Failure) -> Self {
        Self::Failure(failure)
    }
}

impl From<io::Error> for Setback {
    fn from(error: io::Error) -> Self {
        Self::Failure(error.into())
    }
}
