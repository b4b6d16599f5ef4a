//! Tests of the public API.
#![expect(
    clippy::unwrap_used,
    reason = "a failure in a test's helper should fail the test"
)]

mod bad_input;
mod default;
mod invariance;
mod paper;
mod saving;

use evt_core::random::Stream;
use sim::tidr::Design;
use tidr::{Level, Matrix};

fn model(number: usize) -> Design {
    Design::published(number, 4).unwrap()
}

fn sample(design: &Design, rows: usize) -> (Matrix, Vec<f64>) {
    design.sample(rows, &mut Stream::new(1, 0)).unwrap()
}

fn level(probability: f64) -> Level {
    Level::new(probability).unwrap()
}

fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}

/// The cosine of the angle between a unit vector and the span of an orthonormal basis.
fn cosine(direction: &[f64], basis: &[Vec<f64>]) -> f64 {
    basis
        .iter()
        .map(|axis| dot(axis, direction).powi(2))
        .sum::<f64>()
        .sqrt()
}

/// The mean squared error of the tail index over the design's test points.
fn squared_error(design: &Design, fit: &tidr::TidrFit) -> f64 {
    let points = design.test_points(500).unwrap();
    let indices = fit.model().tail_indices(&points).unwrap();
    let error = |(point, index): (&[f64], Option<f64>)| {
        (index.unwrap() - design.tail_index(point).unwrap()).powi(2)
    };
    points.rows().zip(indices).map(error).sum::<f64>() / 500.0
}

fn map_covariates(covariates: &Matrix, map: impl Fn(&[f64]) -> Vec<f64>) -> Matrix {
    Matrix::from_rows(&covariates.rows().map(map).collect::<Vec<_>>()).unwrap()
}
