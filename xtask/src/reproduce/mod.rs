//! `cargo xtask reproduce`: runs the studies and checks them against the published numbers.

mod calibration;
mod cell;
mod cmes;
mod context;
mod expectile;
mod fepls;
mod findings;
mod index;
mod known;
mod market;
mod portfolio;
mod record;
mod risk;
mod samples;
mod tidr;

use std::{path::PathBuf, time::Instant};

use anyhow::{Context as _, Result, bail, ensure};

use cell::{Cell, Measured, Verdict};
use context::{Context, DataSet, Size};
use findings::{Findings, Table, published};
use known::Audit;
use record::{Outcome, Record};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Studies to run; the start of a name picks all that match [default: all]
    #[arg(value_name = "STUDY")]
    studies: Vec<String>,
    /// Name the studies and stop
    #[arg(long)]
    list: bool,
    /// Run every study small, in about a minute
    #[arg(long, conflicts_with_all = ["full", "publish"])]
    quick: bool,
    /// Add what does not fit in the default run's time
    #[arg(long)]
    full: bool,
    /// Fail if a study cannot run, or if a cell that is not a known one is outside its tolerance
    /// or misses its target
    #[arg(long)]
    check: bool,
    /// The folder that holds the real data
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Where results go [default: target/reproduce]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Run studies again even if this build has finished them with these settings
    #[arg(long)]
    fresh: bool,
    /// Copy the tables and main figures of the finished studies to docs/reproduction
    #[arg(long)]
    publish: bool,
    /// The seed of every simulation
    #[arg(long, default_value_t = evt_core::random::DEFAULT_SEED)]
    seed: u64,
    /// The number of threads; results do not depend on it [default: all cores]
    #[arg(long)]
    threads: Option<usize>,
}

/// One piece of evidence: some tables and figures that are made together.
struct Study {
    /// The name on the command line and on disk.
    name: &'static str,
    title: &'static str,
    /// The real data that it cannot run without.
    needs: &'static [DataSet],
    run: fn(&Context) -> Result<Findings>,
}

fn all_studies() -> impl Iterator<Item = &'static Study> {
    [
        fepls::STUDIES,
        expectile::STUDIES,
        tidr::STUDIES,
        cmes::STUDIES,
        calibration::STUDIES,
        samples::STUDIES,
        risk::STUDIES,
        market::STUDIES,
        portfolio::STUDIES,
    ]
    .into_iter()
    .flatten()
}

pub(crate) fn run(args: &Args) -> Result<()> {
    if args.list {
        all_studies().for_each(|study| println!("{:<26}{}", study.name, study.title));
        return Ok(());
    }
    let chosen = choose(&args.studies)?;
    if let Some(threads) = args.threads {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build_global()?;
    }
    let size = match (args.quick, args.full) {
        (true, _) => Size::Quick,
        (_, true) => Size::Full,
        _ => Size::Default,
    };
    let context = Context::new(args.seed, size, args.data.clone())?;
    let out = args
        .out
        .clone()
        .unwrap_or_else(|| crate::workspace_root().join("target/reproduce"));

    let mut unexplained = 0;
    let mut not_run = Vec::new();
    for study in chosen {
        let folder = out.join(study.name);
        let finished =
            Record::read(&folder).filter(|record| !args.fresh && record.is_current(&context));
        let missing = context.missing(study.needs);
        let record = match finished {
            Some(record) => record,
            None if missing.is_empty() => {
                eprintln!("{}: {}", study.name, study.title);
                let start = Instant::now();
                let findings = (study.run)(&context)
                    .with_context(|| format!("in the study {}", study.name))?;
                Record::write(&folder, study, &context, findings, start.elapsed())?
            }
            None => {
                println!("{}: {}", study.name, Outcome::not_run(&missing).summary());
                not_run.push(study.name);
                continue;
            }
        };
        println!(
            "{}: {} ({:.0} s)",
            study.name,
            record.tally(),
            record.seconds
        );
        if args.check {
            let audit = Audit::of(study.name, &record);
            for (known, count) in &audit.known {
                println!("  known, {count}: {}", known.reason);
            }
            for cell in &audit.unexplained {
                println!("  UNEXPLAINED {cell}");
            }
            unexplained += audit.unexplained.len();
        }
    }

    let outcomes: Vec<_> = all_studies()
        .map(|study| (study, Outcome::of(study, &out, &context)))
        .collect();
    println!("results: {}", index::write_html(&out, &outcomes)?.display());
    if args.publish {
        index::publish(
            &out,
            &crate::workspace_root().join("docs/reproduction"),
            &outcomes,
        )?;
    }
    ensure!(
        unexplained == 0,
        "{unexplained} cells are off, and xtask/src/reproduce/known.rs does not explain them"
    );
    ensure!(
        !args.check || not_run.is_empty(),
        "nothing was checked in {}, for want of data; give --data, or name other studies",
        not_run.join(", ")
    );
    Ok(())
}

fn choose(prefixes: &[String]) -> Result<Vec<&'static Study>> {
    let picks = |prefix: &String, study: &Study| study.name.starts_with(prefix.as_str());
    if let Some(unknown) = prefixes
        .iter()
        .find(|p| !all_studies().any(|study| picks(p, study)))
    {
        bail!("there is no study {unknown:?}; --list names them");
    }
    Ok(all_studies()
        .filter(|study| prefixes.is_empty() || prefixes.iter().any(|p| picks(p, study)))
        .collect())
}
