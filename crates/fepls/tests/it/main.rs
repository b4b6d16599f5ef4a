//! Tests of the public API.
#![allow(clippy::unwrap_used, reason = "helpers of tests")]

mod bad_input;
mod direction;
mod properties;
mod reference;
mod risk;
mod skill;
#[cfg(feature = "serde")]
mod stored;

use evt_core::random::Stream;
use fepls::{Curves, Direction, Level, Matrix};
use sim::fepls::{Design, Sample};

fn level(probability: f64) -> Level {
    Level::new(probability).unwrap()
}

/// The paper's design on a coarse grid, with noise loud enough to make tuning matter.
fn noisy_sample(count: usize, seed: u64) -> Sample {
    let design = Design::new(0.5, 1.0, 21).unwrap().noise(2.0, 3.0).unwrap();
    design.sample(count, &mut Stream::new(seed, 0)).unwrap()
}

/// White noise, and a Pareto response that has nothing to do with it.
fn unrelated(count: usize, nodes: usize, stream: &mut Stream) -> (Curves, Vec<f64>) {
    let values: Vec<f64> = (0..count * nodes).map(|_| stream.normal()).collect();
    let curves = Curves::uniform(Matrix::from_row_major(values, count, nodes).unwrap()).unwrap();
    (
        curves,
        (0..count).map(|_| stream.uniform().powf(-0.3)).collect(),
    )
}

fn mapped(curves: &Curves, map: impl Fn(f64) -> f64) -> Curves {
    let values: Vec<f64> = curves
        .values()
        .as_row_major()
        .iter()
        .map(|&x| map(x))
        .collect();
    let values = Matrix::from_row_major(values, curves.count(), curves.grid().size()).unwrap();
    Curves::new(curves.grid().clone(), values).unwrap()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], relative: f64) {
    assert_eq!(found.len(), expected.len());
    let close = found
        .iter()
        .zip(expected)
        .all(|(a, b)| (a - b).abs() <= relative * b.abs());
    assert!(close, "{found:?} is not {expected:?}");
}

/// Directions have norm 1 and may be zero at a node, so their tolerance is absolute.
#[track_caller]
fn assert_same_direction(found: &Direction, expected: &Direction) {
    let mut nodes = found.values().iter().zip(expected.values());
    assert!(
        nodes.all(|(a, b)| (a - b).abs() < 1e-7),
        "{found:?} is not {expected:?}"
    );
}
