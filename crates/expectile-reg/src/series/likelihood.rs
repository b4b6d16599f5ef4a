//! The quasi-likelihoods of a scale.

use std::f64::consts::PI;

use statrs::function::gamma::{digamma, ln_gamma};

/// The range in which Student's degrees of freedom are searched.
pub(super) const FREEDOM: (f64, f64) = (2.2, 200.0);
/// The relative step of the difference that stands in for the trigamma function.
const DIGAMMA_STEP: f64 = 1e-3;

/// The quasi-likelihood of a GARCH variance. None assumes that the noise has its law.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Likelihood {
    /// The usual choice. It converges at the usual rate if the noise has a fourth moment.
    #[default]
    Gaussian,
    /// Needs only a second moment, so it is the steadier one when the tail index is above ¼.
    /// The noise is scaled to variance one.
    Laplace,
    /// Student's law of variance one, with its degrees of freedom fitted. One huge value barely
    /// moves it.
    Student,
}

/// A [`Likelihood`] with all that it needs to be evaluated.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Density {
    Gaussian,
    Laplace,
    /// With its degrees of freedom ν.
    Student(f64),
}

/// One observation's negative log-likelihood, less `ln σ`, and how it changes with `ln σ`.
pub(super) struct Term {
    /// The part that is summed.
    pub(super) misfit: f64,
    /// The part that is multiplied up, so that one logarithm serves many observations.
    pub(super) factor: f64,
    /// Minus the first derivative. Its mean is one at the best scale.
    pub(super) pull: f64,
    /// The second derivative.
    pub(super) curvature: f64,
}

impl Density {
    /// The term of an error whose square is `square` times `σ²`.
    #[inline(always)]
    pub(super) fn term(self, square: f64) -> Term {
        let power_law = |size: f64, power: f64| Term {
            misfit: size / power,
            factor: 1.0,
            pull: size,
            curvature: power * size,
        };
        match self {
            Self::Gaussian => power_law(square, 2.0),
            Self::Laplace => power_law(square.sqrt(), 1.0),
            Self::Student(freedom) => {
                let excess = square * (freedom - 2.0).recip();
                let damping = (1.0 + excess).recip();
                let pull = (freedom + 1.0) * excess * damping;
                Term {
                    misfit: 0.0,
                    factor: 1.0 + excess,
                    pull,
                    curvature: 2.0 * pull * damping,
                }
            }
        }
    }

    /// What a product of [`Term::factor`]s adds to the negative log-likelihood.
    #[inline(always)]
    pub(super) fn cost(self, factors: f64) -> f64 {
        match self {
            Self::Student(freedom) => 0.5 * (freedom + 1.0) * factors.ln(),
            _ => 0.0,
        }
    }

    /// The expected curvature in `ln σ`.
    #[inline(always)]
    pub(super) fn information(self) -> f64 {
        match self {
            Self::Gaussian => 2.0,
            Self::Laplace => 1.0,
            Self::Student(freedom) => 2.0 * freedom / (freedom + 3.0),
        }
    }
}

/// What the search for Student's degrees of freedom ν needs, per observation.
pub(super) struct Freedom {
    freedom: f64,
    /// Minus the logarithm of the density's constant.
    pub(super) constant: f64,
    constant_slope: f64,
    /// The expected curvature in ν.
    pub(super) information: f64,
    /// The expected curvature in ν and `ln σ`.
    pub(super) cross_information: f64,
}

impl Freedom {
    pub(super) fn new(freedom: f64) -> Self {
        let [above, at] = [0.5 * (freedom + 1.0), 0.5 * freedom];
        let gap = |shift: f64| digamma(above + shift) - digamma(at + shift);
        let step = DIGAMMA_STEP * at;
        let gap_slope = (gap(step) - gap(-step)) / (2.0 * step);
        // The textbook information is for Student's own scale, which is `σ √(1 − 2/ν)`.
        let in_freedom = -0.25 * gap_slope
            - (freedom + 5.0) / (2.0 * freedom * (freedom + 1.0) * (freedom + 3.0));
        let mixed = -2.0 / ((freedom + 1.0) * (freedom + 3.0));
        let in_scale = Density::Student(freedom).information();
        let drift = (freedom * (freedom - 2.0)).recip();
        Self {
            freedom,
            constant: ln_gamma(at) - ln_gamma(above) + 0.5 * (PI * (freedom - 2.0)).ln(),
            constant_slope: 0.5 * ((freedom - 2.0).recip() - gap(0.0)),
            information: in_freedom + drift * (2.0 * mixed + drift * in_scale),
            cross_information: mixed + drift * in_scale,
        }
    }

    /// The derivative in ν of the negative log-likelihood of `count` observations, from the sums
    /// of their [`Density::cost`] and [`Term::pull`].
    pub(super) fn slope(&self, count: f64, cost: f64, pull: f64) -> f64 {
        count * self.constant_slope + cost / (self.freedom + 1.0)
            - 0.5 * pull / (self.freedom - 2.0)
    }
}
