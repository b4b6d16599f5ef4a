//! A year's total claims: capital, the price of a treaty, and their uncertainty.
//!
//! ```
//! use annual::{Annual, Claims, Law, Layer, Level, Measure, Part, Treaty};
//!
//! // Twenty years of 100 Pareto claims, of which one in 81 exceeds 3.
//! let sizes: Vec<f64> = (1..=2_000).map(|rank| (f64::from(rank) / 2_001.0).powf(-0.25)).collect();
//! let years: Vec<f64> = (0..2_000).map(|claim| f64::from(2000 + claim % 20)).collect();
//! let model = Annual::new().fit(&Claims::new(&sizes)?, &years)?;
//!
//! let capital = model.total(Part::Gross)?.estimate(Measure::Quantile, Level::new(0.995)?)?;
//! assert!((capital.value() / 171.0 - 1.0).abs() < 0.05);
//!
//! let premium = model.premium(&Treaty::new(Layer::new(3.0, 6.0)?))?;
//! let truth = 100.0 / 3.0 * (1.0 / 27.0 - 1.0 / 216.0);
//! assert!(premium.interval().is_some_and(|interval| interval.contains(truth)));
//! # Ok::<(), annual::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | fit a listing of claims | [`Annual`], [`Exposure`], [`Inflation`] |
//! | describe reinsurance | [`Treaty`], [`Programme`], [`Part`] |
//! | estimate a total or a premium, or simulate years | [`AnnualModel`] |
//! | price a book whose sizes another model gives | [`AnnualModel::with_sizes`] |
//! | compute the same at known parameters | [`Losses`], [`Count`] |
//! | bring claims to today's money for another method | [`Inflation::rate`], [`Drift`] |
//!
//! A *time* is a year with its fraction: 2020.5 is the start of July 2020.

mod book;
mod count;
mod fourier;
mod frequency;
mod history;
mod inflation;
mod intensity;
mod joint;
mod lattice;
mod losses;
mod model;
mod scenarios;
mod settings;
mod simulated;
#[cfg(feature = "serde")]
mod stored;
mod sum;
mod total;
mod treaty;

pub use count::Count;
pub use evt_core::{
    Claims, Error, Estimate, Layer, Level, Measure, Result, Tail, Warning, WarningKind,
    law::{Distribution, Law},
};
pub use history::{Exposure, PastYear};
pub use inflation::{Drift, Inflation};
pub use losses::Losses;
pub use model::{AnnualModel, TotalLaw};
pub use settings::Annual;
pub use total::Total;
pub use treaty::{Part, Programme, Treaty};
