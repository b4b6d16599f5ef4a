//! The inner loops, with vector instructions chosen at run time. Sums are taken in a fixed order,
//! so every processor gives the same bits.

use evt_core::Kernel;
use multiversion::multiversion;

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

/// The weight at each squared distance times `scale`.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(crate) fn kernel_weights(kernel: Kernel, scale: f64, distances: &[f64], out: &mut [f64]) {
    // A constant kernel leaves no branch in the loop, which is then vectorised.
    #[inline(always)]
    fn fill(kernel: Kernel, scale: f64, distances: &[f64], out: &mut [f64]) {
        for (weight, distance) in out.iter_mut().zip(distances) {
            *weight = kernel.weight(distance * scale);
        }
    }
    match kernel {
        Kernel::Uniform => fill(Kernel::Uniform, scale, distances, out),
        Kernel::Epanechnikov => fill(Kernel::Epanechnikov, scale, distances, out),
        Kernel::Biweight => fill(Kernel::Biweight, scale, distances, out),
        Kernel::Triweight => fill(Kernel::Triweight, scale, distances, out),
        other => fill(other, scale, distances, out),
    }
}

/// The sum.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(crate) fn total(values: &[f64]) -> f64 {
    const LANES: usize = 16;
    let (chunks, rest) = values.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for chunk in chunks {
        for lane in 0..LANES {
            sums[lane] += chunk[lane];
        }
    }
    sums.iter().sum::<f64>() + rest.iter().sum::<f64>()
}

/// Adds `K` functions of three columns to `sums`, row by row. Keeping a sum for each row of a
/// block leaves the rows independent, so the loop is vectorised whatever the functions are.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(crate) fn add_terms<const K: usize, const BLOCK: usize, F: Fn(f64, f64, f64) -> [f64; K]>(
    sums: &mut [[f64; BLOCK]; K],
    [a, b, c]: [&[f64]; 3],
    terms: F,
) {
    for (row, ((&a, &b), &c)) in (0..BLOCK).zip(a.iter().zip(b).zip(c)) {
        let terms = terms(a, b, c);
        for term in 0..K {
            sums[term][row] += terms[term];
        }
    }
}
