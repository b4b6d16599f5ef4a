//! The saved form of a model. Its types are the format, and no working type is part of it.

use std::borrow::Cow;

use evt_core::{Result, TailFit, Warning, check, law::Tabulated};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::{
    book::Book,
    history::PastYear,
    inflation::Drift,
    model::{AnnualModel, Record},
};

#[derive(Serialize, Deserialize)]
struct Stored<'a> {
    tail: Cow<'a, TailFit>,
    /// Other sizes, and the errors of their logarithms below and above.
    book: Option<(Tabulated, Vec<[f64; 2]>)>,
    years: Vec<StoredYear<'a>>,
    priced_year: i32,
    /// The yearly change of the logarithm, and its standard error.
    drift: Option<(f64, f64)>,
    mean_age: f64,
    overlooked: Option<Warning>,
}

/// The claims are kept for the burning cost of any later treaty.
#[derive(Serialize, Deserialize)]
struct StoredYear<'a> {
    year: i32,
    exposure: f64,
    visible: f64,
    claims: Cow<'a, [f64]>,
}

impl Serialize for AnnualModel {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let record = &self.record;
        let years = record.years.iter().map(|past| StoredYear {
            year: past.year,
            exposure: past.exposure,
            visible: past.visible,
            claims: Cow::Borrowed(&past.claims),
        });
        let stored = Stored {
            tail: Cow::Borrowed(&record.tail),
            book: record.book.clone().map(|book| (book.sizes, book.errors)),
            years: years.collect(),
            priced_year: record.priced_year,
            drift: record.drift.map(|drift| (drift.log_rate, drift.error)),
            mean_age: record.mean_age,
            overlooked: record.overlooked.clone(),
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for AnnualModel {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Stored::deserialize(deserializer)?
            .restore()
            .map_err(de::Error::custom)
    }
}

impl Stored<'_> {
    fn restore(self) -> Result<AnnualModel> {
        let year = |StoredYear {
                        year,
                        exposure,
                        visible,
                        claims,
                    }| {
            check::positive("a year's exposure", exposure)?;
            check::positive("the share of a year's losses that was seen", visible)?;
            Ok(PastYear {
                year,
                exposure,
                visible,
                claims: claims.into_owned(),
            })
        };
        if let Some((_, errors)) = &self.book {
            check::length(
                "the list of errors",
                errors.len(),
                Tabulated::levels().count(),
            )?;
        }
        AnnualModel::new(Record {
            tail: self.tail.into_owned(),
            book: self.book.map(|(sizes, errors)| Book { sizes, errors }),
            years: self.years.into_iter().map(year).collect::<Result<_>>()?,
            priced_year: self.priced_year,
            drift: self
                .drift
                .map(|(log_rate, error)| Drift { log_rate, error }),
            mean_age: self.mean_age,
            overlooked: self.overlooked,
        })
    }
}
