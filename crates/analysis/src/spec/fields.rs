//! The fields of a request.

use evt_core::Level;
use evt_table::{Block, DateOrder, Decimal, Separator};

use super::{
    choices::{Command, Design, IntervalMethod, Layer, ModelKind, TailKind},
    terms::Inflation,
};
use crate::origin::Frame;

/// What is asked. Each field is the flag of the same name, and an empty one takes its default.
///
/// Set the fields directly, or by name from text with [`set`](Self::set). A column is a name or a
/// 1-based number, and an entry of a list of columns may itself be a comma list with ranges.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Spec {
    /// What to do.
    pub command: Command,
    /// The response; several for [`Command::Cmes`]. A table of one column needs none.
    pub y: Vec<String>,
    /// The covariates.
    pub x: Vec<String>,
    /// The covariates that are categories, although they are written as numbers.
    pub categorical: Vec<String>,
    /// The column whose extremes are the stress.
    pub given: Option<String>,
    /// Whether the responses are prices, to be turned into log-losses.
    pub prices: bool,
    /// Whether to negate the responses.
    pub lower_tail: bool,
    /// Whether small values are the bad ones. Questions and answers keep the sign of the data.
    pub low: bool,
    /// How many rows earlier the covariates are taken.
    pub lag: Option<usize>,
    /// The points at which to estimate.
    pub at: Option<Frame>,
    /// One row that each point is compared with.
    pub against: Option<Frame>,
    /// The column whose groups are fitted one by one.
    pub by: Option<String>,
    /// The books: a column that names the positions, and a column of money for each book.
    pub positions: Option<Frame>,
    /// Returns of some columns, each written `COLUMN=RETURN`: the flag `--shock`.
    pub shocks: Vec<String>,

    /// The levels of the risk measures.
    pub levels: Vec<Level>,
    /// The confidence of the intervals.
    pub confidence: Option<Level>,
    /// The periods of return levels, in years.
    pub return_periods: Vec<f64>,
    /// The rows in a year.
    pub per_year: Option<f64>,
    /// The values whose probability of being exceeded is asked for.
    pub exceeds: Vec<f64>,
    /// The layers to price.
    pub layers: Vec<Layer>,
    /// What is not paid of a year's total in a layer: one amount for all the layers, or one for each.
    pub annual_deductibles: Vec<f64>,
    /// The most that a layer pays in a year, likewise.
    pub annual_limits: Vec<f64>,
    /// How often a layer is renewed in a year, likewise.
    pub reinstatements: Vec<usize>,
    /// The share of the premium that a renewal costs, likewise.
    pub reinstatement_rates: Vec<f64>,
    /// The number of periods whose total loss is forecast.
    pub horizon: Option<usize>,

    /// The measures that a prediction gives at each level; all of them if it is empty.
    pub measures: Vec<evt_core::Measure>,
    /// The number of values to draw from the fitted law, at each point.
    pub draws: Option<usize>,
    /// Whether to fit yearly maxima: the rows, or those of rows that are much finer than years.
    pub maxima: bool,
    /// The same for yearly minima. It implies [`low`](Self::low).
    pub minima: bool,
    /// The month in which those years start, from 1 to 12.
    pub year_starts: Option<usize>,
    /// The number of rows in the running mean whose extremes are taken.
    pub duration: Option<usize>,
    /// The policy limit of every row.
    pub limit: Option<f64>,
    /// The column of policy limits.
    pub limit_column: Option<String>,
    /// The deductible of every row.
    pub deductible: Option<f64>,
    /// The column of deductibles.
    pub deductible_column: Option<String>,
    /// How fast the claims grow.
    pub inflation: Option<Inflation>,
    /// Years and their amounts of business. The last is the year being priced.
    pub exposure: Option<Frame>,
    /// The value below which the response is not seen.
    pub censored_at: Option<f64>,

    /// Whether to use the estimator as published.
    pub paper: bool,
    /// The model; a backtest compares several.
    pub models: Vec<ModelKind>,
    /// The law of the tail.
    pub tail: Option<TailKind>,
    /// The number of values in the tail.
    pub k: Option<usize>,
    /// The number of largest responses behind a marginal shortfall's tail index.
    pub k1: Option<usize>,
    /// The value above which the tail starts.
    pub threshold: Option<f64>,
    /// The orders of a series model.
    pub order: Option<(usize, usize)>,
    /// The orders of the variance of an ARMA-GARCH model.
    pub garch_order: Option<(usize, usize)>,
    /// Whether to fit a variance by Laplace quasi-likelihood.
    pub laplace: bool,
    /// The width of a smoother's window.
    pub bandwidth: Option<f64>,
    /// How the intervals are made.
    pub interval: Option<IntervalMethod>,
    /// The resamples of a bootstrap.
    pub samples: Option<usize>,
    /// The power of the loss that weights a curve.
    pub tau: Option<f64>,
    /// The number of directions that decide the tail index.
    pub dim: Option<usize>,
    /// The box over which the published criterion of those directions is averaged.
    pub inner_box: Option<(f64, f64)>,
    /// The number of past values behind each forecast of a backtest.
    pub window: Option<usize>,
    /// The steps between a backtest's refits.
    pub refit_every: Option<usize>,

    /// The length of the block that makes a curve.
    pub block: Option<Block>,
    /// Whether curves are of absolute returns.
    pub absolute: bool,
    /// The blocks left out between pairs.
    pub gap: Option<usize>,

    /// What to simulate.
    pub design: Option<Design>,
    /// The rows to simulate.
    pub n: Option<usize>,
    /// The tail index to simulate.
    pub tail_index: Option<f64>,
    /// The covariates or curve points to simulate.
    pub columns: Option<usize>,

    /// How the table is read.
    pub reading: Reading,
}

/// How a table is read. What is not set is worked out from the table.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Reading {
    /// Keeps only the rows with these values, each written `COLUMN=VALUE`: the flag `--where`.
    pub conditions: Vec<String>,
    /// The sheet of a workbook.
    pub sheet: Option<String>,
    /// The encoding of a text.
    pub encoding: Option<String>,
    /// What stands between two cells.
    pub separator: Option<Separator>,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
    /// Whether the first line names the columns.
    pub header: Option<bool>,
    /// The lines to ignore at the top.
    pub skip: Option<usize>,
    /// Further marks for a missing value.
    pub missing: Vec<String>,
    /// Marks that stand for zero, such as a dash.
    pub zero: Vec<String>,
    /// The column of dates, or `none`.
    pub date: Option<String>,
    /// How to read 01/02/03.
    pub date_order: Option<DateOrder>,
}

impl Spec {
    /// A request with nothing set.
    pub fn new(command: Command) -> Self {
        Self {
            command,
            ..Self::default()
        }
    }
}
