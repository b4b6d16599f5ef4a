//! Timing two things against each other.

use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;
use benches::Task;
use rayon::{ThreadPool, ThreadPoolBuilder};

const FEWEST_ROUNDS: usize = 3;
/// Rounds go on until they have taken this many seconds.
const BUDGET: f64 = 3.0;

pub(super) fn pool(threads: usize) -> Result<ThreadPool> {
    Ok(ThreadPoolBuilder::new().num_threads(threads).build()?)
}

pub(super) fn seconds(pool: &ThreadPool, task: &Task) -> Result<f64> {
    pool.install(|| {
        let start = Instant::now();
        black_box(task()?);
        Ok(start.elapsed().as_secs_f64())
    })
}

/// The best time of each side. The sides take turns, so a slow spell of the machine hits both.
pub(super) fn race(
    mut first: impl FnMut() -> Result<f64>,
    mut second: impl FnMut() -> Result<f64>,
) -> Result<[f64; 2]> {
    let (start, mut best, mut rounds) = (Instant::now(), [f64::INFINITY; 2], 0);
    while rounds < FEWEST_ROUNDS || start.elapsed().as_secs_f64() < BUDGET {
        best = [best[0].min(first()?), best[1].min(second()?)];
        rounds += 1;
    }
    Ok(best)
}

/// Three significant digits and a unit.
pub(super) fn duration(seconds: f64) -> String {
    let (value, unit) = match seconds {
        ..1e-3 => (seconds * 1e6, "µs"),
        ..1.0 => (seconds * 1e3, "ms"),
        _ => (seconds, "s"),
    };
    format!("{} {unit}", rounded(value))
}

pub(super) fn rounded(value: f64) -> String {
    let decimals = match value {
        ..10.0 => 2,
        ..100.0 => 1,
        _ => 0,
    };
    format!("{value:.decimals$}")
}
