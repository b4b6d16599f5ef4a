//! Extreme risk given covariates, from whichever models do best on held-out rows.
//!
//! ```
//! use evt_core::random::Stream;
//! use risk::{Covariates, Law, Level, Measure, Observations, Risk};
//!
//! // Pareto claims in proportion to the sum insured.
//! let mut stream = Stream::new(1, 0);
//! let insured: Vec<f64> = (0..2_000).map(|_| 1.0 + 9.0 * stream.uniform()).collect();
//! let claims = insured.iter().map(|sum| sum * stream.uniform().powf(-0.25)).collect();
//!
//! let covariates = Covariates::new().number("insured", insured);
//! let fit = Risk::new().fit(covariates, Observations::new(claims)?)?;
//! let risk = fit.model().law(&[8.0])?.estimate(Measure::Quantile, Level::new(0.999)?)?;
//! assert!(risk.interval().is_some_and(|interval| interval.contains(8.0 * 5.62)));
//! # Ok::<(), risk::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | describe the rows | [`Covariates`], [`Observations`] |
//! | fit, and see which models won and why | [`Risk`], [`RiskFit`] |
//! | estimate a quantile, a layer or a chance at a point, or draw there | [`RiskModel::law`], [`Law`] |
//! | estimate a return level or a yearly cost | [`RiskModel::year`], [`Years`] |
//! | fit yearly maxima, or take them from daily rows | [`YearlyFit`], [`Blocks`] |
//!
//! A *point* has one value for each covariate: a number, the [code](Covariate::code) of a level, or
//! a date in seconds since 1970. NaN is a missing value.

mod blend;
mod blocks;
mod calendar;
mod calibration;
mod candidate;
mod cases;
mod classes;
mod contest;
mod correction;
mod covariate;
mod credibility;
mod fit;
mod folds;
mod importance;
mod levels;
mod mixture;
mod model;
mod point_law;
mod scale;
mod schema;
mod settings;
#[cfg(feature = "serde")]
mod stored;
mod suspects;
mod trees;
mod yearly;
mod years;

pub use blocks::{Block, Blocks};
pub use calibration::{Calibration, RiskBand};
pub use contest::Standing;
pub use covariate::{Class, Coding, Covariate};
pub use evt_core::{
    Error, Estimate, Layer, Level, Measure, Observations, Progress, Rate, Result, Tail, Warning,
    WarningKind,
    law::{Law, Year},
};
pub use fit::RiskFit;
pub use flexreg::Effect;
pub use model::RiskModel;
pub use point_law::PointLaw;
pub use schema::{Covariates, Schema};
pub use settings::Risk;
pub use yearly::{YearlyFit, YearlyModel};
pub use years::{Census, Years};
