//! The weighted mean of several models' quantile functions.

use evt_core::{Error, Level, Result, Warning};
use expectile_reg::Risk;
use flexreg::{Band, RiskCurve};
use serde::{Deserialize, Serialize};

use super::candidate::Member;
use super::sample::{Encoder, Point};

/// A model in the minority may lie this many of the majority's upper margins above it.
const MOST_DISSENT: f64 = 4.0;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Mixture {
    pub(super) encoder: Encoder,
    /// Each with its weight, the heaviest first.
    pub(super) members: Vec<(f64, Member)>,
}

impl Mixture {
    pub(super) fn with_confidence(&self, confidence: Level) -> Self {
        let members = self.members.iter().cloned();
        Self {
            encoder: self.encoder.clone(),
            members: members
                .map(|(weight, member)| (weight, member.with_confidence(confidence)))
                .collect(),
        }
    }

    /// The quantile at a point, without its limits; NaN if no model has one.
    pub(super) fn value(&self, point: &Point, level: Level) -> f64 {
        let values = self
            .members
            .iter()
            .map(|(weight, member)| (*weight, member.values(point)(level)));
        weighted_mean(values.filter(|(_, value)| value.is_finite()))
    }

    /// A warning if a covariate that matters lies outside the range of the data.
    pub(super) fn outside_range(&self, point: &Point) -> Option<Warning> {
        self.members.iter().find_map(|(_, member)| match member {
            Member::Flexible(fit) => fit.outside_range(&point.coded),
            Member::Regression(fit)
                if self
                    .members
                    .iter()
                    .all(|m| !matches!(m.1, Member::Flexible(_))) =>
            {
                let estimate = fit.quantile(&point.terms, Level::DEFAULT_CONFIDENCE).ok()?;
                let mut warnings = estimate.warnings().iter();
                warnings
                    .find(|w| w.kind() == evt_core::WarningKind::OutsideRange)
                    .cloned()
            }
            _ => None,
        })
    }
}

/// Makes the curve of a mixture at any point.
pub(super) struct Curves {
    /// The [`Member::noise`] of each member.
    noises: Vec<Vec<Option<Risk>>>,
    critical_value: f64,
}

impl Curves {
    pub(super) fn new(mixture: &Mixture, confidence: Level) -> Self {
        Self {
            noises: mixture
                .members
                .iter()
                .map(|(_, member)| member.noise())
                .collect(),
            critical_value: confidence.critical_value(),
        }
    }

    /// A model that has no answer at the point, or at a level, leaves its weight to the others.
    pub(super) fn at(&self, mixture: &Mixture, point: &Point) -> Result<RiskCurve> {
        let (mut tables, mut failure) = (Vec::new(), None);
        for ((weight, member), noise) in mixture.members.iter().zip(&self.noises) {
            match member.bands(point, noise) {
                Ok(bands) => tables.push((*weight, bands.into_iter())),
                Err(error) => failure = Some(error),
            }
        }
        let mut bands = Vec::new();
        RiskCurve::new(|_| {
            bands.clear();
            let next = tables
                .iter_mut()
                .filter_map(|(weight, table)| Some((*weight, table.next()??)));
            bands.extend(next.filter(|(_, band)| band.value().is_finite()));
            if bands.is_empty() {
                let none = || {
                    Error::unsuitable("no model has an answer here", "use a point nearer the data")
                };
                return Err(failure.take().unwrap_or_else(none));
            }
            restrain(&mut bands);
            Ok(self.average(&bands))
        })
    }

    /// Each model's distance from the mean counts as an error beside its own (Buckland, Burnham
    /// and Augustin, 1997), but the interval stays within those of the models.
    fn average(&self, bands: &[(f64, Band)]) -> Band {
        let value = weighted_mean(bands.iter().map(|(weight, band)| (*weight, band.value())));
        let margin = |limit: fn(Band) -> f64| {
            let own = bands.iter().map(|&(weight, band)| {
                let apart = self.critical_value * (band.value() - value);
                (weight, (limit(band) - band.value()).hypot(apart))
            });
            let furthest = bands.iter().map(|&(_, band)| (limit(band) - value).abs());
            weighted_mean(own).min(furthest.fold(0.0, f64::max))
        };
        Band::new(
            value,
            value - margin(Band::lower),
            value + margin(Band::upper),
        )
    }
}

/// Held-out rows say nothing of the far tail, where one model can run away and would take the mean
/// with it. So those above the weighted median are held within reach of the rest.
fn restrain(bands: &mut [(f64, Band)]) {
    bands.sort_by(|a, b| a.1.value().total_cmp(&b.1.value()));
    let mut to_majority = bands.iter().map(|(weight, _)| weight).sum::<f64>() / 2.0;
    let mut reach = f64::NEG_INFINITY;
    for (weight, band) in bands {
        if to_majority >= 0.0 {
            reach = reach.max(band.value() + MOST_DISSENT * (band.upper() - band.value()));
            to_majority -= *weight;
        } else if band.value() > reach {
            *band = Band::new(reach, band.lower(), reach);
        }
    }
}

fn weighted_mean(values: impl Iterator<Item = (f64, f64)>) -> f64 {
    let add = |(sum, total), (weight, value)| (sum + weight * value, total + weight);
    let (sum, total): (f64, f64) = values.fold((0.0, 0.0), add);
    sum / total
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_minority_that_runs_away_is_restrained() {
        let restrained = |weight: f64, value: f64| {
            let other = Band::new(value, value / 2.0, 2.0 * value);
            let mut bands = [(weight, other), (1.0 - weight, Band::new(10.0, 8.0, 15.0))];
            restrain(&mut bands);
            bands[1].1.value()
        };
        assert_eq!(restrained(0.3, 1e20), 30.0);
        assert_eq!(restrained(0.3, 25.0), 25.0);
        assert_eq!(restrained(0.7, 100.0), 100.0);
    }
}
