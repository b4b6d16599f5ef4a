//! The weighted mean of several models' quantile functions.

use evt_core::{Error, Level, Result, Warning};
use flexreg::Band;

use crate::candidate::Member;
use crate::cases::{Encoder, Point};

/// A model in the minority may lie this many of the majority's upper margins above it.
const MOST_DISSENT: f64 = 4.0;

/// The [`Member::noise`] of each member.
pub(crate) type Noises = Vec<Vec<Option<expectile_reg::Risk>>>;

#[derive(Debug, Clone)]
pub(crate) struct Mixture {
    pub(crate) encoder: Encoder,
    /// Each with its weight, the heaviest first.
    pub(crate) members: Vec<(f64, Member)>,
}

impl Mixture {
    pub(crate) fn with_confidence(self, confidence: Level) -> Self {
        let members = self.members.into_iter();
        Self {
            encoder: self.encoder,
            members: members
                .map(|(weight, member)| (weight, member.with_confidence(confidence)))
                .collect(),
        }
    }

    /// The quantile function at a point, without its limits; NaN where no model has one.
    pub(crate) fn values<'a>(&'a self, point: &'a Point) -> impl Fn(Level) -> f64 + 'a {
        let members = self.members.iter();
        let members: Vec<_> = members
            .map(|(weight, one)| (*weight, one.values(point)))
            .collect();
        move |level| {
            let values = members
                .iter()
                .map(|(weight, values)| (*weight, values(level)));
            weighted_mean(values.filter(|(_, value)| value.is_finite()))
        }
    }

    pub(crate) fn noises(&self) -> Noises {
        self.members.iter().map(|(_, one)| one.noise()).collect()
    }

    /// Gives `[lower, value, upper]` at each tabulated level in turn. A model that has no answer at
    /// the point, or at a level, leaves its weight to the others.
    pub(crate) fn bands(
        &self,
        point: &Point,
        noises: &Noises,
        confidence: Level,
    ) -> impl FnMut(Level) -> Result<[f64; 3]> + use<> {
        let (mut tables, mut failure) = (Vec::new(), None);
        for ((weight, member), noise) in self.members.iter().zip(noises) {
            match member.bands(point, noise) {
                Ok(bands) => tables.push((*weight, bands.into_iter())),
                Err(error) => failure = Some(error),
            }
        }
        let (mut bands, critical_value) = (Vec::new(), confidence.critical_value());
        move |_| {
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
            let mean = average(&bands, critical_value);
            Ok([mean.lower(), mean.value(), mean.upper()])
        }
    }

    /// The heaviest model whose tail holds for the rows as a whole.
    pub(crate) fn leading_tail(&self) -> Option<&Member> {
        let mut members = self.members.iter().map(|(_, member)| member);
        members.find(|member| member.tail_index().is_some())
    }

    /// A warning if a covariate that matters lies outside the range of the data.
    pub(crate) fn outside_range(&self, point: &Point) -> Option<Warning> {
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

/// Each model's distance from the mean counts as an error beside its own (Buckland, Burnham
/// and Augustin, 1997), but the interval stays within those of the models.
fn average(bands: &[(f64, Band)], critical_value: f64) -> Band {
    let value = weighted_mean(bands.iter().map(|(weight, band)| (*weight, band.value())));
    let margin = |limit: fn(Band) -> f64| {
        let own = bands.iter().map(|&(weight, band)| {
            let apart = critical_value * (band.value() - value);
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
