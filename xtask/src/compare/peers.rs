//! Tailwise against other implementations, with one thread on each side.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use anyhow::{Context, Result, ensure};
use benches::{Language, Peer, Prepared, Workload};

use super::page::{Section, Verdict};
use super::python::script;
use super::timing::{self, duration, rounded};
use crate::process::succeed;

const COLUMNS: &[&str] = &[
    "Work",
    "Against",
    "Tailwise",
    "Peer",
    "Ratio",
    "Target",
    "Difference",
];

/// Adds the peers' versions to `versions`.
pub(super) fn compare(
    workloads: &[&Workload],
    python: &Path,
    scratch: &Path,
    versions: &mut Vec<String>,
) -> Section {
    let has_r =
        succeed(Command::new("Rscript").args(["-e", "library(tseries); library(evd)"])).is_ok();
    let mut section = Section::new("Against peers, on one thread", COLUMNS);
    for workload in workloads {
        let prepared = match (workload.prepare)(scratch) {
            Ok(prepared) => prepared,
            Err(error) => {
                section.add(&[workload.title], Err(error));
                continue;
            }
        };
        for peer in workload.peers {
            let row = if peer.language == Language::R && !has_r {
                Ok((
                    Vec::new(),
                    Verdict::Skipped("R, tseries or evd is not installed"),
                ))
            } else {
                Session::start(peer, python, scratch)
                    .and_then(|session| race(workload, &prepared, peer, session, versions))
            };
            section.add(&[workload.title, peer.title], row);
        }
    }
    section
}

fn race(
    workload: &Workload,
    prepared: &Prepared,
    peer: &Peer,
    mut session: Session,
    versions: &mut Vec<String>,
) -> Result<(Vec<String>, Verdict)> {
    let (version, theirs) = session.greeting()?;
    if !versions.contains(&version) {
        versions.push(version);
    }
    let pool = timing::pool(1)?;
    let ours = pool.install(&prepared.task)?;
    ensure!(
        ours.len() == theirs.len(),
        "the answers have {} and {} numbers",
        ours.len(),
        theirs.len()
    );
    let (distance, tolerance) = ((prepared.distance)(&ours, &theirs), prepared.tolerance);
    ensure!(
        distance <= tolerance,
        "the answers differ by {distance:.2e}, and {tolerance:e} is allowed"
    );

    let [ours, theirs] = timing::race(
        || timing::seconds(&pool, &prepared.task),
        || session.seconds(),
    )?;
    let ratio = theirs / ours;
    let cells = vec![
        duration(ours / f64::from(workload.repeats)),
        duration(theirs / f64::from(workload.repeats)),
        format!("{}×", rounded(ratio)),
        peer.target
            .map_or_else(String::new, |target| format!("{target}×")),
        if distance < 0.01 {
            format!("{distance:.0e}")
        } else {
            rounded(distance)
        },
    ];
    Ok((
        cells,
        peer.target
            .map_or(Verdict::NoTarget, |target| Verdict::of(ratio >= target)),
    ))
}

/// A running script. `benches/peers/run.py` describes the protocol.
pub(super) struct Session {
    child: Child,
    replies: BufReader<ChildStdout>,
}

impl Session {
    pub(super) fn start(peer: &Peer, python: &Path, inputs: &Path) -> Result<Self> {
        let (program, file) = match peer.language {
            Language::R => (Path::new("Rscript"), "run.R"),
            Language::Python | Language::PythonWithoutAvx512 => (python, "run.py"),
        };
        let mut command = Command::new(program);
        command.arg(script(file)).arg(peer.function).arg(inputs);
        command.envs(
            [
                "OMP_NUM_THREADS",
                "OPENBLAS_NUM_THREADS",
                "VECLIB_MAXIMUM_THREADS",
            ]
            .map(|name| (name, "1")),
        );
        if peer.language != Language::R {
            // A kernel pinned for an old system OpenBLAS would slow the current one in NumPy.
            command
                .env_remove("OPENBLAS_CORETYPE")
                .env_remove("OPENBLAS_L2_SIZE");
        }
        if peer.language == Language::PythonWithoutAvx512 {
            command.env("NPY_DISABLE_CPU_FEATURES", "X86_V4 AVX512_ICL AVX512_SPR");
        }
        let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child = child.with_context(|| format!("cannot run {}", program.display()))?;
        let replies = BufReader::new(child.stdout.take().context("the peer has no output")?);
        Ok(Self { child, replies })
    }

    /// The script's versions, and its answer.
    pub(super) fn greeting(&mut self) -> Result<(String, Vec<f64>)> {
        let (versions, answer) = (self.line()?, self.line()?);
        let answer: Result<_, _> = answer.split_whitespace().map(str::parse).collect();
        Ok((versions, answer?))
    }

    fn line(&mut self) -> Result<String> {
        let mut line = String::new();
        ensure!(
            self.replies.read_line(&mut line)? > 0,
            "the peer stopped early"
        );
        Ok(line.trim().to_owned())
    }

    pub(super) fn seconds(&mut self) -> Result<f64> {
        writeln!(self.child.stdin.as_mut().context("the peer has no input")?)?;
        Ok(self.line()?.parse()?)
    }
}

impl Drop for Session {
    /// Waiting closes the script's input, which ends it.
    fn drop(&mut self) {
        let _already_reported = self.child.wait();
    }
}
