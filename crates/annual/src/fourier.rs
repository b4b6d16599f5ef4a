//! The discrete Fourier transform, for lengths that are powers of two.
//!
//! A general library would add more to the build than these short transforms take to run.

use std::{f64::consts::TAU, sync::LazyLock};

use num_complex::Complex64;

pub(crate) const LONGEST: usize = 1 << 13;

static ROOTS: LazyLock<Vec<Complex64>> = LazyLock::new(|| {
    let root = |turn: usize| Complex64::cis(-TAU * turn as f64 / LONGEST as f64);
    (0..LONGEST).map(root).collect()
});

/// `exp(−2πi · turn / length)`.
pub(crate) fn root(turn: usize, length: usize) -> Complex64 {
    ROOTS[(turn << (LONGEST.ilog2() - length.ilog2())) % LONGEST]
}

/// Replaces the coefficients of a polynomial by its values at each [`root`].
pub(crate) fn forward(values: &mut [Complex64]) {
    let (length, roots) = (values.len(), &ROOTS[..]);
    for index in 0..length {
        let mirror = index.reverse_bits() >> (usize::BITS - length.ilog2());
        if index < mirror {
            values.swap(index, mirror);
        }
    }
    for half in (0..length.ilog2()).map(|stage| 1 << stage) {
        let stride = LONGEST / (2 * half);
        for block in values.chunks_exact_mut(2 * half) {
            let (evens, odds) = block.split_at_mut(half);
            for (turn, (even, odd)) in evens.iter_mut().zip(odds).enumerate() {
                let turned = *odd * roots[turn * stride];
                (*even, *odd) = (*even + turned, *even - turned);
            }
        }
    }
}

/// Undoes [`forward`].
pub(crate) fn inverse(values: &mut [Complex64]) {
    let share = (values.len() as f64).recip();
    values[1..].reverse();
    forward(values);
    values.iter_mut().for_each(|value| *value *= share);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_transform_is_the_plain_sum_and_can_be_undone() {
        let given = Vec::from_iter((0..16).map(|k| Complex64::new(f64::from(k * k % 7), 1.0)));
        let mut values = given.clone();
        forward(&mut values);
        for (turn, value) in values.iter().enumerate() {
            let at = Complex64::cis(-TAU * turn as f64 / 16.0);
            let plain: Complex64 = (0..16).map(|k| given[k] * at.powu(k as u32)).sum();
            assert!((value - plain).norm() < 1e-12);
        }
        inverse(&mut values);
        assert!(
            values
                .iter()
                .zip(given)
                .all(|(a, b)| (a - b).norm() < 1e-13)
        );
    }
}
