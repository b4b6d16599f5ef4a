//! Functions of the covariates: features, the terms made of them, and fitted sums of terms.

pub(crate) mod feature;
mod layout;
mod predictor;
mod term;

pub(crate) use feature::{BINS, Feature, Form, Reading};
pub(crate) use layout::Layout;
pub(crate) use predictor::Predictor;
pub(crate) use term::{Atom, Axis, Basis, Term};
