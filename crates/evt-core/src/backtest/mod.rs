//! Tests and scores of forecasts against what then happened.
//!
//! Each takes outcomes and forecasts in time order, forecast `t` having been made before outcome
//! `t` was known. An *exceedance* is an outcome strictly above its forecast. The outcomes must not
//! overlap, as ten-day losses taken on successive days do.
//!
//! | To | Use |
//! | --- | --- |
//! | count the exceedances of a Value-at-Risk, and look for clusters | [`QuantileBacktest`], [`TrafficLight`] |
//! | judge an expected shortfall | [`ShortfallBacktest`] |
//! | judge an expectile | [`ExpectileBacktest`] |
//! | choose among forecasters | [`Comparison`] |
//!
//! A year of forecasts has two or three exceedances, far too few for the textbook limits. So every
//! p-value here comes from a law that holds at any count.
//!
//! ```
//! use evt_core::{Level, backtest::{QuantileBacktest, TrafficLight, Zone}};
//!
//! // A 99% Value-at-Risk of 1 that is exceeded on 10 of 250 days.
//! let losses: Vec<f64> = (0..250).map(|day| if day % 25 == 7 { 2.0 } else { 0.0 }).collect();
//! let level = Level::new(0.99)?;
//! let result = QuantileBacktest::new(&losses, &[1.0; 250], level)?;
//! assert!(result.coverage().p_value() < 0.001);
//! assert_eq!(TrafficLight::new(result.exceedances(), 250, level)?.zone(), Zone::Red);
//! # Ok::<(), evt_core::Error>(())
//! ```

mod comparison;
mod compound;
mod counts;
mod expectile;
mod quantile;
mod shortfall;
mod test;

pub use comparison::{Comparison, Forecaster, Score};
pub use expectile::ExpectileBacktest;
pub use quantile::{QuantileBacktest, TrafficLight, Zone, expected_count};
pub use shortfall::ShortfallBacktest;
pub use test::Test;
