//! Version 1 of the model file.
//!
//! These types hold only numbers, text and each other, so no change to a method crate can change
//! the format. Files that were saved must load for ever: add fields with a default, and rename none.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::estimates::Notice;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Model {
    /// The name of the file that was fitted.
    pub(crate) source: String,
    pub(crate) response: String,
    pub(crate) prices: bool,
    pub(crate) lower_tail: bool,
    pub(crate) covariates: Vec<String>,
    pub(crate) lag: usize,
    pub(crate) levels: Vec<f64>,
    pub(crate) confidence: f64,
    pub(crate) paper: bool,
    pub(crate) record: Record,
    pub(crate) method: Method,
}

/// What the JSON output says of the fit as a whole, which `predict` repeats.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Record {
    pub(crate) n: usize,
    pub(crate) k: Option<usize>,
    pub(crate) tail_index: Option<f64>,
    pub(crate) details: Map<String, Value>,
    pub(crate) warnings: Vec<Notice>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Method {
    Tail(SavedTail),
    Regression(SavedRegression),
    Series(SavedSeries),
    Fepls(SavedFepls),
    Tidr(SavedTidr),
    Cmes(SavedCmes),
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct SavedTail {
    pub(crate) tail_size: usize,
    pub(crate) sample: Vec<f64>,
}

/// How the intervals of a location–scale model are made.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Intervals {
    pub(crate) method: IntervalMethod,
    pub(crate) samples: usize,
    pub(crate) seed: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub(crate) enum IntervalMethod {
    /// The recommended interval; with --paper, the paper's interval 2
    Standard,
    /// The estimate times the relative limits of the noise: the paper's interval 1
    Proportional,
    /// Bootstrap from the residuals, with Pareto tails
    ParetoTail,
    /// Bootstrap that multiplies each residual by a normal draw
    WildNormal,
    /// Bootstrap that gives each residual a random sign
    WildRademacher,
}

/// A regression as the user asked for it. A bootstrap starts again from this.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct RegressionSettings {
    pub(crate) single_index: bool,
    pub(crate) bandwidth: Option<f64>,
    pub(crate) censored_at: Option<f64>,
    pub(crate) tail_size: Option<usize>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct SavedRegression {
    pub(crate) settings: RegressionSettings,
    pub(crate) intervals: Intervals,
    pub(crate) surface: SavedSurface,
    pub(crate) tail_size: usize,
    /// One row after another.
    pub(crate) covariates: Vec<f64>,
    pub(crate) response: Vec<f64>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum SavedSurface {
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
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct SeriesSettings {
    pub(crate) arma: (usize, usize),
    pub(crate) garch: (usize, usize),
    pub(crate) laplace: bool,
    pub(crate) tail_size: Option<usize>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct SavedSeries {
    pub(crate) settings: SeriesSettings,
    pub(crate) intervals: Intervals,
    pub(crate) intercept: f64,
    pub(crate) ar: Vec<f64>,
    pub(crate) ma: Vec<f64>,
    pub(crate) omega: f64,
    pub(crate) alpha: Vec<f64>,
    pub(crate) beta: Vec<f64>,
    pub(crate) tail_size: usize,
    pub(crate) values: Vec<f64>,
    /// The last value as the file had it: a price, with `prices`.
    pub(crate) last_value: Option<f64>,
    pub(crate) last_date: Option<String>,
    /// The same in seconds since 1970.
    pub(crate) last_time: Option<f64>,
    /// The mean number of seconds between two rows.
    pub(crate) step: Option<f64>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct SavedFepls {
    pub(crate) loadings: Vec<f64>,
    pub(crate) origin: Vec<f64>,
    pub(crate) bandwidth: f64,
    pub(crate) scores: Vec<f64>,
    pub(crate) response: Vec<f64>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct SavedTidr {
    pub(crate) parameters: BTreeMap<String, Vec<f64>>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct SavedCmes {
    pub(crate) given_name: String,
    pub(crate) given: Vec<f64>,
    /// One row after another; empty with no covariates.
    pub(crate) covariates: Vec<f64>,
    pub(crate) responses: Vec<SavedCmesResponse>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct SavedCmesResponse {
    pub(crate) name: String,
    pub(crate) values: Vec<f64>,
    pub(crate) bandwidths: Vec<f64>,
    pub(crate) widening: bool,
    pub(crate) tail_size: usize,
    pub(crate) index_tail_size: usize,
}
