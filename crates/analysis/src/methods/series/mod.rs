//! The constant model and the models of a time series.

mod candidates;
mod feed;
mod figures;
mod fitting;
mod laws;
mod method;
mod settings;

pub(crate) use feed::Feed;
pub(crate) use fitting::SeriesPlan;
pub(crate) use method::SeriesMethod;
pub(crate) use settings::{SeriesSettings, Variance};
