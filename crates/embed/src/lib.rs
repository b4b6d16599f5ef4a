//! Runs [`analysis`] inside an interpreter: what the Python and R packages share.
//!
//! A [`Request`] is filled from keywords and started as a [`Task`], which works on a thread of its
//! own, so that the interpreter can show progress and be interrupted. Its [`Results`] are what the
//! interpreter keeps as its own values, and the [`Details`] that are made only on demand.
//!
//! ```
//! use analysis::Spelling;
//! use embed::{Details, Part, Request};
//!
//! let mut request = Request::new("simulate", Spelling::Python)?;
//! request.set("design", &["pareto"])?;
//! request.set("n", &["500"])?;
//! let results = request.start(None, None, "simulate('pareto', n=500)").finish()?;
//! assert_eq!(results.table.row_count(), 500);
//!
//! let restored = Details::unpack(results.details.pack().finish()?, Spelling::Python);
//! assert_eq!(restored.read(Part::Json).finish()?, results.details.read(Part::Json).finish()?);
//! # Ok::<(), embed::Failure>(())
//! ```

mod archive;
mod details;
mod failure;
mod keywords;
mod request;
mod task;

pub use details::{Details, Part};
pub use failure::{Failure, Fault};
pub use keywords::{Keyword, keywords};
pub use request::{Remark, Request, Results};
pub use task::{Poll, Step, Task};
