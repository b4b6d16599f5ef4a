//! The law of the response at one point.

use crate::curve::{Band, logistic, logit};
use crate::model::{Model, STORED_CONFIDENCE};
use crate::stage::body::Stretch;
use crate::surface::{Predictor, Reading};

/// The value of each predictor.
#[derive(Debug, Clone, Copy, Default)]
struct State {
    occurrence: f64,
    location: f64,
    log_scale: f64,
    rate: f64,
    tilt: f64,
}

pub(crate) struct Conditional<'a> {
    model: &'a Model,
    state: State,
    /// For each independent source of error, the states at the two ends of its interval.
    doubts: Vec<[State; 2]>,
    /// How much wider the interval is than the stored one.
    widening: f64,
}

impl<'a> Conditional<'a> {
    /// The law with no regard for its error, which is several times as quick.
    pub(crate) fn central(model: &'a Model, readings: &[Reading]) -> Self {
        Self {
            model,
            state: state(model, readings),
            doubts: Vec::new(),
            widening: 0.0,
        }
    }

    pub(crate) fn new(model: &'a Model, readings: &[Reading]) -> Self {
        let (centre, score) = (state(model, readings), model.confidence.critical_value());
        let mut doubts = Vec::new();
        let mut doubt = |predictor: &Predictor, part: fn(&mut State) -> &mut f64| {
            let error = score * predictor.standard_error(readings);
            doubts.push([-error, error].map(|shift| {
                let mut shifted = centre;
                *part(&mut shifted) += shift;
                shifted
            }));
        };
        doubt(&model.location, |state| &mut state.location);
        doubt(&model.log_scale, |state| &mut state.log_scale);
        if let Some((_, occurrence)) = &model.floor {
            doubt(occurrence, |state| &mut state.occurrence);
        }
        if let Some(excess) = &model.excess {
            doubt(&excess.rate, |state| &mut state.rate);
            doubt(&excess.tilt.predictor, |state| &mut state.tilt);
        }
        let layout = &model.layout;
        for (feature, index) in (layout.first_index()..).zip(&layout.indices) {
            let (value, error) = (
                index.value(readings),
                score * index.standard_error(readings),
            );
            let mut shifted = readings.to_vec();
            doubts.push([value - error, value + error].map(|value| {
                shifted[feature] = layout.features[feature].read(value);
                state(model, &shifted)
            }));
        }
        Self {
            model,
            state: centre,
            doubts,
            widening: score / STORED_CONFIDENCE.critical_value(),
        }
    }

    /// The value exceeded with this chance, without its limits.
    pub(crate) fn value(&self, chance: f64) -> f64 {
        self.value_in(&self.state, chance)
    }

    /// The value exceeded with this chance. The errors on each side add in squares.
    pub(crate) fn band(&self, chance: f64) -> Band {
        let value = self.value(chance);
        let of_pooled = self.pooled_chance(&self.state, chance).map(|chance| {
            let pooled = self.model.pooled.exceeded_with(chance);
            [pooled.lower(), pooled.upper()].map(|limit| {
                self.place(
                    &self.state,
                    widen(self.model, pooled.value(), limit, self.widening),
                )
            })
        });
        let of_terms = (self.doubts.iter()).map(|ends| ends.map(|end| self.value_in(&end, chance)));
        let (mut below, mut above, unit) = (0.0, 0.0, self.model.link.unit());
        for [a, b] in of_terms.chain(of_pooled) {
            below += ((value - a.min(b)).max(0.0) / unit).powi(2);
            above += ((a.max(b) - value).max(0.0) / unit).powi(2);
        }
        let floor = self.model.floor.as_ref().map_or(f64::MIN, |floor| floor.0);
        let [below, above] = [below, above].map(|squares: f64| unit * squares.sqrt());
        Band::new(value, (value - below).max(floor), value + above)
    }

    fn value_in(&self, state: &State, chance: f64) -> f64 {
        let chance = self.pooled_chance(state, chance);
        self.place(
            state,
            chance.map_or(f64::NAN, |chance| self.model.pooled.value_at(chance)),
        )
    }

    /// The pooled chance of the value that a row exceeds with its own; `None` if that is the floor.
    fn pooled_chance(&self, state: &State, chance: f64) -> Option<f64> {
        let chance = match self.model.floor {
            Some(_) => Some(chance / logistic(state.occurrence)).filter(|&above| above < 1.0)?,
            None => chance,
        };
        Some(self.model.excess.as_ref().map_or(chance, |excess| {
            let rate = logistic(state.rate);
            if chance < rate {
                excess.share * (-excess.tilt.pooled_depth(state.tilt, (rate / chance).ln())).exp()
            } else {
                1.0 - (1.0 - chance) * (1.0 - excess.share) / (1.0 - rate)
            }
        }))
    }

    /// Moves a pooled value from the typical location and scale to a row's own. NaN gives the floor.
    fn place(&self, state: &State, pooled: f64) -> f64 {
        let Model {
            link,
            typical,
            floor,
            ..
        } = self.model;
        let is_bent = self.model.scales.is_some() && link.origin.is_some();
        let stretch = Stretch::new(state.log_scale, typical.1, is_bent);
        let value = link.invert(state.location + stretch.apply(link.apply(pooled) - typical.0));
        floor.as_ref().map_or(value, |floor| value.max(floor.0))
    }
}

fn state(model: &Model, readings: &[Reading]) -> State {
    let mut state = State {
        occurrence: (model.floor.as_ref()).map_or(0.0, |floor| floor.1.value(readings)),
        location: model.location.value(readings),
        log_scale: model.log_scale.value(readings),
        ..State::default()
    };
    if let Some((least, most)) = model.scales {
        state.log_scale = state.log_scale.max(least).min(most);
    }
    if let Some(excess) = &model.excess {
        state.tilt = excess.tilt.bounded(excess.tilt.predictor.value(readings));
        state.rate = if excess.rate.terms.is_empty() {
            logit(excess.share)
        } else {
            excess.rate.value(readings)
        };
    }
    state
}

/// Moves a limit `factor` times as far from its value, on a scale that is logarithmic in the tail.
fn widen(model: &Model, value: f64, limit: f64, factor: f64) -> f64 {
    if factor == 1.0 {
        return limit;
    }
    let [centre, high] = [0.5, 0.25].map(|chance| model.pooled.value_at(chance));
    let unit = high - centre;
    if unit <= 0.0 {
        return value + (limit - value) * factor;
    }
    let [value, limit] = [value, limit].map(|v| ((v - centre) / unit).asinh());
    centre + unit * (value + (limit - value) * factor).sinh()
}
