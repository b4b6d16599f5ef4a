//! A whole law: the sample's own body, and a fitted tail.

use std::{fmt, sync::Arc};

use super::{
    body::Body,
    curve::{Curve, integrate},
};
use crate::{Layer, Level, Measure, law::Distribution};

/// A maximum is taken to be sure to exceed a value that is passed this many times per block, and to
/// exceed one as often as it is passed once that is as rare as the second number.
const SURE_RATE: f64 = 40.0;
const RARE_RATE: f64 = 1e-7;

/// One law that a [`TailFit`](crate::TailFit) holds possible, for simulation and for carrying a
/// tail's doubt into other results. It is cheap to clone and to query.
///
/// Like `f64`'s own functions, its methods do not validate: a measure that does not exist is
/// infinite.
#[derive(Clone)]
pub struct TailLaw {
    curve: Curve,
    /// `None` for the law of a maximum, which the curve describes throughout.
    body: Option<Arc<Body>>,
}

impl TailLaw {
    pub(super) fn new(curve: Curve, body: Option<Arc<Body>>) -> Self {
        Self { curve, body }
    }

    /// The generalised extreme value law with these parameters.
    pub(crate) fn of_maximum(location: f64, scale: f64, shape: f64) -> Self {
        Self::new(Curve::of_maximum(location, scale, shape), None)
    }

    /// The same body under another tail.
    pub(super) fn with_curve(&self, curve: Curve) -> Self {
        Self::new(curve, self.body.clone())
    }

    /// The value exceeded with this probability. A uniform draw gives a draw from the law.
    pub fn exceeded_with(&self, probability: f64) -> f64 {
        let mass = self.curve.mass;
        match &self.body {
            None => self.curve.value((mass / -(-probability).ln_1p()).ln()),
            Some(_) if probability < mass => self.curve.value((mass / probability).ln()),
            Some(body) => body.exceeded_by((probability - mass) / (1.0 - mass)),
        }
    }

    /// The probability of exceeding `value`.
    pub fn survival(&self, value: f64) -> f64 {
        let rate = || self.curve.mass * (-self.curve.depth(value)).exp();
        match &self.body {
            None => -(-rate()).exp_m1(),
            Some(_) if value >= self.curve.threshold => rate(),
            Some(body) => 1.0 - (1.0 - self.curve.mass) * body.share_below(value),
        }
    }

    /// The quantile, expectile or shortfall.
    pub fn measure(&self, measure: Measure, level: Level) -> f64 {
        Distribution::measure(self, measure, level)
    }

    /// The expected payment of a layer.
    pub fn layer(&self, layer: Layer) -> f64 {
        self.area(layer.from(), layer.to())
    }

    /// The mean.
    pub fn mean(&self) -> f64 {
        let floor = match &self.body {
            Some(body) => body.smallest(),
            None => self.curve.value(self.depth_at_rate(SURE_RATE)),
        };
        floor + self.area(floor, f64::INFINITY)
    }

    /// The tail index γ: positive for a heavy tail, and negative for a bounded one.
    pub fn tail_index(&self) -> f64 {
        self.curve.tail_index()
    }

    /// The largest possible value; infinite unless the tail index is negative.
    pub fn endpoint(&self) -> f64 {
        self.curve.value(f64::INFINITY)
    }

    fn area_of_maximum(&self, from: f64, to: f64) -> f64 {
        let curve = &self.curve;
        let [sure, rare] = [SURE_RATE, RARE_RATE].map(|rate| self.depth_at_rate(rate));
        let [first, last] = [from, to].map(|value| curve.depth(value).max(sure));
        let mut total = (to.min(curve.value(sure)) - from).max(0.0);
        let mut start = first;
        while start < last.min(rare) {
            let end = (start + 1.0 + (start - sure) / 4.0).min(last).min(rare);
            total += integrate(start, end, |depth| {
                let slope = curve.reach * curve.scale * (curve.shape * depth).exp();
                -slope * (-curve.mass * (-depth).exp()).exp_m1()
            });
            start = end;
        }
        total + curve.mass * curve.area(start, last)
    }

    fn depth_at_rate(&self, rate: f64) -> f64 {
        self.curve.mass.ln() - rate.ln()
    }
}

impl Distribution for TailLaw {
    fn exceeded_with(&self, chance: f64) -> f64 {
        self.exceeded_with(chance)
    }

    fn survival(&self, value: f64) -> f64 {
        self.survival(value)
    }

    fn area(&self, from: f64, to: f64) -> f64 {
        if from >= to {
            return 0.0;
        }
        let Some(body) = &self.body else {
            return self.area_of_maximum(from, to);
        };
        let Curve {
            threshold, mass, ..
        } = self.curve;
        let depth = |value: f64| self.curve.depth(value.max(threshold));
        let tail = mass * self.curve.area(depth(from), depth(to));
        if from >= threshold {
            return tail;
        }
        let end = to.min(threshold);
        tail + (end - from) - (1.0 - mass) * (body.area_below(from) - body.area_below(end))
    }

    fn mean(&self) -> f64 {
        self.mean()
    }

    /// That of the quadrature along a curve.
    fn precision(&self) -> f64 {
        1e-4
    }
}

impl fmt::Debug for TailLaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TailLaw")
            .field("threshold", &self.curve.threshold)
            .field("tail_index", &self.tail_index())
            .finish_non_exhaustive()
    }
}
