//! The saved form of an outline.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::model::{curve, numbers};
use crate::{
    Level,
    tail::{
        curve::Curve,
        lattice::DRAWS,
        outline::{Parts, TailOutline},
    },
};

#[derive(Serialize, Deserialize)]
struct StoredOutline {
    central: [f64; 6],
    draws: Vec<[f64; 6]>,
    slices: Vec<f64>,
    body_worth: f64,
    rows: usize,
    clusters: (f64, f64),
    confidence: Level,
}

impl Serialize for TailOutline {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let parts = &self.parts;
        let stored = StoredOutline {
            central: numbers(&parts.central),
            draws: parts.draws.iter().map(numbers).collect(),
            slices: parts.slices.clone(),
            body_worth: parts.body_worth,
            rows: parts.rows,
            clusters: parts.clusters,
            confidence: parts.confidence,
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for TailOutline {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = StoredOutline::deserialize(deserializer)?;
        let parts = Parts {
            central: curve(stored.central),
            draws: stored.draws.into_iter().map(curve).collect(),
            slices: stored.slices,
            body_worth: stored.body_worth,
            rows: stored.rows,
            clusters: stored.clusters,
            confidence: stored.confidence,
        };
        let is_valid = parts.central.is_valid() && parts.draws.iter().all(Curve::is_valid);
        if !is_valid || parts.draws.len() != DRAWS {
            return Err(de::Error::custom(
                "the curves of the saved tail are not valid",
            ));
        }
        Self::new(parts).map_err(de::Error::custom)
    }
}
