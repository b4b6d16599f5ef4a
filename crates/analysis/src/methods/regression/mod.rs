//! The linear and the single-index model.

mod figures;
mod fitting;
mod method;

pub(super) use fitting::fit;
pub(crate) use method::{RegressionMethod, RegressionSettings, Resampling};
