//! What a call from Python costs, over the same call from Rust.

use std::fs;
use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Instant;

use analysis::{Cells, Column, Command, Control, Frame, Spec, Values};
use anyhow::{Context, Result, bail, ensure};
use benches::{Language, Peer};

use super::page::{Section, Verdict};
use super::peers::Session;
use super::timing::{self, duration, rounded};

const ROWS: usize = 1_000_000;
const MOST: f64 = 1.2;

type Settings = &'static [(&'static str, &'static str)];

pub(super) struct Call {
    pub(super) name: &'static str,
    title: &'static str,
    command: Command,
    settings: Settings,
    /// The same call in `benches/peers`.
    function: &'static str,
}

pub(super) const CALLS: [Call; 2] = [
    Call {
        name: "python-tail",
        title: "`tail` on a NumPy array",
        command: Command::Tail,
        settings: &[],
        function: "binding.tail",
    },
    Call {
        name: "python-garch",
        title: "`expectile`, GARCH, on a pandas series",
        command: Command::Expectile,
        settings: &[("model", "garch")],
        function: "binding.garch",
    },
];

pub(super) fn compare(calls: &[&Call], python: &Path, scratch: &Path) -> Section {
    let mut section = Section::new(
        "A million values from Python, on one thread",
        &["Call", "Rust", "Python", "Ratio", "Target"],
    );
    for call in calls {
        section.add(&[call.title], race(call, python, scratch));
    }
    section
}

/// `RiskRegressor.predict` against the bare prediction of the LightGBM recipe.
fn race_prediction(python: &Path, scratch: &Path) -> Result<(Vec<String>, Verdict)> {
    benches::prepare_prediction(scratch)?;
    let [rival, ours] = ["boosting.predict", "binding.predict"].map(|function| -> Result<_> {
        let peer = Peer {
            title: function,
            language: Language::Python,
            function,
            target: None,
        };
        let mut session = Session::start(&peer, python, scratch)?;
        session.greeting()?;
        Ok(session)
    });
    let (mut rival, mut ours) = (rival?, ours?);
    let [rival, ours] = timing::race(|| rival.seconds(), || ours.seconds())?;
    let cells = vec![
        duration(rival),
        duration(ours),
        format!("{}×", rounded(ours / rival)),
        "at most 1×".into(),
    ];
    Ok((cells, Verdict::of(ours <= rival)))
}

pub(super) const PREDICTION: &str = "python-predict";

pub(super) fn compare_prediction(python: &Path, scratch: &Path) -> Section {
    let mut section = Section::new(
        "100,000 points from Python, on one thread",
        &["Call", "LightGBM recipe", "Tailwise", "Ratio", "Target"],
    );
    section.add(
        &["`RiskRegressor.predict`"],
        race_prediction(python, scratch),
    );
    section
}

fn race(call: &Call, python: &Path, scratch: &Path) -> Result<(Vec<String>, Verdict)> {
    let control = Control::new().with_threads(Some(NonZeroUsize::MIN));
    let mut design = spec(Command::Simulate, &[("design", "garch")])?;
    design.n = Some(ROWS);
    let losses = numbers(&analysis::simulate(&design, &control)?, "y")?;
    let bytes: Vec<_> = losses.iter().flat_map(|loss| loss.to_le_bytes()).collect();
    fs::write(scratch.join("binding.f64"), bytes)?;

    // Rust starts from a ready frame, so that all of Python's conversion counts against it.
    let frame = Frame::from_columns(vec![Column::new("y", Values::Numbers(losses))]);
    let spec = spec(call.command, call.settings)?;
    let in_rust = || numbers(&analysis::fit(&spec, &frame, &control)?, "value");
    let peer = Peer {
        title: call.title,
        language: Language::Python,
        function: call.function,
        target: None,
    };
    let mut session = Session::start(&peer, python, scratch)?;
    let (_versions, answer) = session.greeting()?;
    ensure!(
        answer == in_rust()?,
        "Python and Rust give different numbers"
    );

    let time_rust = || {
        let start = Instant::now();
        in_rust().map(|_| start.elapsed().as_secs_f64())
    };
    let [rust, python] = timing::race(time_rust, || session.seconds())?;
    let ratio = python / rust;
    let cells = vec![
        duration(rust),
        duration(python),
        format!("{}×", rounded(ratio)),
        format!("at most {MOST}×"),
    ];
    Ok((cells, Verdict::of(ratio <= MOST)))
}

fn spec(command: Command, settings: Settings) -> Result<Spec> {
    let mut spec = Spec::new(command);
    for (name, value) in settings {
        spec.set(name, &[value])?;
    }
    Ok(spec)
}

fn numbers(results: &analysis::Analysis, name: &str) -> Result<Vec<f64>> {
    let column = results.to_table()?.into_columns().find(|one| one.0 == name);
    match column.with_context(|| format!("there is no column {name}"))? {
        (_, Cells::Numbers(numbers)) => Ok(numbers),
        _ => bail!("{name} holds no numbers"),
    }
}
