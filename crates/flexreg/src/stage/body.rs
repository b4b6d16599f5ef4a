//! The location and the scale, from all the rows.
//!
//! The scores are those of Student's law, whose influence is bounded, so a heavy tail does not throw
//! them. The noise need not follow that law: the weights come from the scores' observed slope and
//! variance. A censored row gets the mean score of the residuals beyond it (Buckley and James), and
//! a truncated row is measured against that of the residuals that it could have had.

use evt_core::{Result, linalg::dot, summary};

use super::{Course, ProductLimit};
use crate::learn::{Learner, Sheet, Working};
use crate::response::{Outcome, Transform};
use crate::surface::{Layout, Predictor};

/// The degrees of freedom of that law: few enough to discount a wild row, with a variance left.
const FREEDOM: f64 = 4.0;

/// Floors on the scores' slope and variance. They bind only on ties and far from the solution.
const LEAST_SLOPE: f64 = 0.6;
const LEAST_VARIANCE: f64 = 0.05;

/// Residuals are blurred by this share of the typical scale, so that ties cannot shrink it to zero.
const BLUR: f64 = 0.02;

/// The logarithm of the scale stays within this of that of the whole sample.
const WIDEST_LOG_SCALE: f64 = 14.0;

/// No row's log-scale lies beyond those of all but this share of the rows on each side, by more than
/// this share of their range. Several effects that are each seen alone may never be seen together.
const OUTER_SCALES: f64 = 0.005;
const SCALE_MARGIN: f64 = 0.25;

/// The scale of a logarithm is a power of the response, so it gets a narrower range and no margin.
const OUTER_POWERS: f64 = 0.02;

/// It would multiply the tail index too, though a wide logarithm is often one with a long *lower*
/// tail. So beyond this many scales, a row's logarithm is stretched by at most this.
const BEND: f64 = 2.0;
const MOST_POWER: f64 = 1.25;

/// Residuals are cut here, long after their scores have levelled off, so that squares stay finite.
const LARGEST_RESIDUAL: f64 = 1e50;

pub(crate) fn scale_from(log_scale: f64) -> f64 {
    log_scale.clamp(-WIDEST_LOG_SCALE, WIDEST_LOG_SCALE).exp()
}

/// How a row's distance from its location relates to that of a typical row.
#[derive(Clone, Copy)]
pub(crate) struct Stretch {
    /// Their scales' ratio.
    factor: f64,
    /// The typical row's distance beyond which the factor is at most [`MOST_POWER`].
    bend: f64,
}

impl Stretch {
    pub(crate) fn new(log_scale: f64, typical: f64, is_bent: bool) -> Self {
        let factor = scale_from(log_scale) / scale_from(typical);
        let is_bent = is_bent && factor > MOST_POWER;
        Self {
            factor,
            bend: if is_bent {
                BEND * scale_from(typical)
            } else {
                f64::INFINITY
            },
        }
    }

    pub(crate) fn apply(self, typical: f64) -> f64 {
        match typical > self.bend {
            true => self.bend * self.factor + (typical - self.bend) * MOST_POWER,
            false => typical * self.factor,
        }
    }

    pub(crate) fn undo(self, own: f64) -> f64 {
        match own > self.bend * self.factor {
            true => self.bend + (own - self.bend * self.factor) / MOST_POWER,
            false => own / self.factor,
        }
    }
}

pub(crate) struct Body {
    pub(crate) location: Predictor,
    pub(crate) log_scale: Predictor,
    /// The median location and log-scale of the rows.
    pub(crate) typical: (f64, f64),
    /// The log-scales that the rows bear out.
    pub(crate) scales: (f64, f64),
}

/// Fits the two predictors, then again with each as an index, which it adds to the layout.
pub(crate) fn fit(
    course: &mut Course,
    layout: &mut Layout,
    mut sheet: Sheet,
    outcomes: &[Outcome],
    transform: Transform,
) -> Result<Body> {
    let incomplete = outcomes.iter().any(|o| o.is_censored() || o.is_truncated());
    let likelihood = |part: usize, [locations, log_scales]: [&[f64]; 2]| {
        let part = [Part::Location, Part::Scale][part];
        part.working(outcomes, locations, log_scales, incomplete)
    };
    let mut learners = [Learner::new(&sheet, 0.0), Learner::new(&sheet, 0.0)];
    course.learn(&sheet, &mut learners, likelihood)?;

    for learner in &mut learners {
        let first = learner.features().next();
        if learner.features().any(|feature| Some(feature) != first)
            && let Some(feature) = layout.add_index(learner.predictor(), learner.values())
        {
            sheet.push(
                feature,
                learner.values().iter().map(|&v| feature.read(v)).collect(),
            );
            learner.lock(&sheet, layout.features.len() - 1);
            course.known.push(layout.features.len() - 1);
        }
    }
    if !layout.indices.is_empty() {
        course.learn(&sheet, &mut learners, likelihood)?;
    }
    let [location, log_scale] = learners.each_mut().map(|learner| course.finish(learner));

    let typical = learners.each_ref().map(|l| summary::median(l.values()));
    let (outer, margin) = match transform {
        Transform::Identity => (OUTER_SCALES, SCALE_MARGIN),
        Transform::Log => (OUTER_POWERS, 0.0),
    };
    let [low, high] =
        [outer, 1.0 - outer].map(|share| summary::quantile(learners[1].values(), share));
    let margin = margin * (high - low);
    Ok(Body {
        scales: (low - margin, high + margin),
        location,
        log_scale,
        typical: typical.into(),
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Location,
    Scale,
}

impl Part {
    /// The score of a standardised residual, and minus its derivative in the predictor.
    fn score_and_slope(self, residual: f64, blur: f64) -> (f64, f64) {
        let residual = residual.clamp(-LARGEST_RESIDUAL, LARGEST_RESIDUAL);
        let square = residual * residual + blur * blur;
        let share = (FREEDOM + square).recip();
        let pull = (FREEDOM + 1.0) * share;
        match self {
            Self::Location => (pull * residual, pull * (FREEDOM - square) * share),
            Self::Scale => (pull * square - 1.0, 2.0 * pull * FREEDOM * square * share),
        }
    }

    fn working(
        self,
        outcomes: &[Outcome],
        locations: &[f64],
        log_scales: &[f64],
        incomplete: bool,
    ) -> Working {
        let inverse_scales: Vec<f64> = log_scales.iter().map(|&s| scale_from(-s)).collect();
        let residuals = (outcomes.iter().zip(locations).zip(&inverse_scales))
            .map(|((outcome, location), inverse)| outcome.map(|v| (v - location) * inverse));
        let (mut working, slope, variance) = if incomplete {
            self.imputed_scores(residuals)
        } else {
            let blur = BLUR * scale_from(summary::mean(log_scales));
            let (scores, slopes): (Vec<f64>, Vec<f64>) = (residuals.zip(&inverse_scales))
                .map(|(residual, inverse)| self.score_and_slope(residual.value, blur * inverse))
                .unzip();
            let variance = (dot(&scores, &scores) / scores.len() as f64).max(LEAST_VARIANCE);
            let weights = vec![variance; scores.len()];
            (
                Working { scores, weights },
                summary::mean(&slopes),
                variance,
            )
        };
        let Working { scores, weights } = &mut working;
        let worth = slope.max(LEAST_SLOPE) / variance;
        scores.iter_mut().for_each(|score| *score *= worth);
        weights
            .iter_mut()
            .for_each(|weight| *weight *= worth * worth);
        if self == Self::Location {
            for ((score, weight), inverse) in scores.iter_mut().zip(weights).zip(inverse_scales) {
                *score *= inverse;
                *weight *= inverse * inverse;
            }
        }
        working
    }

    /// The scores of incomplete rows and their variances, with the slope and the variance that a
    /// complete row would have.
    fn imputed_scores(
        self,
        residuals: impl Iterator<Item = Outcome> + Clone,
    ) -> (Working, f64, f64) {
        let law = ProductLimit::new(residuals.clone());
        let score = |residual: f64| self.score_and_slope(residual, BLUR).0;
        let (mean, square) = (law.mean_from(score), law.mean_from(|r| score(r).powi(2)));
        let variance = |entry: f64| (square(entry) - mean(entry).powi(2)).max(LEAST_VARIANCE);
        let (overall, full) = (mean(f64::NEG_INFINITY), variance(f64::NEG_INFINITY));
        let of_row = |row: Outcome| {
            let own = if row.is_censored() {
                mean(row.value)
            } else {
                score(row.value)
            };
            match row.is_truncated() {
                true => (own - mean(row.entry) + overall, variance(row.entry)),
                false => (own, full),
            }
        };
        let (scores, weights) = residuals.map(of_row).unzip();
        let slope = law.mean_from(|r| self.score_and_slope(r, BLUR).1)(f64::NEG_INFINITY);
        (Working { scores, weights }, slope, full)
    }
}
