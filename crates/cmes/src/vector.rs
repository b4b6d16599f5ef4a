//! The inner loops, with vector instructions chosen at run time. Sums are taken in a fixed order,
//! so every processor gives the same bits.

use evt_core::Kernel;
use multiversion::multiversion;

/// The rows handled at a time: few enough that their sums stay in the first-level cache.
pub(crate) const BLOCK: usize = 256;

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

/// `K` sums, each kept apart for every row of a block. That leaves the rows independent, so the
/// loop is vectorised whatever is summed. No vector straddles two cache lines.
#[repr(align(64))]
pub(crate) struct Sums<const K: usize>([[f64; BLOCK]; K]);

impl<const K: usize> Sums<K> {
    pub(crate) fn new() -> Self {
        Self([[0.0; BLOCK]; K])
    }

    /// Adds `K` functions of at most a block of three columns.
    pub(crate) fn add(&mut self, columns: [&[f64]; 3], terms: impl Fn(f64, f64, f64) -> [f64; K]) {
        add_terms(self, columns, terms);
    }

    pub(crate) fn totals(&self) -> [f64; K] {
        self.0.each_ref().map(|sums| total(sums))
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn add_terms<const K: usize, F: Fn(f64, f64, f64) -> [f64; K]>(
    sums: &mut Sums<K>,
    [a, b, c]: [&[f64]; 3],
    terms: F,
) {
    for (row, ((&a, &b), &c)) in (0..BLOCK).zip(a.iter().zip(b).zip(c)) {
        for (sums, term) in sums.0.iter_mut().zip(terms(a, b, c)) {
            sums[row] += term;
        }
    }
}
