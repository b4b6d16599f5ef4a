//! A fitted sum of terms.

use evt_core::linalg::dot;

use super::{Reading, Term};
use crate::algebra::Cholesky;

/// An intercept and terms, with the normal posterior of their coefficients.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Predictor {
    pub(crate) terms: Vec<Term>,
    pub(crate) coefficients: Vec<f64>,
    pub(crate) precision: Cholesky,
}

impl Predictor {
    pub(crate) fn value(&self, readings: &[Reading]) -> f64 {
        dot(&self.columns(readings), &self.coefficients)
    }

    pub(crate) fn standard_error(&self, readings: &[Reading]) -> f64 {
        self.precision
            .inverse_form(&mut self.columns(readings))
            .sqrt()
    }

    /// The features that the terms read, with repeats.
    pub(crate) fn features(&self) -> impl Iterator<Item = usize> {
        self.terms.iter().flat_map(Term::features)
    }

    fn columns(&self, readings: &[Reading]) -> Vec<f64> {
        let mut values = Vec::with_capacity(self.coefficients.len() + 32);
        values.push(1.0);
        for term in &self.terms {
            term.expand(|feature| readings[feature], &mut values);
        }
        values
    }

    /// Whether evaluating it on this many features stays within every list.
    #[cfg(feature = "serde")]
    pub(crate) fn is_sound(&self, features: usize) -> bool {
        let width = 1 + self.terms.iter().map(Term::width).sum::<usize>();
        self.features().all(|feature| feature < features)
            && self.coefficients.len() == width
            && self.precision.has_size(width)
    }
}
