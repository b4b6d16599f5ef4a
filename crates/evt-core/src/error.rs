//! The one error type of the Tailwise libraries.

use std::fmt::Display;

/// The result of anything that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an estimate could not be made. Each message names the cause and the remedy.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input holds NaN or an infinity.
    #[error("{what} holds {value} at index {index}; drop or replace that value")]
    NotFinite {
        /// The input.
        what: String,
        /// The 0-based position; the row, in a matrix.
        index: usize,
        /// The value found there.
        value: f64,
    },
    /// A setting or an argument lies outside its range.
    #[error("{what} is {value}; it must be {allowed}")]
    OutOfRange {
        /// The setting.
        what: String,
        /// The value given.
        value: f64,
        /// The values that would do.
        allowed: String,
    },
    /// There is too little data.
    #[error("too few {what}: found {found}, need at least {needed}; {remedy}")]
    TooFew {
        /// What was counted, in the plural.
        what: String,
        /// How many there are.
        found: usize,
        /// How many it takes.
        needed: usize,
        /// What to do about it.
        remedy: String,
    },
    /// Two inputs that go together differ in size.
    #[error("{what} has length {found}; it must have length {expected}")]
    LengthMismatch {
        /// The input.
        what: String,
        /// Its length.
        found: usize,
        /// The length that the other inputs imply.
        expected: usize,
    },
    /// An input does not vary.
    #[error("{what} is constant; leave it out, or use data that vary")]
    Constant {
        /// The input.
        what: String,
    },
    /// A covariate adds nothing to the others.
    #[error("{what} is a linear combination of the other covariates; leave it out")]
    Collinear {
        /// The covariate.
        what: String,
    },
    /// The tail estimators take logarithms above the threshold.
    #[error(
        "the threshold {threshold} is not positive; use fewer tail values (a smaller k), \
         or negate the data if the losses are the negative values"
    )]
    ThresholdNotPositive {
        /// The threshold.
        threshold: f64,
    },
    /// The tail is too heavy to have a mean.
    #[error(
        "the tail index is {tail_index:.3}; expectiles and shortfalls exist only below 1, \
         so use a quantile"
    )]
    InfiniteMean {
        /// The estimated tail index.
        tail_index: f64,
    },
    /// A fitted scale function is zero or negative at the point asked for.
    #[error("the fitted scale is {scale} here and must be positive; use a point nearer the data")]
    ScaleNotPositive {
        /// The fitted scale.
        scale: f64,
    },
    /// The data or the settings defeat the method in some other way.
    #[error("{cause}; {remedy}")]
    Unsuitable {
        /// What went wrong.
        cause: String,
        /// What to do about it.
        remedy: String,
    },
    /// The caller asked for the work to stop.
    #[error("the fit was cancelled")]
    Cancelled,
}

impl Error {
    /// An [`Error::OutOfRange`]. `allowed` completes "it must be …".
    pub fn out_of_range(what: impl Display, value: f64, allowed: impl Display) -> Self {
        Self::OutOfRange {
            what: what.to_string(),
            value,
            allowed: allowed.to_string(),
        }
    }

    /// An [`Error::TooFew`].
    pub fn too_few(what: impl Display, found: usize, needed: usize, remedy: impl Display) -> Self {
        Self::TooFew {
            what: what.to_string(),
            found,
            needed,
            remedy: remedy.to_string(),
        }
    }

    /// An [`Error::Unsuitable`].
    pub fn unsuitable(cause: impl Display, remedy: impl Display) -> Self {
        Self::Unsuitable {
            cause: cause.to_string(),
            remedy: remedy.to_string(),
        }
    }
}
