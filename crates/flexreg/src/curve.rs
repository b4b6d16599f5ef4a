//! A whole quantile function with its band, and the measures that follow from it.

use evt_core::{Error, Estimate, Level, Measure, Result};

/// The quantiles are kept at evenly spaced log odds of the level: from 0.03% to 1 − 2·10⁻⁹.
const FIRST: f64 = -8.0;
const STEP: f64 = 0.25;
const NODES: usize = 113;

/// Halvings that exhaust the digits of a root.
const HALVINGS: usize = 60;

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
    value: Quantiles,
    lower: Quantiles,
    upper: Quantiles,
}

impl RiskCurve {
    /// The increasing levels at which a curve is tabulated.
    pub fn levels() -> impl Iterator<Item = Level> {
        (0..NODES).flat_map(|node| Level::new(logistic(log_odds_of(node))))
    }

    /// Tabulates the quantile at each of the [`levels`](Self::levels) in turn.
    pub fn new(quantile: impl FnMut(Level) -> Result<Band>) -> Result<Self> {
        let bands = Self::levels()
            .map(quantile)
            .collect::<Result<Vec<Band>>>()?;
        let side = |part: fn(Band) -> f64| {
            let rising = bands.iter().scan(f64::MIN, |highest, &band| {
                *highest = part(band).max(*highest).min(f64::MAX);
                Some(*highest)
            });
            Quantiles(rising.collect())
        };
        Ok(Self {
            value: side(Band::value),
            lower: side(Band::lower),
            upper: side(Band::upper),
        })
    }

    /// The quantile.
    pub fn quantile(&self, level: Level) -> Band {
        self.exceeded_with(level.tail())
    }

    /// Any measure. Its value is infinite if it needs a mean that the law does not have.
    pub fn measure(&self, measure: Measure, level: Level) -> Result<Band> {
        match measure {
            Measure::Quantile => Ok(self.quantile(level)),
            Measure::Expectile => Ok(self.each(|law| law.expectile(level))),
            Measure::Shortfall => Ok(self.each(|law| law.shortfall(level))),
            other => Err(Error::unsuitable(
                format!("a risk curve has no {}", other.name()),
                "use another measure",
            )),
        }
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
        let side = |side: fn(&Self) -> &Quantiles| {
            let own: Vec<f64> = curves.iter().map(|c| side(c).at(level.tail())).collect();
            let (low, high) = evt_core::summary::range(&own);
            let expected = level.tail() * curves.len() as f64;
            bisect(low, high, |value| {
                curves.iter().map(|c| side(c).survival(value)).sum::<f64>() > expected
            })
        };
        Band::new(side(|c| &c.value), side(|c| &c.lower), side(|c| &c.upper))
    }

    /// The value of the quantile that is exceeded with this chance.
    pub(crate) fn value_at(&self, chance: f64) -> f64 {
        self.value.at(chance)
    }

    pub(crate) fn exceeded_with(&self, chance: f64) -> Band {
        let log_odds = -logit(chance);
        self.each(|law| law.at_log_odds(log_odds))
    }

    #[cfg(feature = "serde")]
    pub(crate) fn is_sound(&self) -> bool {
        let sides = [&self.value, &self.lower, &self.upper];
        sides.iter().all(|side| side.0.is_sorted())
    }

    fn each(&self, measure: impl Fn(&Quantiles) -> f64) -> Band {
        Band::new(
            measure(&self.value),
            measure(&self.lower),
            measure(&self.upper),
        )
    }
}

fn log_odds_of(node: usize) -> f64 {
    FIRST + STEP * node as f64
}

/// A quantile function that is straight in the log odds between the nodes, flat before the first,
/// and a generalised Pareto tail after the last.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "Vec<f64>"))]
struct Quantiles(Vec<f64>);

impl TryFrom<Vec<f64>> for Quantiles {
    type Error = Error;

    fn try_from(nodes: Vec<f64>) -> Result<Self> {
        evt_core::check::length("a quantile curve", nodes.len(), NODES)?;
        Ok(Self(nodes))
    }
}

impl Quantiles {
    /// The last node, and the scale and the index of the tail after it.
    fn far_tail(&self) -> (f64, f64, f64) {
        let [before, near, last] = [NODES - 3, NODES - 2, NODES - 1].map(|node| self.0[node]);
        let index = ((last - near) / (near - before)).ln() / STEP;
        // An index of exactly zero would need formulas of its own.
        let index = if index.is_finite() && index.abs() > 1e-6 {
            index
        } else {
            1e-6
        };
        (
            last,
            (last - near) * index / -(-index * STEP).exp_m1(),
            index,
        )
    }

    fn at(&self, chance: f64) -> f64 {
        self.at_log_odds(-logit(chance))
    }

    fn at_log_odds(&self, log_odds: f64) -> f64 {
        let place = ((log_odds - FIRST) / STEP).max(0.0);
        let node = place as usize;
        if node < NODES - 1 {
            return self.0[node] + (place - node as f64) * (self.0[node + 1] - self.0[node]);
        }
        let (last, scale, index) = self.far_tail();
        last + scale * (index * (log_odds - log_odds_of(NODES - 1))).exp_m1() / index
    }

    /// The greatest log odds at which the quantile is at most `value`.
    fn log_odds(&self, value: f64) -> f64 {
        match self.0.partition_point(|&quantile| quantile <= value) {
            0 => f64::NEG_INFINITY,
            NODES => {
                let (last, scale, index) = self.far_tail();
                let beyond = (index * (value - last) / scale).ln_1p() / index;
                // Past an endpoint the logarithm is NaN, which `min` reads as never.
                log_odds_of(NODES - 1) + beyond.min(f64::INFINITY)
            }
            after => {
                let (left, right) = (self.0[after - 1], self.0[after]);
                log_odds_of(after - 1) + STEP * (value - left) / (right - left)
            }
        }
    }

    fn survival(&self, value: f64) -> f64 {
        logistic(-self.log_odds(value))
    }

    /// The integral of the survival function between two values.
    fn area(&self, from: f64, to: f64) -> f64 {
        let (start, end) = (self.log_odds(from), self.log_odds(to));
        let beyond = |log_odds: f64| (-log_odds).exp().ln_1p();
        let mut area = (to.min(self.0[0]) - from).max(0.0);
        for (node, pair) in self.0.windows(2).enumerate() {
            let (left, right) = (log_odds_of(node).max(start), log_odds_of(node + 1).min(end));
            if left < right {
                area += (pair[1] - pair[0]) / STEP * (beyond(left) - beyond(right));
            }
        }
        let ((last, scale, index), edge) = (self.far_tail(), log_odds_of(NODES - 1));
        if last == f64::MAX && to == f64::INFINITY {
            return f64::INFINITY;
        }
        if end > edge && scale > 0.0 {
            let rate = if index == 1.0 { 1e-9 } else { index - 1.0 };
            let primitive = |log_odds: f64| (rate * (log_odds - edge)).exp() / rate;
            area += scale * (-edge).exp() * (primitive(end) - primitive(start.max(edge)));
        }
        area
    }

    fn shortfall(&self, level: Level) -> f64 {
        let quantile = self.at(level.tail());
        quantile + self.area(quantile, f64::INFINITY) / level.tail()
    }

    fn expectile(&self, level: Level) -> f64 {
        let lowest = self.0[0];
        let mean = lowest + self.area(lowest, f64::INFINITY);
        if !mean.is_finite() {
            return mean;
        }
        // Newton's steps on τ E(Y − e)₊ = (1 − τ) E(e − Y)₊, which are weighted means.
        let (tail, extra) = (level.tail(), 1.0 - 2.0 * level.tail());
        let mut expectile = self.at(tail);
        for _ in 0..HALVINGS {
            let excess = extra * self.area(expectile, f64::INFINITY) - tail * (expectile - mean);
            let step = excess / (extra * self.survival(expectile) + tail);
            expectile += step;
            if step.abs() <= 1e-10 * (expectile - lowest) {
                break;
            }
        }
        expectile
    }
}

/// The point of `low..high` where `is_below` turns false.
fn bisect(mut low: f64, mut high: f64, is_below: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..HALVINGS {
        let middle = low.midpoint(high);
        *(if is_below(middle) {
            &mut low
        } else {
            &mut high
        }) = middle;
    }
    high
}
