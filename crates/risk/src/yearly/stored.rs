//! The saved form of a model of maxima. These types are the format.

use std::borrow::Cow;

use evt_core::{
    Level,
    maxima::{MaximaModel, Region},
};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Pool, Term, YearlyModel};

#[derive(Serialize, Deserialize)]
struct Stored<'a> {
    /// Each one's name, and its range unless it is a category.
    covariates: Vec<(String, Option<(f64, f64)>)>,
    terms: Vec<StoredTerm>,
    models: Cow<'a, [MaximaModel]>,
    pool: Option<StoredPool<'a>>,
    confidence: Level,
}

#[derive(Serialize, Deserialize)]
struct StoredPool<'a> {
    column: usize,
    descriptors: Vec<StoredTerm>,
    region: Cow<'a, Region>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredTerm {
    Number(usize),
    Logarithm(usize),
    Year(usize),
    Level(usize, usize, f64),
}

fn store(terms: &[Term]) -> Vec<StoredTerm> {
    let term = |term: &Term| match *term {
        Term::Number(column) => StoredTerm::Number(column),
        Term::Logarithm(column) => StoredTerm::Logarithm(column),
        Term::Year(column) => StoredTerm::Year(column),
        Term::Level(column, code, share) => StoredTerm::Level(column, code, share),
    };
    terms.iter().map(term).collect()
}

fn restore(terms: &[StoredTerm]) -> Vec<Term> {
    let term = |term: &StoredTerm| match *term {
        StoredTerm::Number(column) => Term::Number(column),
        StoredTerm::Logarithm(column) => Term::Logarithm(column),
        StoredTerm::Year(column) => Term::Year(column),
        StoredTerm::Level(column, code, share) => Term::Level(column, code, share),
    };
    terms.iter().map(term).collect()
}

impl Serialize for YearlyModel {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let pool = self.pool.as_ref().map(|pool| StoredPool {
            column: pool.column,
            descriptors: store(&pool.descriptors),
            region: Cow::Borrowed(&pool.region),
        });
        let stored = Stored {
            covariates: self.covariates.clone(),
            terms: store(&self.terms),
            models: Cow::Borrowed(&self.models),
            pool,
            confidence: self.confidence,
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for YearlyModel {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = Stored::deserialize(deserializer)?;
        let pool = stored.pool.map(|pool| Pool {
            column: pool.column,
            descriptors: restore(&pool.descriptors),
            region: pool.region.into_owned(),
        });
        Ok(Self {
            covariates: stored.covariates,
            terms: restore(&stored.terms),
            models: stored.models.into_owned(),
            pool,
            confidence: stored.confidence,
        })
    }
}
