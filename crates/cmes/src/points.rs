//! The questions that a fit answers at points of the covariates.

use evt_core::{Estimate, Level, Matrix, Result, check};
use rayon::prelude::*;

use crate::{
    fit::{CmesFit, check_tail_size},
    local::LocalFit,
};

impl CmesFit {
    /// The marginal expected shortfall at a point of the covariates; see [`LocalFit::shortfall`].
    pub fn shortfall(&self, point: &[f64], level: Level) -> Result<Estimate> {
        self.at(point)?.shortfall(level)
    }

    /// The same at each row of `points`, in parallel. A point that fails does so alone.
    pub fn shortfalls(&self, points: &Matrix, level: Level) -> Vec<Result<Estimate>> {
        let at_row = |row| self.shortfall(points.row(row), level);
        (0..points.row_count())
            .into_par_iter()
            .map(at_row)
            .collect()
    }

    /// The tails at a point, which answer for any level.
    ///
    /// # Errors
    /// If the window holds too few rows, or the threshold of the response is not positive.
    pub fn at(&self, point: &[f64]) -> Result<LocalFit<'_>> {
        self.at_tail_sizes(point, self.tail_size(), self.index_tail_size())
    }

    /// The same with another k and k₁, to see how stable the estimate is.
    pub fn at_tail_sizes(
        &self,
        point: &[f64],
        tail_size: usize,
        index_tail_size: usize,
    ) -> Result<LocalFit<'_>> {
        let count = self.sample.size();
        check::length("the point", point.len(), self.bandwidths().len())?;
        check::finite("the point", point)?;
        check_tail_size("k", tail_size, count)?;
        check_tail_size("k1", index_tail_size, count)?;
        let [mass, index_mass] = [tail_size, index_tail_size].map(|k| k as f64 / count as f64);
        LocalFit::new(self, point, mass, index_mass)
    }
}
