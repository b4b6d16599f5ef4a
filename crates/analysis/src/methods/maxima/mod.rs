//! Yearly maxima and minima, for `tail` and `risk` alike.

mod figures;
mod fitting;
mod method;

pub(crate) use fitting::MaximaPlan;
pub(crate) use method::MaximaMethod;
