//! Finds the few combinations of many covariates that decide how heavy a tail is.
//!
//! The model is `P(Y > y | x) ≈ y^(−1/γ(x))` with `γ(x) = g(Bᵀx)`, for an unknown function `g` and
//! an unknown basis `B` of a few directions (Gardes and Podgorny, *Dimension reduction for the
//! estimation of the conditional tail-index*, hal-04589742).
//!
//! ```
//! use evt_core::random::Stream;
//! use tidr::{Level, Matrix, Tidr};
//!
//! // Of five covariates, only the sum of the first two moves the tail index.
//! let tail_index = |x: &[f64]| 0.1 + 0.3 * (x[0] + x[1]);
//! let mut stream = Stream::new(1, 0);
//! let values: Vec<f64> = (0..15_000).map(|_| stream.uniform()).collect();
//! let covariates = Matrix::from_row_major(values, 3_000, 5)?;
//! let draw = |x| stream.uniform().powf(-tail_index(x));
//! let losses: Vec<f64> = covariates.rows().map(draw).collect();
//!
//! let fit = Tidr::new().fit(&covariates, &losses)?;
//! assert_eq!(fit.dimension(), 1);
//! let direction = &fit.basis()[0];
//! assert!((direction[0] + direction[1]) / 2f64.sqrt() > 0.98);
//!
//! // At the centre, γ = 0.4 and the 99.9% quantile is 1000^0.4 = 15.8.
//! let centre = [0.5; 5];
//! assert!((fit.tail_index(&centre)?.value() - 0.4).abs() < 0.08);
//! let risk = fit.quantile(&centre, Level::new(0.999)?)?;
//! assert!(risk.interval().is_some_and(|interval| interval.contains(15.8)));
//! # Ok::<(), tidr::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | fit, with every tuning value taken from the data | [`Tidr::new`] |
//! | run the published estimator or one of its competitors | [`Tidr::paper`], [`Reduction`] |
//! | read the directions and the diagnostics | [`TidrFit`] |
//! | predict, save and restore | [`TidrModel`] |
//! | evaluate the published criterion at a basis | [`Objective`] |

mod domain;
mod estimation;
mod fit;
mod model;
mod outcome;
mod paper;
mod parameters;
mod settings;
mod smooth;
#[cfg(feature = "serde")]
mod stored;
mod subspace;
mod whitening;

pub use evt_core::{
    Error, Estimate, Interval, Level, Matrix, Progress, Result, Warning, WarningKind,
};
pub use fit::TidrFit;
pub use model::TidrModel;
pub use outcome::Stop;
pub use paper::Objective;
pub use settings::{Reduction, Tidr};
