//! How work is run, as opposed to what is asked.

use std::{
    fmt,
    num::NonZeroUsize,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use evt_core::{Progress, random::DEFAULT_SEED};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{
    error::{Error, ErrorKind, Result},
    message::{flag, say, value},
};

/// More threads than this only cost memory.
const MOST_THREADS: usize = 1024;

type Observer = dyn Fn(&str, usize, usize) + Send + Sync;

/// The seed, the threads, progress and cancellation. Clones share one cancellation.
///
/// Each call starts its own threads and ends them, so work can go on in a forked process.
#[derive(Clone)]
pub struct Control {
    seed: u64,
    threads: Option<NonZeroUsize>,
    observer: Option<Arc<Observer>>,
    cancelled: Arc<AtomicBool>,
}

impl Control {
    /// Seed 1, on all cores, in silence.
    pub fn new() -> Self {
        Self {
            seed: DEFAULT_SEED,
            threads: None,
            observer: None,
            cancelled: Arc::default(),
        }
    }

    /// Sets the seed of whatever is random.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the number of threads. Results do not depend on it.
    #[must_use]
    pub fn with_threads(self, threads: Option<NonZeroUsize>) -> Self {
        Self { threads, ..self }
    }

    /// Tells `observer` the name of a long task and its `(done, total)` steps, from any thread.
    #[must_use]
    pub fn on_progress(
        self,
        observer: impl Fn(&str, usize, usize) + Send + Sync + 'static,
    ) -> Self {
        Self {
            observer: Some(Arc::new(observer)),
            ..self
        }
    }

    /// Makes the work fail soon with [`ErrorKind::Cancelled`].
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// The seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// What a method reports to, and is stopped by.
    pub(crate) fn progress(&self, task: &'static str) -> Progress {
        let progress = match self.observer.clone() {
            Some(observer) => Progress::new(move |done, total| observer(task, done, total)),
            None => Progress::default(),
        };
        progress.cancelled_by(self.cancelled.clone())
    }

    /// For one of many fits, whose own steps are of no interest.
    pub(crate) fn silent(&self) -> Self {
        Self {
            observer: None,
            ..self.clone()
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        Ok(self.progress("").check()?)
    }

    /// Threads for some work. A caller that is already in a pool keeps it, unless told otherwise.
    pub(crate) fn workers(&self) -> Result<Workers> {
        let size = self.threads.map(|threads| threads.get().min(MOST_THREADS));
        let in_pool = rayon::current_thread_index().is_some();
        if in_pool && size.is_none_or(|size| size == rayon::current_num_threads()) {
            return Ok(Workers(None));
        }
        let pool = ThreadPoolBuilder::new().num_threads(size.unwrap_or(0));
        let pool = pool.build().map_err(|error| {
            let message = say![
                "cannot start the threads (", value(error), ")";
                "ask for fewer ", flag("threads"),
            ];
            Error::new(ErrorKind::Io, message)
        })?;
        Ok(Workers(Some(pool)))
    }

    pub(crate) fn run<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        let outcome = self.workers()?.run(work);
        // A method may take a cancelled step for a failed one, and carry on without it.
        self.check()?;
        outcome
    }
}

pub(crate) struct Workers(Option<ThreadPool>);

impl Workers {
    pub(crate) fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match &self.0 {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }
}

impl Default for Control {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Control {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Control")
            .field("seed", &self.seed)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}
