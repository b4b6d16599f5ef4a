//! The constant model and the models of a time series.

mod candidates;
mod feed;
mod figures;
mod fitting;
mod method;
mod settings;

pub(super) use feed::Feed;
pub(super) use fitting::{fit, look_ahead, suits};
pub(crate) use method::SeriesMethod;
pub(crate) use settings::SeriesSettings;
