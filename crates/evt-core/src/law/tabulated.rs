//! A distribution that is known by its quantiles at a fixed set of levels.

use std::sync::LazyLock;

use super::Distribution;
use crate::{Error, Level, Result, check};

/// The quantiles are kept at evenly spaced log odds of the level: from 0.03% to 1 − 2·10⁻⁹.
const FIRST: f64 = -8.0;
const STEP: f64 = 0.25;
const NODES: usize = 113;

/// Stands in for a tail index of exactly zero, which would need formulas of its own.
const NEARLY_ZERO: f64 = 1e-6;

/// The level of each node.
static LEVELS: LazyLock<Vec<Level>> = LazyLock::new(|| {
    (0..NODES)
        .flat_map(|node| Level::new(logistic(log_odds_of(node))))
        .collect()
});

/// What lies [`beyond`] each node.
static BEYOND: LazyLock<[f64; NODES]> =
    LazyLock::new(|| std::array::from_fn(|node| beyond(log_odds_of(node))));

/// A quantile function that is straight in the log odds between its nodes, flat before the first,
/// and a generalised Pareto tail after the last.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "Vec<f64>"))]
pub struct Tabulated(Vec<f64>);

impl Tabulated {
    /// The increasing levels of the nodes.
    pub fn levels() -> impl Iterator<Item = Level> {
        LEVELS.iter().copied()
    }

    /// The place and the level of the node on each side of a level, and its share of the way from
    /// the first to the second. `None` after the last.
    pub fn around(level: Level) -> Option<([(usize, Level); 2], f64)> {
        let place = place(log_odds_above(level.tail()));
        let node = place as usize;
        let after = *LEVELS.get(node + 1)?;
        Some((
            [(node, LEVELS[node]), (node + 1, after)],
            place - node as f64,
        ))
    }

    /// From the quantile at each of the [`levels`](Self::levels). One that falls is held level,
    /// and an infinite one at the largest number.
    pub fn new(quantiles: impl IntoIterator<Item = f64>) -> Result<Self> {
        let rising = quantiles.into_iter().scan(f64::MIN, |highest, quantile| {
            *highest = quantile.max(*highest).min(f64::MAX);
            Some(*highest)
        });
        rising.collect::<Vec<_>>().try_into()
    }

    /// The last node, and the scale and the index of the tail after it.
    fn far_tail(&self) -> (f64, f64, f64) {
        let [before, near, last] = [NODES - 3, NODES - 2, NODES - 1].map(|node| self.0[node]);
        let index = Some(((last - near) / (near - before)).ln() / STEP)
            .filter(|index| index.is_finite() && index.abs() > NEARLY_ZERO)
            .unwrap_or(NEARLY_ZERO);
        let scale = (last - near) * index / -(-index * STEP).exp_m1();
        (last, scale, index)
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
}

impl TryFrom<Vec<f64>> for Tabulated {
    type Error = Error;

    fn try_from(nodes: Vec<f64>) -> Result<Self> {
        check::length("a quantile curve", nodes.len(), NODES)?;
        let falls = || Error::unsuitable("a quantile curve falls", "fit it again");
        nodes.is_sorted().then_some(Self(nodes)).ok_or_else(falls)
    }
}

impl Distribution for Tabulated {
    #[inline]
    fn exceeded_with(&self, chance: f64) -> f64 {
        let log_odds = log_odds_above(chance);
        let place = place(log_odds);
        let node = place as usize;
        if node < NODES - 1 {
            return self.0[node] + (place - node as f64) * (self.0[node + 1] - self.0[node]);
        }
        let (last, scale, index) = self.far_tail();
        last + scale * (index * (log_odds - log_odds_of(NODES - 1))).exp_m1() / index
    }

    fn survival(&self, value: f64) -> f64 {
        logistic(-self.log_odds(value))
    }

    fn area(&self, from: f64, to: f64) -> f64 {
        if from >= to {
            return 0.0;
        }
        let (start, end) = (self.log_odds(from), self.log_odds(to));
        let known = &*BEYOND;
        let beyond = |log_odds: f64, node: usize| match log_odds == log_odds_of(node) {
            true => known[node],
            false => beyond(log_odds),
        };
        let mut area = (to.min(self.0[0]) - from).max(0.0);
        for (node, pair) in self.0.windows(2).enumerate() {
            let (left, right) = (log_odds_of(node).max(start), log_odds_of(node + 1).min(end));
            if left < right {
                area += (pair[1] - pair[0]) / STEP * (beyond(left, node) - beyond(right, node + 1));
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

    fn mean(&self) -> f64 {
        self.0[0] + self.area(self.0[0], f64::INFINITY)
    }
}

/// The integral of the chance of exceeding, over the log odds from these on.
fn beyond(log_odds: f64) -> f64 {
    (-log_odds).exp().ln_1p()
}

fn log_odds_above(chance: f64) -> f64 {
    -(chance / (1.0 - chance)).ln()
}

/// How many nodes from the first these log odds lie.
fn place(log_odds: f64) -> f64 {
    ((log_odds - FIRST) / STEP).max(0.0)
}

fn log_odds_of(node: usize) -> f64 {
    FIRST + STEP * node as f64
}

fn logistic(log_odds: f64) -> f64 {
    1.0 / (1.0 + (-log_odds).exp())
}
