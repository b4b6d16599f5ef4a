//! The tail of one sample.

mod fitting;
mod method;
mod questions;

pub(super) use fitting::fit;
pub(super) use method::TITLE;
pub(crate) use method::TailMethod;
