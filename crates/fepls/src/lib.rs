//! Functional extreme partial least squares (Girard and Pakzad, arXiv:2410.05517).
//!
//! Each observation is a curve `X` and a heavy-tailed response `Y`. The method finds the direction
//! β whose score `⟨X, β⟩` carries the information on large `Y`, measures on held-out curves how
//! well it does so, and estimates extreme quantiles of `Y` given the score.
//!
//! ```
//! use evt_core::random::Stream;
//! use fepls::{Curves, Fepls, Level, Matrix};
//!
//! // The larger the loss, the more its curve tilts.
//! let tilt: Vec<f64> = (0..24).map(|hour| f64::from(hour) / 23.0 - 0.5).collect();
//! let mut stream = Stream::new(1, 0);
//! let losses: Vec<f64> = (0..1_000).map(|_| stream.uniform().powf(-0.4)).collect();
//! let curve = |loss: &f64| tilt.iter().map(|t| loss * t + 0.3 * stream.normal()).collect();
//! let rows: Vec<Vec<f64>> = losses.iter().map(curve).collect();
//! let curves = Curves::uniform(Matrix::from_rows(&rows)?)?;
//!
//! let fit = Fepls::new().weight_exponent(-1.0).fit(&curves, &losses)?;
//! assert!(curves.grid().cosine(fit.direction().values(), &tilt)? > 0.99);
//! assert!(fit.skill().auc() > 0.95);
//!
//! // A curve tilted by 3, with noise of 0.2 in that tilt, has a 99.5% quantile near 3.5.
//! let today: Vec<f64> = tilt.iter().map(|t| 3.0 * t).collect();
//! let risk = fit.quantile(&today, Level::new(0.995)?)?;
//! assert!((3.2..4.2).contains(&risk.value()));
//! # Ok::<(), fepls::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | fit the direction, its skill and the risk given the score | [`Fepls::fit`] |
//! | get the direction alone | [`Fepls::direction`] |
//! | save a fit and predict from it later | [`FeplsModel`] |
//! | compare with other projections | [`competitors`] |

pub mod competitors;
mod direction;
mod fit;
mod model;
mod risk;
mod sample;
mod search;
mod settings;
mod skill;
#[cfg(feature = "serde")]
mod stored;
mod sums;

pub use direction::Direction;
pub use evt_core::{
    Error, Estimate, Interval, Level, Matrix, Progress, Result, Warning, WarningKind,
};
pub use fda::{Curves, Grid};
pub use fit::FeplsFit;
pub use model::FeplsModel;
pub use risk::{RiskModel, Smoother};
pub use settings::{Fepls, Form, TailRule};
pub use skill::Skill;
