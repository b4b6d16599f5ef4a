//! The work that is timed, shared by `cargo bench -p benches` and `cargo xtask compare`.
//!
//! A [`Workload`] draws its inputs from a fixed seed, writes them where the scripts in `peers/`
//! read them, and gives a [`Task`] that does the same work in Tailwise.

mod book;
mod curves;
mod market;
mod maxima;
mod reading;
mod regression;
mod risk;
mod samples;
mod series;
mod tails;
mod years;

use std::fs;
use std::path::Path;

use anyhow::Result;
use evt_core::{random::Stream, summary};

pub use self::risk::prepare_prediction;
pub use book::{MARKET_DAYS, market_losses};
pub use reading::write_csv;

/// The work itself. It returns the numbers that a peer must reproduce.
pub type Task = Box<dyn Fn() -> Result<Vec<f64>> + Send + Sync>;

/// How far apart two answers of the same length are.
pub type Distance = Box<dyn Fn(&[f64], &[f64]) -> f64>;

/// One piece of work, and what it is compared with.
pub struct Workload {
    /// The name on the command line.
    pub name: &'static str,
    /// What is timed.
    pub title: &'static str,
    /// How many fits or evaluations one run of the task makes.
    pub repeats: u32,
    /// The other implementations.
    pub peers: &'static [Peer],
    /// Writes the inputs into a directory and sets the task up.
    pub prepare: fn(&Path) -> Result<Prepared>,
}

/// Another implementation of a workload.
pub struct Peer {
    /// How the page names it.
    pub title: &'static str,
    /// The script that runs it.
    pub language: Language,
    /// Where it is in `peers/`, as `file.function`.
    pub function: &'static str,
    /// How many times faster Tailwise aims to be, if there is an aim.
    pub target: Option<f64>,
}

/// The language of a peer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Language {
    /// `peers/run.py`
    Python,
    /// `peers/run.py`, with NumPy's AVX-512 kernels switched off.
    PythonWithoutAvx512,
    /// `peers/run.R`
    R,
}

/// A workload that is ready to run.
pub struct Prepared {
    /// Tailwise's side.
    pub task: Task,
    /// The measure of disagreement with a peer.
    pub distance: Distance,
    /// The largest distance at which two answers agree.
    pub tolerance: f64,
}

/// Work that spreads over threads.
pub struct Parallel {
    /// The name on the command line.
    pub name: &'static str,
    /// What is timed.
    pub title: &'static str,
    /// Sets the task up.
    pub prepare: fn() -> Result<Task>,
}

/// Everything that is compared with peers.
pub fn workloads() -> impl Iterator<Item = &'static Workload> {
    [
        KERNELS,
        samples::WORKLOADS,
        maxima::WORKLOADS,
        risk::WORKLOADS,
        market::WORKLOADS,
        book::WORKLOADS,
        years::WORKLOADS,
    ]
    .into_iter()
    .flatten()
}

const KERNELS: &[Workload] = &[
    series::GARCH,
    series::ARMA,
    regression::TIDR_LINE,
    regression::TIDR_PLANE,
    regression::BOOTSTRAP,
    tails::CMES,
    curves::FEPLS,
    tails::HILL,
    reading::CSV,
];

/// Everything that is timed on one thread and on two.
pub const PARALLEL: [Parallel; 4] = [
    regression::PARALLEL_BOOTSTRAP,
    series::BACKTEST,
    regression::SEARCH,
    tails::STUDY,
];

const SEED: u64 = 1;

fn stream() -> Stream {
    Stream::new(SEED, 0)
}

impl Peer {
    const fn python(title: &'static str, function: &'static str, target: Option<f64>) -> Self {
        Self {
            title,
            language: Language::Python,
            function,
            target,
        }
    }

    const fn r(title: &'static str, function: &'static str, target: Option<f64>) -> Self {
        Self {
            title,
            language: Language::R,
            function,
            target,
        }
    }
}

impl Prepared {
    /// For a peer with another estimator, whose answers may typically differ by a tenth.
    fn alike(task: Task) -> Self {
        let distance = |ours: &[f64], theirs: &[f64]| {
            let gaps = ours.iter().zip(theirs).map(|(a, b)| (a / b).ln().abs());
            summary::median(&gaps.collect::<Vec<_>>())
        };
        Self {
            task,
            distance: Box::new(distance),
            tolerance: 0.1,
        }
    }

    /// For a peer whose answers may each differ by this share.
    fn within(tolerance: f64, task: Task) -> Self {
        let distance = |ours: &[f64], theirs: &[f64]| {
            largest(ours.iter().zip(theirs).map(|(a, b)| a / b - 1.0))
        };
        Self {
            task,
            distance: Box::new(distance),
            tolerance,
        }
    }

    /// For a peer that computes the same formula, so that only rounding may differ.
    fn exact(task: Task) -> Self {
        let distance = |ours: &[f64], theirs: &[f64]| {
            largest(
                ours.iter()
                    .zip(theirs)
                    .map(|(a, b)| (a - b).abs() / a.abs().max(1.0)),
            )
        };
        Self {
            task,
            distance: Box::new(distance),
            tolerance: 1e-8,
        }
    }
}

/// The largest of some distances, or NaN if one of them is.
fn largest(distances: impl Iterator<Item = f64>) -> f64 {
    distances
        .map(f64::abs)
        .max_by(f64::total_cmp)
        .unwrap_or(f64::NAN)
}

/// Writes `<name>.f64`: little-endian doubles, a matrix row by row.
fn share(directory: &Path, name: &str, values: &[f64]) -> Result<()> {
    let bytes: Vec<u8> = values
        .iter()
        .flat_map(|value| value.to_le_bytes())
        .collect();
    Ok(fs::write(directory.join(format!("{name}.f64")), bytes)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_or_undefined_answer_does_not_agree() {
        let Prepared {
            distance,
            tolerance,
            ..
        } = Prepared::exact(Box::new(|| Ok(Vec::new())));
        let agrees = |theirs: [f64; 2]| distance(&[1.0, 2e6], &theirs) <= tolerance;
        assert!(agrees([1.0, 2e6 + 1e-6]));
        assert!(!agrees([1.001, 2e6]));
        assert!(!agrees([f64::NAN, 2e6]));
    }
}
