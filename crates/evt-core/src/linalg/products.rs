//! Weighted sums of products: the matrices of normal equations.

use super::{add_scaled, dot};

/// Rows taken at a time, few enough for every column to stay in the cache.
const BAND: usize = 256;

/// `Σᵢ wᵢ aᵢ bᵢ` for each column `a` of `left` and `b` of `right`, for one `a` after another.
///
/// # Panics
/// If a column is shorter than the weights.
pub fn cross_products(left: &[Vec<f64>], right: &[Vec<f64>], weights: &[f64]) -> Vec<f64> {
    /// With fewer columns on a side, nalgebra does not use its fast kernel.
    #[cfg(feature = "decompositions")]
    const WIDE: usize = 6;
    #[cfg(feature = "decompositions")]
    if left.len().min(right.len()) >= WIDE {
        return wide_products(left, right, weights);
    }
    let mut sums = vec![0.0; left.len() * right.len()];
    let mut weighted = Vec::with_capacity(BAND);
    for (start, weights) in (0..).step_by(BAND).zip(weights.chunks(BAND)) {
        let rows = start..start + weights.len();
        for (i, a) in left.iter().enumerate() {
            weighted.clear();
            weighted.extend(a[rows.clone()].iter().zip(weights).map(|(a, w)| a * w));
            for (sum, b) in sums[i * right.len()..].iter_mut().zip(right) {
                *sum += dot(&weighted, &b[rows.clone()]);
            }
        }
    }
    sums
}

/// The [`cross_products`] of columns with themselves, made exactly symmetric.
pub fn gram(columns: &[Vec<f64>], weights: &[f64]) -> Vec<f64> {
    let mut gram = cross_products(columns, columns, weights);
    mirror(&mut gram, columns.len());
    gram
}

#[cfg(feature = "decompositions")]
fn wide_products(left: &[Vec<f64>], right: &[Vec<f64>], weights: &[f64]) -> Vec<f64> {
    use nalgebra::{DMatrix, DMatrixView};

    let mut sums = DMatrix::zeros(left.len(), right.len());
    let (mut weighted, mut columns) = (Vec::new(), Vec::new());
    for (start, weights) in (0..).step_by(BAND).zip(weights.chunks(BAND)) {
        let rows = start..start + weights.len();
        // The left side is transposed here, since nalgebra's transposed product has no fast kernel.
        weighted.resize(left.len() * rows.len(), 0.0);
        for (i, a) in left.iter().enumerate() {
            let targets = weighted.chunks_exact_mut(left.len());
            for ((target, a), w) in targets.zip(&a[rows.clone()]).zip(weights) {
                target[i] = a * w;
            }
        }
        columns.clear();
        for b in right {
            columns.extend_from_slice(&b[rows.clone()]);
        }
        let a = DMatrixView::from_slice(&weighted, left.len(), rows.len());
        let b = DMatrixView::from_slice(&columns, rows.len(), right.len());
        sums.gemm(1.0, &a, &b, 1.0);
    }
    sums.transpose().data.into()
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
        let (weights, columns) = (draw(), [(); 8].map(|()| draw()));
        let mut by_rows = Gram::new(8);
        for (row, &weight) in weights.iter().enumerate() {
            by_rows.add(weight, &columns.each_ref().map(|column| column[row]));
        }
        let agrees = |found: Vec<f64>, width: usize| {
            assert_eq!(found.len(), 8 * width);
            for (at, found) in found.iter().enumerate() {
                let (a, b) = (&columns[at / width], &columns[at % width]);
                let plain: f64 = (0..1_003).map(|row| weights[row] * a[row] * b[row]).sum();
                assert!((found / plain - 1.0).abs() < 1e-12);
            }
        };
        agrees(by_rows.matrix(), 8);
        agrees(gram(&columns, &weights), 8);
        for width in [3, 7] {
            agrees(cross_products(&columns, &columns[..width], &weights), width);
        }
    }
}
