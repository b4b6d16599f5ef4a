//! Forecasts for a time series.
//!
//! | Step | Files |
//! | --- | --- |
//! | what is asked | `settings`, `covariates` |
//! | the model and its running filter | `parameters`, `recursion`, `volatility`, `state` |
//! | the search | `newton`, `likelihood`, `arma`, `garch`, `kernel`, `prior`, `auto`, `filter` |
//! | the fit and its errors | `model`, `stored`, `fit`, `precision`, `sandwich`, `resample` |
//! | several periods ahead | `noise`, `paths`, `horizon` |
//! | rolling forecasts | `backtest`, `track`, `rivals` |

mod arma;
mod auto;
mod backtest;
mod covariates;
mod filter;
mod fit;
mod garch;
mod held_out;
mod horizon;
mod kernel;
mod likelihood;
mod model;
mod newton;
mod noise;
mod parameters;
mod paths;
mod precision;
mod prior;
mod recursion;
mod resample;
mod rivals;
mod sandwich;
mod settings;
mod state;
#[cfg(feature = "serde")]
mod stored;
mod track;
mod volatility;

pub use backtest::{Backtest, Forecasts};
pub use covariates::Effect;
pub use filter::SeriesFilter;
pub use fit::SeriesFit;
pub use horizon::{Horizon, TotalLoss};
pub use likelihood::Likelihood;
pub use model::SeriesModel;
pub use parameters::{SeriesParameters, ThresholdParameters};
pub use rivals::Rivals;
pub use settings::Series;
pub use track::Track;
