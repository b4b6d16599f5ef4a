//! One law, taken as known, and the formula of each measure.

use crate::{Level, Measure};

/// Newton's method doubles its digits at each step, so this many are never needed.
const MOST_STEPS: usize = 60;

/// One law, taken as known.
///
/// Like `f64`'s own functions, these do not validate: a measure that does not exist is infinite.
pub trait Distribution {
    /// The value exceeded with this chance.
    fn exceeded_with(&self, chance: f64) -> f64;

    /// The chance of exceeding `value`.
    fn survival(&self, value: f64) -> f64;

    /// The partial moment `E(min(Y, to) − from)₊`, which is the integral of the survival function.
    /// It is zero unless `from` is below `to`, which may be infinite.
    fn area(&self, from: f64, to: f64) -> f64;

    /// The mean.
    fn mean(&self) -> f64;

    /// The share of itself to which an [`area`](Self::area) is known. No root is sought closer.
    fn precision(&self) -> f64 {
        1e-10
    }

    /// The quantile, expectile or shortfall.
    fn measure(&self, measure: Measure, level: Level) -> f64 {
        let quantile = self.exceeded_with(level.tail());
        match measure {
            Measure::Quantile => quantile,
            Measure::Shortfall => quantile + self.area(quantile, f64::INFINITY) / level.tail(),
            Measure::Expectile => expectile(self, level, quantile),
        }
    }
}

impl<D: Distribution + ?Sized> Distribution for &D {
    fn exceeded_with(&self, chance: f64) -> f64 {
        D::exceeded_with(self, chance)
    }

    fn survival(&self, value: f64) -> f64 {
        D::survival(self, value)
    }

    fn area(&self, from: f64, to: f64) -> f64 {
        D::area(self, from, to)
    }

    fn mean(&self) -> f64 {
        D::mean(self)
    }

    fn precision(&self) -> f64 {
        D::precision(self)
    }
}

/// Newton's method on `(2τ − 1) E(Y − e)₊ = (1 − τ)(e − mean)`, which is convex or concave in `e`,
/// and so converges from any start.
fn expectile(law: &(impl Distribution + ?Sized), level: Level, start: f64) -> f64 {
    let (tail, extra, mean) = (level.tail(), 1.0 - 2.0 * level.tail(), law.mean());
    if !mean.is_finite() {
        return mean;
    }
    let (mut expectile, mut excess) = (start, law.area(start, f64::INFINITY));
    for _ in 0..MOST_STEPS {
        let slope = extra * law.survival(expectile) + tail;
        let step = (extra * excess - tail * (expectile - mean)) / slope;
        let next = expectile + step;
        // The error that remains is about the square of this one.
        if step.abs() * slope <= law.precision() * tail * (next - mean).abs() || !next.is_finite() {
            return next;
        }
        excess += law.area(next, expectile) - law.area(expectile, next);
        expectile = next;
    }
    expectile
}
