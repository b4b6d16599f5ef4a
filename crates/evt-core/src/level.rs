//! Probabilities that are known to be valid.

use std::fmt;

use crate::{Error, Result, summary};

/// A probability strictly between 0 and 1: the level of a risk measure, or of an interval.
///
/// ```
/// use evt_core::Level;
///
/// assert_eq!(Level::new(0.75)?.tail(), 0.25);
/// assert!(Level::new(99.5).is_err());
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "f64", into = "f64"))]
pub struct Level(f64);

impl Level {
    /// 95%, the confidence of every interval unless another is set.
    pub const DEFAULT_CONFIDENCE: Self = Self(0.95);

    /// The level τ, such as 0.995.
    pub fn new(probability: f64) -> Result<Self> {
        if probability > 0.0 && probability < 1.0 {
            Ok(Self(probability))
        } else {
            let allowed = "strictly between 0 and 1 (write 99.5% as 0.995)";
            Err(Error::out_of_range("the level", probability, allowed))
        }
    }

    /// The probability τ.
    pub fn get(self) -> f64 {
        self.0
    }

    /// The probability `1 − τ` that lies above the level.
    pub fn tail(self) -> f64 {
        1.0 - self.0
    }

    /// The half-width, in standard errors, of a normal interval with this confidence.
    pub fn critical_value(self) -> f64 {
        -summary::normal_quantile(self.tail() / 2.0)
    }
}

impl TryFrom<f64> for Level {
    type Error = Error;

    fn try_from(probability: f64) -> Result<Self> {
        Self::new(probability)
    }
}

impl From<Level> for f64 {
    fn from(level: Level) -> f64 {
        level.0
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
