//! From a new curve to its risk.

use evt_core::{Estimate, Level, Result, check, linalg};

use crate::RiskModel;

/// All that a fit needs to predict: a score, and the risk given the score.
///
/// With the feature `serde` it can be stored, and then gives the same bits. The stored form holds
/// each row's score and response, and no curve.
#[derive(Debug, Clone)]
pub struct FeplsModel {
    loadings: Vec<f64>,
    origin: Vec<f64>,
    risk: RiskModel,
}

impl FeplsModel {
    /// The model whose score is `Σⱼ loadingsⱼ (curveⱼ − originⱼ)`.
    pub fn new(loadings: &[f64], origin: &[f64], risk: RiskModel) -> Result<Self> {
        check::length("the origin", origin.len(), loadings.len())?;
        check::finite("the list of loadings", loadings)?;
        check::finite("the origin", origin)?;
        Ok(Self {
            loadings: loadings.to_vec(),
            origin: origin.to_vec(),
            risk,
        })
    }

    /// The same model with intervals of another confidence.
    #[must_use]
    pub fn with_confidence(self, confidence: Level) -> Self {
        Self {
            risk: self.risk.confidence(confidence),
            ..self
        }
    }

    /// The quantile of the response given the score of this curve.
    pub fn quantile(&self, curve: &[f64], level: Level) -> Result<Estimate> {
        self.risk.quantile(self.score(curve)?, level)
    }

    /// The score of a curve.
    pub fn score(&self, curve: &[f64]) -> Result<f64> {
        check::length("the curve", curve.len(), self.loadings.len())?;
        check::finite("the curve", curve)?;
        let score = linalg::dot_from(curve, &self.origin, &self.loadings);
        check::finite("the score", &[score])?;
        Ok(score)
    }

    /// `Ψβ`: the direction times the weights of the cells.
    pub fn loadings(&self) -> &[f64] {
        &self.loadings
    }

    /// The curve that scores zero.
    pub fn origin(&self) -> &[f64] {
        &self.origin
    }

    /// The risk given the score.
    pub fn risk_model(&self) -> &RiskModel {
        &self.risk
    }
}
