//! One sample of any tail.

use std::path::Path;

use anyhow::{Context, Result};
use evt_core::{Level, Tail};
use sim::Law;

use crate::{Peer, Prepared, Workload, share, stream};

const SAMPLES: u32 = 20;
const SIZE: usize = 2_000;

pub(crate) const WORKLOADS: &[Workload] = &[Workload {
    name: "tail",
    title: "Default tail fit and a quantile's interval, n = 2,000",
    repeats: SAMPLES,
    peers: &[Peer::r(
        "`evd::fpot` and its profile interval",
        "evd.fpot",
        Some(20.0),
    )],
    prepare: quantiles,
}];

fn quantiles(directory: &Path) -> Result<Prepared> {
    let values = Law::generalised_pareto(0.2)?.sample(SAMPLES as usize * SIZE, &mut stream());
    share(directory, "samples", &values)?;
    let level = Level::new(1.0 - 1.0 / SIZE as f64)?;
    let task = move || {
        let mut answers = Vec::new();
        for sample in values.chunks(SIZE) {
            let estimate = Tail::new().series(true).fit(sample)?.quantile(level)?;
            let interval = estimate.interval().context("there is no interval")?;
            answers.extend([estimate.value(), interval.lower(), interval.upper()]);
        }
        Ok(answers)
    };
    Ok(Prepared::alike(Box::new(task)))
}
