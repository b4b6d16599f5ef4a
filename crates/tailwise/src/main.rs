//! The `tailwise` command: arguments, wiring and output. The statistics live in the method crates.
//!
//! A fitting command reads [`data`], fits, evaluates at [`points`], and hands an
//! [`analysis::Analysis`] to the code that prints it and writes its files.

mod analysis;
mod commands;
mod data;
mod estimates;
mod figures;
mod model;
mod options;
mod output;
mod points;
mod wording;

use std::{io, num::NonZeroUsize, process::ExitCode};

use anyhow::Result;
use clap::Parser;

use crate::{commands::Command, options::Usage};

/// Estimates how bad rare outcomes get, given what is known today.
#[derive(Debug, Parser)]
#[command(
    version,
    max_term_width = 100,
    after_help = "\
Example:
  tailwise expectile data/ecb_euro_rates.csv --y USD --prices --model garch --report risk.html"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// Threads to use; results do not depend on it [default: all cores]
    #[arg(long, global = true, value_name = "N", help_heading = "Running")]
    threads: Option<NonZeroUsize>,

    /// Seed of whatever is random
    #[arg(long, global = true, default_value_t = evt_core::random::DEFAULT_SEED, help_heading = "Running")]
    seed: u64,
}

fn main() -> ExitCode {
    match run(Cli::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            output::tell("error", format_args!("{error:#}"));
            ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
        }
    }
}

fn run(cli: Cli) -> Result<()> {
    if let Some(threads) = cli.threads {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads.get())
            .build_global()?;
    }
    cli.command.run(cli.seed)
}

/// Whether the reader of standard output left early, as `head` does.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.is::<output::StandardOutput>()
        && error
            .downcast_ref::<io::Error>()
            .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}
