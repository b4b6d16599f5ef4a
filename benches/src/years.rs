//! A year's total claims.

use std::path::Path;

use analysis::{Column, Command, Control, Frame, Spec, Values};
use annual::{Count, Distribution, Losses, Part};
use anyhow::{Context, Result};

use crate::{Peer, Prepared, Workload, share, stream};

const CHANCES: [f64; 4] = [0.1, 0.01, 0.005, 0.001];
const YEARS: u32 = 10;
const CLAIMS_A_YEAR: u32 = 200;

pub(crate) const WORKLOADS: &[Workload] = &[
    Workload {
        name: "annual-law",
        title: "Four quantiles of a year's total, at known parameters",
        repeats: 1,
        peers: &[Peer::python("aggregate", "years.law", Some(5.0))],
        prepare: law,
    },
    Workload {
        name: "annual",
        title: "The 1-in-200 year with its interval, from 2,000 claims",
        repeats: 1,
        peers: &[Peer::python(
            "aggregate, 200 refits",
            "years.bootstrap",
            Some(50.0),
        )],
        prepare: whole,
    },
];

/// The generalised Pareto law above 1 with scale 1.5 and this tail index.
struct Sizes(f64);

impl Distribution for Sizes {
    fn exceeded_with(&self, chance: f64) -> f64 {
        1.0 + 1.5 * (chance.powf(-self.0) - 1.0) / self.0
    }

    fn survival(&self, value: f64) -> f64 {
        (1.0 + self.0 * (value - 1.0).max(0.0) / 1.5).powf(-1.0 / self.0)
    }

    fn area(&self, from: f64, to: f64) -> f64 {
        let beyond = |value| 1.5 * self.survival(value).powf(1.0 - self.0) / (1.0 - self.0);
        (to.min(1.0) - from).max(0.0) + (beyond(from) - beyond(to)).max(0.0)
    }

    fn mean(&self) -> f64 {
        self.area(0.0, f64::INFINITY)
    }
}

fn law(_: &Path) -> Result<Prepared> {
    Ok(Prepared::within(
        1e-3,
        Box::new(|| {
            let total = Losses::new(Count::poisson(4.0)?, &Sizes(0.6)).total(Part::Gross)?;
            Ok(CHANCES.map(|chance| total.exceeded_with(chance)).to_vec())
        }),
    ))
}

/// The two sides fit different tails, so their estimates agree only to their sampling error.
fn whole(directory: &Path) -> Result<Prepared> {
    let (mut stream, claims) = (stream(), 0..YEARS * CLAIMS_A_YEAR);
    let sizes = Vec::from_iter(
        claims
            .clone()
            .map(|_| Sizes(0.3).exceeded_with(stream.uniform())),
    );
    let years = claims
        .map(|claim| f64::from(2016 + claim / CLAIMS_A_YEAR))
        .collect();
    share(directory, "claims", &sizes)?;
    let columns = [("year", years), ("paid", sizes)];
    let frame = Frame::from_columns(Vec::from(
        columns.map(|(name, cells)| Column::new(name, Values::Numbers(cells))),
    ));
    let mut spec = Spec::new(Command::Annual);
    spec.y = vec!["paid".into()];
    Ok(Prepared::within(
        0.15,
        Box::new(move || {
            let control = Control::new().with_threads(std::num::NonZeroUsize::new(1));
            let rows = analysis::fit(&spec, &frame, &control)?.rows()?;
            Ok(vec![rows[0].estimate().context("no estimate")?.value()])
        }),
    ))
}
