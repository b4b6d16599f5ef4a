//! Yearly maxima with a trend.

use std::path::Path;

use anyhow::{Context, Result};
use evt_core::{Matrix, maxima::Maxima};
use sim::Law;

use crate::{Peer, Prepared, Workload, share, stream};

const RECORDS: u32 = 20;
const YEARS: usize = 60;

pub(crate) const WORKLOADS: &[Workload] = &[Workload {
    name: "maxima",
    title: "Default fit of 60 maxima with a trend, and a return level's interval",
    repeats: RECORDS,
    peers: &[Peer::r(
        "`evd::fgev` and its profile interval",
        "evd.fgev",
        Some(20.0),
    )],
    prepare: levels,
}];

fn levels(directory: &Path) -> Result<Prepared> {
    let times = Vec::from_iter((0..YEARS).map(|year| year as f64 / (YEARS - 1) as f64 - 1.0));
    let mut values = Law::extreme_value(0.05)?.sample(RECORDS as usize * YEARS, &mut stream());
    for (value, time) in values.iter_mut().zip(times.iter().cycle()) {
        *value += 6.0 + 1.5 * time;
    }
    share(directory, "records", &values)?;
    let times = Matrix::from_columns(&[times])?;
    let task = move || {
        let mut answers = Vec::new();
        for record in values.chunks(YEARS) {
            let fit = Maxima::new().fit_given(record, &times)?;
            let level = fit.model().law(&[0.0])?.return_level(100.0)?;
            let interval = level.interval().context("there is no interval")?;
            answers.extend([level.value(), interval.lower(), interval.upper()]);
        }
        Ok(answers)
    };
    Ok(Prepared::alike(Box::new(task)))
}
