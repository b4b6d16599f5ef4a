//! What ten times the rows costs each command, in time and in memory.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result};

use super::inputs::Data;
use super::page::{Section, Verdict};
use super::timing::{duration, rounded};
use crate::process::{cargo, succeed};
use crate::workspace_root;

const GNU_TIME: &str = if cfg!(target_os = "linux") {
    "time"
} else {
    "gtime"
};
const MOST_TIME: f64 = 15.0;
const MOST_MEMORY: f64 = 4.0;
/// A run is repeated, up to five times, until this many seconds have gone into it.
const BUDGET: f64 = 2.0;

pub(super) struct Case {
    pub(super) name: &'static str,
    data: Data,
    /// `FILE`, `BOOK`, `ROWS`, `MODEL` and `OUT` are filled in.
    arguments: &'static str,
    most_time: f64,
    most_memory: f64,
}

const fn case(name: &'static str, data: Data, arguments: &'static str) -> Case {
    Case {
        name,
        data,
        arguments,
        most_time: MOST_TIME,
        most_memory: MOST_MEMORY,
    }
}

#[rustfmt::skip]
pub(super) const CASES: [Case; 16] = [
    case("tail-rows", Data::Series, "tail FILE --y y"),
    case("risk-rows", Data::Table, "risk FILE --y y --x x1..x10"),
    case("curves-rows", Data::Prices, "curves FILE --x x --y y --block 1d --out OUT"),
    case("fepls-rows", Data::Curves, "fepls FILE --y y --x x1..x100"),
    case("linear-rows", Data::Regression, "expectile FILE --y y --x x1..x4 --model linear"),
    case("index-rows", Data::Regression, "expectile FILE --y y --x x1..x4 --model single-index"),
    case("arma-rows", Data::Series, "expectile FILE --y y --model arma"),
    case("garch-rows", Data::Series, "expectile FILE --y y --model garch"),
    case("arma-garch-rows", Data::Series, "expectile FILE --y y --model arma-garch"),
    case("tidr-rows", Data::TailIndex, "tidr FILE --y y --x x1..x4"),
    case("cmes-rows", Data::Joint, "cmes FILE --y y --given given --x x1"),
    // By default it refits at every row, which for a million rows is a million fits.
    case("backtest-rows", Data::Series, "backtest FILE --y y --model garch --window 1000 --refit-every 250"),
    case("predict-rows", Data::Regression, "predict MODEL FILE --out OUT"),
    case("simulate-rows", Data::Series, "simulate garch --n ROWS --out OUT"),
    Case { most_time: 12.0, ..case("portfolio-positions", Data::Market, "portfolio FILE --positions BOOK") },
    // Each site keeps the draws of its fit, which far outweigh its record.
    Case { most_time: 12.0, most_memory: f64::INFINITY,
        ..case("maxima-sites", Data::Sites, "risk FILE --y y --x x1 --maxima --by site") },
];

/// The fit that `predict` loads.
const SAVE: &str = "expectile FILE --y y --x x1..x4 --model linear --save MODEL";

pub(super) fn build() -> Result<PathBuf> {
    eprintln!("building the command");
    let target = workspace_root().join("target");
    succeed(
        cargo()
            .args([
                "build",
                "--release",
                "--package",
                "tailwise",
                "--target-dir",
            ])
            .arg(&target),
    )?;
    Ok(target.join("release/tailwise"))
}

pub(super) fn measure(cases: &[&Case], tailwise: &Path, scratch: &Path) -> Section {
    const COLUMNS: &[&str] = &[
        "Command",
        "Rows",
        "Time",
        "Time ratio",
        "Peak memory",
        "Memory per byte of data",
    ];
    let mut section = Section::new("Ten times the rows", COLUMNS);
    let runner = Runner { tailwise, scratch };
    for case in cases {
        section.add(&[&format!("`{}`", case.arguments)], runner.grow(case));
    }
    section
}

#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    bytes: f64,
}

struct Runner<'a> {
    tailwise: &'a Path,
    scratch: &'a Path,
}

impl Runner<'_> {
    fn grow(&self, case: &Case) -> Result<(Vec<String>, Verdict)> {
        let rows = case.data.rows();
        if case.arguments.contains("MODEL") {
            self.run(SAVE, case.data, 1_000)?;
        }
        let (small, large) = (self.best(case, rows)?, self.best(case, 10 * rows)?);
        let time = large.seconds / small.seconds;
        // The slope between the two sizes leaves out the constant that any process needs.
        let added_data = 9 * rows * case.data.columns() * size_of::<f64>();
        let memory = (large.bytes - small.bytes).max(0.0) / added_data as f64;
        let cells = vec![
            format!("{rows} → {}", 10 * rows),
            format!("{} → {}", duration(small.seconds), duration(large.seconds)),
            format!("{}×", rounded(time)),
            format!("{:.0} → {:.0} MB", small.bytes / 1e6, large.bytes / 1e6),
            rounded(memory),
        ];
        Ok((
            cells,
            Verdict::of(time <= case.most_time && memory <= case.most_memory),
        ))
    }

    /// The shortest time, and the highest peak.
    fn best(&self, case: &Case, rows: usize) -> Result<Cost> {
        let (mut best, mut spent) = (
            Cost {
                seconds: f64::INFINITY,
                bytes: 0.0,
            },
            0.0,
        );
        for _ in 0..5 {
            let cost = self.run(case.arguments, case.data, rows)?;
            best = Cost {
                seconds: best.seconds.min(cost.seconds),
                bytes: best.bytes.max(cost.bytes),
            };
            spent += cost.seconds;
            if spent > BUDGET {
                break;
            }
        }
        Ok(best)
    }

    fn run(&self, arguments: &str, data: Data, rows: usize) -> Result<Cost> {
        // A child inherits the peak memory of its parent, so a small process must stand between.
        let peak = self.scratch.join("peak");
        let mut command = Command::new(GNU_TIME);
        command
            .args(["--format=%M", "--output"])
            .arg(&peak)
            .arg(self.tailwise);
        for argument in arguments.split(' ') {
            match argument {
                "FILE" => command.arg(data.file(rows, self.scratch)?),
                "BOOK" => command.arg(Data::Book.file(rows, self.scratch)?),
                "ROWS" => command.arg(rows.to_string()),
                "MODEL" => command.arg(self.scratch.join("model.json")),
                "OUT" => command.arg(self.scratch.join("out.csv")),
                _ => command.arg(argument),
            };
        }
        let start = Instant::now();
        succeed(&mut command).context("measuring under GNU time (Debian's `time`)")?;
        let seconds = start.elapsed().as_secs_f64();
        let kibibytes: f64 = fs::read_to_string(peak)?.trim().parse()?;
        Ok(Cost {
            seconds,
            bytes: 1024.0 * kibibytes,
        })
    }
}
