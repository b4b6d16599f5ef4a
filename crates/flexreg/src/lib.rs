//! Extreme regression that finds its own form.
//!
//! The location, the scale and the heaviness of the tail may each be a straight, smooth, stepped or
//! interacting function of a few among many covariates. A term enters only when the data pay for
//! it, so a simple truth gets a simple model.
//!
//! ```
//! use evt_core::{Level, random::Stream};
//! use flexreg::{Covariate, Flexible};
//!
//! // Pareto claims that are three times as large from age 60 up. The colour does not matter.
//! let mut stream = Stream::new(1, 0);
//! let age: Vec<f64> = (0..4_000).map(|_| 20.0 + 60.0 * stream.uniform()).collect();
//! let colour: Vec<f64> = (0..4_000).map(|_| stream.index(5) as f64).collect();
//! let size = |age: &f64| if *age < 60.0 { 1.0 } else { 3.0 };
//! let claims: Vec<f64> = age.iter().map(|age| size(age) * stream.uniform().powf(-0.25)).collect();
//!
//! let covariates = [Covariate::number("age", &age), Covariate::category("colour", &colour, 5)];
//! let fit = Flexible::new().fit(&covariates, &claims)?;
//! let risk = fit.quantile(&[70.0, 2.0], Level::new(0.999)?)?;
//! assert!(risk.interval().is_some_and(|interval| interval.contains(3.0 * 5.62)));
//! assert!(fit.uses(0) && !fit.uses(1));
//! # Ok::<(), evt_core::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | fit numbers, categories and dates, with gaps | [`Flexible`], [`Covariate`] |
//! | estimate a quantile, expectile or shortfall at a point | [`FlexibleFit`] |
//! | price a layer, or find the chance of exceeding a value | [`FlexibleFit::curve`], [`RiskCurve`] |

mod conditional;
mod covariate;
mod curve;
mod excess;
mod fit;
mod learn;
mod model;
mod response;
mod rows;
mod settings;
mod stage;
#[cfg(feature = "serde")]
mod stored;
mod surface;

pub use covariate::Covariate;
pub use curve::{Band, RiskCurve};
pub use fit::{Effect, FlexibleFit};
pub use response::Transform;
pub use settings::Flexible;
