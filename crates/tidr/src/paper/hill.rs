//! Hill's estimator on a window of rows that are sorted by decreasing response.

use multiversion::multiversion;

use super::windows::{self, BATCH, WORD, Windows};

/// The tail fraction α and the bandwidth h.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Tuning {
    pub(super) tail_fraction: f64,
    pub(super) bandwidth: f64,
}

impl Tuning {
    /// `⌊αM⌋` for a window of `M` rows, or `None` where the estimator is undefined.
    #[inline(always)]
    pub(super) fn tail_size(self, members: usize) -> Option<usize> {
        let size = self.tail_fraction * members as f64;
        (size > 1.0).then_some(size as usize)
    }
}

/// The responses from the largest down, so that a window's top values are its first members.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Responses {
    pub(super) values: Vec<f64>,
    /// The logarithms of the positive values, padded with zeros.
    logs: Vec<[f64; WORD]>,
}

impl Responses {
    pub(super) fn new(decreasing: Vec<f64>) -> Self {
        let mut logs = vec![[0.0; WORD]; decreasing.len().div_ceil(WORD)];
        let positive = decreasing.iter().take_while(|&&value| value > 0.0);
        for (log, value) in logs.as_flattened_mut().iter_mut().zip(positive) {
            // Relative to the largest, so that sums lose no digits to the response's units.
            *log = value.ln() - decreasing[0].ln();
        }
        Self {
            values: decreasing,
            logs,
        }
    }

    /// Calls `visit` with the local Hill estimate at each of `count` centres, in order. `centre`
    /// takes a centre and a coordinate.
    pub(super) fn local_hills(
        &self,
        projection: &[f64],
        (count, centre): (usize, impl Fn(usize, usize) -> f64),
        tuning: Tuning,
        windows: &mut Windows,
        mut visit: impl FnMut(Option<f64>),
    ) {
        let rows = self.values.len();
        for first in (0..count).step_by(BATCH) {
            let batch = BATCH.min(count - first);
            let in_batch = |index, coordinate| centre(first + index, coordinate);
            windows.around(projection, rows, batch, in_batch, tuning.bandwidth);
            (0..batch).for_each(|index| visit(hill(self, windows.set(index), tuning)));
        }
    }
}

/// `None` if the window has too few points above a positive threshold.
#[multiversion(targets(
    "x86_64+avx512f+avx512vl+avx512dq+avx512vpopcntdq+popcnt+bmi1+bmi2",
    "x86_64+avx2+popcnt+bmi1+bmi2",
))]
pub(super) fn hill(responses: &Responses, set: &[u64], tuning: Tuning) -> Option<f64> {
    const LANES: usize = 16;
    let tail_size = tuning.tail_size(windows::size(set))?;
    let threshold_row = windows::member(set, tail_size)?;
    let threshold = responses.values[threshold_row];
    if threshold <= 0.0 || responses.values[windows::member(set, 0)?] == threshold {
        return None;
    }

    let (last, bit) = (threshold_row / WORD, threshold_row % WORD);
    let mut sums = [0.0; LANES];
    for (index, (&word, logs)) in set.iter().zip(&responses.logs[..=last]).enumerate() {
        let word = if index == last {
            word & ((1 << bit) - 1)
        } else {
            word
        };
        for (part, logs) in logs.as_chunks::<LANES>().0.iter().enumerate() {
            let bits = word >> (part * LANES);
            for lane in 0..LANES {
                sums[lane] += if bits & (1 << lane) != 0 {
                    logs[lane]
                } else {
                    0.0
                };
            }
        }
    }
    let mean_log = sums.iter().sum::<f64>() / tail_size as f64;
    Some(mean_log - responses.logs[last][bit]).filter(|&index| index > 0.0)
}
