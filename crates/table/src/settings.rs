//! The choices that settle an ambiguous file, and their spellings on a command line.

use std::str::FromStr;

use crate::error::quoted;
use crate::message::{say, value};
use crate::{Error, ErrorKind, Result};

/// What the user has said about a file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub(crate) sheet: Option<String>,
    pub(crate) encoding: Option<String>,
    pub(crate) separator: Option<Separator>,
    pub(crate) decimal: Option<Decimal>,
    pub(crate) skip: usize,
    pub(crate) header: Option<bool>,
    pub(crate) missing: Vec<String>,
    pub(crate) zero: Vec<String>,
    pub(crate) date_column: Option<String>,
    pub(crate) date_order: Option<DateOrder>,
    pub(crate) keeps_summaries: bool,
    pub(crate) is_utc: bool,
    /// Columns, each with a value that a row may have there.
    pub(crate) only: Vec<(String, String)>,
}

/// What a column is read as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// Numbers. Any other text is an error.
    #[default]
    Number,
    /// Numbers, categories or dates, whichever most cells hold. A typo among numbers is an error.
    Covariate,
    /// Categories, even if they are spelled as numbers.
    Category,
    /// Dates, even if they are spelled as numbers.
    Time,
}

/// What stands between two cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Separator {
    /// `comma` or `,`
    Comma,
    /// `semicolon` or `;`
    Semicolon,
    /// `tab`
    Tab,
    /// `pipe` or `|`
    Pipe,
    /// `space`: any run of spaces and tabs.
    Space,
    /// `none`: the file has one column.
    None,
}

/// The decimal mark. The other of the two may group thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// `point` or `.`, as in 1,234.5
    Point,
    /// `comma` or `,`, as in 1.234,5
    Comma,
}

/// How to read a date such as 01/02/03.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// `dmy`
    DayFirst,
    /// `mdy`
    MonthFirst,
    /// `ymd`
    YearFirst,
}

impl Separator {
    pub(crate) fn byte(self) -> Option<u8> {
        match self {
            Self::Comma => Some(b','),
            Self::Semicolon => Some(b';'),
            Self::Tab => Some(b'\t'),
            Self::Pipe => Some(b'|'),
            Self::Space | Self::None => None,
        }
    }
}

impl Decimal {
    pub(crate) fn other(self) -> Self {
        match self {
            Self::Point => Self::Comma,
            Self::Comma => Self::Point,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Comma => "comma",
        }
    }
}

impl FromStr for Separator {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.to_ascii_lowercase().as_str() {
            "comma" | "," => Ok(Self::Comma),
            "semicolon" | ";" => Ok(Self::Semicolon),
            "tab" | "\t" | "\\t" => Ok(Self::Tab),
            "pipe" | "|" => Ok(Self::Pipe),
            "space" | " " => Ok(Self::Space),
            "none" => Ok(Self::None),
            _ => Err(unknown(
                text,
                "a separator",
                "comma, semicolon, tab, pipe, space or none",
            )),
        }
    }
}

impl FromStr for Decimal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.to_ascii_lowercase().as_str() {
            "point" | "dot" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err(unknown(text, "a decimal mark", "point or comma")),
        }
    }
}

impl FromStr for DateOrder {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.to_ascii_lowercase().as_str() {
            "dmy" => Ok(Self::DayFirst),
            "mdy" => Ok(Self::MonthFirst),
            "ymd" => Ok(Self::YearFirst),
            _ => Err(unknown(text, "a date order", "dmy, mdy or ymd")),
        }
    }
}

pub(crate) fn unknown(text: &str, what: &str, choices: &str) -> Error {
    Error::new(
        ErrorKind::Setting,
        say![value(quoted(text)), " is not ", value(what); "use ", choices],
    )
}
