//! Yearly maxima: short records, a changing climate, and the sites of a region.
//!
//! ```
//! use evt_core::{Matrix, law::Distribution, maxima::{Gev, Maxima}, random::Stream};
//!
//! // Sixty years in which the sea rises by 1 cm a year.
//! let mut stream = Stream::new(1, 0);
//! let truth = |year: f64| Gev::new(200.0 + year, 10.0, 0.0);
//! let years: Vec<f64> = (0..60).map(f64::from).collect();
//! let mut highest = Vec::new();
//! for &year in &years {
//!     highest.push(truth(year)?.exceeded_with(stream.uniform()));
//! }
//!
//! let fit = Maxima::new().fit_given(&highest, &Matrix::from_columns(&[years])?)?;
//! let (today, then) = (fit.model().law(&[59.0])?, fit.model().law(&[0.0])?);
//! let level = today.return_level(100.0)?.interval();
//! assert!(level.is_some_and(|level| level.contains(259.0 + 46.0)));
//! assert!(today.change(&then, 100.0)?.interval().is_some_and(|rise| rise.contains(59.0)));
//! # Ok::<(), evt_core::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | fit one record, with or without covariates | [`Maxima`], [`MaximaFit`] |
//! | estimate a level or a chance, or compare two climates | [`MaximaModel::law`], [`MaximaLaw`] |
//! | let the sites of a region borrow from one another | [`Maxima::fit_region`], [`Region`] |
//! | see whether a record changes | [`trend`] |

mod fit;
mod gev;
mod model;
mod posterior;
mod profile;
mod record;
mod region;
#[cfg(feature = "serde")]
mod stored;
mod surface;
mod trend;

pub use fit::{Maxima, MaximaFit, Parameter};
pub use gev::Gev;
pub use model::{MaximaLaw, MaximaModel};
pub use record::Screening;
pub use region::{Region, RegionFit, Site};
pub use surface::Form;
pub use trend::trend;
