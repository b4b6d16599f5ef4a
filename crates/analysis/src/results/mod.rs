//! Typed results, and their way out as JSON, columns, text and a page.

mod answer;
mod by_point;
mod describe;
mod estimates;
mod findings;
mod groups;
mod json;
mod outcome;
mod quantity;
mod render;
mod row;
mod sheet;
mod summary;
mod survey;

pub(crate) use answer::Answer;
pub(crate) use findings::{Findings, Record};
pub(crate) use groups::Groups;
pub(crate) use outcome::{Leading, Outcome, Plain};
pub use quantity::{Part, Quantity};
pub(crate) use render::Answered;
pub use row::Row;
pub(crate) use row::limits;
pub use sheet::{Cells, Sheet};
pub(crate) use summary::{Figures, Summary};
