//! One run of `risk` on a simulated table, and how near it came.

use analysis::{Column, Command, Control, Frame, Quantity, Spec, Values};
use anyhow::Result;
use evt_core::{Estimate, Matrix};
use sim::risk::Design;

use crate::reproduce::Measured;

pub(super) fn numbers(name: &str, values: Vec<f64>) -> Column {
    Column::new(name, Values::Numbers(values))
}

pub(super) fn columns(covariates: &Matrix) -> Vec<Column> {
    let column = |at: usize| numbers(&covariates.name(at), covariates.column(at));
    (0..covariates.column_count()).map(column).collect()
}

/// Asks for the risk of `y` at points of a design.
pub(super) fn request(design: &Design, points: &Matrix) -> Spec {
    let mut spec = Spec::new(Command::Risk);
    let all = 0..points.column_count();
    spec.y = vec!["y".into()];
    spec.x = all.clone().map(|at| points.name(at)).collect();
    let categories = all.filter(|&at| design.levels(at).is_some());
    spec.categorical = categories.map(|at| points.name(at)).collect();
    spec.at = Some(Frame::from_columns(columns(points)));
    spec
}

/// For each quantity, its estimate at each point.
pub(super) fn estimates(
    spec: &Spec,
    table: Vec<Column>,
    quantities: &[Quantity],
) -> Result<Vec<Vec<Option<Estimate>>>> {
    let rows = analysis::fit(spec, &Frame::from_columns(table), &Control::new())?.rows()?;
    let of_quantity = |quantity: &Quantity| {
        let own = rows.iter().filter(|row| row.quantity() == *quantity);
        own.map(|row| row.estimate().cloned()).collect()
    };
    Ok(quantities.iter().map(of_quantity).collect())
}

/// Means over the points of one sample. A point with no estimate counts against coverage alone.
#[derive(Clone, Copy)]
pub(super) struct Score {
    pub(super) squared_error: f64,
    pub(super) squared_relative_error: f64,
    pub(super) coverage: f64,
    /// The length of the interval over the truth.
    pub(super) length: f64,
}

impl Score {
    pub(super) fn new(estimates: &[Option<Estimate>], truths: &[f64]) -> Self {
        let pairs = estimates.iter().zip(truths);
        let pairs: Vec<_> = pairs
            .filter_map(|(found, &truth)| Some((found.as_ref()?, truth)))
            .collect();
        let mean = |of: &dyn Fn(&Estimate, f64) -> f64| {
            pairs
                .iter()
                .map(|&(found, truth)| of(found, truth))
                .sum::<f64>()
                / pairs.len() as f64
        };
        let covered = pairs
            .iter()
            .filter(|(found, truth)| found.interval().is_some_and(|i| i.contains(*truth)));
        Self {
            squared_error: mean(&|found, truth| (found.value() - truth).powi(2)),
            squared_relative_error: mean(&|found, truth| (found.value() / truth - 1.0).powi(2)),
            coverage: covered.count() as f64 / truths.len() as f64,
            length: mean(&|found, truth| {
                found
                    .interval()
                    .map_or(f64::INFINITY, |i| (i.upper() - i.lower()) / truth)
            }),
        }
    }
}

/// The root of the mean of the squares that are defined.
pub(super) fn root_mean(squares: impl Iterator<Item = f64>) -> Measured {
    let mean = Measured::mean(
        &squares
            .filter(|square| !square.is_nan())
            .collect::<Vec<_>>(),
    );
    Measured {
        value: mean.value.sqrt(),
        error: mean.error / (2.0 * mean.value.sqrt()),
        ..mean
    }
}

pub(super) fn coverage(scores: impl Iterator<Item = Score>) -> Measured {
    Measured::mean(&scores.map(|score| score.coverage).collect::<Vec<_>>())
}
