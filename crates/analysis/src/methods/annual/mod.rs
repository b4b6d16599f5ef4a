//! A year's total claims, gross and net of reinsurance.

mod book;
mod figures;
mod fitting;
mod method;
mod tables;

pub(crate) use fitting::AnnualPlan;
pub(crate) use method::AnnualMethod;
