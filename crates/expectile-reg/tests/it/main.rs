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
use expectile_reg::{Estimate, Level, Matrix, Warning, WarningKind};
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

fn numbers(estimate: Estimate) -> [f64; 3] {
    let interval = estimate.interval().unwrap();
    [interval.lower(), estimate.value(), interval.upper()]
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

/// Checks a `fit` that release 0.1.0 stored, beside the `answer` that it gave with its limits.
#[cfg(feature = "serde")]
fn assert_as_released<Fit: serde::Serialize + serde::de::DeserializeOwned>(
    json: &str,
    answer: impl Fn(&Fit) -> expectile_reg::Result<Estimate>,
) {
    let mut released: serde_json::Value = serde_json::from_str(json).unwrap();
    let fit = Fit::deserialize(&released["fit"]).unwrap();
    let expected: [f64; 3] = serde_json::from_value(released["answer"].take()).unwrap();
    assert_near(&numbers(answer(&fit).unwrap()), &expected, 1e-10);
    let mut written = serde_json::to_value(&fit).unwrap();
    // The tail has tests of its own.
    written["tail"] = released["fit"]["tail"].clone();
    assert_eq!(written, released["fit"]);
}
