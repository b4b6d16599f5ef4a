//! Vectors and small matrices, for authors of methods.
//!
//! These do not validate. Slices of unequal length are cut to the shortest, as by
//! [`Iterator::zip`]. Long ones use vector instructions chosen at run time, and sums are taken in a
//! fixed order, so every processor gives the same bits.
//!
//! A matrix is a slice that runs down each column in turn.
//!
//! | To | Use |
//! | --- | --- |
//! | form normal equations | [`gram`] and [`cross_products`] from columns, [`Gram`] from rows |
//! | solve them, whether or not the columns are collinear | [`PackedCholesky`] |
//! | solve them, or learn that there is no single solution | `Cholesky` |
//! | invert a matrix, or solve a triangular system | `inverse`, `pseudo_inverse`, `solve_upper` |
//! | find axes | `Eigen`, `covariance_factor`, `complement` |
//!
//! The last three rows need the feature `decompositions`, which also speeds up [`gram`] and
//! [`cross_products`]. It brings nalgebra's routines, compiled once here, whose last bits may differ
//! between processors.

#[cfg(feature = "decompositions")]
mod general;
mod packed;
mod products;
#[cfg(feature = "decompositions")]
mod symmetric;

use multiversion::multiversion;

#[cfg(feature = "decompositions")]
pub use general::{complement, inverse, solve_upper, solve_upper_transposed};
pub use packed::PackedCholesky;
pub use products::{Gram, cross_products, gram};
#[cfg(feature = "decompositions")]
pub use symmetric::{Cholesky, Eigen, covariance_factor, pseudo_inverse};

// From 100 entries up, with AVX2, nalgebra's `dot` and `axpy` take 1.4 to 2 times as long as the
// kernels below, because they do not choose their instructions at run time.

/// Independent partial sums: enough to fill the widest registers twice. On a shorter slice,
/// choosing the instructions would cost more than they save.
const LANES: usize = 16;

/// `Σ aᵢ bᵢ`.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    if a.len().min(b.len()) < LANES {
        a.iter().zip(b).map(|(a, b)| a * b).sum()
    } else {
        long_dot(a, b)
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn long_dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let (a, a_rest) = a[..length].as_chunks::<LANES>();
    let (b, b_rest) = b[..length].as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    sums.iter().sum::<f64>() + rest
}

/// `Σ (aᵢ − originᵢ) bᵢ`, which keeps its digits when `a` lies close to a distant origin.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn dot_from(a: &[f64], origin: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(origin.len()).min(b.len());
    let (a, a_rest) = a[..length].as_chunks::<LANES>();
    let (origin, origin_rest) = origin[..length].as_chunks::<LANES>();
    let (b, b_rest) = b[..length].as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for ((a, origin), b) in a.iter().zip(origin).zip(b) {
        for lane in 0..LANES {
            sums[lane] += (a[lane] - origin[lane]) * b[lane];
        }
    }
    let rest = a_rest.iter().zip(origin_rest).zip(b_rest);
    sums.iter().sum::<f64>() + rest.map(|((a, origin), b)| (a - origin) * b).sum::<f64>()
}

/// `totalᵢ += factor · termᵢ`.
#[inline]
pub fn add_scaled(total: &mut [f64], factor: f64, term: &[f64]) {
    #[inline(always)]
    fn add(total: &mut [f64], factor: f64, term: &[f64]) {
        for (total, term) in total.iter_mut().zip(term) {
            *total += factor * term;
        }
    }
    #[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
    fn add_long(total: &mut [f64], factor: f64, term: &[f64]) {
        add(total, factor, term);
    }
    if total.len().min(term.len()) < LANES {
        add(total, factor, term);
    } else {
        add_long(total, factor, term);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Stream;

    #[test]
    fn kernels_match_plain_loops_at_every_remainder() {
        let mut stream = Stream::new(1, 0);
        for length in 0..3 * LANES {
            let [a, origin, b]: [Vec<f64>; 3] =
                std::array::from_fn(|_| (0..length).map(|_| stream.normal()).collect());
            let plain: f64 = (0..length).map(|i| a[i] * b[i]).sum();
            assert!((dot(&a, &b) - plain).abs() < 1e-12);
            let plain: f64 = (0..length).map(|i| (a[i] - origin[i]) * b[i]).sum();
            assert!((dot_from(&a, &origin, &b) - plain).abs() < 1e-12);
            let mut total = a.clone();
            add_scaled(&mut total, 3.0, &b);
            assert!((0..length).all(|i| total[i] == a[i] + 3.0 * b[i]));
        }
    }
}
