//! What the fitted covariates covered.

use evt_core::{Error, Matrix, Result, Warning, WarningKind};
use nalgebra::DVector;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Domain {
    pub(crate) names: Vec<String>,
    pub(crate) rows: f64,
    pub(crate) lower: DVector<f64>,
    pub(crate) upper: DVector<f64>,
}

impl Domain {
    pub(crate) fn of(covariates: &Matrix) -> Result<Self> {
        let mut lower = DVector::from_column_slice(covariates.row(0));
        let mut upper = lower.clone();
        for row in covariates.rows() {
            let limits = lower.as_mut_slice().iter_mut().zip(upper.as_mut_slice());
            for ((low, high), &value) in limits.zip(row) {
                (*low, *high) = (low.min(value), high.max(value));
            }
        }
        let names: Vec<String> = (0..lower.len()).map(|j| covariates.name(j)).collect();
        if let Some(j) = (&upper - &lower).iter().position(|span| !span.is_normal()) {
            return Err(Error::unsuitable(
                format!(
                    "the range of covariate {} is beyond floating point",
                    names[j]
                ),
                "rescale it",
            ));
        }
        Ok(Self {
            names,
            rows: covariates.row_count() as f64,
            lower,
            upper,
        })
    }

    pub(crate) fn doubt(&self, point: &[f64]) -> Option<Warning> {
        let j = (0..point.len()).find(|&j| !(self.lower[j]..=self.upper[j]).contains(&point[j]))?;
        let message = format!(
            "{} = {} lies outside the fitted range, {} to {}",
            self.names[j], point[j], self.lower[j], self.upper[j]
        );
        Some(Warning::new(WarningKind::OutsideRange, message))
    }
}
