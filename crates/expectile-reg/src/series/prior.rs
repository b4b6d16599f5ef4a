//! What daily returns usually look like, for the automatic model.
//!
//! A thousand days pin the coefficients of a volatility model only loosely, and their noise costs
//! more than the choice of model does. The priors have Student tails, so that a series which
//! clearly behaves otherwise escapes them.

use nalgebra::{DMatrix, DVector};

use super::newton::Local;

/// The usual degrees of freedom of the noise. The automatic model keeps to them, and a search for
/// them starts there.
pub(super) const NOISE_FREEDOM: f64 = 6.0;
/// Those of the priors.
const PRIOR_FREEDOM: f64 = 8.0;

/// The threshold model's weight `w` has the prior density `w⁴ (1 − w)²`.
pub(super) const WEIGHT_POWERS: (f64, f64) = (4.0, 2.0);
/// ω has no prior. It starts small, as a persistent scale of size one needs.
const START_OMEGA: f64 = 0.02;

/// The centre and spread of the mean reaction `α + γ/2`, of β, of γ, and of λ if there is one.
#[derive(Debug, Clone, Copy)]
pub(super) struct Prior(&'static [(f64, f64)]);

pub(super) const GJR: Prior = Prior(&[(0.05, 0.015), (0.93, 0.02), (0.025, 0.035)]);
pub(super) const THRESHOLD: Prior = Prior(&[
    (0.082, 0.015),
    (0.825, 0.025),
    (0.035, 0.04),
    (0.117, 0.033),
]);

impl Prior {
    /// The most likely `(ω, α, β, γ, λ)`, with a small ω.
    pub(super) fn mode(self) -> Vec<f64> {
        let centres = self.0.iter().map(|&(centre, _)| centre);
        let mut mode: Vec<f64> = std::iter::once(START_OMEGA).chain(centres).collect();
        mode[1] -= 0.5 * mode[3];
        mode
    }

    /// The negative log-density at a point that starts with `(ω, α, β, γ, λ)`.
    pub(super) fn at(self, point: &[f64]) -> Local {
        let mut basis = DMatrix::from_fn(self.0.len(), point.len(), |i, j| {
            f64::from(j == i + 1) / self.0[i].1
        });
        basis[(0, 3)] = 0.5 / self.0[0].1;
        let centre = DVector::from_fn(self.0.len(), |i, _| self.0[i].0 / self.0[i].1);
        let distance = &basis * DVector::from_column_slice(point) - centre;
        let (exponent, spread) = (
            PRIOR_FREEDOM + self.0.len() as f64,
            PRIOR_FREEDOM + distance.norm_squared(),
        );
        Local {
            value: 0.5 * exponent * spread.ln(),
            gradient: basis.tr_mul(&distance) * (exponent / spread),
            information: basis.tr_mul(&basis) * (exponent / spread),
            hessian: None,
        }
    }
}

/// The negative log-density of the threshold model's weight.
pub(super) fn weight(weight: f64) -> Local {
    let ((a, b), rest) = (WEIGHT_POWERS, 1.0 - weight);
    Local {
        value: -a * weight.ln() - b * rest.ln(),
        gradient: DVector::from_element(1, b / rest - a / weight),
        information: DMatrix::from_element(1, 1, a / (weight * weight) + b / (rest * rest)),
        hessian: None,
    }
}
