//! Functional extreme PLS.

use std::f64::consts::TAU;
use std::path::Path;

use anyhow::Result;
use evt_core::Matrix;
use fepls::{Curves, Fepls};
use sim::Law;

use crate::{Peer, Prepared, Workload, share, stream};

const CURVES: usize = 5_000;
const NODES: usize = 1_440;

pub(crate) const FEPLS: Workload = Workload {
    name: "fepls",
    title: "FEPLS with the choice of k, n = 5,000, N = 1,440",
    repeats: 1,
    peers: &[Peer::python(
        "NumPy with cumulative sums",
        "baselines.fepls",
        Some(3.0),
    )],
    prepare: direction,
};

fn direction(directory: &Path) -> Result<Prepared> {
    let mut stream = stream();
    let response = Law::burr(0.5, -0.5)?.sample(CURVES, &mut stream);
    let wave: Vec<f64> = (0..NODES)
        .map(|node| (TAU * node as f64 / NODES as f64).sin())
        .collect();
    let mut values = Vec::with_capacity(CURVES * NODES);
    for y in &response {
        values.extend(wave.iter().map(|height| y * (height + stream.normal())));
    }
    share(directory, "curves", &values)?;
    share(directory, "response", &response)?;

    let curves = Curves::uniform(Matrix::from_row_major(values, CURVES, NODES)?)?;
    Ok(Prepared::exact(Box::new(move || {
        let direction = Fepls::paper().direction(&curves, &response)?;
        Ok([&[direction.tail_size() as f64], direction.values()].concat())
    })))
}
