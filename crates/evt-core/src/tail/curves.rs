//! A fitted tail, and its uncertainty, as curves.

use super::{curve::Curve, cut::Cut, lattice::DRAWS};
use crate::{Error, Result};

#[derive(Debug, Clone)]
pub(super) struct Curves {
    pub(super) cut: Cut,
    /// Every point estimate comes from this one, so they all agree with each other.
    pub(super) central: Curve,
    /// Equally likely alternatives.
    pub(super) draws: Vec<Curve>,
}

impl Curves {
    pub(super) fn new(cut: Cut, central: Curve, draws: Vec<Curve>) -> Result<Self> {
        let curves = Self {
            cut,
            central,
            draws,
        };
        if !curves.is_valid() {
            return Err(Error::unsuitable(
                "the largest values differ too little, or too wildly, for any tail to fit them",
                "check them for errors, or use another threshold",
            ));
        }
        Ok(curves)
    }

    pub(super) fn is_valid(&self) -> bool {
        let is_valid = |curve: &Curve| curve.is_valid() && curve.threshold == self.cut.threshold;
        self.draws.len() == DRAWS && is_valid(&self.central) && self.draws.iter().all(is_valid)
    }
}
