//! Brings the tail of the average into line with held-out rows.
//!
//! A model's own residuals are too small, and an average errs less than its parts do.

use evt_core::{Level, summary};

use crate::{
    cases::Cases,
    contest::{Contest, Forecast, TAILS},
};

/// The correction grows with the log odds from the median up to these, which are those of 99%. Few
/// rows tell of what lies beyond.
const FULL_FROM: f64 = 4.6;

/// The mean log odds of the levels that measure it.
const MEASURED_AT: f64 = 2.8;

/// It is at most this, so that the levels still rise.
const LARGEST: f64 = 1.0;

/// A model that is fitted on all the rows, and not two thirds, loses this share of its surplus.
const OUTGROWN: f64 = 0.5;

/// How many log odds further out the models are asked than the level that is wanted.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Correction(pub(crate) f64);

impl Correction {
    pub(crate) fn new(contest: &Contest, cases: &Cases) -> Self {
        let (of_average, variance) = surplus(cases, &contest.rows, contest.forecasts());
        let members = contest.entries.iter().filter(|entry| entry.weight > 0.0);
        let of_members = members
            .map(|one| one.weight * surplus(cases, &contest.rows, one.forecasts.iter().copied()).0);
        let gap = of_average - OUTGROWN * of_members.sum::<f64>();
        let shrunk = gap.powi(3) / (gap * gap + variance) * FULL_FROM / MEASURED_AT;
        Self(if shrunk.is_finite() {
            shrunk.clamp(-LARGEST, LARGEST)
        } else {
            0.0
        })
    }

    pub(crate) fn apply(self, level: Level) -> Level {
        if self.0 == 0.0 || level.get() <= 0.5 {
            return level;
        }
        let odds = level.get() / level.tail();
        let odds = odds * (self.0 * (odds.ln() / FULL_FROM).min(1.0)).exp();
        Level::new(odds / (1.0 + odds)).unwrap_or(level)
    }
}

/// The logarithm of how many times too often these rows exceed their forecasts, and its variance.
fn surplus(cases: &Cases, rows: &[usize], forecasts: impl Iterator<Item = Forecast>) -> (f64, f64) {
    let (mut found, mut due) = (vec![0.0; rows.len()], 0.0);
    for ((&row, forecast), found) in rows.iter().zip(forecasts).zip(&mut found) {
        let (value, limit) = (cases.response()[row], cases.observations.limit(row));
        // A forecast of the smallest value, such as no rain, is exceeded less often by rights.
        for (tail, own) in TAILS
            .into_iter()
            .zip(forecast)
            .filter(|&(_, own)| own < limit && own != 0.0)
        {
            // A level counts by the root of its exceedances, since it shares them with the others.
            *found += f64::from(value > own) / tail.sqrt();
            due += tail.sqrt() / rows.len() as f64;
        }
    }
    let mean = summary::mean(&found);
    let variance = (summary::standard_deviation(&found) / mean).powi(2) / rows.len() as f64;
    ((mean / due).ln(), variance)
}
