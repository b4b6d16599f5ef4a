//! From a table to the numbers that a method is fitted on or asked about.

mod continuation;
mod data;
mod inputs;
mod pace;
mod points;
mod read;
mod schema;
mod timeline;
mod transform;
mod typical;

pub(crate) use continuation::{Continuation, Ending};
pub(crate) use data::Data;
pub(crate) use inputs::{Inputs, NewRows};
pub(crate) use points::Points;
pub(crate) use read::{Parts, read};
pub(crate) use schema::{Coding, Covariate, Schema};
pub(crate) use timeline::Timeline;
pub(crate) use transform::Transform;
