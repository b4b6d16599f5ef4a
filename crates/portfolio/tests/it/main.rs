//! Tests of the public interface.

#![allow(clippy::unwrap_used)]

mod books;
mod reference;

use evt_core::random::Stream;
use portfolio::{Estimate, History, Level, Market, Progress};

fn level(probability: f64) -> Level {
    Level::new(probability).unwrap()
}

fn named(columns: Vec<Vec<f64>>) -> Vec<(String, Vec<f64>)> {
    ["A", "B", "C"]
        .map(String::from)
        .into_iter()
        .zip(columns)
        .collect()
}

fn market(history: portfolio::Result<History>) -> Market {
    Market::fit(history.unwrap(), &Progress::default()).unwrap()
}

/// Losses of the reference's Student law with five degrees of freedom, in percent.
fn student(periods: usize) -> Vec<Vec<f64>> {
    // The Cholesky factor of its covariance.
    let factor = [
        [1.5, 0.0, 0.0],
        [0.4, 0.916_515, 0.0],
        [1.2, -0.087_287, 1.597_617],
    ];
    let (mut stream, mut columns) = (Stream::new(1, 0), vec![Vec::new(); 3]);
    for _ in 0..periods {
        let (mixing, normal) = (
            (1.5 / stream.gamma(2.5)).sqrt(),
            [(); 3].map(|()| stream.normal()),
        );
        for ((column, row), mean) in columns.iter_mut().zip(factor).zip([-0.05, -0.02, -0.03]) {
            column.push(mean + mixing * evt_core::linalg::dot(&row, &normal));
        }
    }
    columns
}

/// Within one and a half of its 95% margins, which is three standard errors.
#[track_caller]
fn assert_agrees(estimate: &Estimate, truth: f64) {
    let ([lower, upper], value) = (estimate.limits().unwrap(), estimate.value());
    let limits = value + 1.5 * (lower - value)..=value + 1.5 * (upper - value);
    assert!(
        limits.contains(&truth),
        "{truth} is not near {value} in {lower}..{upper}"
    );
}
