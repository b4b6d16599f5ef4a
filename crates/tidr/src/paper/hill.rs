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
    /// How far each positive value's logarithm lies below the largest, in whole `tick`s; then
    /// zeros. Integer sums can be reordered, so they are vectorised and exact on every machine.
    depths: Vec<[u64; WORD]>,
    tick: f64,
}

impl Responses {
    pub(super) fn new(decreasing: Vec<f64>) -> Self {
        let positive = decreasing.iter().take_while(|&&value| value > 0.0);
        let depths: Vec<f64> = positive
            .map(|value| decreasing[0].ln() - value.ln())
            .collect();
        // As fine as it can be without a sum overflowing.
        let deepest = depths.last().copied().unwrap_or(0.0);
        let tick = deepest * depths.len() as f64 / i64::MAX as f64;
        let mut ticks = vec![[0; WORD]; decreasing.len().div_ceil(WORD)];
        for (ticks, depth) in ticks.as_flattened_mut().iter_mut().zip(depths) {
            *ticks = (depth / tick) as u64;
        }
        Self {
            values: decreasing,
            depths: ticks,
            tick,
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
    let tail_size = tuning.tail_size(windows::size(set))?;
    let threshold_row = windows::member(set, tail_size)?;
    if responses.values[threshold_row] <= 0.0 {
        return None;
    }
    let (last, bit) = (threshold_row / WORD, threshold_row % WORD);
    let mut total_depth = 0u64;
    for (index, (&word, depths)) in set.iter().zip(&responses.depths[..=last]).enumerate() {
        let word = if index == last {
            word & ((1 << bit) - 1)
        } else {
            word
        };
        for (bit, depth) in depths.iter().enumerate() {
            total_depth = total_depth.wrapping_add(depth & (word >> bit & 1).wrapping_neg());
        }
    }
    let total_excess = (responses.depths[last][bit] * tail_size as u64).saturating_sub(total_depth);
    (total_excess > 0).then(|| total_excess as f64 * responses.tick / tail_size as f64)
}
