//! Tests of `evt-core` through its public interface.
#![allow(
    clippy::unwrap_used,
    clippy::panic,
    reason = "a test fails by panicking"
)]

mod any_tail;
mod backtest;
mod bad_input;
mod claims;
mod law;
mod maxima;
mod properties;
mod reference;
#[cfg(feature = "serde")]
mod saved;
mod tail;
mod textbook;
mod vocabulary;
mod weighted;

use evt_core::{Level, Measure, Tail, WarningKind};

const MEASURES: [Measure; 3] = [Measure::Quantile, Measure::Expectile, Measure::Shortfall];

fn level(probability: f64) -> Level {
    Level::new(probability).unwrap()
}

fn warns(tail: Tail, sample: &[f64], kind: WarningKind) -> bool {
    let fit = tail.fit(sample).unwrap();
    fit.warnings().iter().any(|warning| warning.kind() == kind)
}

#[track_caller]
fn assert_close(found: f64, expected: f64, relative: f64) {
    let error = (found / expected - 1.0).abs();
    assert!(
        error <= relative,
        "found {found}, expected {expected}: off by {error:e}"
    );
}
