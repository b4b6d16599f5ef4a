//! Risk given covariates, from whichever models do best on held-out rows.

mod candidate;
mod describe;
mod figures;
mod fitting;
mod importance;
mod method;
mod mixture;
mod sample;
mod scoring;
mod year;

pub(super) use fitting::fit;
pub(crate) use method::RiskMethod;
