//! The risk of a book of positions, and where it comes from.
//!
//! ```
//! use evt_core::random::Stream;
//! use portfolio::{History, Level, Market, Measure, Portfolio, Progress};
//!
//! // A stock that follows an index, and a short position in the index against it.
//! let mut stream = Stream::new(1, 0);
//! let index: Vec<f64> = (0..20_000).map(|_| 0.01 * stream.normal()).collect();
//! let stock = index.iter().map(|loss| loss + 0.005 * stream.normal()).collect();
//! let history = History::of_losses(vec![("stock".into(), stock), ("index".into(), index)])?;
//! let market = Market::fit(history, &Progress::default())?;
//!
//! let book = Portfolio::new().fit(&market, &[1_000.0, -400.0])?;
//! let risk = book.model().forecast(Level::new(0.99)?);
//! let (total, parts) = (risk.total(Measure::Quantile)?, risk.contributions(Measure::Quantile)?);
//! assert!((total.value() / (2.326 * 7.81) - 1.0).abs() < 0.1);
//! assert!(parts[1].value() < 0.0);
//! assert!((parts[0].value() + parts[1].value() - total.value()).abs() < 1e-9);
//! # Ok::<(), portfolio::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | bring prices with gaps, and see what was filled | [`History`], [`Market::gaps`] |
//! | fit the positions once for any number of books | [`Market`] |
//! | forecast a book's risk and take it apart | [`Portfolio`], [`BookModel`], [`Forecast`] |
//! | find a book's loss under a shock | [`BookFit::stress`] |
//! | forecast from a rolling window | [`Portfolio::backtest`] |
//! | rank firms by their loss when the market falls | [`Portfolio::fit_firms`], [`FirmsModel`] |
//!
//! A position's *loss* is its simple return negated: the money lost for each unit held. A book is
//! the money in each column of the history, and a short position is negative.

mod book;
mod covar;
mod firms;
mod gaps;
mod history;
mod market;
mod memory;
mod model;
mod outlook;
mod sensitivity;
#[cfg(feature = "serde")]
mod stored;
mod stress;
mod volatility;

pub use book::{BookFit, Portfolio};
pub use evt_core::{Error, Estimate, Level, Measure, Progress, Result, Warning, WarningKind};
pub use expectile_reg::{Forecasts, Horizon};
pub use firms::{FirmsFit, FirmsModel};
pub use gaps::Gaps;
pub use history::History;
pub use market::Market;
pub use model::{BookModel, Forecast, Position};
