//! The content of a version 1 file. None of it may change.

use std::collections::BTreeMap;

use evt_core::Level;
use serde::Deserialize;

use crate::{model::version3::Record, notice::Notice, spec::IntervalMethod};

#[derive(Debug, Deserialize)]
pub(super) struct Model {
    /// The name of the file that was fitted.
    pub(super) source: String,
    pub(super) response: String,
    pub(super) prices: bool,
    pub(super) lower_tail: bool,
    pub(super) covariates: Vec<String>,
    pub(super) lag: usize,
    pub(super) levels: Vec<Level>,
    pub(super) confidence: Level,
    pub(super) paper: bool,
    pub(super) record: Record<Notice>,
    pub(super) method: Method,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Method {
    Tail(SavedTail),
    Regression(SavedRegression),
    Series(SavedSeries),
    Fepls(SavedFepls),
    Tidr(SavedTidr),
    Cmes(SavedCmes),
}

#[derive(Debug, Deserialize)]
pub(super) struct SavedTail {
    pub(super) tail_size: usize,
    pub(super) sample: Vec<f64>,
}

/// How the intervals of a location–scale model are made.
#[derive(Debug, Clone, Copy, Deserialize)]
pub(super) struct Intervals {
    pub(super) method: IntervalMethod,
    pub(super) samples: usize,
    pub(super) seed: u64,
}

/// A regression as the user asked for it. A bootstrap starts again from this.
#[derive(Debug, Clone, Copy, Deserialize)]
pub(super) struct RegressionSettings {
    pub(super) single_index: bool,
    pub(super) bandwidth: Option<f64>,
    pub(super) censored_at: Option<f64>,
    pub(super) tail_size: Option<usize>,
}

#[derive(Debug, Deserialize)]
pub(super) struct SavedRegression {
    pub(super) settings: RegressionSettings,
    pub(super) intervals: Intervals,
    pub(super) surface: SavedSurface,
    pub(super) tail_size: usize,
    /// One row after another.
    pub(super) covariates: Vec<f64>,
    pub(super) response: Vec<f64>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum SavedSurface {
    Linear {
        location: Vec<f64>,
        scale: Vec<f64>,
    },
    LogLinear {
        location: Vec<f64>,
        log_scale: Vec<f64>,
    },
    KernelIndex {
        direction: Vec<f64>,
        bandwidth: f64,
    },
    SplineIndex {
        direction: Vec<f64>,
        knots: Vec<f64>,
        location: Vec<f64>,
        log_scale: Vec<f64>,
    },
}

/// A series model as the user asked for it. A bootstrap starts again from this.
#[derive(Debug, Clone, Copy, Deserialize)]
pub(super) struct SeriesSettings {
    pub(super) arma: (usize, usize),
    pub(super) garch: (usize, usize),
    pub(super) laplace: bool,
    pub(super) tail_size: Option<usize>,
}

#[derive(Debug, Deserialize)]
pub(super) struct SavedSeries {
    pub(super) settings: SeriesSettings,
    pub(super) intervals: Intervals,
    pub(super) intercept: f64,
    pub(super) ar: Vec<f64>,
    pub(super) ma: Vec<f64>,
    pub(super) omega: f64,
    pub(super) alpha: Vec<f64>,
    pub(super) beta: Vec<f64>,
    pub(super) tail_size: usize,
    pub(super) values: Vec<f64>,
    /// The last value as the file had it: a price, with `prices`.
    pub(super) last_value: Option<f64>,
    pub(super) last_date: Option<String>,
    /// The same in seconds since 1970.
    pub(super) last_time: Option<f64>,
    /// The mean number of seconds between two rows.
    pub(super) step: Option<f64>,
}

#[derive(Debug, Deserialize)]
pub(super) struct SavedFepls {
    pub(super) loadings: Vec<f64>,
    pub(super) origin: Vec<f64>,
    pub(super) bandwidth: f64,
    pub(super) scores: Vec<f64>,
    pub(super) response: Vec<f64>,
}

#[derive(Debug, Deserialize)]
pub(super) struct SavedTidr {
    pub(super) parameters: BTreeMap<String, Vec<f64>>,
}

#[derive(Debug, Deserialize)]
pub(super) struct SavedCmes {
    pub(super) given_name: String,
    pub(super) given: Vec<f64>,
    /// One row after another; empty with no covariates.
    pub(super) covariates: Vec<f64>,
    pub(super) responses: Vec<SavedCmesResponse>,
}

#[derive(Debug, Deserialize)]
pub(super) struct SavedCmesResponse {
    pub(super) name: String,
    pub(super) values: Vec<f64>,
    pub(super) bandwidths: Vec<f64>,
    pub(super) widening: bool,
    pub(super) tail_size: usize,
    pub(super) index_tail_size: usize,
}
