//! Natural cubic splines, described by their values at the knots and linear beyond them.

use evt_core::linalg::{Cholesky, add_scaled, dot};
use nalgebra::{DMatrix, DVector};

/// Knots are placed by about this many rows, since their exact places matter little.
const PROBED_ROWS: usize = 1024;
/// Knots are at least this share of the interquartile range apart, or the roughness matrix would be
/// ill-conditioned.
const GAP_PER_QUARTILES: f64 = 0.02;
/// And this share of the whole range, which serves when the quartiles are tied.
const GAP_PER_RANGE: f64 = 2e-4;
/// The fewest and the most segments. Between them, they grow as the cube root of the rows.
/// The penalty sets the smoothness, so they only have to be more than enough.
const SEGMENTS: (usize, usize) = (7, 32);

/// The knots of a family of splines.
#[derive(Clone, Debug)]
pub(super) struct Knots {
    positions: Vec<f64>,
    /// Maps the values at the knots to the second derivatives there.
    bending: DMatrix<f64>,
    /// The quadratic form `∫ f″²` in the values at the knots.
    roughness: DMatrix<f64>,
}

/// A point among the knots. A spline there is `weights` times the value and the second derivative
/// at the left knot of the segment, then at its right knot.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub(super) segment: usize,
    pub(super) weights: [f64; 4],
}

/// One spline: its value and second derivative at each knot, interleaved.
#[derive(Clone, Debug)]
pub(super) struct Spline(Vec<f64>);

impl Spline {
    pub(super) fn at(&self, place: &Place) -> f64 {
        dot(
            &self.0[2 * place.segment..2 * place.segment + 4],
            &place.weights,
        )
    }
}

impl Knots {
    /// From at least three increasing positions.
    pub(super) fn new(positions: Vec<f64>) -> Option<Self> {
        let gaps: Vec<f64> = positions.windows(2).map(|pair| pair[1] - pair[0]).collect();
        if gaps.len() < 2 || !gaps.iter().all(|&gap| gap > 0.0) {
            return None;
        }
        // The continuity equations `band · f″ = differences · f` (Green and Silverman, section 2.1).
        let (count, inner) = (positions.len(), positions.len() - 2);
        let differences = DMatrix::from_fn(inner, count, |i, j| match j.wrapping_sub(i) {
            0 => gaps[i].recip(),
            1 => -gaps[i].recip() - gaps[i + 1].recip(),
            2 => gaps[i + 1].recip(),
            _ => 0.0,
        });
        let band = DMatrix::from_fn(inner, inner, |i, j| match i.abs_diff(j) {
            0 => (gaps[i] + gaps[i + 1]) / 3.0,
            1 => gaps[i.max(j)] / 6.0,
            _ => 0.0,
        });
        let mut inner_bending = differences.clone();
        Cholesky::new(band.data.into())?.solve(inner_bending.as_mut_slice());
        let roughness = differences.tr_mul(&inner_bending);
        let bending = inner_bending.insert_row(inner, 0.0).insert_row(0, 0.0);
        Some(Self {
            positions,
            bending,
            roughness,
        })
    }

    /// Knots at quantiles of `index`, closer in probability near its ends, where rows are sparse.
    pub(super) fn spanning(index: &[f64]) -> Option<Self> {
        let (low, high) = index.iter().fold((f64::MAX, f64::MIN), |(low, high), &z| {
            (low.min(z), high.max(z))
        });
        let mut probe: Vec<f64> = index
            .iter()
            .copied()
            .step_by(index.len().div_ceil(PROBED_ROWS))
            .collect();
        probe.sort_unstable_by(f64::total_cmp);
        let quantile = |share: f64| probe[(share * (probe.len() - 1) as f64).round() as usize];
        let smallest_gap = (GAP_PER_QUARTILES * (quantile(0.75) - quantile(0.25)))
            .max(GAP_PER_RANGE * (high - low));
        let segments = (SEGMENTS.0 + (index.len() as f64).cbrt() as usize / 2).min(SEGMENTS.1);
        let mut positions = vec![low];
        for j in 1..segments {
            let angle = std::f64::consts::PI * j as f64 / segments as f64;
            let knot = quantile(0.5 - 0.5 * angle.cos());
            if knot - positions[positions.len() - 1] > smallest_gap && high - knot > smallest_gap {
                positions.push(knot);
            }
        }
        if positions.len() == 1 {
            positions.push(low.midpoint(high));
        }
        positions.push(high);
        Self::new(positions)
    }

    pub(super) fn positions(&self) -> &[f64] {
        &self.positions
    }

    pub(super) fn len(&self) -> usize {
        self.positions.len()
    }

    pub(super) fn roughness(&self) -> &DMatrix<f64> {
        &self.roughness
    }

    pub(super) fn spline(&self, values: &[f64]) -> Spline {
        let second_derivatives = &self.bending * DVector::from_column_slice(values);
        Spline(
            values
                .iter()
                .zip(&second_derivatives)
                .flat_map(|(&value, &bend)| [value, bend])
                .collect(),
        )
    }

    /// How far `z` lies beyond the outer knots: negative on the left, zero between them.
    pub(super) fn overshoot(&self, z: f64) -> f64 {
        z - z.clamp(self.positions[0], self.positions[self.len() - 1])
    }

    pub(super) fn place(&self, z: f64) -> Place {
        let overshoot = self.overshoot(z);
        let (segment, gap, right) = self.locate(z - overshoot);
        let left = 1.0 - right;
        let cubic = |share: f64| (share * share - 1.0) * share * gap * gap / 6.0;
        let mut weights = [left, cubic(left), right, cubic(right)];
        if overshoot != 0.0 {
            add_scaled(&mut weights, overshoot, &self.slope_place(z).weights);
        }
        Place { segment, weights }
    }

    /// The place that gives a spline's first derivative at `z`.
    pub(super) fn slope_place(&self, z: f64) -> Place {
        let (segment, gap, right) = self.locate(z - self.overshoot(z));
        let quadratic = |share: f64| (3.0 * share * share - 1.0) * gap / 6.0;
        Place {
            segment,
            weights: [
                -gap.recip(),
                -quadratic(1.0 - right),
                gap.recip(),
                quadratic(right),
            ],
        }
    }

    /// The segment of `z`, its length, and the share of it that lies left of `z`.
    fn locate(&self, z: f64) -> (usize, f64, f64) {
        let segment = self.positions[1..self.len() - 1].partition_point(|&knot| knot <= z);
        let gap = self.positions[segment + 1] - self.positions[segment];
        (segment, gap, (z - self.positions[segment]) / gap)
    }

    /// Maps the values at the knots to the interleaved form of a [`Spline`].
    pub(super) fn expansion(&self) -> DMatrix<f64> {
        DMatrix::from_fn(2 * self.len(), self.len(), |i, j| {
            if i % 2 == 0 {
                f64::from(i / 2 == j)
            } else {
                self.bending[(i / 2, j)]
            }
        })
    }

    /// The derivative of a spline at `place` in its value at each knot.
    pub(super) fn gradient(&self, place: &Place) -> impl Fn(usize) -> f64 {
        let (left, [on_left, left_bend, on_right, right_bend]) = (place.segment, place.weights);
        move |j: usize| {
            let direct = on_left * f64::from(j == left) + on_right * f64::from(j == left + 1);
            direct + left_bend * self.bending[(left, j)] + right_bend * self.bending[(left + 1, j)]
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_natural_spline_through_three_points() {
        // Through (0, 0), (1, 1), (2, 0) it is 1.5 z − 0.5 z³ on [0, 1], with roughness 6.
        let knots = Knots::new(vec![0.0, 1.0, 2.0]).unwrap();
        let values = [0.0, 1.0, 0.0];
        let spline = knots.spline(&values);
        for (z, value, slope) in [
            (0.5, 0.6875, 1.125),
            (1.5, 0.6875, -1.125),
            (-2.0, -3.0, 1.5),
            (3.0, -1.5, -1.5),
        ] {
            assert!((spline.at(&knots.place(z)) - value).abs() < 1e-12);
            assert!((spline.at(&knots.slope_place(z)) - slope).abs() < 1e-12);
            assert!((knots.gradient(&knots.place(z))(1) - value).abs() < 1e-12);
        }
        assert!((knots.roughness()[(1, 1)] - 6.0).abs() < 1e-12);
    }
}
