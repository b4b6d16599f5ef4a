//! The settings.

use evt_core::{Level, Progress, Tail, random::DEFAULT_SEED};

/// Settings for the risk of a response given covariates.
///
/// Seven models compete: a constant one, a linear and a single-index regression, directions of the
/// tail index, a flexible model of the response and of its logarithm, and boosted trees. Those that
/// held-out rows support are fitted on all the rows, and their quantile functions are averaged.
#[derive(Debug, Clone)]
pub struct Risk {
    pub(crate) tail: Tail,
    pub(crate) confidence: Level,
    pub(crate) seed: u64,
    pub(crate) progress: Progress,
}

impl Risk {
    /// The recommended method. No paper describes it, so it has no other mode.
    pub fn new() -> Self {
        Self {
            tail: Tail::new(),
            confidence: Level::DEFAULT_CONFIDENCE,
            seed: DEFAULT_SEED,
            progress: Progress::default(),
        }
    }

    /// Replaces the settings of each model's tail, but for its confidence.
    #[must_use]
    pub fn tail(self, tail: Tail) -> Self {
        Self { tail, ..self }
    }

    /// Sets the confidence of the intervals; 95% unless set.
    #[must_use]
    pub fn confidence(self, confidence: Level) -> Self {
        Self { confidence, ..self }
    }

    /// Sets the seed that deals the rows to the folds.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Reports each model as it is fitted, and lets the work be cancelled.
    #[must_use]
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }
}

impl Default for Risk {
    fn default() -> Self {
        Self::new()
    }
}
