//! The stored forms of the models. Files outlive releases: add fields with a default, and rename
//! none.

use evt_core::Level;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::{
    model::FeplsModel,
    risk::{RiskModel, Smoother},
};

/// A smoother's windows overlap, so the rows take less room than they would.
#[derive(Serialize, Deserialize)]
struct StoredRisk<List> {
    smoother: Smoother,
    bandwidth: f64,
    confidence: Level,
    scores: List,
    response: List,
}

#[derive(Serialize, Deserialize)]
struct StoredModel<List, Risk> {
    loadings: List,
    origin: List,
    risk: Risk,
}

impl Serialize for RiskModel {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = StoredRisk {
            smoother: self.smoother(),
            bandwidth: self.bandwidth(),
            confidence: self.confidence,
            scores: self.scores(),
            response: self.response(),
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for RiskModel {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = StoredRisk::<Vec<f64>>::deserialize(deserializer)?;
        let bandwidth = Some(stored.bandwidth);
        let model = Self::new(&stored.scores, &stored.response, stored.smoother, bandwidth);
        Ok(model
            .map_err(de::Error::custom)?
            .confidence(stored.confidence))
    }
}

impl Serialize for FeplsModel {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = StoredModel {
            loadings: self.loadings(),
            origin: self.origin(),
            risk: self.risk_model(),
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for FeplsModel {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = StoredModel::<Vec<f64>, RiskModel>::deserialize(deserializer)?;
        Self::new(&stored.loadings, &stored.origin, stored.risk).map_err(de::Error::custom)
    }
}
