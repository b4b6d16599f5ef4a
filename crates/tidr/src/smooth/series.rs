//! Smooth functions of a few projections: series of rational Chebyshev functions.
//!
//! A projection `z` is squashed to `t = z / √(c² + z²)` and expanded in Chebyshev polynomials of
//! `t`. They cover the whole line with no knots and level off far from the data, so an outlying
//! row has bounded influence and no prediction explodes.

use evt_core::summary;
use nalgebra::{DMatrix, DVector};

/// `c`, in standard deviations of a normal projection.
const STRETCH: f64 = 2.5;
/// A coefficient's prior variance falls as this power of its squared frequency. A cubic smoothing
/// spline has 2; a little less leaves room for kinks.
const SPECTRAL_DECAY: f64 = 1.75;
/// The interquartile range of the standard normal law.
const NORMAL_QUARTILE_RANGE: f64 = 1.349;
/// A discrete projection may have equal quartiles.
const NARROWEST: f64 = 0.2;
/// This limit keeps a square finite; `t` is 1 to the last bit long before it.
const FARTHEST: f64 = 1e100;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Series {
    /// For each projection, where `t` is 0, and `c`.
    pub(super) middles: DVector<f64>,
    pub(super) stretches: DVector<f64>,
    /// For each term, its degree in each projection. There is no constant term.
    terms: Vec<Vec<usize>>,
}

impl Series {
    pub(super) fn new(middles: DVector<f64>, stretches: DVector<f64>) -> Self {
        let dimension = middles.len();
        let mut terms = vec![Vec::new()];
        for _ in 0..dimension {
            let extend = |term: &Vec<usize>| {
                let left = highest_degree(dimension) - term.iter().sum::<usize>();
                (0..=left)
                    .map(|degree| [term.as_slice(), &[degree]].concat())
                    .collect::<Vec<_>>()
            };
            terms = terms.iter().flat_map(extend).collect();
        }
        terms.remove(0);
        Self {
            middles,
            stretches,
            terms,
        }
    }

    /// A series that resolves the bulk of these projections of unit variance, however skewed.
    pub(super) fn around(projections: &DMatrix<f64>) -> Self {
        let stretch = |z: &[f64]| {
            let quartile_range = summary::quantile(z, 0.75) - summary::quantile(z, 0.25);
            STRETCH * (quartile_range / NORMAL_QUARTILE_RANGE).clamp(NARROWEST, 1.0)
        };
        Self::new(
            columns(projections)
                .map(summary::median)
                .collect::<Vec<_>>()
                .into(),
            columns(projections).map(stretch).collect::<Vec<_>>().into(),
        )
    }

    pub(super) fn len(&self) -> usize {
        self.terms.len()
    }

    /// The relative prior precision of each coefficient.
    pub(super) fn roughness(&self) -> DVector<f64> {
        let of = |term: &Vec<usize>| {
            let squared_frequency: usize = term.iter().map(|degree| degree * degree).sum();
            ((1 + squared_frequency) as f64 / 2.0).powf(SPECTRAL_DECAY)
        };
        DVector::from_iterator(self.len(), self.terms.iter().map(of))
    }

    /// The value of each term (a column) at each row of projections.
    pub(super) fn values(&self, projections: &DMatrix<f64>) -> DMatrix<f64> {
        self.expand(projections, None)
    }

    /// The derivatives of [`values`](Self::values) along one projection.
    pub(super) fn slopes(&self, projections: &DMatrix<f64>, along: usize) -> DMatrix<f64> {
        self.expand(projections, Some(along))
    }

    fn expand(&self, projections: &DMatrix<f64>, differentiated: Option<usize>) -> DMatrix<f64> {
        let rows = projections.nrows();
        let table = |(axis, z)| self.table(axis, z, differentiated == Some(axis));
        let tables: Vec<Vec<f64>> = columns(projections).enumerate().map(table).collect();
        let mut values = Vec::with_capacity(rows * self.len());
        for term in &self.terms {
            let factor = |axis: usize| &tables[axis][term[axis] * rows..][..rows];
            let start = values.len();
            values.extend_from_slice(factor(0));
            for axis in 1..term.len() {
                values[start..]
                    .iter_mut()
                    .zip(factor(axis))
                    .for_each(|(value, f)| *value *= f);
            }
        }
        DMatrix::from_vec(rows, self.len(), values)
    }

    /// `Tₖ(t)` for each degree in turn, or its derivative `k Uₖ₋₁(t) dt/dz`.
    fn table(&self, axis: usize, projection: &[f64], differentiated: bool) -> Vec<f64> {
        let (rows, highest) = (projection.len(), highest_degree(self.middles.len()));
        let (middle, stretch) = (self.middles[axis], self.stretches[axis]);
        let squash = |z: &f64| {
            let scaled = ((z - middle) / stretch).clamp(-FARTHEST, FARTHEST);
            scaled / (1.0 + scaled * scaled).sqrt()
        };
        let t: Vec<f64> = projection.iter().map(squash).collect();

        let mut table = vec![0.0; rows * (highest + 1)];
        for (row, &t) in t.iter().enumerate() {
            let squeeze = (1.0 - t * t).max(0.0);
            let slope = || squeeze * squeeze.sqrt() / stretch;
            (table[row], table[rows + row]) = if differentiated {
                (0.0, slope())
            } else {
                (1.0, t)
            };
        }
        // Both kinds of polynomial obey this recurrence.
        for degree in 2..=highest {
            let (earlier, next) = table.split_at_mut(degree * rows);
            let (second_last, last) = earlier[(degree - 2) * rows..].split_at(rows);
            for (((next, t), last), second_last) in
                next.iter_mut().zip(&t).zip(last).zip(second_last)
            {
                *next = 2.0 * t * last - second_last;
            }
        }
        if differentiated {
            for (degree, column) in table.chunks_mut(rows).enumerate() {
                column.iter_mut().for_each(|value| *value *= degree as f64);
            }
        }
        table
    }
}

/// The total degree falls with the dimension, which keeps the number of terms in hand.
fn highest_degree(dimension: usize) -> usize {
    match dimension {
        1 => 12,
        2 => 7,
        3 => 5,
        4 => 4,
        5..=12 => 2,
        _ => 1,
    }
}

pub(super) fn columns(matrix: &DMatrix<f64>) -> std::slice::Chunks<'_, f64> {
    matrix.as_slice().chunks(matrix.nrows())
}
