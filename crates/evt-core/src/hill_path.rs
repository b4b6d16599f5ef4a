//! Hill's estimator at every tail size, in one pass.

use multiversion::multiversion;

const BLOCK: usize = 256;

/// Below this relative gap, four terms of the logarithm's series are exact to rounding.
const SMALL_GAP: f64 = 1e-4;

/// The path of positive values in decreasing order.
///
/// Summing spacings, not logarithms, keeps every term non-negative and free of the unit. Each block
/// takes three loops, so that only the running sum is left without vector instructions.
#[multiversion(targets = "simd")]
pub(crate) fn hill_path(decreasing: &[f64]) -> Vec<f64> {
    let count = decreasing.len().saturating_sub(1);
    let steps: [f64; BLOCK] = std::array::from_fn(|step| (step + 1) as f64);
    let (mut path, mut buffer, mut excess) = (Vec::with_capacity(count), [0.0; BLOCK], 0.0);
    for first in (0..count).step_by(BLOCK) {
        let block = &mut buffer[..BLOCK.min(count - first)];
        let pairs = || decreasing[first..].iter().zip(&decreasing[first + 1..]);
        let sizes = || steps.iter().map(|step| first as f64 + step);

        let mut any_wide = false;
        for (spacing, (above, below)) in block.iter_mut().zip(pairs()) {
            let gap = (above - below) / below;
            any_wide |= gap >= SMALL_GAP;
            *spacing = gap * (1.0 - gap * (0.5 - gap * (1.0 / 3.0 - gap * 0.25)));
        }
        if any_wide {
            for (spacing, (above, below)) in block.iter_mut().zip(pairs()) {
                if (above - below) / below >= SMALL_GAP {
                    *spacing = above.ln() - below.ln();
                }
            }
        }
        for (value, size) in block.iter_mut().zip(sizes()) {
            excess += size * *value;
            *value = excess;
        }
        path.extend(
            block
                .iter()
                .zip(sizes())
                .map(|(excess, size)| excess / size),
        );
    }
    path
}

#[cfg(test)]
mod tests {
    use crate::{SortedSample, random::Stream};

    #[test]
    fn it_agrees_with_the_mean_log_excess_where_gaps_are_wide_and_where_they_are_small() {
        let mut stream = Stream::new(1, 0);
        let values: Vec<f64> = (0..100_000).map(|_| stream.uniform().powf(-0.3)).collect();
        let sample = SortedSample::new(&values).unwrap();
        let path = sample.hill_path();
        assert_eq!(path.len(), 99_999);
        for tail_size in [1, 256, 257, 5_000, 60_000, 99_999] {
            let plain = sample.hill(tail_size).unwrap();
            assert!((path[tail_size - 1] / plain - 1.0).abs() < 1e-11);
        }
    }
}
