//! The two kernels that a search spends its time in: weighted cross-products and Cholesky's factor.

use evt_core::linalg::{add_scaled, dot};
use multiversion::multiversion;

const LANES: usize = 8;

/// Rows taken at a time, few enough for every column to stay in the cache.
const BAND: usize = 512;

/// `Σᵢ wᵢ aᵢ bᵢ` for each column `a` of `left` and `b` of `right`, one row per `a`.
pub(crate) fn cross_products(left: &[Vec<f64>], right: &[Vec<f64>], weights: &[f64]) -> Vec<f64> {
    products(left, right, weights, false)
}

/// The [`cross_products`] of columns with themselves, in half the time.
pub(crate) fn gram(columns: &[Vec<f64>], weights: &[f64]) -> Vec<f64> {
    let size = columns.len();
    let mut gram = products(columns, columns, weights, true);
    for i in 0..size {
        for j in 0..i {
            gram[j * size + i] = gram[i * size + j];
        }
    }
    gram
}

fn products(left: &[Vec<f64>], right: &[Vec<f64>], weights: &[f64], lower: bool) -> Vec<f64> {
    let width = right.len();
    let mut sums = vec![0.0; left.len() * width];
    let mut weighted = [[0.0; BAND]; 4];
    for (band, weights) in weights.chunks(BAND).enumerate() {
        let rows = band * BAND..band * BAND + weights.len();
        for (group, columns) in left.chunks(4).enumerate() {
            for (target, column) in weighted.iter_mut().zip(columns) {
                for ((target, value), w) in
                    target.iter_mut().zip(&column[rows.clone()]).zip(weights)
                {
                    *target = value * w;
                }
            }
            let reach = if lower {
                4 * group + columns.len()
            } else {
                width
            };
            for (j, other) in right[..reach].iter().enumerate() {
                let found = four_dots(&weighted, &other[rows.clone()]);
                for (i, sum) in found[..columns.len()].iter().enumerate() {
                    sums[(4 * group + i) * width + j] += sum;
                }
            }
        }
    }
    sums
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn four_dots(four: &[[f64; BAND]; 4], other: &[f64]) -> [f64; 4] {
    let (blocks, rest) = other.as_chunks::<LANES>();
    let [a, b, c, d] = four.each_ref().map(|column| column.as_chunks::<LANES>().0);
    let mut sums = [[0.0; LANES]; 4];
    for ((((block, a), b), c), d) in blocks.iter().zip(a).zip(b).zip(c).zip(d) {
        for (sum, own) in sums.iter_mut().zip([a, b, c, d]) {
            for lane in 0..LANES {
                sum[lane] += own[lane] * block[lane];
            }
        }
    }
    let done = other.len() - rest.len();
    std::array::from_fn(|i| {
        let rest = rest.iter().zip(&four[i][done..]).map(|(x, y)| x * y);
        sums[i].iter().sum::<f64>() + rest.sum::<f64>()
    })
}

/// The lower triangle `L` of a positive definite matrix `L Lᵀ`, row after row.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Cholesky(Vec<f64>);

impl Cholesky {
    /// Factors the matrix with these entries. A pivot that rounding has used up is raised to the
    /// size of that rounding, so collinear columns need no special care.
    pub(crate) fn new(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut factor = Self(Vec::with_capacity(size * (size + 1) / 2));
        let mut row = Vec::with_capacity(size);
        for i in 0..size {
            row.clear();
            row.extend((0..i).map(|j| entry(i, j)));
            factor.forward(&mut row);
            let diagonal = entry(i, i);
            let least = (1e-12 * diagonal).max(f64::MIN_POSITIVE);
            row.push((diagonal - dot(&row, &row)).max(least).sqrt());
            factor.0.extend_from_slice(&row);
        }
        factor
    }

    #[cfg(feature = "serde")]
    pub(crate) fn has_size(&self, size: usize) -> bool {
        self.0.len() == size * (size + 1) / 2
    }

    /// The part of a row before the diagonal, and its diagonal entry.
    fn row(&self, i: usize) -> (&[f64], f64) {
        let start = i * (i + 1) / 2;
        (&self.0[start..start + i], self.0[start + i])
    }

    /// Replaces `b` by `L⁻¹ b`.
    pub(crate) fn forward(&self, b: &mut [f64]) {
        let first = b.iter().position(|&value| value != 0.0).unwrap_or(0);
        for i in first..b.len() {
            let (row, diagonal) = self.row(i);
            b[i] = (b[i] - dot(&row[first..], &b[first..i])) / diagonal;
        }
    }

    /// Replaces `b` by `(L Lᵀ)⁻¹ b`.
    pub(crate) fn solve(&self, b: &mut [f64]) {
        self.forward(b);
        for i in (0..b.len()).rev() {
            let (row, diagonal) = self.row(i);
            b[i] /= diagonal;
            let solved = b[i];
            add_scaled(&mut b[..i], -solved, row);
        }
    }

    /// `bᵀ (L Lᵀ)⁻¹ b`, using up `b`.
    pub(crate) fn inverse_form(&self, b: &mut [f64]) -> f64 {
        self.forward(b);
        dot(b, b)
    }

    /// The entries of the inverse in a range of rows and the same columns.
    pub(crate) fn inverse_block(&self, size: usize, range: std::ops::Range<usize>) -> Vec<f64> {
        let solved = range.map(|i| {
            let mut unit = vec![0.0; size];
            unit[i] = 1.0;
            self.forward(&mut unit);
            unit
        });
        gram(&solved.collect::<Vec<_>>(), &vec![1.0; size])
    }

    pub(crate) fn log_determinant(&self, size: usize) -> f64 {
        2.0 * (0..size).map(|i| self.row(i).1.ln()).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use evt_core::random::Stream;

    use super::*;

    #[test]
    fn the_kernels_agree_with_plain_loops() {
        let mut stream = Stream::new(1, 0);
        let mut draw = || (0..1_003).map(|_| stream.uniform()).collect::<Vec<_>>();
        let (weights, columns) = (draw(), [(); 7].map(|()| draw()));
        let plain = |i: usize, j: usize| -> f64 {
            let product = |row: usize| weights[row] * columns[i][row] * columns[j][row];
            (0..weights.len()).map(product).sum()
        };
        let fast = gram(&columns, &weights);
        let inverse = Cholesky::new(7, plain).inverse_block(7, 0..7);
        for (i, j) in (0..49).map(|at| (at / 7, at % 7)) {
            assert!((fast[7 * i + j] / plain(i, j) - 1.0).abs() < 1e-12);
            let identity: f64 = (0..7).map(|k| plain(i, k) * inverse[7 * k + j]).sum();
            assert!((identity - f64::from(i == j)).abs() < 1e-10);
        }
    }
}
