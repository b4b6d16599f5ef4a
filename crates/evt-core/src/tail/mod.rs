//! Extrapolation from the largest values of one sample.
//!
//! | Modules | Job |
//! | --- | --- |
//! | `settings`, `fitting` | what is asked, and the way from there to a model |
//! | `automatic`, `textbook`, `maxima`, `frozen` | the estimators |
//! | `cut`, `cap`, `dependence` | what they need to know about the rows |
//! | `likelihood`, `grid`, `search`, `lattice` | their shared numerics |
//! | `curve`, `curves`, `body`, `law`, `model` | what they produce |
//! | `fit`, `questions`, `diagnostics`, `inside`, `outline`, `stored` | what a fit answers, and its saved form |

mod automatic;
mod body;
mod cap;
mod curve;
mod curves;
mod cut;
mod dependence;
mod diagnostics;
mod fit;
mod fitting;
mod frozen;
mod grid;
mod inside;
mod lattice;
mod law;
mod likelihood;
mod maxima;
mod model;
mod outline;
mod questions;
mod search;
mod settings;
#[cfg(feature = "serde")]
mod stored;
mod textbook;

pub(crate) use cap::Cap;
pub use fit::TailFit;
pub(crate) use lattice::{DRAWS, assuming_a_mean, limits as percentiles};
pub use law::TailLaw;
pub use outline::TailOutline;
pub use settings::{ExpectileForm, Extrapolation, Tail};
