//! Weighted sums of products: the matrices of normal equations.

use multiversion::multiversion;

use super::add_scaled;

/// Partial sums of each of four products, which together fill the registers.
const LANES: usize = 8;

/// Rows taken at a time, few enough for every column to stay in the cache.
const BAND: usize = 512;

/// `Σᵢ wᵢ aᵢ bᵢ` for each column `a` of `left` and `b` of `right`, for one `a` after another.
///
/// # Panics
/// If a column is shorter than the weights.
pub fn cross_products(left: &[Vec<f64>], right: &[Vec<f64>], weights: &[f64]) -> Vec<f64> {
    products(left, right, weights, false)
}

/// The [`cross_products`] of columns with themselves, in half the time.
pub fn gram(columns: &[Vec<f64>], weights: &[f64]) -> Vec<f64> {
    let mut gram = products(columns, columns, weights, true);
    mirror(&mut gram, columns.len());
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

/// The sum of outer products `Σ w u uᵀ`, built a row at a time, so that no design matrix is kept.
// nalgebra's `syger` takes 0.7 of the time up to 20 columns, and longer from 60. It rounds in
// another order, which would change the last bits of the published estimators.
#[derive(Clone, Debug)]
pub struct Gram {
    width: usize,
    /// Only one triangle is filled.
    products: Vec<f64>,
}

impl Gram {
    /// The empty sum, for rows of this length.
    pub fn new(width: usize) -> Self {
        Self {
            width,
            products: vec![0.0; width * width],
        }
    }

    /// Adds `weight · row rowᵀ`.
    ///
    /// # Panics
    /// If the row is too long.
    #[inline]
    pub fn add(&mut self, weight: f64, row: &[f64]) {
        for (i, &entry) in row.iter().enumerate() {
            let start = i * self.width;
            add_scaled(&mut self.products[start..=start + i], weight * entry, row);
        }
    }

    /// The sum so far.
    pub fn matrix(&self) -> Vec<f64> {
        let mut matrix = self.products.clone();
        mirror(&mut matrix, self.width);
        matrix
    }

    /// The solution of the normal equations, if there is just one.
    #[cfg(feature = "decompositions")]
    pub fn solve(&self, right: &[f64]) -> Option<Vec<f64>> {
        let mut solution = right.to_vec();
        super::Cholesky::new(self.matrix())?.solve(&mut solution);
        solution.iter().all(|v| v.is_finite()).then_some(solution)
    }
}

/// Completes a symmetric matrix of which each column is filled down to the diagonal.
fn mirror(matrix: &mut [f64], size: usize) {
    for i in 0..size {
        for j in 0..i {
            matrix[j * size + i] = matrix[i * size + j];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Stream;

    #[test]
    fn products_by_columns_and_by_rows_agree_with_plain_loops() {
        let mut stream = Stream::new(1, 0);
        let mut draw = || (0..1_003).map(|_| stream.uniform()).collect::<Vec<_>>();
        let (weights, columns) = (draw(), [(); 7].map(|()| draw()));
        let mut by_rows = Gram::new(7);
        for (row, &weight) in weights.iter().enumerate() {
            by_rows.add(weight, &columns.each_ref().map(|column| column[row]));
        }
        let agrees = |found: Vec<f64>, width: usize| {
            assert_eq!(found.len(), 7 * width);
            for (at, found) in found.iter().enumerate() {
                let (a, b) = (&columns[at / width], &columns[at % width]);
                let plain: f64 = (0..1_003).map(|row| weights[row] * a[row] * b[row]).sum();
                assert!((found / plain - 1.0).abs() < 1e-12);
            }
        };
        agrees(by_rows.matrix(), 7);
        agrees(gram(&columns, &weights), 7);
        agrees(cross_products(&columns, &columns[..3], &weights), 3);
    }
}
