//! The weighted mean of several models' quantile functions.

use evt_core::{Error, Level, Result, Warning, law::Tabulated, summary};
use flexreg::Band;

use crate::candidate::{AtNode, Member, widened};
use crate::cases::{Encoder, Point};
use crate::correction::Correction;
use crate::levels::{Levels, Shift};

/// A model in the minority may lie this many of the majority's upper margins above it.
const MOST_DISSENT: f64 = 4.0;

/// The tail-index model joins in partway up the curve, and by this chance it has.
const JOINED: f64 = 0.011;

/// The lower limit of a positive value lies at most this many times as far below it, in ratio, as
/// the upper one lies above.
const MOST_SKEW: i32 = 2;

/// The scale on which quantiles are averaged. For a response that is never negative it is the
/// logarithm of their sum with this, so that a model that runs away takes the mean only a little
/// way. Otherwise it is their own.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Averaging(pub(crate) Option<f64>);

impl Averaging {
    pub(crate) fn of(response: &[f64]) -> Self {
        let positive = Vec::from_iter(response.iter().copied().filter(|&value| value > 0.0));
        let is_positive = summary::range(response).0 >= 0.0 && !positive.is_empty();
        Self(is_positive.then(|| summary::median(&positive)))
    }

    pub(crate) fn mean(self, values: impl Iterator<Item = (f64, f64)>) -> f64 {
        self.invert(weighted_mean(
            values.map(|(weight, value)| (weight, self.apply(value))),
        ))
    }

    fn apply(self, value: f64) -> f64 {
        self.0.map_or(value, |unit| (value.max(0.0) / unit).ln_1p())
    }

    fn invert(self, mean: f64) -> f64 {
        self.0.map_or(mean, |unit| unit * mean.exp_m1())
    }
}

/// The [`Member::noise`] of each member.
pub(crate) type Noises = Vec<Vec<Option<expectile_reg::Risk>>>;

#[derive(Debug, Clone)]
pub(crate) struct Mixture {
    /// `None` in a model of format 2, whose curve is [always tabulated](Bands::may_fall).
    pub(crate) levels: Option<Levels>,
    pub(crate) encoder: Encoder,
    pub(crate) averaging: Averaging,
    pub(crate) correction: Correction,
    /// Each with its weight, the heaviest first.
    pub(crate) members: Vec<(f64, Member)>,
}

impl Mixture {
    pub(crate) fn with_confidence(self, confidence: Level) -> Self {
        let members = self.members.into_iter();
        Self {
            members: members
                .map(|(weight, member)| (weight, member.with_confidence(confidence)))
                .collect(),
            ..self
        }
    }

    /// From a value for each covariate, with its own code for each level.
    pub(crate) fn point(&self, mut coded: Vec<f64>) -> Point {
        let shift =
            (self.levels.as_ref()).map_or(Shift::default(), |levels| levels.read(&mut coded));
        Point {
            shift,
            ..self.encoder.point(coded)
        }
    }

    pub(crate) fn has_trees(&self) -> bool {
        (self.members.iter()).any(|(_, one)| matches!(one, Member::Trees(..)))
    }

    /// Whether its answers can depend on a covariate.
    pub(crate) fn uses(&self, column: usize) -> bool {
        self.members.iter().any(|(_, one)| one.uses(column))
            || self.levels.iter().any(|levels| levels.uses(column))
    }

    /// The quantile function at a point, without its limits; NaN where no model has one.
    pub(crate) fn values<'a>(&'a self, point: &'a Point) -> impl Fn(Level) -> f64 + 'a {
        let members = self.members.iter();
        let members: Vec<_> = members
            .map(|(weight, one)| (*weight, one.values(point)))
            .collect();
        move |level| {
            let level = self.correction.apply(level);
            let values = members
                .iter()
                .map(|(weight, values)| (*weight, values(level)));
            point.shift.apply(
                self.averaging
                    .mean(values.filter(|(_, value)| value.is_finite())),
            )
        }
    }

    pub(crate) fn noises(&self) -> Noises {
        let levels = || Tabulated::levels().map(|level| self.correction.apply(level));
        self.members
            .iter()
            .map(|(_, one)| one.noise(levels()))
            .collect()
    }

    /// The curve at a point. A model that has no answer there leaves its weight to the others.
    pub(crate) fn bands<'a>(
        &'a self,
        point: &Point,
        noises: &'a Noises,
        confidence: Level,
    ) -> Bands<'a> {
        let (mut members, mut failure, critical_value) =
            (Vec::new(), None, confidence.critical_value());
        for ((weight, member), noise) in self.members.iter().zip(noises) {
            match member.bands(point, noise, weight * critical_value) {
                Ok(bands) => members.push((*weight, matches!(member, Member::Trees(..)), bands)),
                Err(error) => failure = Some(error),
            }
        }
        Bands {
            mixture: self,
            members,
            failure,
            shift: point.shift,
            critical_value,
        }
    }

    /// The heaviest model whose tail holds for the rows as a whole.
    pub(crate) fn leading_tail(&self) -> Option<&Member> {
        let mut members = self.members.iter().map(|(_, member)| member);
        members.find(|member| member.tail_index().is_some())
    }

    /// A warning if a covariate that matters lies outside the range of the data.
    pub(crate) fn outside_range(&self, point: &Point) -> Option<Warning> {
        let members = || self.members.iter().map(|(_, member)| member);
        let is_flexible = members().any(|one| matches!(one, Member::Flexible(_)));
        members().find_map(|member| match member {
            Member::Flexible(fit) => fit.outside_range(&point.coded),
            Member::Regression(fit) if !is_flexible => {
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

/// The quantile and its limits at one point.
pub(crate) struct Bands<'a> {
    mixture: &'a Mixture,
    /// Each with its weight, and whether it is the trees.
    members: Vec<(f64, bool, AtNode<'a>)>,
    /// Why a model has no answer.
    failure: Option<Error>,
    shift: Shift,
    critical_value: f64,
}

impl Bands<'_> {
    /// Whether the curve may fall before this level, so that its nodes cannot be taken by themselves.
    pub(crate) fn may_fall(&self, level: Level) -> bool {
        let mut members = self.mixture.members.iter();
        let joins_later =
            level.tail() > JOINED && members.any(|(_, one)| matches!(one, Member::TailIndex(_)));
        self.mixture.levels.is_none() || joins_later
    }

    /// `[lower, value, upper]` at the node of this place and level.
    pub(crate) fn at(&self, node: usize, level: Level) -> Result<[f64; 3]> {
        let Mixture {
            averaging,
            correction,
            ..
        } = *self.mixture;
        let level = correction.apply(level);
        let own = self
            .members
            .iter()
            .filter_map(|&(weight, is_trees, ref at)| {
                let band = at(node, level).filter(|band| band.value().is_finite())?;
                Some(Opinion {
                    weight,
                    is_trees,
                    band,
                })
            });
        let mut bands = Vec::from_iter(own);
        if bands.is_empty() {
            let none =
                || Error::unsuitable("no model has an answer here", "use a point nearer the data");
            return Err(self.failure.clone().unwrap_or_else(none));
        }
        restrain(&mut bands);
        let each = |band: Band, map: &dyn Fn(f64) -> f64| {
            Band::new(map(band.value()), map(band.lower()), map(band.upper()))
        };
        bands
            .iter_mut()
            .for_each(|one| one.band = each(one.band, &|value| averaging.apply(value)));
        let (mut band, shift) = (
            each(average(&bands, self.critical_value), &|mean| {
                averaging.invert(mean)
            }),
            self.shift,
        );
        if shift.variance > 0.0 {
            band = each(band, &|value| shift.apply(value));
            let margin = self.critical_value * shift.variance.sqrt();
            band = widened(band, [-margin, margin].map(|by| shift.by(by, band.value())));
        }
        let [lower, value, upper] = [band.lower(), band.value(), band.upper()];
        Ok(match averaging.0.is_some() {
            true if value > 0.0 => [
                lower.max(value * (value / upper).powi(MOST_SKEW)),
                value,
                upper,
            ],
            true => [0.0, 0.0, upper.max(0.0)],
            false => [lower, value, upper],
        })
    }
}

/// What one model says at a node.
#[derive(Clone, Copy)]
struct Opinion {
    weight: f64,
    is_trees: bool,
    band: Band,
}

/// Each model's distance from the mean counts as an error beside its own (Buckland, Burnham
/// and Augustin, 1997), but the interval stays within those of the models. The trees are no rival
/// truth, and count only by how far they move the mean of the others.
fn average(all: &[Opinion], critical_value: f64) -> Band {
    let mean = |wanted: fn(&&Opinion) -> bool| {
        weighted_mean(
            all.iter()
                .filter(wanted)
                .map(|one| (one.weight, one.band.value())),
        )
    };
    let (value, of_rivals) = (mean(|_| true), mean(|one| !one.is_trees));
    let margin = |limit: fn(Band) -> f64| {
        let own = all.iter().map(
            |&Opinion {
                 weight,
                 is_trees,
                 band,
             }| {
                let apart = if is_trees { value } else { band.value() } - of_rivals;
                let apart = if apart.is_nan() {
                    0.0
                } else {
                    critical_value * apart
                };
                (weight, (limit(band) - band.value()).hypot(apart))
            },
        );
        let furthest = all.iter().map(|one| (limit(one.band) - value).abs());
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
fn restrain(all: &mut [Opinion]) {
    all.sort_by(|a, b| a.band.value().total_cmp(&b.band.value()));
    let mut to_majority = all.iter().map(|one| one.weight).sum::<f64>() / 2.0;
    let mut reach = f64::NEG_INFINITY;
    for Opinion { weight, band, .. } in all {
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
            let mut bands = [(weight, other), (1.0 - weight, Band::new(10.0, 8.0, 15.0))].map(
                |(weight, band)| Opinion {
                    weight,
                    is_trees: false,
                    band,
                },
            );
            restrain(&mut bands);
            bands[1].band.value()
        };
        assert_eq!(restrained(0.3, 1e20), 30.0);
        assert_eq!(restrained(0.3, 25.0), 25.0);
        assert_eq!(restrained(0.7, 100.0), 100.0);
    }
}
