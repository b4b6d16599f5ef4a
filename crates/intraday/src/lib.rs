//! Curves of intraday returns, each paired with the largest move of the next period.
//!
//! [`by_clock`] cuts blocks of a span of time, and finds each market's session from its quotes.
//! [`by_rows`] cuts blocks of a number of returns. Pairs do not overlap.
//!
//! ```
//! let (first, second) = ([0.1, 0.2, 0.0, 0.0], [0.0, 0.0, -0.5, 0.3]);
//! let pairs = evt_intraday::by_rows(&first, &second, 2, 0)?;
//! assert_eq!(pairs.values(), [0.1, 0.2]);
//! assert_eq!(pairs.responses(), [0.5]);
//! # Ok::<(), evt_intraday::Error>(())
//! ```

mod by_clock;
mod by_rows;
mod error;
mod market;
mod pairs;
mod returns;

pub use by_clock::by_clock;
pub use by_rows::by_rows;
pub use error::Error;
pub use pairs::{Dropped, Pairs, Session};
pub use returns::{LONGEST_BRIDGE, log_return};
