//! A fitted model with its diagnostics.

use evt_core::{Estimate, Level, Result, SortedSample, Warning, WarningKind};
use nalgebra::DMatrix;

use crate::{TidrModel, subspace};

const FEW_TAIL_VALUES: usize = 50;

/// Why the search for the basis ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Stop {
    /// The basis settled.
    Converged,
    /// It was still moving at the last step allowed.
    StepLimit,
    /// There was no search: the basis was given or has a closed form.
    NoSearch,
}

/// The result of [`Tidr::fit`](crate::Tidr::fit): a [`TidrModel`], and how it was reached.
#[derive(Debug, Clone, PartialEq)]
pub struct TidrFit {
    pub(crate) model: TidrModel,
    pub(crate) loadings: DMatrix<f64>,
    pub(crate) criterion: Vec<(usize, f64)>,
    pub(crate) bandwidth: Option<f64>,
    pub(crate) stop: Stop,
    pub(crate) tail_rows: Vec<usize>,
    pub(crate) pareto_plot: Vec<(f64, f64)>,
    pub(crate) residual_plot: Vec<(f64, f64)>,
    pub(crate) warnings: Vec<Warning>,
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
        subspace::to_directions(&self.loadings)
    }

    /// Each dimension that was tried, with its criterion; less is better.
    ///
    /// For the paper preset it is `c(d)`, the mean local Hill estimate over the inner box. For the
    /// default it is a penalised deviance, counted from that of a constant tail index, which is
    /// listed as dimension 0.
    pub fn criterion(&self) -> &[(usize, f64)] {
        &self.criterion
    }

    /// The number k of rows in the tail; `⌊αn⌋` for the paper preset.
    pub fn tail_size(&self) -> usize {
        self.tail_rows.len()
    }

    /// The half-width h of the paper preset's windows, on the `[0, 1]` scale.
    pub fn bandwidth(&self) -> Option<f64> {
        self.bandwidth
    }

    /// Why the search for the basis ended.
    pub fn stop(&self) -> Stop {
        self.stop
    }

    /// The 0-based rows above their own threshold; for the paper preset, the k largest responses.
    pub fn tail_rows(&self) -> &[usize] {
        &self.tail_rows
    }

    /// The Pareto quantile plot of the k largest responses, whatever their covariates:
    /// `(ln((k+1)/i), ln(Y(n−i+1)/Y(n−k)))`. A heavy tail ends in a rising line.
    pub fn pareto_plot(&self) -> &[(f64, f64)] {
        &self.pareto_plot
    }

    /// The same plot for each log-excess divided by its own tail index. It follows the diagonal if
    /// the model holds. Empty for the paper preset.
    pub fn residual_plot(&self) -> &[(f64, f64)] {
        &self.residual_plot
    }

    /// The doubts about the fit as a whole.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// The doubts that both estimators can have.
pub(crate) fn doubts(response: &SortedSample, tail_size: usize, stop: Stop) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if stop == Stop::StepLimit {
        let message = "the search stopped at its step limit, so the directions may be imprecise";
        warnings.push(Warning::new(WarningKind::NotConverged, message));
    }
    if tail_size < FEW_TAIL_VALUES {
        let message = format!("the tail rests on only {tail_size} values");
        warnings.push(Warning::new(WarningKind::FewTailPoints, message));
    }
    let largest = &response.decreasing()[..tail_size];
    let distinct = largest.chunk_by(|a, b| a == b).count();
    if 2 * distinct < tail_size {
        let message = format!(
            "the {tail_size} largest responses take only {distinct} distinct values; rounding or \
             a cap may bias the tail"
        );
        warnings.push(Warning::new(WarningKind::Ties, message));
    }
    if let Some(moment) = response.moment(tail_size).ok().filter(|&m| m <= 0.0) {
        let message = format!(
            "the tail may not be heavy (moment estimator {moment:.2}), so far levels may be \
             overstated"
        );
        warnings.push(Warning::new(WarningKind::TailNotHeavy, message));
    }
    warnings
}
