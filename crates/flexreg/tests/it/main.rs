//! Tests of the public interface.
#![allow(clippy::unwrap_used)]

mod bad_input;
mod claims;
mod curve;
mod forms;
mod invariance;
mod snapshot;
#[cfg(feature = "serde")]
mod stored;

use evt_core::{Level, random::Stream};
use flexreg::{Covariate, Flexible, FlexibleFit};

fn level(probability: f64) -> Level {
    Level::new(probability).unwrap()
}

/// Three uniform covariates, and a response drawn from them and a uniform chance.
struct Table {
    columns: [Vec<f64>; 3],
    response: Vec<f64>,
}

/// The value that a row exceeds with some chance.
type Truth = fn([f64; 3], f64) -> f64;

impl Table {
    fn new(rows: usize, truth: Truth) -> Self {
        let mut stream = Stream::new(1, 0);
        let columns = [(); 3].map(|()| (0..rows).map(|_| stream.uniform()).collect::<Vec<_>>());
        let draw = |row: usize| truth(columns.each_ref().map(|c| c[row]), stream.uniform());
        let response = (0..rows).map(draw).collect();
        Self { columns, response }
    }

    fn covariates(&self) -> [Covariate<'_>; 3] {
        [0, 1, 2].map(|at| Covariate::number(["a", "b", "c"][at], &self.columns[at]))
    }

    fn fit(&self) -> FlexibleFit {
        Flexible::new()
            .fit(&self.covariates(), &self.response)
            .unwrap()
    }
}

/// Lomax noise with a tail index of 0.2.
fn noise(chance: f64) -> f64 {
    5.0 * (chance.powf(-0.2) - 1.0)
}

/// The 99% quantile of 5,000 rows of that noise has a standard error of 4%, and a point's own
/// scale adds about as much, so 20% is over three standard errors.
#[track_caller]
fn assert_near(fit: &FlexibleFit, point: &[f64], truth: f64) {
    let found = fit.quantile(point, level(0.99)).unwrap().value();
    assert!(
        (found / truth - 1.0).abs() < 0.2,
        "{found} for {truth} at {point:?}: {:?}",
        fit.effects()
    );
}
