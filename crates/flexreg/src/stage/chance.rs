//! The chance of an event, by logistic regression.

use evt_core::Result;

use super::Course;
use crate::curve::{logistic, logit};
use crate::learn::{Learner, Sheet, Working};
use crate::surface::Predictor;

/// Rows whose outcome is all but certain keep this share of the usual weight, to bound the steps.
const LEAST_WEIGHT: f64 = 0.1;

/// The log odds of the events. Each row has its outcome, and an offset to its log odds.
pub(crate) fn fit(course: &mut Course, sheet: &Sheet, events: &[(bool, f64)]) -> Result<Predictor> {
    let count = events.iter().filter(|event| event.0).count();
    let share = (count as f64 + 0.5) / (events.len() as f64 + 1.0);
    let mut learners = [Learner::new(sheet, logit(share))];
    course.learn(sheet, &mut learners, |_, [log_odds]| {
        let row = |(&(happened, offset), log_odds): (&(bool, f64), &f64)| {
            let chance = logistic(log_odds + offset);
            let weight = (chance * (1.0 - chance)).max(LEAST_WEIGHT * share * (1.0 - share));
            (f64::from(happened) - chance, weight)
        };
        let (scores, weights) = events.iter().zip(log_odds).map(row).unzip();
        Working { scores, weights }
    })?;
    Ok(course.finish(&mut learners[0]))
}
