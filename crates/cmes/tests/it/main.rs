//! Tests of the public API.
#![allow(clippy::unwrap_used, reason = "helpers of tests")]

mod failures;
mod plain_twin;
mod properties;
mod reference;
mod series;
#[cfg(feature = "serde")]
mod stored;
mod tuning;

use cmes::{Cmes, CmesFit, Estimate, Level, Matrix, Result, WarningKind};
use evt_core::random::Stream;
use sim::cmes::{Design, Sample};

fn level(probability: f64) -> Level {
    Level::new(probability).unwrap()
}

fn logistic(count: usize, seed: u64) -> Sample {
    Design::Logistic.sample(count, &mut Stream::new(seed, 0))
}

fn fit(method: &Cmes, sample: &Sample) -> Result<CmesFit> {
    method.fit(
        &Matrix::from_columns(&[&sample.covariate])?,
        &sample.response,
        &sample.given,
    )
}

fn warns(estimate: &Estimate, kind: WarningKind) -> bool {
    estimate
        .warnings()
        .iter()
        .any(|warning| warning.kind() == kind)
}

#[track_caller]
fn assert_close(found: f64, expected: f64, relative: f64) {
    assert!(
        (found - expected).abs() <= relative * expected.abs(),
        "{found} is not {expected}"
    );
}
