//! From the cells of the table's rows to typed columns.

mod category;
mod filter;
mod number;
mod pass;
mod time;

pub(crate) use category::{Categories, CategoryColumn, NO_LEVEL, is_categorical};
pub(crate) use filter::Filter;
pub(crate) use number::{NumberColumn, common_decimal};
pub(crate) use pass::Pass;
pub(crate) use time::{Need, TimeColumn};
