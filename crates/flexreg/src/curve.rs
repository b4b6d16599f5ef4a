//! A whole quantile function with its band, and the measures that follow from it.

use evt_core::{
    Estimate, Level, Measure, Result,
    law::{Distribution, Pooled, Tabulated},
};

pub(crate) fn logistic(log_odds: f64) -> f64 {
    1.0 / (1.0 + (-log_odds).exp())
}

pub(crate) fn logit(chance: f64) -> f64 {
    (chance / (1.0 - chance)).ln()
}

/// A value between two limits. A limit that the data do not bound is infinite.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Band {
    value: f64,
    lower: f64,
    upper: f64,
}

impl Band {
    /// A value and its limits, which are widened to hold it.
    pub fn new(value: f64, lower: f64, upper: f64) -> Self {
        Self {
            value,
            lower: lower.min(value),
            upper: upper.max(value),
        }
    }

    /// The value.
    pub fn value(self) -> f64 {
        self.value
    }

    /// The lower limit.
    pub fn lower(self) -> f64 {
        self.lower
    }

    /// The upper limit.
    pub fn upper(self) -> f64 {
        self.upper
    }

    /// The same as an estimate with an interval. Fails unless the value is finite.
    pub fn estimate(self, confidence: Level) -> Result<Estimate> {
        Ok(Estimate::new(self.value)?.with_interval(self.lower, self.upper, confidence))
    }
}

impl From<&Estimate> for Band {
    fn from(estimate: &Estimate) -> Self {
        let limits = estimate.interval().map(|i| (i.lower(), i.upper()));
        let (lower, upper) = limits.unwrap_or((f64::NEG_INFINITY, f64::INFINITY));
        Self::new(estimate.value(), lower, upper)
    }
}

/// The quantile function of one law, between a lower and an upper one. None of them ever falls.
///
/// Every measure grows with the law, so its limits are its values under the two outer curves.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct RiskCurve {
    value: Tabulated,
    lower: Tabulated,
    upper: Tabulated,
}

impl RiskCurve {
    /// The increasing levels at which a curve is tabulated.
    pub fn levels() -> impl Iterator<Item = Level> {
        Tabulated::levels()
    }

    /// Tabulates the quantile at each of the [`levels`](Self::levels) in turn.
    pub fn new(quantile: impl FnMut(Level) -> Result<Band>) -> Result<Self> {
        let bands = Self::levels()
            .map(quantile)
            .collect::<Result<Vec<Band>>>()?;
        let side = |part: fn(Band) -> f64| Tabulated::new(bands.iter().map(|&band| part(band)));
        Ok(Self {
            value: side(Band::value)?,
            lower: side(Band::lower)?,
            upper: side(Band::upper)?,
        })
    }

    /// The quantile.
    pub fn quantile(&self, level: Level) -> Band {
        self.exceeded_with(level.tail())
    }

    /// Any measure. Its value is infinite if it needs a mean that the law does not have.
    pub fn measure(&self, measure: Measure, level: Level) -> Result<Band> {
        Ok(self.each(|law| law.measure(measure, level)))
    }

    /// The probability of exceeding a value.
    pub fn exceedance(&self, value: f64) -> Band {
        self.each(|law| law.survival(value))
    }

    /// The mean of the part of the response between two values; `to` may be infinite.
    pub fn layer(&self, from: f64, to: f64) -> Band {
        self.each(|law| law.area(from, to))
    }

    /// The quantile of a row that follows any of these curves with equal chance.
    pub fn pooled_quantile(curves: &[Self], level: Level) -> Band {
        let side = |side: fn(&Self) -> &Tabulated| {
            Pooled::from_iter(curves.iter().map(side)).exceeded_with(level.tail())
        };
        Band::new(side(|c| &c.value), side(|c| &c.lower), side(|c| &c.upper))
    }

    /// The value of the quantile that is exceeded with this chance.
    pub(crate) fn value_at(&self, chance: f64) -> f64 {
        self.value.exceeded_with(chance)
    }

    pub(crate) fn exceeded_with(&self, chance: f64) -> Band {
        self.each(|law| law.exceeded_with(chance))
    }

    fn each(&self, measure: impl Fn(&Tabulated) -> f64) -> Band {
        Band::new(
            measure(&self.value),
            measure(&self.lower),
            measure(&self.upper),
        )
    }
}
