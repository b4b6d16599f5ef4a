//! A number with its uncertainty.

use crate::{Error, Level, Result, Warning, WarningKind};

/// A limit beyond this is an overflow that was held at the largest number, and bounds nothing.
const OVERFLOW: f64 = f64::MAX * f64::EPSILON;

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

/// An interval that lacks a limit, or both.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct OpenInterval {
    lower: Option<f64>,
    upper: Option<f64>,
    confidence: Level,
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
/// // When the data set no upper limit, the value and the lower one stay.
/// let unbounded = estimate.with_interval(8.0, f64::INFINITY, confidence);
/// assert_eq!((unbounded.value(), unbounded.interval()), (10.0, None));
/// assert_eq!(unbounded.limits(), Some([8.0, f64::INFINITY]));
/// assert_eq!(unbounded.warnings()[0].kind(), WarningKind::NoInterval);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Estimate {
    value: f64,
    interval: Option<Interval>,
    #[cfg_attr(
        feature = "serde",
        serde(default, skip_serializing_if = "Option::is_none")
    )]
    open: Option<OpenInterval>,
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
            open: None,
            warnings: Vec::new(),
        })
    }

    /// Sets the interval between two limits, in either order. If one is not finite there is no
    /// [`interval`](Self::interval), and a [`WarningKind::NoInterval`] warning says so. An infinite
    /// one is still among the [`limits`](Self::limits).
    #[must_use]
    pub fn with_interval(mut self, lower: f64, upper: f64, confidence: Level) -> Self {
        // The warning belongs to the limits that it was about.
        if self.open.take().is_some() {
            self.warnings
                .retain(|w| w.kind() != WarningKind::NoInterval);
        }
        self.interval = None;
        if lower.is_nan() || upper.is_nan() {
            let message = "the data do not bound this estimate, so it has no interval";
            return self.with_warning(Warning::new(WarningKind::NoInterval, message));
        }
        let bounded = |limit: f64| Some(limit).filter(|limit| limit.abs() < OVERFLOW);
        let (lower, upper) = (bounded(lower.min(upper)), bounded(lower.max(upper)));
        let side = match (lower, upper) {
            (Some(lower), Some(upper)) => {
                self.interval = Some(Interval {
                    lower,
                    upper,
                    confidence,
                });
                return self;
            }
            (Some(_), None) => "from above",
            (None, Some(_)) => "from below",
            (None, None) => "on either side",
        };
        self.open = Some(OpenInterval {
            lower,
            upper,
            confidence,
        });
        let message = format!("the data do not bound this estimate {side}");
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

    /// Drops its warnings.
    #[must_use]
    pub fn without_warnings(self) -> Self {
        let warnings = Vec::new();
        Self { warnings, ..self }
    }

    /// The estimate of `location + scale · Y`, given this one of `Y`.
    pub fn rescaled(self, location: f64, scale: f64) -> Result<Self> {
        self.mapped(|value| location + scale * value)
    }

    /// The estimate of a monotone function of this quantity.
    pub(crate) fn mapped(self, map: impl Fn(f64) -> f64) -> Result<Self> {
        let value = Self::new(map(self.value))?.value;
        Ok(Self { value, ..self }.with_limits(|limits, _| limits.map(map)))
    }

    /// Keeps the interval within the values that the quantity can take.
    pub(crate) fn confined(self, lowest: f64, highest: f64) -> Self {
        let confine = |value: f64| value.max(lowest).min(highest);
        let value = confine(self.value);
        Self { value, ..self }.with_limits(|limits, _| limits.map(confine))
    }

    /// Adds an independent error with this standard deviation. `effect` says how far down and how
    /// far up a margin of that error moves the value. The margins on each side add in squares.
    pub(crate) fn widened(self, error: f64, effect: impl FnOnce(f64) -> [f64; 2]) -> Self {
        let value = self.value;
        if error == 0.0 {
            return self;
        }
        self.with_limits(|[lower, upper], confidence| {
            let [below, above] = effect(confidence.critical_value() * error);
            [
                value - (value - lower).hypot(below),
                value + (upper - value).hypot(above),
            ]
        })
    }

    /// The same on the scale of logarithms, for a quantity that is not negative.
    pub(crate) fn widened_by_factor(self, log_error: f64) -> Self {
        let value = self.value;
        if log_error == 0.0 || value <= 0.0 {
            return self;
        }
        self.with_limits(|limits, confidence| {
            let margin = confidence.critical_value() * log_error;
            let [below, above] = limits.map(|limit| (limit / value).ln().hypot(margin).exp());
            [value / below, value * above]
        })
    }

    /// Replaces the limits, if there are any, by a function of them and their confidence.
    pub(crate) fn with_limits(self, change: impl FnOnce([f64; 2], Level) -> [f64; 2]) -> Self {
        let Some((limits, confidence)) = self.limits().zip(self.confidence()) else {
            return self;
        };
        let [lower, upper] = change(limits, confidence);
        self.with_interval(lower, upper, confidence)
    }

    /// The point estimate.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The confidence interval.
    pub fn interval(&self) -> Option<Interval> {
        self.interval
    }

    /// The lower and the upper limit, infinite where the data do not bound the estimate. `None` if
    /// no interval could be made.
    pub fn limits(&self) -> Option<[f64; 2]> {
        let open = |open: OpenInterval| {
            let lower = open.lower.unwrap_or(f64::NEG_INFINITY);
            [lower, open.upper.unwrap_or(f64::INFINITY)]
        };
        let closed = self.interval.map(|closed| [closed.lower, closed.upper]);
        closed.or(self.open.map(open))
    }

    /// The confidence of those limits.
    pub fn confidence(&self) -> Option<Level> {
        let closed = self.interval.map(|closed| closed.confidence);
        closed.or(self.open.map(|open| open.confidence))
    }

    /// The doubts about this estimate.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
