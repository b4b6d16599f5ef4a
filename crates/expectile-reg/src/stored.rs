//! What the stored forms of a regression and of a series have in common.

use evt_core::Result;
use serde::{Deserialize, Serialize};

use crate::leverage::Leverage;
use crate::regression::check_list;

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredLeverage {
    mean_gradient: Vec<f64>,
    /// Along each row in turn.
    covariance: Vec<f64>,
}

impl StoredLeverage {
    pub(crate) fn of(leverage: &Leverage) -> Self {
        Self {
            mean_gradient: leverage.mean_gradient.clone(),
            covariance: leverage.covariance.clone(),
        }
    }

    /// Refuses a leverage that is not of `size` parameters.
    pub(crate) fn restore(self, size: usize) -> Result<Leverage> {
        check_list("the mean gradient", &self.mean_gradient, size)?;
        check_list("the covariance", &self.covariance, size * size)?;
        Ok(Leverage {
            mean_gradient: self.mean_gradient,
            covariance: self.covariance,
        })
    }
}
