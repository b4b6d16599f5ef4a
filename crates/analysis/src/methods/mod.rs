//! A module per method, each between the rows and its own crate.

pub(crate) mod annual;
pub(crate) mod backtest;
pub(crate) mod cmes;
mod contract;
pub(crate) mod curves;
pub(crate) mod fepls;
mod fitted;
pub(crate) mod inflation;
mod layers;
pub(crate) mod location_scale;
pub(crate) mod maxima;
mod oracle;
pub(crate) mod portfolio;
pub(crate) mod regression;
pub(crate) mod risk;
mod scope;
pub(crate) mod series;
pub(crate) mod simulate;
pub(crate) mod tail;
pub(crate) mod tidr;

pub(crate) use contract::{Input, Job};
pub(crate) use fitted::Fitted;
pub(crate) use scope::Scope;
