//! One module per command.

mod backtest;
mod cmes;
mod curves;
mod expectile;
mod fepls;
mod predict;
mod simulate;
mod tail;
mod tidr;

use anyhow::Result;
use clap::{CommandFactory, Subcommand};
use clap_complete::Shell;

use crate::{Cli, output};

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Value-at-Risk, expectile and expected shortfall of one column
    #[command(
        after_help = "Example:\n  tailwise tail claims.csv --y amount --level 0.99 --level 0.999"
    )]
    Tail(tail::Options),

    /// The same measures given covariates, or for the next value of a series
    #[command(
        after_help = "Examples:\n  tailwise expectile data/ecb_euro_rates.csv --y USD --prices --model garch --report risk.html\n  tailwise expectile policies.csv --y claim --x age,income --model linear --at quotes.csv"
    )]
    Expectile(expectile::Options),

    /// Forecast each value of a series from a rolling window, and judge the forecasts
    #[command(
        after_help = "Example:\n  tailwise backtest data/ecb_euro_rates.csv --y USD --prices --model garch --window 1000"
    )]
    Backtest(backtest::Options),

    /// Cut intraday prices into curves, each paired with the next block's largest move
    #[command(
        after_help = "Example:\n  tailwise curves minutes.csv --x btc --y eth --block 1d --absolute --out curves.csv"
    )]
    Curves(curves::Options),

    /// Find the shape of curve that goes with large losses, and the risk given a curve
    #[command(
        after_help = "Example:\n  tailwise fepls curves.csv --y y --x 3.. --report fepls.html"
    )]
    Fepls(fepls::Options),

    /// Find the combinations of covariates that decide how heavy the tail is
    #[command(
        after_help = "Example:\n  tailwise tidr tornadoes.csv --y loss --x length,width --report tidr.html"
    )]
    Tidr(tidr::Options),

    /// Mean loss of each firm when the market has an extreme loss
    #[command(
        after_help = "Example:\n  tailwise cmes stocks.csv --y JPM,BAC,KO --given SP500 --prices --x VIX --lag 1"
    )]
    Cmes(cmes::Options),

    /// Estimate from a model that --save wrote, at new points or after new observations
    #[command(after_help = "Example:\n  tailwise predict model.json new.csv --out risk.csv")]
    Predict(predict::Options),

    /// Draw data whose true risk is known
    #[command(
        after_help = "Example:\n  tailwise simulate garch --n 2000 | tailwise expectile - --y y --model garch"
    )]
    Simulate(simulate::Options),

    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  tailwise completions bash > ~/.local/share/bash-completion/completions/tailwise"
    )]
    Completions {
        /// The shell to complete in
        shell: Shell,
    },
}

impl Command {
    pub(crate) fn run(&self, seed: u64) -> Result<()> {
        match self {
            Self::Tail(options) => tail::run(options),
            Self::Expectile(options) => expectile::run(options, seed),
            Self::Backtest(options) => backtest::run(options),
            Self::Simulate(options) => simulate::run(options, seed),
            Self::Curves(options) => curves::run(options),
            Self::Fepls(options) => fepls::run(options),
            Self::Tidr(options) => tidr::run(options, seed),
            Self::Cmes(options) => cmes::run(options),
            Self::Predict(options) => predict::run(options),
            Self::Completions { shell } => {
                // The generator panics if a write fails, so it never gets the real output.
                let mut script = Vec::new();
                clap_complete::generate(*shell, &mut Cli::command(), "tailwise", &mut script);
                output::print(|out| out.write_all(&script))
            }
        }
    }
}
