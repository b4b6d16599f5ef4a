//! The one error type of the crate.

use std::{fmt, io};

use crate::message::{Message, column, say, value};
use crate::place::Place;

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// A failure, with a message that names its cause and the remedy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: Message,
}

/// What went wrong, for callers that react to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be opened, read or written.
    Io,
    /// The input is not a table, or is a damaged one.
    Format,
    /// The input is past a limit on line length, columns or decompressed size.
    Limit,
    /// The input can be read in two ways, and a setting must decide.
    Ambiguous,
    /// A setting is not valid.
    Setting,
    /// A column or a sheet does not exist, or its name fits several.
    Column,
    /// A cell does not hold what its column needs.
    Cell,
    /// The table is well formed, but has too little data for what was asked.
    Data,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<Message>) -> Self {
        Self {
            kind,
            message: message.into(),
        }
    }

    pub(crate) fn cell(place: Place, name: &str, problem: impl Into<Message>) -> Self {
        Self::new(
            ErrorKind::Cell,
            say![
                value(place),
                ", column ",
                column(quoted(name)),
                ": ",
                problem
            ],
        )
    }

    /// Recovers our own error where one had to pass through [`io::Read`].
    pub(crate) fn reading(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(|error| {
            let message = say![
                "cannot read the file: ", value(error);
                "check that it is complete",
            ];
            Self::new(ErrorKind::Io, message)
        })
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message.as_str())
    }
}

impl std::error::Error for Error {}

impl From<Error> for Message {
    fn from(error: Error) -> Self {
        error.message
    }
}

/// Text from a file, fit for a message: quoted, short, and without control characters.
pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", shortened(text))
}

/// The same without the quotes.
pub(crate) fn shortened(text: &str) -> String {
    const LONGEST: usize = 48;
    let printable = |c: char| if c.is_control() { '\u{fffd}' } else { c };
    let shown: String = text.chars().take(LONGEST).map(printable).collect();
    let ellipsis = if text.chars().nth(LONGEST).is_some() {
        "…"
    } else {
        ""
    };
    shown + ellipsis
}

/// Several names for a message.
pub(crate) fn quoted_list(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let names: Vec<String> = names
        .into_iter()
        .map(|name| quoted(name.as_ref()))
        .collect();
    names.join(", ")
}
