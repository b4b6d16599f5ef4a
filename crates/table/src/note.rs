//! What the reader inferred or left out.

use std::fmt;

use crate::message::{Message, say};
use crate::place::Place;

/// Something that was inferred, reordered or left out, which the user should be told.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    code: &'static str,
    message: Message,
    is_warning: bool,
}

impl Note {
    pub(crate) fn new(code: &'static str, message: impl Into<Message>) -> Self {
        Self {
            code,
            message: message.into(),
            is_warning: false,
        }
    }

    pub(crate) fn warning(code: &'static str, message: impl Into<Message>) -> Self {
        Self::new(code, message).into_warning()
    }

    /// A warning about a value that was read as it stands, but may not be data.
    pub(crate) fn suspect(message: impl Into<Message>) -> Self {
        Self::warning("suspect_value", message)
    }

    pub(crate) fn into_warning(mut self) -> Self {
        self.is_warning = true;
        self
    }

    /// Whether the file leaves a doubt that can change the answer.
    pub fn is_warning(&self) -> bool {
        self.is_warning
    }

    /// A stable name for the kind of note, such as `newest_first` or `missing_values`.
    pub fn code(&self) -> &'static str {
        self.code
    }

    /// One sentence for the user.
    pub fn message(&self) -> &str {
        self.message.as_str()
    }

    /// The same in parts.
    pub fn parts(&self) -> &Message {
        &self.message
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message())
    }
}

/// How often something happened, and on which line it happened first.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub(crate) count: usize,
    first: Place,
}

impl Tally {
    pub(crate) fn add(&mut self, place: Place) {
        if self.count == 0 || place.number < self.first.number {
            self.first = place;
        }
        self.count += 1;
    }

    /// A note that reads "`verb` 3 `noun`s`rest` (first on line 7)", unless nothing happened.
    pub(crate) fn note(
        self,
        code: &'static str,
        verb: &str,
        noun: &str,
        rest: impl Into<Message>,
    ) -> Option<Note> {
        let first = if self.count == 1 { "" } else { "first on " };
        let things = counted(self.count, noun);
        let message = say![
            format!("{verb} {things}"),
            rest,
            format!(" ({first}{})", self.first)
        ];
        (self.count > 0).then(|| Note::new(code, message))
    }
}

impl FromIterator<Place> for Tally {
    fn from_iter<I: IntoIterator<Item = Place>>(places: I) -> Self {
        let mut tally = Self::default();
        places.into_iter().for_each(|place| tally.add(place));
        tally
    }
}

/// "1 row" or "2 rows".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
