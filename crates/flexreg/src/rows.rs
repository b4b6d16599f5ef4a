//! The choice of the rows that a predictor is learnt from.

use evt_core::random::Stream;

use crate::covariate::Covariate;
use crate::learn::Sheet;
use crate::surface::Layout;

/// A predictor is learnt from at most this many rows, which bounds time and memory.
pub(crate) const MOST_ROWS: usize = 50_000;

#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    pub(crate) covariates: &'a [Covariate<'a>],
    pub(crate) seed: u64,
}

impl Rows<'_> {
    /// The rows, or as many as a predictor is learnt from, drawn evenly and kept in order.
    pub(crate) fn sample(self, rows: impl Iterator<Item = usize> + Clone) -> Vec<usize> {
        let mut left = rows.clone().count();
        let (mut wanted, mut stream) = (left.min(MOST_ROWS), Stream::new(self.seed, 0));
        let chosen = rows.filter(|_| {
            let taken = wanted == left || stream.index(left) < wanted;
            (wanted, left) = (wanted - usize::from(taken), left - 1);
            taken
        });
        chosen.collect()
    }

    pub(crate) fn sheet(self, layout: &Layout, rows: &[usize]) -> Sheet {
        Sheet::new(layout, self.covariates, rows)
    }
}
