//! Keeps the times of new points on the clock of the fitted ones.

use evt_table::Reader;

use super::Data;
use crate::{
    notice::{Notice, Remarks},
    results::{Findings, Record},
};

const KEY: &str = "clock";

/// That of the covariates that are times.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Clock {
    /// There are none, or the model does not say.
    Unknown,
    /// They had no offset.
    Local,
    Utc,
}

impl Clock {
    pub(crate) fn of_data(data: &Data) -> Self {
        match data.schema.covariates().iter().any(|one| one.is_time()) {
            true => Self::of_table(&data.remarks),
            false => Self::Unknown,
        }
    }

    fn of_table(remarks: &Remarks) -> Self {
        match remarks.notes.iter().any(|note| note.code == "time_zone") {
            true => Self::Utc,
            false => Self::Local,
        }
    }

    pub(crate) fn of_record(record: &Record) -> Self {
        match record.details.get(KEY).and_then(|name| name.as_str()) {
            Some("utc") => Self::Utc,
            Some(_) => Self::Local,
            None => Self::Unknown,
        }
    }

    pub(crate) fn record(self, findings: &mut Findings) {
        match self {
            Self::Utc => findings.detail(KEY, "utc"),
            Self::Local => findings.detail(KEY, "local"),
            Self::Unknown => {}
        }
    }

    pub(crate) fn reader(self, reader: Reader) -> Reader {
        if self == Self::Utc {
            reader.utc()
        } else {
            reader
        }
    }

    /// A warning if a table of points, with these remarks, may be on another clock.
    pub(super) fn mismatch(self, points: &Remarks) -> Option<Notice> {
        let message = match (self, Self::of_table(points)) {
            (Self::Utc, Self::Local) => {
                "the fitted times had an offset and the points' have none, so they are taken as UTC; add their offset unless they are"
            }
            (Self::Local, Self::Utc) => {
                "the points' times have an offset and the fitted ones had none, so those are taken as UTC; drop the offset unless they were"
            }
            _ => return None,
        };
        Some(Notice::new("clocks_differ", message))
    }
}
