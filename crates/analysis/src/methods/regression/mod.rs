//! The linear and the single-index model.

mod figures;
mod fitting;
mod method;

pub(crate) use fitting::RegressionPlan;
pub(crate) use method::{RegressionMethod, RegressionSettings, Resampling};
