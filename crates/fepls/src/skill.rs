//! How well a score tells the largest responses from the rest.

use std::{f64::consts::SQRT_2, iter::Sum, ops::Add};

use evt_core::{Level, Warning, WarningKind};

/// The skill of the whole procedure, tuning included, on curves that it has not seen.
///
/// Each fifth of the rows is scored by a direction that was tuned and fitted on the others. The
/// *events* are the largest tenth of the responses.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Skill {
    auc: f64,
    chance_limit: f64,
    in_sample_auc: f64,
    event_count: usize,
}

impl Skill {
    pub(crate) fn new(held_out: Concordance, in_sample: Concordance, event_count: usize) -> Self {
        // Two rows in different folds meet twice, each helping to score the other. That doubles
        // the variance of a plain rank-sum test.
        let deviation = SQRT_2 * held_out.null_error();
        let margin = Level::DEFAULT_CONFIDENCE.critical_value() * deviation;
        Self {
            auc: held_out.auc(),
            chance_limit: if held_out.pairs > 0.0 {
                (0.5 + margin).min(1.0)
            } else {
                1.0
            },
            in_sample_auc: in_sample.auc(),
            event_count,
        }
    }

    /// The probability that an event outscores another row of its fold: 0.5 is chance, 1 is
    /// perfect.
    pub fn auc(&self) -> f64 {
        self.auc
    }

    /// The held-out AUC that unrelated curves stay below in about 97.5% of samples.
    pub fn chance_limit(&self) -> f64 {
        self.chance_limit
    }

    /// The same AUC for the final direction on the curves that made it. It flatters the fit.
    pub fn in_sample_auc(&self) -> f64 {
        self.in_sample_auc
    }

    /// The number of events.
    pub fn event_count(&self) -> usize {
        self.event_count
    }

    pub(crate) fn warning(&self) -> Option<Warning> {
        (self.auc <= self.chance_limit).then(|| {
            let message = format!(
                "on held-out curves the score picks out the largest responses no better than \
                 chance (AUC {:.2}; chance reaches {:.2}), so the direction may be noise",
                self.auc, self.chance_limit
            );
            Warning::new(WarningKind::NoSkill, message)
        })
    }
}

/// Counts over the pairs of an event and another row. Adding those of several folds compares
/// scores only within a fold, where they come from one direction.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Concordance {
    /// Pairs in which the event scores higher; a tie counts half.
    wins: f64,
    pairs: f64,
    /// The variance of `wins` if scores and events are unrelated.
    null_variance: f64,
}

impl Concordance {
    /// From each row's score and whether it is an event.
    pub(crate) fn new(rows: impl Iterator<Item = (f64, bool)>) -> Self {
        let mut rows: Vec<_> = rows.collect();
        rows.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (mut wins, mut events, mut others) = (0.0, 0.0, 0.0);
        for tied in rows.chunk_by(|a, b| a.0 == b.0) {
            let tied_events = tied.iter().filter(|row| row.1).count() as f64;
            let tied_others = tied.len() as f64 - tied_events;
            wins += tied_events * (others + tied_others / 2.0);
            events += tied_events;
            others += tied_others;
        }
        let pairs = events * others;
        Self {
            wins,
            pairs,
            null_variance: pairs * (events + others + 1.0) / 12.0,
        }
    }

    /// The standard error of the AUC if scores and events are unrelated.
    pub(crate) fn null_error(self) -> f64 {
        self.null_variance.sqrt() / self.pairs.max(1.0)
    }

    pub(crate) fn auc(self) -> f64 {
        if self.pairs > 0.0 {
            self.wins / self.pairs
        } else {
            0.5
        }
    }
}

impl Add for Concordance {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            wins: self.wins + other.wins,
            pairs: self.pairs + other.pairs,
            null_variance: self.null_variance + other.null_variance,
        }
    }
}

impl Sum for Concordance {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), Add::add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ties_count_half_and_folds_do_not_mix() {
        let first = Concordance::new([(1.0, false), (2.0, true), (2.0, false)].into_iter());
        assert_eq!(first.auc(), 0.75);
        let second = Concordance::new([(9.0, false), (8.0, true)].into_iter());
        assert_eq!((first + second).auc(), 0.5);
    }
}
