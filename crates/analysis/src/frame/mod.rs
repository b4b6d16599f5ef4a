//! From a table to the numbers that a method is fitted on or asked about.

mod books;
mod calendar;
mod clock;
mod continuation;
mod data;
mod exposure;
mod inputs;
mod points;
mod read;
mod schema;
mod timeline;
mod transform;
mod typical;
mod years;

pub(crate) use books::Books;
pub(crate) use clock::Clock;
pub(crate) use continuation::{Continuation, Ending};
pub(crate) use data::Data;
pub(crate) use exposure::exposure;
pub(crate) use inputs::{Inputs, NewRows};
pub(crate) use points::{Points, expand};
pub(crate) use read::{Parts, read};
pub(crate) use risk::{Coding, Covariate};
pub(crate) use schema::{label, roles, show};
pub(crate) use timeline::Timeline;
pub(crate) use transform::Transform;
pub(crate) use years::Years;
