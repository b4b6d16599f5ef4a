//! A fitted sum of terms.

use evt_core::linalg::{PackedCholesky, dot};

use super::{Reading, Term};

/// An intercept and terms, with the normal posterior of their coefficients.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Predictor {
    pub(crate) terms: Vec<Term>,
    pub(crate) coefficients: Vec<f64>,
    pub(crate) precision: PackedCholesky,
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
}
