//! Newton's method within bounds, for the few coefficients of a series model.
//!
//! General-purpose optimisers build their curvature from gradients and need many times as many
//! passes over the data. Here one pass gives the curvature too.

use evt_core::linalg::Cholesky;
use nalgebra::{DMatrix, DVector};

/// Ends a search that crawls along a ridge.
const MAX_ITERATIONS: usize = 200;
/// A step that gains nothing at a billionth of its length has stalled.
const MAX_HALVINGS: usize = 30;
/// The gain in log-likelihood that is left at convergence: about 0.001 standard errors.
const TOLERANCE: f64 = 1e-6;
/// On a flat ridge progress may stall first; up to this gain the point is as good as the optimum.
const STALL_TOLERANCE: f64 = 1e-2;
/// The data are standardised, so no sensible step moves a coefficient further than this.
const LONGEST_STEP: f64 = 0.5;
/// Makes the information invertible where coefficients cancel, as AR and MA ones do at zero.
const RIDGE: f64 = 1e-9;
/// Armijo's rule: a step must gain this share of what the slope promises.
const SUFFICIENT_GAIN: f64 = 0.1;
/// A step goes this much past a bound, so that clamping lands exactly on it.
const OVERSHOOT: f64 = 1e-9;

/// A negative log-likelihood near one point.
#[derive(Clone, Debug)]
pub(super) struct Local {
    pub(super) value: f64,
    pub(super) gradient: DVector<f64>,
    /// The expected curvature, which is never indefinite.
    pub(super) information: DMatrix<f64>,
    /// The exact curvature, where it comes cheap.
    pub(super) hessian: Option<DMatrix<f64>>,
}

impl Local {
    /// Adds a term whose curvature is taken to be its information.
    pub(super) fn plus(self, other: &Self) -> Self {
        Self {
            value: self.value + other.value,
            gradient: self.gradient + &other.gradient,
            information: self.information + &other.information,
            hessian: self.hessian.map(|hessian| hessian + &other.information),
        }
    }

    /// The same function of `x`, where the old coordinates are `basis · x`.
    pub(super) fn in_basis(self, basis: &DMatrix<f64>) -> Self {
        let turned = |curvature: DMatrix<f64>| basis.tr_mul(&curvature) * basis;
        Self {
            value: self.value,
            gradient: basis.tr_mul(&self.gradient),
            information: turned(self.information),
            hessian: self.hessian.map(turned),
        }
    }
}

/// Where a search ended.
#[derive(Clone, Debug)]
pub(super) struct Minimum {
    pub(super) point: Vec<f64>,
    pub(super) value: f64,
    pub(super) converged: bool,
}

/// The range of one coefficient. Equal ends fix it.
pub(super) type Bounds = (f64, f64);

/// Minimises `objective`, which gives `None` outside its domain.
pub(super) fn minimise(
    objective: impl Fn(&[f64]) -> Option<Local>,
    start: &[f64],
    bounds: &[Bounds],
) -> Minimum {
    let mut point = start.to_vec();
    let Some(mut here) = objective(&point) else {
        return Minimum {
            point,
            value: f64::INFINITY,
            converged: false,
        };
    };
    let mut remaining_gain = f64::INFINITY;
    for _ in 0..MAX_ITERATIONS {
        let Some(step) = feasible_step(&here, &point, bounds) else {
            break;
        };
        let slope = here.gradient.dot(&step);
        remaining_gain = -0.5 * slope;
        if remaining_gain < TOLERANCE {
            break;
        }
        let mut length = longest_length(&step, &point, bounds);
        let accepted = (0..MAX_HALVINGS).find_map(|_| {
            let trial = moved(&point, &step, length, bounds);
            let enough = here.value + SUFFICIENT_GAIN * length * slope;
            length *= 0.5;
            objective(&trial)
                .filter(|there| there.value <= enough)
                .map(|there| (trial, there))
        });
        let Some(next) = accepted else { break };
        (point, here) = next;
    }
    Minimum {
        point,
        value: here.value,
        converged: remaining_gain < STALL_TOLERANCE,
    }
}

/// The Newton step in the coefficients that a bound does not hold back.
fn feasible_step(here: &Local, point: &[f64], bounds: &[Bounds]) -> Option<DVector<f64>> {
    let blocked = |i: usize, change: f64| {
        (point[i] <= bounds[i].0 && change <= 0.0) || (point[i] >= bounds[i].1 && change >= 0.0)
    };
    let mut held: Vec<bool> = (0..point.len())
        .map(|i| blocked(i, -here.gradient[i]))
        .collect();
    loop {
        let solve = |curvature: &DMatrix<f64>| {
            let reduced =
                curvature.map_with_location(|i, j, entry| match (held[i] || held[j], i == j) {
                    (true, diagonal) => f64::from(diagonal),
                    (false, true) => entry * (1.0 + RIDGE) + RIDGE,
                    (false, false) => entry,
                });
            let mut step = here
                .gradient
                .map_with_location(|i, _, g| if held[i] { 0.0 } else { -g });
            Cholesky::new(reduced.data.into())?.solve(step.as_mut_slice());
            Some(step)
        };
        let step = here
            .hessian
            .as_ref()
            .and_then(solve)
            .or_else(|| solve(&here.information))?;
        match (0..point.len()).find(|&i| !held[i] && blocked(i, step[i])) {
            Some(i) => held[i] = true,
            None => return step.iter().all(|s| s.is_finite()).then_some(step),
        }
    }
}

/// The share of `step` that can be taken before a bound is met.
fn longest_length(step: &DVector<f64>, point: &[f64], bounds: &[Bounds]) -> f64 {
    let room = |i: usize| {
        if step[i] < 0.0 {
            point[i] - bounds[i].0
        } else {
            bounds[i].1 - point[i]
        }
    };
    (0..point.len())
        .filter(|&i| step[i] != 0.0)
        .map(|i| room(i).min(LONGEST_STEP) / step[i].abs() * (1.0 + OVERSHOOT))
        .fold(1.0, f64::min)
}

fn moved(point: &[f64], step: &DVector<f64>, length: f64, bounds: &[Bounds]) -> Vec<f64> {
    let coordinates = point.iter().zip(step).zip(bounds);
    coordinates
        .map(|((x, s), &(low, high))| (x + length * s).clamp(low, high))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `(x + 1)² + (y − x − 2)²`, whose free minimum is at (−1, 1).
    fn bowl(p: &[f64]) -> Option<Local> {
        let (first, second) = (p[0] + 1.0, p[1] - p[0] - 2.0);
        Some(Local {
            value: first * first + second * second,
            gradient: DVector::from_vec(vec![2.0 * (first - second), 2.0 * second]),
            information: DMatrix::from_row_slice(2, 2, &[4.0, -2.0, -2.0, 2.0]),
            hessian: None,
        })
    }

    #[test]
    fn stops_exactly_on_a_bound_and_optimises_the_rest() {
        let minimum = minimise(bowl, &[1.0, 0.0], &[(0.0, 5.0), (-5.0, 5.0)]);
        assert!(minimum.converged);
        assert_eq!(minimum.point[0], 0.0);
        assert!((minimum.point[1] - 2.0).abs() < 1e-3);
    }

    #[test]
    fn a_minimum_outside_the_domain_is_not_convergence() {
        let cut = |p: &[f64]| bowl(p).filter(|_| p[0] > 0.0);
        assert!(!minimise(cut, &[1.0, 3.0], &[(-5.0, 5.0); 2]).converged);
    }
}
