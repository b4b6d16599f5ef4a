//! The tests, in one program.
#![allow(clippy::unwrap_used)]

mod bad_input;
mod fitting;
mod known;

use annual::{Claims, Distribution, Layer, Level, Treaty};
use evt_core::{
    random::Stream,
    summary::{normal_quantile, normal_survival},
};

/// A generalised Pareto excess over a threshold.
struct Pareto {
    threshold: f64,
    scale: f64,
    shape: f64,
}

const fn pareto(shape: f64) -> Pareto {
    Pareto {
        threshold: 1.0,
        scale: 1.5,
        shape,
    }
}

impl Distribution for Pareto {
    fn exceeded_with(&self, chance: f64) -> f64 {
        self.threshold + self.scale * (-self.shape * chance.ln()).exp_m1() / self.shape
    }

    fn survival(&self, value: f64) -> f64 {
        let excess = (value - self.threshold).max(0.0) / self.scale;
        (-(self.shape * excess).ln_1p() / self.shape).exp()
    }

    fn area(&self, from: f64, to: f64) -> f64 {
        let beyond =
            |value| self.scale * self.survival(value).powf(1.0 - self.shape) / (1.0 - self.shape);
        (to.min(self.threshold) - from).max(0.0) + (beyond(from) - beyond(to)).max(0.0)
    }

    fn mean(&self) -> f64 {
        self.area(0.0, f64::INFINITY)
    }
}

/// Its logarithm has mean ½ and variance 1.
struct Lognormal;

impl Distribution for Lognormal {
    fn exceeded_with(&self, chance: f64) -> f64 {
        (0.5 - normal_quantile(chance)).exp()
    }

    fn survival(&self, value: f64) -> f64 {
        normal_survival(value.ln() - 0.5)
    }

    fn area(&self, from: f64, to: f64) -> f64 {
        let beyond = |value: f64| {
            self.mean() * normal_survival(value.ln() - 1.5) - value * self.survival(value)
        };
        beyond(from) - beyond(to.min(1e300))
    }

    fn mean(&self) -> f64 {
        std::f64::consts::E
    }
}

fn level(probability: f64) -> Level {
    Level::new(probability).unwrap()
}

fn treaty(from: f64, to: f64) -> Treaty {
    Treaty::new(Layer::new(from, to).unwrap())
}

/// So many claims in each year from 2000 on, with their times.
fn listing(counts: &[usize], law: &dyn Distribution) -> (Claims, Vec<f64>) {
    let mut stream = Stream::new(1, 0);
    let years = (2000..)
        .zip(counts)
        .flat_map(|(year, &count)| vec![f64::from(year); count]);
    let times: Vec<f64> = years.map(|year| year + stream.uniform()).collect();
    let sizes = Vec::from_iter(times.iter().map(|_| law.exceeded_with(stream.uniform())));
    (Claims::new(&sizes).unwrap(), times)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!(
        (found - expected).abs() <= share * expected.abs(),
        "{found} is not {expected}"
    );
}
