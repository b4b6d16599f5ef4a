//! The paper's conditional quantile: a Nadaraya–Watson distribution function, inverted.

use evt_core::{Kernel, Level, Result, check, summary};

use super::local::{Handover, LocalSample, Quantile};

/// The interquartile range of the standard normal law.
const NORMAL_QUARTILE_RANGE: f64 = 1.349;

/// The factor of Silverman's rule, which is the best for normal scores.
const SILVERMAN: f64 = 1.06;

#[derive(Debug, Clone)]
pub(crate) struct NadarayaWatson {
    /// Both by decreasing response.
    scores: Vec<f64>,
    response: Vec<f64>,
    bandwidth: f64,
}

impl NadarayaWatson {
    pub(crate) fn new(scores: &[f64], response: &[f64], bandwidth: f64) -> Self {
        let order = summary::decreasing_order(response);
        let arranged = |values: &[f64]| order.iter().map(|&row| values[row]).collect();
        Self {
            scores: arranged(scores),
            response: arranged(response),
            bandwidth,
        }
    }

    pub(crate) fn at(&self, score: f64, level: Level, confidence: Level) -> Result<Quantile> {
        let squared = |other: &f64| ((other - score) / self.bandwidth).powi(2);
        // Measuring from the nearest row changes no ratio of weights, and none underflows.
        let nearest = self
            .scores
            .iter()
            .map(squared)
            .fold(f64::INFINITY, f64::min);
        check::finite("the distance to the data, in bandwidths,", &[nearest])?;
        let weight = |other| Kernel::Gaussian.weight(squared(other) - nearest);
        let weights: Vec<f64> = self.scores.iter().map(weight).collect();
        let local = LocalSample::new(self.response.clone(), &weights, Handover::PastTheData)?;
        Ok(local.quantile(level.tail(), confidence.critical_value()))
    }
}

/// Silverman's bandwidth, with the interquartile range guarding against heavy-tailed scores.
pub(super) fn silverman(scores: &[f64]) -> f64 {
    let deviation = summary::standard_deviation(scores);
    let quartiles = summary::quantile(scores, 0.75) - summary::quantile(scores, 0.25);
    let robust = if quartiles > 0.0 {
        quartiles / NORMAL_QUARTILE_RANGE
    } else {
        deviation
    };
    SILVERMAN * deviation.min(robust) * (scores.len() as f64).powf(-0.2)
}
