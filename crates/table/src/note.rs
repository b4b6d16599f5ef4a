//! What the reader inferred or left out.

use std::fmt;

/// Something that was inferred, reordered or left out, which the user should be told.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    code: &'static str,
    message: String,
}

impl Note {
    pub(crate) fn new(code: &'static str, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
        }
    }

    /// A stable name for the kind of note, such as `newest_first` or `missing_values`.
    pub fn code(&self) -> &'static str {
        self.code
    }

    /// One sentence for the user.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// How often something happened, and on which line it happened first.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub(crate) count: usize,
    first_line: u32,
}

impl Tally {
    pub(crate) fn add(&mut self, line: u32) {
        if self.count == 0 || line < self.first_line {
            self.first_line = line;
        }
        self.count += 1;
    }

    /// A note that reads "`verb` 3 `noun`s`rest` (first on line 7)", unless nothing happened.
    pub(crate) fn note(
        self,
        code: &'static str,
        verb: &str,
        noun: &str,
        rest: &str,
    ) -> Option<Note> {
        let place = if self.count == 1 {
            "line"
        } else {
            "first on line"
        };
        let things = counted(self.count, noun);
        let message = format!("{verb} {things}{rest} ({place} {})", self.first_line);
        (self.count > 0).then(|| Note::new(code, message))
    }
}

/// "1 row" or "2 rows".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
