//! The tail of one sample.

mod fitting;
mod method;

pub(crate) use fitting::TailPlan;
pub(super) use method::TITLE;
pub(crate) use method::TailMethod;
