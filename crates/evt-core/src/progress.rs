//! Reporting on long computations, and stopping them.

use std::{
    fmt,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use crate::{Error, Result};

/// A callback that is told `(done, total)` as work advances, possibly from several threads, and a
/// flag that stops the work.
///
/// The default does nothing.
#[derive(Clone, Default)]
pub struct Progress {
    callback: Option<Arc<dyn Fn(usize, usize) + Send + Sync>>,
    cancelled: Option<Arc<AtomicBool>>,
}

impl Progress {
    /// Wraps a callback.
    pub fn new(callback: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        Self {
            callback: Some(Arc::new(callback)),
            cancelled: None,
        }
    }

    /// Makes the work fail with [`Error::Cancelled`] soon after `flag` is raised.
    #[must_use]
    pub fn cancelled_by(self, flag: Arc<AtomicBool>) -> Self {
        Self {
            cancelled: Some(flag),
            ..self
        }
    }

    /// The same flag without the callback, for a step that is part of larger work.
    #[must_use]
    pub fn silent(&self) -> Self {
        Self {
            callback: None,
            cancelled: self.cancelled.clone(),
        }
    }

    /// Says that `done` of `total` steps are finished.
    pub fn report(&self, done: usize, total: usize) {
        if let Some(callback) = &self.callback {
            callback(done, total);
        }
    }

    /// Fails once the work has been cancelled. Long loops call it at each step.
    pub fn check(&self) -> Result<()> {
        match &self.cancelled {
            Some(flag) if flag.load(Ordering::Relaxed) => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Progress").finish_non_exhaustive()
    }
}
