//! A fitted model with its diagnostics.

use evt_core::{Estimate, Level, Result, Warning};

use crate::{
    model::TidrModel,
    outcome::{Diagnostics, Stop},
    subspace,
};

/// The result of [`Tidr::fit`](crate::Tidr::fit): a [`TidrModel`], and how it was reached.
#[derive(Debug, Clone, PartialEq)]
pub struct TidrFit {
    pub(crate) model: TidrModel,
    pub(crate) diagnostics: Diagnostics,
}

impl TidrFit {
    /// The part that predicts and can be saved.
    pub fn model(&self) -> &TidrModel {
        &self.model
    }

    /// See [`TidrModel::dimension`].
    pub fn dimension(&self) -> usize {
        self.model.dimension()
    }

    /// See [`TidrModel::basis`].
    pub fn basis(&self) -> Vec<Vec<f64>> {
        self.model.basis()
    }

    /// See [`TidrModel::tail_index`].
    pub fn tail_index(&self, point: &[f64]) -> Result<Estimate> {
        self.model.tail_index(point)
    }

    /// See [`TidrModel::quantile`].
    pub fn quantile(&self, point: &[f64], level: Level) -> Result<Estimate> {
        self.model.quantile(point, level)
    }

    /// The directions of [`basis`](Self::basis) free of units, so that covariates can be compared:
    /// per standard deviation, or for the paper preset the canonical basis on the `[0, 1]` scale.
    pub fn loadings(&self) -> Vec<Vec<f64>> {
        subspace::to_directions(&self.diagnostics.loadings)
    }

    /// Each dimension that was tried, with its criterion; less is better.
    ///
    /// For the paper preset it is `c(d)`, the mean local Hill estimate over the inner box. For the
    /// default it is a penalised deviance, counted from that of a constant tail index, which is
    /// listed as dimension 0.
    pub fn criterion(&self) -> &[(usize, f64)] {
        &self.diagnostics.criterion
    }

    /// The number k of rows in the tail; `⌊αn⌋` for the paper preset.
    pub fn tail_size(&self) -> usize {
        self.diagnostics.tail_rows.len()
    }

    /// The half-width h of the paper preset's windows, on the `[0, 1]` scale.
    pub fn bandwidth(&self) -> Option<f64> {
        self.diagnostics.bandwidth
    }

    /// Why the search for the basis ended.
    pub fn stop(&self) -> Stop {
        self.diagnostics.stop
    }

    /// The 0-based rows above their own threshold; for the paper preset, the k largest responses.
    pub fn tail_rows(&self) -> &[usize] {
        &self.diagnostics.tail_rows
    }

    /// The Pareto quantile plot of the k largest responses, whatever their covariates:
    /// `(ln((k+1)/i), ln(Y(n−i+1)/Y(n−k)))`. A heavy tail ends in a rising line.
    pub fn pareto_plot(&self) -> &[(f64, f64)] {
        &self.diagnostics.pareto_plot
    }

    /// The same plot for each log-excess divided by its own tail index. It follows the diagonal if
    /// the model holds. Empty for the paper preset.
    pub fn residual_plot(&self) -> &[(f64, f64)] {
        &self.diagnostics.residual_plot
    }

    /// The doubts about the fit as a whole.
    pub fn warnings(&self) -> &[Warning] {
        &self.diagnostics.warnings
    }
}
