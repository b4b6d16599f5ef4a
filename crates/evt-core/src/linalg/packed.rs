//! Cholesky's factor for searches that try many sets of columns, some of them collinear.
//!
//! It is by hand because nalgebra cannot raise a pivot in proportion to its diagonal entry. From 20
//! to 150 columns, with AVX2, nalgebra factors in 0.4 to 0.8 of the time, but takes 1.4 times as
//! long to solve and 1.8 times as long to invert.

use std::ops::Range;

use super::{add_scaled, dot, gram};

/// A pivot below this share of its diagonal entry has been used up by rounding.
const SMALLEST_PIVOT: f64 = 1e-12;

/// The lower triangle `L` of a positive semidefinite matrix `L Lᵀ`, in half the space of a square.
///
/// Its methods panic on a vector that is longer than the matrix is wide.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct PackedCholesky {
    size: usize,
    entries: Vec<f64>,
}

impl PackedCholesky {
    /// Factors the matrix with these entries. A pivot that rounding has used up is raised to the
    /// size of that rounding, so collinear columns need no special care.
    pub fn new(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let entries = Vec::with_capacity(size * (size + 1) / 2);
        let mut factor = Self { size, entries };
        let mut row = Vec::with_capacity(size);
        for i in 0..size {
            row.clear();
            row.extend((0..i).map(|j| entry(i, j)));
            factor.forward(&mut row);
            let diagonal = entry(i, i);
            let least = (SMALLEST_PIVOT * diagonal).max(f64::MIN_POSITIVE);
            row.push((diagonal - dot(&row, &row)).max(least).sqrt());
            factor.entries.extend_from_slice(&row);
        }
        factor
    }

    /// The factor with these [`entries`](Self::entries). `None` unless they fill a triangle.
    pub fn from_entries(entries: Vec<f64>) -> Option<Self> {
        let size = (2 * entries.len()).isqrt();
        (size * (size + 1) / 2 == entries.len()).then_some(Self { size, entries })
    }

    /// The rows of `L` in turn, each up to the diagonal.
    pub fn entries(&self) -> &[f64] {
        &self.entries
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The part of a row before the diagonal, and its diagonal entry.
    fn row(&self, i: usize) -> (&[f64], f64) {
        let start = i * (i + 1) / 2;
        (&self.entries[start..start + i], self.entries[start + i])
    }

    /// Replaces `b` by `L⁻¹ b`. Leading zeros cost nothing.
    pub fn forward(&self, b: &mut [f64]) {
        let first = b.iter().position(|&value| value != 0.0).unwrap_or(0);
        for i in first..b.len() {
            let (row, diagonal) = self.row(i);
            b[i] = (b[i] - dot(&row[first..], &b[first..i])) / diagonal;
        }
    }

    /// Replaces `b` by `(L Lᵀ)⁻¹ b`.
    pub fn solve(&self, b: &mut [f64]) {
        self.forward(b);
        self.backward(b);
    }

    /// Replaces `b` by `L⁻ᵀ b`, which turns standard scores into draws of covariance `(L Lᵀ)⁻¹`.
    pub fn backward(&self, b: &mut [f64]) {
        for i in (0..b.len()).rev() {
            let (row, diagonal) = self.row(i);
            b[i] /= diagonal;
            let solved = b[i];
            add_scaled(&mut b[..i], -solved, row);
        }
    }

    /// `bᵀ (L Lᵀ)⁻¹ b`, using up `b`.
    pub fn inverse_form(&self, b: &mut [f64]) -> f64 {
        self.forward(b);
        dot(b, b)
    }

    /// The entries of `(L Lᵀ)⁻¹` in a range of rows and the same columns.
    pub fn inverse_block(&self, range: Range<usize>) -> Vec<f64> {
        let solved = range.map(|i| {
            let mut unit = vec![0.0; self.size];
            unit[i] = 1.0;
            self.forward(&mut unit);
            unit
        });
        gram(&solved.collect::<Vec<_>>(), &vec![1.0; self.size])
    }

    /// `ln det(L Lᵀ)`.
    pub fn log_determinant(&self) -> f64 {
        2.0 * (0..self.size).map(|i| self.row(i).1.ln()).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_factor_has_its_closed_forms() {
        let factor = PackedCholesky::new(2, |i, j| [[4.0, 2.0], [2.0, 17.0]][i][j]);
        assert_eq!(factor.entries(), [2.0, 1.0, 4.0]);
        let mut right = [8.0, 36.0];
        assert_eq!(factor.inverse_form(&mut right.clone()), 80.0);
        factor.solve(&mut right);
        assert_eq!(right, [1.0, 2.0]);
        let inverse = [17.0, -2.0, -2.0, 4.0].map(|v| v / 64.0);
        assert_eq!(factor.inverse_block(0..2), inverse);
        assert_eq!(factor.inverse_block(1..2), inverse[3..]);
        assert!((factor.log_determinant() - 64f64.ln()).abs() < 1e-12);
    }

    #[test]
    fn collinear_columns_still_solve_a_consistent_system() {
        let mut right = [3.0, 3.0];
        PackedCholesky::new(2, |_, _| 1.0).solve(&mut right);
        assert_eq!(right[0] + right[1], 3.0);
    }

    #[test]
    fn only_a_whole_triangle_is_a_factor() {
        let size = |length| PackedCholesky::from_entries(vec![1.0; length]).map(|f| f.size());
        let sizes = [0, 1, 2, 3, 5, 6, 55].map(size);
        let expected = [Some(0), Some(1), None, Some(2), None, Some(3), Some(10)];
        assert_eq!(sizes, expected);
    }
}
