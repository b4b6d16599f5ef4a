//! Finds rows and values that are not data. In the tail, one of them is the answer.

pub(crate) mod codes;
pub(crate) mod prices;
pub(crate) mod sorted;
pub(crate) mod stacked;
mod summary;
pub(crate) mod totals;
