//! `cargo xtask compare`: Tailwise against its peers, on two threads, on ten times the rows, and
//! from Python.

mod binding;
mod growth;
mod inputs;
mod page;
mod peers;
mod python;
mod threads;
mod timing;

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use benches::PARALLEL;

use self::page::Section;
use crate::workspace_root;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Rows, or the groups `peers`, `threads`, `growth` and `python`. With none, everything runs
    /// and docs/speed.md is rewritten
    names: Vec<String>,
    /// List the names of the rows
    #[arg(long)]
    list: bool,
    /// Fail if a target is missed. Answers that disagree always fail
    #[arg(long)]
    check: bool,
    /// A Python that already has the peers and Tailwise [default: a virtual environment under target/]
    #[arg(long, value_name = "PATH")]
    python: Option<PathBuf>,
    /// The command to measure [default: a release build of this checkout]
    #[arg(long, value_name = "PATH")]
    tailwise: Option<PathBuf>,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let groups = [
        (
            "peers",
            benches::workloads()
                .map(|work| work.name)
                .collect::<Vec<_>>(),
        ),
        ("threads", PARALLEL.iter().map(|work| work.name).collect()),
        (
            "growth",
            growth::CASES.iter().map(|case| case.name).collect(),
        ),
        (
            "python",
            binding::CALLS
                .iter()
                .map(|call| call.name)
                .chain([binding::PREDICTION])
                .collect(),
        ),
    ];
    if args.list {
        groups
            .iter()
            .for_each(|(group, names)| println!("{group}: {}", names.join(" ")));
        return Ok(());
    }
    for name in &args.names {
        let is_known = groups
            .iter()
            .any(|(group, names)| group == name || names.contains(&name.as_str()));
        ensure!(
            is_known,
            "there is no row called {name}; --list shows the names"
        );
    }
    let is_chosen = |group: &str, name: &str| {
        args.names.is_empty()
            || args
                .names
                .iter()
                .any(|chosen| chosen == group || chosen == name)
    };
    let scratch = tempfile::tempdir()?;
    let mut versions = Vec::new();
    let mut sections = Vec::new();

    let workloads: Vec<_> = benches::workloads()
        .filter(|work| is_chosen("peers", work.name))
        .collect();
    if !workloads.is_empty() {
        let python = args.python.clone().map_or_else(python::environment, Ok)?;
        sections.push(peers::compare(
            &workloads,
            &python,
            scratch.path(),
            &mut versions,
        ));
    }
    let parallel: Vec<_> = PARALLEL
        .iter()
        .filter(|work| is_chosen("threads", work.name))
        .collect();
    if !parallel.is_empty() {
        sections.push(threads::compare(&parallel));
    }
    let cases: Vec<_> = growth::CASES
        .iter()
        .filter(|case| is_chosen("growth", case.name))
        .collect();
    if !cases.is_empty() {
        let tailwise = args.tailwise.clone().map_or_else(growth::build, Ok)?;
        sections.push(growth::measure(&cases, &tailwise, scratch.path()));
    }
    let calls: Vec<_> = binding::CALLS
        .iter()
        .filter(|call| is_chosen("python", call.name))
        .collect();
    let predicts = is_chosen("python", binding::PREDICTION);
    if !calls.is_empty() || predicts {
        let python = args.python.clone().map_or_else(python::with_package, Ok)?;
        sections
            .extend((!calls.is_empty()).then(|| binding::compare(&calls, &python, scratch.path())));
        sections.extend(predicts.then(|| binding::compare_prediction(&python, scratch.path())));
    }

    if args.names.is_empty() {
        page::rewrite(
            &workspace_root().join("docs/speed.md"),
            &sections,
            &versions,
        )?;
    }
    let count = |of: fn(&Section) -> usize| sections.iter().map(of).sum::<usize>();
    let (failed, missed) = (count(Section::failed), count(Section::missed));
    println!("\n{missed} targets missed, {failed} rows failed");
    if failed > 0 || (args.check && missed > 0) {
        bail!("the comparison did not pass");
    }
    Ok(())
}
