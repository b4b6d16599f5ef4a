//! Warnings and notes.

use evt_core::Warning;
use evt_table::Note;
use serde::{Deserialize, Serialize, Serializer};

use crate::{
    message::{Message, say, value},
    sentence,
};

/// A warning or a note: a code for programs, and a sentence for people.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Written")]
pub struct Notice {
    pub(crate) code: String,
    #[serde(serialize_with = "as_sentence")]
    pub(crate) message: Message,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) point: Option<usize>,
}

impl Notice {
    pub(crate) fn new(code: &str, message: impl Into<Message>) -> Self {
        Self {
            code: code.into(),
            message: message.into(),
            point: None,
        }
    }

    /// Says that a model file predates a correction, given what its release `did`.
    pub(crate) fn outdated(did: &Message) -> Self {
        let message = say![
            "this model was saved by a release that ", did, ", and it gives the numbers that it gave";
            "fit it again to correct them",
        ];
        Self::new("outdated_model", message)
    }

    /// A stable name, such as `far_extrapolation`.
    pub fn code(&self) -> &str {
        &self.code
    }

    /// What it says. The wording may change between releases.
    pub fn message(&self) -> &str {
        self.message.as_str()
    }

    /// The same in parts.
    pub fn parts(&self) -> &Message {
        &self.message
    }

    /// Says which of several responses or groups the notice is about.
    pub(crate) fn about(mut self, subject: Option<&str>) -> Self {
        if let Some(subject) = subject {
            self.message = say![value(subject), ": ", self.message];
        }
        self
    }
}

fn as_sentence<S: Serializer>(message: &Message, out: S) -> Result<S::Ok, S::Error> {
    out.serialize_str(message.as_str())
}

/// A notice as results and version 2 of the model file hold it: one string, with flags in it.
#[derive(Deserialize)]
struct Written {
    code: String,
    message: String,
    point: Option<usize>,
}

impl From<Written> for Notice {
    fn from(written: Written) -> Self {
        Self {
            message: sentence::of_warning(&written.code, &written.message),
            code: written.code,
            point: written.point,
        }
    }
}

impl From<&Warning> for Notice {
    fn from(warning: &Warning) -> Self {
        Self::new(warning.kind().code(), warning.message())
    }
}

/// What there is to say about reading a table.
#[derive(Debug, Clone, Default)]
pub(crate) struct Remarks {
    /// What can change the answer.
    pub(crate) warnings: Vec<Notice>,
    /// What was inferred, reordered or dropped.
    pub(crate) notes: Vec<Notice>,
}

impl Remarks {
    pub(crate) fn from_notes(notes: &[Note]) -> Self {
        let of_kind = |is_warning: bool| {
            let chosen = notes.iter().filter(|note| note.is_warning() == is_warning);
            chosen
                .map(|note| Notice::new(note.code(), note.parts()))
                .collect()
        };
        Self {
            warnings: of_kind(true),
            notes: of_kind(false),
        }
    }

    pub(crate) fn extend(&mut self, other: Self) {
        self.warnings.extend(other.warnings);
        self.notes.extend(other.notes);
    }

    pub(crate) fn all(&self) -> Vec<Notice> {
        [&self.notes[..], &self.warnings].concat()
    }
}
