//! The saved form of a model: its named lists of numbers, and the names of its covariates.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::TidrModel;

#[derive(Serialize, Deserialize)]
struct Stored {
    covariates: Vec<String>,
    parameters: BTreeMap<String, Vec<f64>>,
}

impl Serialize for TidrModel {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = Stored {
            covariates: self.domain.names.clone(),
            parameters: self.parameters(),
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for TidrModel {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = Stored::deserialize(deserializer)?;
        Self::from_parameters(&stored.parameters, &stored.covariates).map_err(de::Error::custom)
    }
}
