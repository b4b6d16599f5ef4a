//! A slice of a loss.

use std::fmt;

use crate::{Error, Result, check};

/// The part of a loss between two amounts: a loss `Y` pays `min(Y, to) − from`, if that is positive.
///
/// The layer "5 in excess of 2" runs from 2 to 7.
///
/// ```
/// let layer = evt_core::Layer::new(2.0, 7.0)?;
/// assert_eq!([1.0, 3.0, 50.0].map(|loss| layer.payment(loss)), [0.0, 1.0, 5.0]);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Layer {
    from: f64,
    to: f64,
}

impl Layer {
    /// The layer between two amounts. An unlimited one runs to [`f64::INFINITY`].
    pub fn new(from: f64, to: f64) -> Result<Self> {
        check::finite("the start of the layer", &[from])?;
        if to > from {
            return Ok(Self { from, to });
        }
        let allowed = format!("above its start, {from}");
        Err(Error::out_of_range("the end of the layer", to, allowed))
    }

    /// Where it starts to pay: the retention, or attachment point.
    pub fn from(self) -> f64 {
        self.from
    }

    /// Where it is exhausted; infinite if it is unlimited.
    pub fn to(self) -> f64 {
        self.to
    }

    /// What it pays on one loss.
    pub fn payment(self, loss: f64) -> f64 {
        loss.clamp(self.from, self.to) - self.from
    }
}

impl fmt::Display for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.to.is_finite() {
            true => write!(f, "{}..{}", self.from, self.to),
            false => write!(f, "{}..", self.from),
        }
    }
}
