//! Laws, processes and study designs, each with its exact truth.
//!
//! ```
//! use evt_core::{Level, random::Stream};
//! use sim::Law;
//!
//! let law = Law::symmetric_burr(0.25, -1.0)?;
//! let truth = law.expectile(Level::new(0.995)?)?;
//! assert!((truth - 2.389011).abs() < 1e-6);
//!
//! let sample = law.sample(1_000, &mut Stream::new(1, 0));
//! assert!(sample.iter().filter(|&&y| y > truth).count() < 30);
//! # Ok::<(), evt_core::Error>(())
//! ```
//!
//! [`Law`] is one variable. Each module holds the designs on which one method is judged.

pub mod cmes;
pub mod damage;
pub mod expectile;
pub mod fepls;
pub mod groups;
mod law;
pub mod market;
mod quadrature;
pub mod risk;
pub mod specimen;
pub mod tidr;

pub use law::Law;
