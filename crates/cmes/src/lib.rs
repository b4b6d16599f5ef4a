//! Conditional marginal expected shortfall (Goegebeur, Guillou, Ho and Qin, hal-02613135).
//!
//! `θ_p(x) = E[Y₁ | Y₂ ≥ Q₂(1 − p | x), X = x]` is the mean of the *response* `Y₁`, a firm's loss,
//! when the *given* variable `Y₂`, the market's loss, is in its top `p`, in the state `x`.
//!
//! ```
//! use cmes::{Cmes, Level, Matrix};
//! use evt_core::random::Stream;
//!
//! // The market's loss is Pareto with γ = 1/4. The firm loses 1 + x times as much.
//! let mut stream = Stream::new(1, 0);
//! let market: Vec<f64> = (0..20_000).map(|_| stream.uniform().powf(-0.25)).collect();
//! let state: Vec<f64> = market.iter().map(|_| stream.uniform()).collect();
//! let firm: Vec<f64> = market.iter().zip(&state).map(|(y, x)| (1.0 + x) * y).collect();
//!
//! let fit = Cmes::new().fit(&Matrix::from_columns(&[state])?, &firm, &market)?;
//! let risk = fit.shortfall(&[0.5], Level::new(0.9999)?)?;
//!
//! // The truth is 1.5 · 10,000^γ / (1 − γ) = 20.
//! assert!((risk.value() / 20.0 - 1.0).abs() < 0.25);
//! assert!(risk.interval().is_some_and(|interval| interval.contains(20.0)));
//! # Ok::<(), cmes::Error>(())
//! ```

mod bandwidth;
mod fit;
mod hill;
mod local;
mod points;
mod sample;
mod settings;
#[cfg(feature = "serde")]
mod stored;
mod tail_size;
mod timeline;
mod vector;
mod window;

pub use evt_core::{
    Error, Estimate, Interval, Kernel, Level, Matrix, Progress, Result, Warning, WarningKind,
};
pub use fit::CmesFit;
pub use local::LocalFit;
pub use settings::Cmes;
