//! The inner loops, with vector instructions chosen at run time. Sums are taken in a fixed order,
//! so every processor gives the same bits.

use evt_core::Kernel;
use multiversion::multiversion;

/// The rows handled at a time: few enough that their sums stay in the first-level cache.
pub(crate) const BLOCK: usize = 256;
/// Partial sums that are kept apart, so that they can share vectors.
const LANES: usize = 16;

/// The squared distance of each row from `start` on, given each covariate's centre and inverse
/// radius. With no covariates `out` is left as it is.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(crate) fn squared_distances(
    columns: &[Vec<f64>],
    start: usize,
    axes: &[(f64, f64)],
    out: &mut [f64],
) {
    for (index, (column, &(centre, scale))) in columns.iter().zip(axes).enumerate() {
        let squares = column[start..]
            .iter()
            .map(|value| ((value - centre) * scale).powi(2));
        if index == 0 {
            out.iter_mut()
                .zip(squares)
                .for_each(|(total, square)| *total = square);
        } else {
            out.iter_mut()
                .zip(squares)
                .for_each(|(total, square)| *total += square);
        }
    }
}

/// The weight of each value, given how to get its squared distance.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(crate) fn kernel_weights<F: Fn(f64) -> f64>(
    kernel: Kernel,
    values: &[f64],
    squared_distance: F,
    out: &mut [f64],
) {
    // A constant kernel leaves no branch in the loop, which is then vectorised.
    #[inline(always)]
    fn fill(kernel: Kernel, distances: impl Iterator<Item = f64>, out: &mut [f64]) {
        for (weight, distance) in out.iter_mut().zip(distances) {
            *weight = kernel.weight(distance);
        }
    }
    let distances = values.iter().map(|&value| squared_distance(value));
    match kernel {
        Kernel::Uniform => fill(Kernel::Uniform, distances, out),
        Kernel::Epanechnikov => fill(Kernel::Epanechnikov, distances, out),
        Kernel::Biweight => fill(Kernel::Biweight, distances, out),
        Kernel::Triweight => fill(Kernel::Triweight, distances, out),
        other => fill(other, distances, out),
    }
}

/// The sum.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(crate) fn total(values: &[f64]) -> f64 {
    let (chunks, rest) = values.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for chunk in chunks {
        for lane in 0..LANES {
            sums[lane] += chunk[lane];
        }
    }
    sums.iter().sum::<f64>() + rest.iter().sum::<f64>()
}

/// The sums of `K` functions of three columns.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(crate) fn totals<const K: usize, F: Fn(f64, f64, f64) -> [f64; K]>(
    columns: [&[f64]; 3],
    terms: F,
) -> [f64; K] {
    let [(a, a_rest), (b, b_rest), (c, c_rest)] = columns.map(|column| column.as_chunks::<LANES>());
    let mut sums = [[0.0; LANES]; K];
    for ((a, b), c) in a.iter().zip(b).zip(c) {
        for lane in 0..LANES {
            let terms = terms(a[lane], b[lane], c[lane]);
            for sum in 0..K {
                sums[sum][lane] += terms[sum];
            }
        }
    }
    // Otherwise the compiler pairs different sums in a vector, and not the lanes of one.
    let mut totals = std::hint::black_box(sums).map(|lanes| lanes.iter().sum::<f64>());
    for ((&a, &b), &c) in a_rest.iter().zip(b_rest).zip(c_rest) {
        for (total, term) in totals.iter_mut().zip(terms(a, b, c)) {
            *total += term;
        }
    }
    totals
}
