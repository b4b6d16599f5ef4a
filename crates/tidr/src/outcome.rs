//! What either estimator hands back.

use evt_core::{SortedSample, Warning, WarningKind};
use nalgebra::{DMatrix, DVector};

/// Fewer tail values than this earn a warning: even a constant index is then uncertain by a
/// seventh.
const FEW_TAIL_VALUES: usize = 50;
/// A tail with more values than this for each distinct one is mostly ties, and earns a warning.
const MOST_VALUES_PER_DISTINCT: usize = 2;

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

pub(crate) struct Outcome<Predictor> {
    pub(crate) predictor: Predictor,
    pub(crate) axes: Axes,
    pub(crate) diagnostics: Diagnostics,
}

/// The directions in the covariates' own units.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Axes {
    pub(crate) centre: DVector<f64>,
    pub(crate) basis: DMatrix<f64>,
    /// Column `j` is the change in the covariates that adds 1 to projection `j` and 0 to the rest.
    pub(crate) steps: DMatrix<f64>,
}

impl Axes {
    /// `steps` need only be right up to the length of each column.
    pub(crate) fn new(centre: DVector<f64>, basis: DMatrix<f64>, mut steps: DMatrix<f64>) -> Self {
        for (mut step, direction) in steps.column_iter_mut().zip(basis.column_iter()) {
            step /= step.dot(&direction);
        }
        Self {
            centre,
            basis,
            steps,
        }
    }
}

/// How a model was reached.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Diagnostics {
    pub(crate) loadings: DMatrix<f64>,
    pub(crate) criterion: Vec<(usize, f64)>,
    pub(crate) bandwidth: Option<f64>,
    pub(crate) stop: Stop,
    pub(crate) tail_rows: Vec<usize>,
    pub(crate) pareto_plot: Vec<(f64, f64)>,
    pub(crate) residual_plot: Vec<(f64, f64)>,
    pub(crate) warnings: Vec<Warning>,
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
    if MOST_VALUES_PER_DISTINCT * distinct < tail_size {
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
