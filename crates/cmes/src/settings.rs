//! What can be chosen before a fit.

use std::panic::{RefUnwindSafe, UnwindSafe};

use evt_core::{Kernel, Level, Progress};

/// The settings of the conditional marginal expected shortfall.
///
/// | | [`Cmes::new`] | [`Cmes::paper`] |
/// | --- | --- | --- |
/// | rows at the threshold | share their weight, so the tail has mass exactly k/n | all count |
/// | interval | longer upwards, where the error is skewed | normal on the log scale |
/// | a hedge, which gains under stress | its mean is extrapolated, with its sign | only its losses are |
/// | a sparse window | [widens](Self::widening), unless the bandwidth is set | stays |
///
/// The paper has no rule for the bandwidth, k or k₁, so both choose them from the data unless they
/// are set. Nothing is random, so there is no seed.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Cmes {
    pub(crate) as_published: bool,
    /// Whether a response that gains under stress gets a negative shortfall.
    pub(crate) is_signed: bool,
    pub(crate) kernel: Kernel,
    pub(crate) bandwidth: Bandwidth,
    pub(crate) widening: Option<bool>,
    pub(crate) tail_size: Option<usize>,
    pub(crate) index_tail_size: Option<usize>,
    pub(crate) confidence: Level,
    pub(crate) series: bool,
    pub(crate) watcher: Watcher,
}

/// A [`Progress`] that is no part of what the settings mean, and that a panic cannot leave broken.
#[derive(Debug, Clone, Default)]
pub(crate) struct Watcher(pub(crate) Progress);

impl PartialEq for Watcher {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl UnwindSafe for Watcher {}
impl RefUnwindSafe for Watcher {}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Bandwidth {
    Automatic,
    Common(f64),
    Each(Vec<f64>),
}

impl Cmes {
    /// The recommended method.
    pub fn new() -> Self {
        Self {
            as_published: false,
            is_signed: true,
            ..Self::paper()
        }
    }

    /// The estimator as published.
    pub fn paper() -> Self {
        Self {
            as_published: true,
            is_signed: false,
            kernel: Kernel::Biweight,
            bandwidth: Bandwidth::Automatic,
            widening: None,
            tail_size: None,
            index_tail_size: None,
            confidence: Level::DEFAULT_CONFIDENCE,
            series: false,
            watcher: Watcher::default(),
        }
    }

    /// Sets the kernel, which must be [compact](Kernel::is_compact). The default is the biweight.
    pub fn kernel(mut self, kernel: Kernel) -> Self {
        self.kernel = kernel;
        self
    }

    /// Sets h, the radius of a window: in the unit of the covariate if there is one, and in
    /// standard deviations if there are several.
    pub fn bandwidth(mut self, bandwidth: f64) -> Self {
        self.bandwidth = Bandwidth::Common(bandwidth);
        self
    }

    /// Sets the radius along each covariate, in its own unit.
    pub fn bandwidths(mut self, bandwidths: &[f64]) -> Self {
        self.bandwidth = Bandwidth::Each(bandwidths.to_vec());
        self
    }

    /// Whether a window with fewer than 20 effective tail points grows, at most threefold, until
    /// it has them. An empty window never does.
    pub fn widening(mut self, widening: bool) -> Self {
        self.widening = Some(widening);
        self
    }

    /// Sets k: the response is averaged over the top `k/n` of the given variable in a window.
    pub fn tail_size(mut self, tail_size: usize) -> Self {
        self.tail_size = Some(tail_size);
        self
    }

    /// Sets k₁: the tail index comes from the top `k₁/n` of the response in a window. If only one
    /// of k and k₁ is set, the other equals it.
    pub fn index_tail_size(mut self, tail_size: usize) -> Self {
        self.index_tail_size = Some(tail_size);
        self
    }

    /// Sets the confidence of the intervals.
    pub fn confidence(mut self, confidence: Level) -> Self {
        self.confidence = confidence;
        self
    }

    /// Says whether the rows are in time order; they are not, unless set. If they are, and their
    /// extremes cluster, the intervals allow for that. The estimates stay the same. Rows that are
    /// sorted by size are taken as independent all the same.
    pub fn series(mut self, series: bool) -> Self {
        self.series = series;
        self
    }

    /// Reports each finished stage of the fit, and stops it when it is cancelled.
    pub fn progress(mut self, progress: Progress) -> Self {
        self.watcher = Watcher(progress);
        self
    }
}

impl Default for Cmes {
    fn default() -> Self {
        Self::new()
    }
}
