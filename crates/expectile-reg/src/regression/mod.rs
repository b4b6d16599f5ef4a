//! Risk given covariates.
//!
//! [`settings`] and the data make a [`problem`]. A search ([`linear`], [`spline_index`] or
//! [`kernel_index`]) finds plain [`parameters`], which give a [`shape`]. [`estimation`] adds the
//! tail of the residuals and the check for a [`misfit`] to make a [`fit`].

mod censoring;
mod design;
mod estimation;
mod fit;
mod fitted;
mod index_sweep;
mod kernel;
mod kernel_index;
mod linear;
mod linear_surface;
mod misfit;
mod parameters;
mod problem;
mod resample;
mod scores;
mod settings;
mod shape;
mod smoothing;
mod spline;
mod spline_index;
mod spline_surface;
mod starts;
#[cfg(feature = "serde")]
mod stored;

pub use fit::RegressionFit;
pub use parameters::RegressionParameters;
#[cfg(feature = "serde")]
pub(crate) use parameters::check_list;
pub use settings::{Filter, Model, Regression, Surface};
