//! The crate as its users see it.

#![allow(clippy::unwrap_used, reason = "a failed step should fail the test")]

mod backtest;
mod bad_input;
mod bootstrap;
mod checks;
mod invariance;
mod reference;
mod regression;
mod series;
#[cfg(feature = "serde")]
mod stored;

use evt_core::random::Stream;
use expectile_reg::{Level, Matrix, Warning, WarningKind};
use sim::expectile::{RegressionDesign, SeriesDesign};

const CENTRAL: [f64; 4] = RegressionDesign::CENTRAL;

fn level() -> Level {
    Level::new(0.995).unwrap()
}

/// A sample of the paper's linear design.
fn linear_sample(count: usize, seed: u64) -> (Matrix, Vec<f64>) {
    RegressionDesign::linear(0.25)
        .unwrap()
        .sample(count, &mut Stream::new(seed, 0))
        .unwrap()
}

fn garch_sample(count: usize, seed: u64) -> Vec<f64> {
    SeriesDesign::garch(0.15, 0.75, 0.2)
        .unwrap()
        .sample(count, &mut Stream::new(seed, 0))
        .values
}

fn warns(warnings: &[Warning], kind: WarningKind) -> bool {
    warnings.iter().any(|warning| warning.kind() == kind)
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let near = found.len() == expected.len()
        && found
            .iter()
            .zip(expected)
            .all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(near, "{found:?} is not within {tolerance} of {expected:?}");
}

#[track_caller]
fn assert_relative(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found / expected - 1.0).abs() <= tolerance,
        "{found} is not within {tolerance} times {expected} of it"
    );
}
