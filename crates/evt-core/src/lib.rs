//! Risk measures of one sample with any tail, and the vocabulary that the Tailwise crates share.
//!
//! Large values are the bad outcomes. The *tail index* is γ, where `P(Y > y) ≈ y^(−1/γ)`: a larger
//! γ is a heavier tail, and Pareto's α is `1/γ`. It is zero for a light tail, such as the normal
//! law's, and negative for a bounded one.
//!
//! ```
//! use evt_core::{Level, Tail, random::Stream};
//!
//! // Pareto losses with γ = 1/4, whose 99.9% quantile is 1000^(1/4) = 5.62.
//! let mut stream = Stream::new(1, 0);
//! let losses: Vec<f64> = (0..5_000).map(|_| stream.uniform().powf(-0.25)).collect();
//!
//! let fit = Tail::new().fit(&losses)?;
//! let risk = fit.quantile(Level::new(0.999)?)?;
//! assert!((risk.value() / 5.62 - 1.0).abs() < 0.15);
//! assert!(risk.interval().is_some_and(|interval| interval.contains(5.62)));
//! # Ok::<(), evt_core::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | estimate a quantile, expectile or shortfall beyond the data | [`Tail`] |
//! | price a layer, from claims with limits or deductibles | [`Claims`], [`Layer`], [`TailFit::layer`] |
//! | estimate the 100-year level | [`Observations`], [`Rate`], [`TailFit::year`], [`Clusters`] |
//! | fit yearly maxima that change, or those of a region | [`maxima`] |
//! | ask any fitted model the same questions, or add a measure | [`law`] |
//! | draw a Hill or Pareto quantile plot, or compare tail indices | [`SortedSample`] |
//! | estimate a tail near a point of the covariates | [`Kernel`], [`WeightedTail`] |
//! | judge past forecasts | [`backtest`] |

pub mod backtest;
pub mod check;
mod claims;
pub mod clusters;
mod error;
mod estimate;
mod hill_path;
mod kernel;
pub mod law;
mod layer;
mod level;
pub mod linalg;
mod matrix;
pub mod maxima;
pub mod observations;
mod progress;
pub mod random;
mod rate;
pub mod roots;
mod rows;
mod second_order;
mod sort;
mod sorted;
mod span;
pub mod summary;
mod tail;
pub mod trend;
mod warning;
mod weighted;

pub use claims::Claims;
pub use clusters::Clusters;
pub use error::{Error, Result};
pub use estimate::{Estimate, Interval, Measure};
pub use kernel::Kernel;
pub use layer::Layer;
pub use level::Level;
pub use matrix::Matrix;
pub use observations::Observations;
pub use progress::Progress;
pub use rate::Rate;
pub use second_order::SecondOrder;
pub use sorted::SortedSample;
pub use span::Span;
pub use tail::{ExpectileForm, Extrapolation, Tail, TailFit, TailLaw, TailOutline};
pub use warning::{Warning, WarningKind};
pub use weighted::WeightedTail;
