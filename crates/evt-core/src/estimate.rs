//! A number with its uncertainty.

use crate::{Error, Level, Result, Warning, WarningKind};

/// A measure of the upper tail of one variable.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Measure {
    /// The value exceeded with probability `1 − τ`: Value-at-Risk.
    Quantile,
    /// The value `e` with `τ E(Y − e)₊ = (1 − τ) E(e − Y)₊`.
    Expectile,
    /// The mean beyond the quantile: expected shortfall.
    Shortfall,
}

impl Measure {
    /// The name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Quantile => "quantile",
            Self::Expectile => "expectile",
            Self::Shortfall => "shortfall",
        }
    }
}

/// A confidence interval with finite limits.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Interval {
    lower: f64,
    upper: f64,
    confidence: Level,
}

impl Interval {
    /// The lower limit.
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// The upper limit.
    pub fn upper(&self) -> f64 {
        self.upper
    }

    /// The share of samples in which it is meant to hold the truth.
    pub fn confidence(&self) -> Level {
        self.confidence
    }

    /// Whether `value` lies within the limits.
    pub fn contains(&self, value: f64) -> bool {
        (self.lower..=self.upper).contains(&value)
    }
}

/// A finite estimate, its interval when one could be made, and the doubts that are its own.
///
/// Doubts about the fit as a whole are on the fit.
///
/// ```
/// use evt_core::{Estimate, Level, WarningKind};
///
/// let (estimate, confidence) = (Estimate::new(10.0)?, Level::new(0.9)?);
/// let bounded = estimate.clone().with_interval(8.0, 13.0, confidence);
/// assert!(bounded.interval().is_some_and(|interval| interval.contains(12.0)));
///
/// // When the interval fails, the value stays.
/// let unbounded = estimate.with_interval(8.0, f64::INFINITY, confidence);
/// assert_eq!((unbounded.value(), unbounded.interval()), (10.0, None));
/// assert_eq!(unbounded.warnings()[0].kind(), WarningKind::NoInterval);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Estimate {
    value: f64,
    interval: Option<Interval>,
    warnings: Vec<Warning>,
}

impl Estimate {
    /// An estimate with no interval. Fails unless `value` is finite.
    pub fn new(value: f64) -> Result<Self> {
        if !value.is_finite() {
            return Err(Error::unsuitable(
                format!("the estimate is {value}, not a finite number"),
                "use a less extreme level, or more data",
            ));
        }
        Ok(Self {
            value,
            interval: None,
            warnings: Vec::new(),
        })
    }

    /// Sets the interval between two limits, in either order. If one is not finite there is no
    /// interval, and a [`WarningKind::NoInterval`] warning says so.
    #[must_use]
    pub fn with_interval(mut self, lower: f64, upper: f64, confidence: Level) -> Self {
        if lower.is_finite() && upper.is_finite() {
            let (lower, upper) = (lower.min(upper), lower.max(upper));
            self.interval = Some(Interval {
                lower,
                upper,
                confidence,
            });
            return self;
        }
        self.interval = None;
        let message = "the data do not bound this estimate, so it has no interval";
        self.with_warning(Warning::new(WarningKind::NoInterval, message))
    }

    /// Sets the normal interval `value · exp(± z · log_standard_error)`.
    #[must_use]
    pub fn with_log_error(self, log_standard_error: f64, confidence: Level) -> Self {
        let factor = (confidence.critical_value() * log_standard_error).exp();
        let value = self.value;
        self.with_interval(value / factor, value * factor, confidence)
    }

    /// Adds a warning.
    #[must_use]
    pub fn with_warning(mut self, warning: Warning) -> Self {
        self.warnings.push(warning);
        self
    }

    /// The estimate of `location + scale · Y`, given this one of `Y`.
    pub fn rescaled(self, location: f64, scale: f64) -> Result<Self> {
        self.mapped(|value| location + scale * value)
    }

    /// The estimate of a monotone function of this quantity.
    pub(crate) fn mapped(self, map: impl Fn(f64) -> f64) -> Result<Self> {
        let mapped = Self {
            warnings: self.warnings,
            ..Self::new(map(self.value))?
        };
        Ok(match self.interval {
            Some(old) => mapped.with_interval(map(old.lower), map(old.upper), old.confidence),
            None => mapped,
        })
    }

    /// Keeps the interval within the values that the quantity can take.
    pub(crate) fn confined(mut self, lowest: f64, highest: f64) -> Self {
        let confine = |value: f64| value.max(lowest).min(highest);
        self.value = confine(self.value);
        if let Some(interval) = &mut self.interval {
            (interval.lower, interval.upper) = (confine(interval.lower), confine(interval.upper));
        }
        self
    }

    /// The point estimate.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The confidence interval.
    pub fn interval(&self) -> Option<Interval> {
        self.interval
    }

    /// The doubts about this estimate.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
