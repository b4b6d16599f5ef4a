//! Extreme conditional expectiles, quantiles and shortfalls in regression and time-series models,
//! after Girard, Stupfler and Usseglio-Carleve (Annals of Statistics, 2021).
//!
//! Every model is `Y = g + σ ε`. A *filter* estimates the location `g` and the scale `σ` from the
//! covariates or from the past. The residuals give the tail of the noise `ε`, and a risk measure of
//! `Y` is `g + σ ·` that measure of `ε`.
//!
//! ```
//! use expectile_reg::{Level, Matrix, Regression};
//! use evt_core::random::Stream;
//!
//! // Y = 1 + 2x + (1 + x) ε, where the 99.9% quantile of ε is 1000^(1/4) − 1 = 4.62.
//! let mut stream = Stream::new(1, 0);
//! let x: Vec<f64> = (0..5_000).map(|_| stream.uniform()).collect();
//! let mut noise = || stream.uniform().powf(-0.25) - 1.0;
//! let y: Vec<f64> = x.iter().map(|x| 1.0 + 2.0 * x + (1.0 + x) * noise()).collect();
//!
//! let fit = Regression::new().fit(&Matrix::from_columns(&[x])?, &y)?;
//! let risk = fit.quantile(&[0.5], Level::new(0.999)?)?;
//! let truth = 2.0 + 1.5 * 4.62;
//! assert!((risk.value() / truth - 1.0).abs() < 0.2);
//! assert!(risk.interval().is_some_and(|interval| interval.contains(truth)));
//! # Ok::<(), expectile_reg::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | condition on covariates: linear, single index, left-censored | [`Regression`] |
//! | forecast one step ahead: constant, ARMA, GARCH, ARMA-GARCH | [`Series`] |
//! | price a layer, find a chance or a return level, or draw | [`NoiseLaw`] |
//! | refit on a rolling window and forecast from the past alone | [`Backtest`] |
//! | resample for an interval | [`Bootstrap`] |
//! | bring your own model, or your own residuals | [`Filter`], [`Risk`] |
//! | compare with a benchmark that assumes no model | [`NearestNeighbours`] |

mod bootstrap;
mod law;
mod leverage;
mod neighbours;
mod regression;
mod risk;
mod series;
#[cfg(feature = "serde")]
mod stored;

pub use bootstrap::Bootstrap;
pub use evt_core::{
    Error, Estimate, ExpectileForm, Extrapolation, Interval, Level, Matrix, Measure, Progress,
    Result, Tail, TailFit, Warning, WarningKind,
};
pub use law::{NoiseLaw, PlacedLaw};
pub use neighbours::NearestNeighbours;
pub use regression::{Filter, Model, Regression, RegressionFit, RegressionParameters, Surface};
pub use risk::{IntervalForm, LocationScale, Risk};
pub use series::*;
