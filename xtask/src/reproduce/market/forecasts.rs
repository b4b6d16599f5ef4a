//! The series models on real prices, by the pinball loss of their rolling 99% Value-at-Risk.

use anyhow::{Context as _, Result};
use evt_core::{Level, Matrix, Measure, Tail, backtest::QuantileBacktest, summary};
use evt_table::Reader;
use expectile_reg::{Backtest, Series};
use serde::Deserialize;

use crate::reproduce::{Cell, Context, DataSet, Findings, Measured, Table, published};

pub(in crate::reproduce) const PRICES: DataSet = DataSet {
    file: "us_stocks_sp500_vix.csv",
    source: "daily prices from 1990 to 2022 of the 20 stocks and the S&P 500 in skfolio's example data, and \
             Cboe's VIX, in columns date, the tickers, SP500 and VIX",
};

const WINDOW: usize = 1_000;
const REFIT_EVERY: usize = 250;
const INDEX: &str = "SP500";

const OURS: [&str; 4] = ["auto", "auto with VIX", "gjr", "garch"];
const ARCH: [&str; 3] = ["arch GARCH-t", "arch GJR skew-t", "arch GJR filtered"];

#[derive(Deserialize)]
struct ArchLosses {
    series: String,
    garch_t: f64,
    gjr_skew_t: f64,
    gjr_filtered: f64,
}

/// One series' results.
struct Outcome {
    name: String,
    tuned_on: bool,
    /// The losses of [`OURS`] and then [`ARCH`], over that of the baseline.
    ratios: Vec<f64>,
    /// Of the automatic model.
    backtest: QuantileBacktest,
}

pub(super) fn run(context: &Context) -> Result<Findings> {
    let arch: Vec<ArchLosses> = published(include_str!("../../../data/arch_losses.csv"))?;
    let mut source = Reader::new().open(context.data(&PRICES)?)?;
    let names = arch.iter().map(|row| row.series.as_str()).chain(["VIX"]);
    let columns = names
        .map(|name| source.column(name))
        .collect::<Result<Vec<_>, _>>()?;
    let prices = source.read_series(&columns)?;
    // On the few days with no close, the last one is the latest that was known.
    let carried = prices
        .column(arch.len())
        .iter()
        .scan(f64::NAN, |last, &close| {
            *last = if close.is_nan() { *last } else { close };
            Some(*last)
        });
    let vix = Matrix::from_columns(&[carried.skip(1).collect::<Vec<_>>()])?;

    let mut outcomes = Vec::new();
    for (position, arch) in arch
        .iter()
        .enumerate()
        .rev()
        .step_by(context.sized(10, 1))
        .rev()
    {
        let losses: Vec<f64> = prices
            .column(position)
            .windows(2)
            .map(|pair| (pair[0] / pair[1]).ln())
            .collect();
        let garch = Series::new().garch(1, 1);
        let baseline = backtest(garch.clone().tail(Tail::heavy()), &losses, None)?.loss();
        let auto = backtest(Series::auto(), &losses, None)?;
        let all = [
            auto.loss(),
            backtest(Series::auto(), &losses, Some(&vix))?.loss(),
            backtest(Series::new().gjr(), &losses, None)?.loss(),
            backtest(garch, &losses, None)?.loss(),
            arch.garch_t,
            arch.gjr_skew_t,
            arch.gjr_filtered,
        ];
        outcomes.push(Outcome {
            name: arch.series.clone(),
            tuned_on: position % 3 == 0,
            ratios: all.iter().map(|loss| loss / baseline).collect(),
            backtest: auto,
        });
    }

    let mut findings = Findings::default();
    findings.note(
        "Each model forecasts the 99% Value-at-Risk of every daily log-loss from the 1,000 before it, and is refitted \
         every 250 days. A figure is its mean pinball loss over that of the baseline, a Gaussian GARCH(1, 1) with the \
         power-law tail. The form and the priors of `auto` were chosen on every third series and on five euro rates; \
         the other 14, with the index, were held out. The series share their dates, so they are not independent.",
    );
    findings.table(summaries(&outcomes));
    findings.table(by_series(&outcomes));
    Ok(findings)
}

fn backtest(
    settings: Series,
    losses: &[f64],
    covariates: Option<&Matrix>,
) -> Result<QuantileBacktest> {
    let level = Level::new(0.99)?;
    let (backtest, targets) = (
        Backtest::new(settings, WINDOW).refit_every(REFIT_EVERY),
        [(Measure::Quantile, level)],
    );
    let forecasts = match covariates {
        Some(covariates) => backtest.run_with(losses, covariates, &targets)?,
        None => backtest.run(losses, &targets)?,
    };
    let complete = forecasts
        .tracks()
        .first()
        .filter(|track| track.values().len() == losses.len() - WINDOW);
    let track = complete.context("a window has no forecast, so the losses cannot be compared")?;
    Ok(QuantileBacktest::new(
        &track.outcomes(losses)?,
        track.values(),
        level,
    )?)
}

fn summaries(outcomes: &[Outcome]) -> Table {
    let mut table = Table::new(
        "summary",
        "Loss relative to the baseline",
        &["series", "model"],
    );
    for (group, tuned_on) in [
        ("all", None),
        ("held out", Some(false)),
        ("tuned on", Some(true)),
    ] {
        let ratios = |model: usize| -> Vec<f64> {
            let members = outcomes
                .iter()
                .filter(|outcome| tuned_on.is_none_or(|tuned| outcome.tuned_on == tuned));
            members.map(|outcome| outcome.ratios[model]).collect()
        };
        let arch_means =
            (OURS.len()..OURS.len() + ARCH.len()).map(|model| summary::mean(&ratios(model)));
        let best_of_arch = arch_means.fold(f64::INFINITY, f64::min);
        for (model, name) in OURS.into_iter().chain(ARCH).enumerate() {
            let ratios = ratios(model);
            for (column, value, target) in [
                ("median", summary::median(&ratios), 0.98),
                ("mean", summary::mean(&ratios), best_of_arch),
                ("worst", summary::range(&ratios).1, 1.03),
            ] {
                let value = Measured::exact(value);
                table.push(
                    &[group, name],
                    column,
                    if model == 0 {
                        value.at_most(target)
                    } else {
                        value.into()
                    },
                );
            }
        }
    }
    table.note("The target for the mean is the best of arch's three.");
    table
}

fn by_series(outcomes: &[Outcome]) -> Table {
    let mut table = Table::new("series", "Each series", &["series", "role"]);
    for outcome in outcomes {
        let labels = [
            outcome.name.as_str(),
            if outcome.tuned_on {
                "tuned on"
            } else {
                "held out"
            },
        ];
        for (name, &ratio) in OURS.into_iter().chain(ARCH).zip(&outcome.ratios) {
            let ratio = Measured::exact(ratio);
            let cell: Cell = if outcome.name == INDEX && name == OURS[1] {
                ratio.at_most(0.95)
            } else {
                ratio.into()
            };
            table.push(&labels, name, cell);
        }
        table.push(
            &labels,
            "auto exceeded, %",
            Measured::exact(100.0 * outcome.backtest.exceedance_rate()),
        );
    }
    table
}
