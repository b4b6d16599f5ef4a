//! `tailwise expectile`: location–scale models, for regressions and for series.

pub(super) mod regression;
mod regression_figures;
pub(super) mod series;
pub(super) mod series_figures;

use anyhow::Result;
use clap::{Args, ValueEnum, builder::RangedU64ValueParser};
use evt_core::{Progress, TailFit};
use evt_report::{Table, count, number};
use expectile_reg::{Bootstrap, IntervalForm};
use serde_json::Value;

use crate::{
    analysis::Analysis,
    model::{IntervalMethod, Intervals, RegressionSettings, SeriesSettings},
    options::{self, Conditioning, Fitting, Risk, Usage, require},
    wording::Unit,
};

#[derive(Debug, Args)]
pub(crate) struct Options {
    /// Column of losses, by name or number
    #[arg(long, value_name = "COL")]
    y: String,

    /// Covariates: a comma list that may hold FIRST..LAST ranges
    #[arg(long, value_name = "COLS", required_if_eq_any = [("model", "linear"), ("model", "single-index")])]
    x: Option<String>,

    #[command(flatten)]
    filter: Filter,

    /// The response is seen only as max(Y, Y0)
    #[arg(long, value_name = "Y0", allow_negative_numbers = true, requires = "x")]
    censored_at: Option<f64>,

    /// Smoothing of a single index, in the units of the index [default: chosen from the data]
    #[arg(long, value_name = "H", value_parser = options::positive)]
    bandwidth: Option<f64>,

    /// How the intervals are made
    #[arg(long, value_name = "METHOD", default_value = "standard")]
    interval: IntervalMethod,

    /// Resamples of a bootstrap interval
    #[arg(long, value_name = "B", default_value_t = 500, value_parser = RangedU64ValueParser::<usize>::new().range(1..=1_000_000), requires = "interval")]
    samples: usize,

    #[command(flatten)]
    conditioning: Conditioning,

    #[command(flatten)]
    fitting: Fitting,
}

/// The options that `backtest` shares.
#[derive(Debug, Args)]
pub(super) struct Filter {
    /// What the location and the scale depend on
    #[arg(long)]
    model: Model,

    /// Orders: AR,MA lags for arma and arma-garch; lagged squares,variances for garch [default: 1,1]
    #[arg(long, value_name = "P,Q", value_parser = options::pair::<usize>)]
    order: Option<(usize, usize)>,

    /// Orders of the variance of arma-garch [default: 1,1]
    #[arg(long, value_name = "P,Q", value_parser = options::pair::<usize>)]
    garch_order: Option<(usize, usize)>,

    /// Fit the GARCH variance by Laplace quasi-likelihood, which is steadier on very heavy tails
    #[arg(long)]
    laplace: bool,

    /// Number of largest residuals that make the tail [default: chosen from the data]
    #[arg(long)]
    k: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Model {
    /// Nothing
    Constant,
    /// The covariates, linearly
    Linear,
    /// One linear combination of the covariates, through smooth curves
    SingleIndex,
    /// The location follows past values
    Arma,
    /// The scale follows past values
    Garch,
    /// Both follow past values
    ArmaGarch,
}

impl Filter {
    /// The settings of a series model; `None` for a regression.
    pub(super) fn series(&self) -> Result<Option<SeriesSettings>, Usage> {
        let has_variance = matches!(self.model, Model::Garch | Model::ArmaGarch);
        let has_orders = has_variance || self.model == Model::Arma;
        require(
            self.order.is_none() || has_orders,
            "--order needs --model arma, garch or arma-garch",
        )?;
        require(
            self.garch_order.is_none() || self.model == Model::ArmaGarch,
            "--garch-order needs --model arma-garch",
        )?;
        require(
            !self.laplace || has_variance,
            "--laplace needs --model garch or arma-garch",
        )?;
        let order = self.order.unwrap_or((1, 1));
        let (arma, garch) = match self.model {
            Model::Linear | Model::SingleIndex => return Ok(None),
            Model::Constant => ((0, 0), (0, 0)),
            Model::Arma => (order, (0, 0)),
            Model::Garch => ((0, 0), order),
            Model::ArmaGarch => (order, self.garch_order.unwrap_or((1, 1))),
        };
        Ok(Some(SeriesSettings {
            arma,
            garch,
            laplace: self.laplace,
            tail_size: self.k,
        }))
    }
}

pub(super) fn run(options: &Options, seed: u64) -> Result<()> {
    let single_index = options.filter.model == Model::SingleIndex;
    require(
        options.bandwidth.is_none() || single_index,
        "--bandwidth needs --model single-index",
    )?;
    let intervals = Intervals {
        method: options.interval,
        samples: options.samples,
        seed,
    };
    if let Some(settings) = options.filter.series()? {
        require(
            options.x.is_none(),
            "this model takes no --x; use --model linear or single-index",
        )?;
        return series::run(options, settings, intervals);
    }
    let settings = RegressionSettings {
        single_index,
        bandwidth: options.bandwidth,
        censored_at: options.censored_at,
        tail_size: options.filter.k,
    };
    regression::run(options, settings, intervals)
}

impl Intervals {
    fn form(&self) -> IntervalForm {
        match self.method {
            IntervalMethod::Proportional => IntervalForm::Proportional,
            _ => IntervalForm::LocationScale,
        }
    }

    pub(super) fn is_bootstrap(&self) -> bool {
        !matches!(
            self.method,
            IntervalMethod::Standard | IntervalMethod::Proportional
        )
    }

    fn bootstrap(&self, risk: &Risk, progress: Progress) -> Bootstrap {
        let scheme = match self.method {
            IntervalMethod::WildNormal => Bootstrap::wild_normal(),
            IntervalMethod::WildRademacher => Bootstrap::wild_rademacher(),
            _ => Bootstrap::pareto_tail(),
        };
        scheme
            .samples(self.samples)
            .seed(self.seed)
            .confidence(risk.confidence)
            .progress(progress)
    }

    fn describe(&self, paper: bool) -> String {
        let bootstrap = |name| {
            format!(
                "{name} bootstrap of {} resamples, seed {}",
                count(self.samples),
                self.seed
            )
        };
        match self.method {
            IntervalMethod::Standard if paper => {
                "the paper's interval 2, which is known to be too short".into()
            }
            IntervalMethod::Standard => "count the error of both the model and the tail".into(),
            IntervalMethod::Proportional => {
                "proportional to the estimate (the paper's interval 1)".into()
            }
            IntervalMethod::ParetoTail => bootstrap("Pareto-tail"),
            IntervalMethod::WildNormal => bootstrap("wild normal"),
            IntervalMethod::WildRademacher => bootstrap("wild Rademacher"),
        }
    }
}

/// Records what a regression and a series have in common.
fn describe(
    analysis: &mut Analysis,
    coefficients: Vec<(String, f64)>,
    tail: &TailFit,
    intervals: String,
) {
    super::tail::describe(analysis, tail, "residuals", Unit::Plain);
    analysis.fact("Intervals", intervals);
    let rows = coefficients
        .iter()
        .map(|(name, value)| [name.clone(), number(*value)]);
    analysis
        .tables
        .push(Table::new(["Coefficient", "Value"]).rows(rows));
    analysis.detail("coefficients", coefficients.into_iter().collect::<Value>());
}
