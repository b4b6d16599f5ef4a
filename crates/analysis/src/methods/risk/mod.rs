//! Risk given covariates, from whichever models do best on held-out rows.

mod describe;
mod figures;
mod fitting;
mod method;

pub(crate) use fitting::RiskPlan;
pub(crate) use method::RiskMethod;

/// Covariates with a smaller share are neither listed by name nor drawn.
const LEAST_IMPORTANCE: f64 = 0.03;
