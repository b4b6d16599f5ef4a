//! Tests of `evt-core` through its public interface.
#![allow(
    clippy::unwrap_used,
    clippy::panic,
    reason = "a test fails by panicking"
)]

mod backtest;
mod bad_input;
mod properties;
mod reference;
mod tail;
mod vocabulary;
mod weighted;

use evt_core::{Level, Measure};

const MEASURES: [Measure; 3] = [Measure::Quantile, Measure::Expectile, Measure::Shortfall];

fn level(probability: f64) -> Level {
    Level::new(probability).unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64, relative: f64) {
    let error = (found / expected - 1.0).abs();
    assert!(
        error <= relative,
        "found {found}, expected {expected}: off by {error:e}"
    );
}
