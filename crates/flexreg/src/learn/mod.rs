//! The choice and the fit of one predictor's terms.
//!
//! A likelihood is seen only through the score and the weight of each row, which make it a weighted
//! least-squares problem. There each term has a normal prior whose size and smoothness maximise the
//! marginal likelihood, and a term is kept if it raises that by more than the cost of finding it.

mod evidence;
mod learner;
mod screen;
mod sheet;

pub(crate) use learner::{Learner, Working};
pub(crate) use sheet::Sheet;
