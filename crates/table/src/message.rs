//! Messages as typed parts, which each front end puts into its own words.
//!
//! ```
//! use evt_table::message::{column, flag, say};
//!
//! let message = say![column("loss--paper"), " looks like a price"; "add ", flag("prices")];
//! assert_eq!(message.as_str(), "loss--paper looks like a price; add --prices");
//! assert_eq!(message.settings().collect::<Vec<_>>(), ["prices"]);
//! assert_eq!(message.remedy(), Some("add --prices"));
//! ```

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

/// A [`Message`] of parts, strings and other messages. What follows a semicolon is the remedy.
#[doc(hidden)]
#[macro_export]
macro_rules! say {
    ($($cause:expr),+ $(; $($remedy:expr),+)* $(,)?) => {
        $crate::message::Message::default()
            $(.and($cause))+
            $(.and($crate::message::Part::Remedy) $(.and($remedy))+)*
    };
}
#[doc(inline)]
pub use crate::say;

/// A piece of a [`Message`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Part {
    /// Words that are the same in every front end.
    Text(String),
    /// The name of a column, as it is shown.
    Column(String),
    /// A number, a cell, a file's name or anything else that the user supplied.
    Value(String),
    /// A setting, which each front end spells in its own way.
    Setting {
        /// Its name as a flag without the dashes.
        name: String,
        /// What it is set to.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        value: Option<(String, Notation)>,
    },
    /// The semicolon between a cause and its remedy.
    Remedy,
}

/// How a command line gives a setting its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Notation {
    /// `--date none`
    Bare,
    /// `--missing=-999`
    Joined,
    /// `--by 'line of business'`
    SingleQuoted,
    /// `--sheet "claims.csv"`
    DoubleQuoted,
}

/// The name of a column.
pub fn column(name: impl Display) -> Part {
    Part::Column(name.to_string())
}

/// A number, or text that the user supplied.
pub fn value(value: impl Display) -> Part {
    Part::Value(value.to_string())
}

/// A setting, by the name of its flag without the dashes.
pub fn flag(name: &str) -> Part {
    Part::Setting {
        name: name.into(),
        value: None,
    }
}

/// A setting with a value.
pub fn flag_with(name: &str, value: impl Display) -> Part {
    flag_written(name, value, Notation::Bare)
}

/// A setting with a value that a command line would misread if it stood bare.
pub fn flag_written(name: &str, value: impl Display, notation: Notation) -> Part {
    Part::Setting {
        name: name.into(),
        value: Some((value.to_string(), notation)),
    }
}

impl Display for Part {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) | Self::Column(text) | Self::Value(text) => out.write_str(text),
            Self::Remedy => out.write_str("; "),
            Self::Setting { name, value } => match value {
                None => write!(out, "--{name}"),
                Some((value, Notation::Bare)) => write!(out, "--{name} {value}"),
                Some((value, Notation::Joined)) => write!(out, "--{name}={value}"),
                Some((value, Notation::SingleQuoted)) => write!(out, "--{name} '{value}'"),
                Some((value, Notation::DoubleQuoted)) => write!(out, "--{name} \"{value}\""),
            },
        }
    }
}

/// A sentence that knows which of its words are settings, columns and values.
///
/// It displays with settings as flags, and serialises as the list of its parts. Two messages are
/// equal if they read the same.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(from = "Vec<Part>", into = "Vec<Part>")]
pub struct Message {
    parts: Vec<Part>,
    /// The parts as they display.
    text: String,
}

impl Message {
    /// This message, and then `more`.
    #[must_use]
    pub fn and(mut self, more: impl Into<Self>) -> Self {
        let more = more.into();
        if self.parts.is_empty() {
            return more;
        }
        self.parts.extend(more.parts);
        self.text.push_str(&more.text);
        self
    }

    /// Its parts in order.
    pub fn iter(&self) -> impl Iterator<Item = &Part> {
        self.parts.iter()
    }

    /// The sentence, with settings as flags.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The settings that it names, in order.
    pub fn settings(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().filter_map(|part| match part {
            Part::Setting { name, .. } => Some(name.as_str()),
            _ => None,
        })
    }

    /// What follows the last [`Part::Remedy`].
    pub fn remedy(&self) -> Option<&str> {
        let last = self.parts.iter().rposition(|part| *part == Part::Remedy)?;
        let lengths = self.parts[..=last].iter().map(|one| one.to_string().len());
        self.text.get(lengths.sum()..)
    }
}

impl PartialEq for Message {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Eq for Message {}

impl Display for Message {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}

impl From<Vec<Part>> for Message {
    fn from(parts: Vec<Part>) -> Self {
        let text = parts.iter().map(Part::to_string).collect();
        Self { parts, text }
    }
}

impl From<Message> for Vec<Part> {
    fn from(message: Message) -> Self {
        message.parts
    }
}

impl From<Part> for Message {
    fn from(part: Part) -> Self {
        vec![part].into()
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        let parts = vec![Part::Text(text.clone())];
        Self { parts, text }
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<&String> for Message {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}

impl From<&Self> for Message {
    fn from(message: &Self) -> Self {
        message.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_users_text_is_neither_a_setting_nor_a_remedy() {
        let message = say![column("a; --x"), " is odd"];
        assert_eq!((message.settings().next(), message.remedy()), (None, None));

        let message = say![message; "é"; "pass ", flag_with("by", "b; c")];
        assert_eq!(message.settings().collect::<Vec<_>>(), ["by"]);
        assert_eq!(message.remedy(), Some("pass --by b; c"));
    }
}
