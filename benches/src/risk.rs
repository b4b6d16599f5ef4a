//! Risk given covariates, with no method chosen.

use std::path::Path;

use analysis::{Column, Command, Control, Frame, Quantity, Spec, Values};
use anyhow::{Context, Result};
use evt_core::{Level, Matrix, Measure};
use sim::risk::Design;

use crate::{Peer, Prepared, Workload, share, stream};

const ROWS: usize = 20_000;
const POINTS: usize = 500;

pub(crate) const WORKLOADS: &[Workload] = &[Workload {
    name: "risk",
    title: "All of `risk`, n = 20,000, p = 10, intervals at 500 points",
    repeats: 1,
    peers: &[Peer::python(
        "LightGBM quantiles, a GPD tail and 100 bootstrap refits",
        "boosting.boosted_tail",
        Some(5.0),
    )],
    prepare,
}];

/// The answer is the 99.9% quantile at each point with its limits. The distance is our relative
/// root mean squared error over the peer's, so the two agree only if ours is the smaller.
fn prepare(directory: &Path) -> Result<Prepared> {
    let (design, level) = (
        Design::named("eqrn-1").context("no such design")?,
        Level::new(0.999)?,
    );
    let mut stream = stream();
    let (covariates, response) = design.sample(ROWS, &mut stream)?;
    let (points, _) = design.sample(POINTS, &mut stream)?;
    share(directory, "covariates", covariates.as_row_major())?;
    share(directory, "response", &response)?;
    share(directory, "points", points.as_row_major())?;

    let mut spec = Spec::new(Command::Risk);
    (spec.y, spec.x, spec.levels) = (vec!["y".into()], vec!["x1..x10".into()], vec![level]);
    spec.at = Some(frame(&points, None));
    let table = frame(&covariates, Some(response));
    let task = move || {
        let mut answer = Vec::new();
        for row in analysis::fit(&spec, &table, &Control::new())?.rows()? {
            if row.quantity() == Quantity::Risk(Measure::Quantile, level) {
                let estimate = row.estimate().context("a point has no estimate")?;
                let interval = estimate.interval().context("a point has no interval")?;
                answer.extend([estimate.value(), interval.lower(), interval.upper()]);
            }
        }
        Ok(answer)
    };

    let truths = points.rows().map(|point| design.quantile(point, level));
    let truths = truths.collect::<evt_core::Result<Vec<f64>>>()?;
    let error = move |answer: &[f64]| {
        let pairs = answer.iter().step_by(3).zip(&truths);
        pairs
            .map(|(found, truth)| (found / truth - 1.0).powi(2))
            .sum::<f64>()
            .sqrt()
    };
    Ok(Prepared {
        task: Box::new(task),
        distance: Box::new(move |ours, theirs| error(ours) / error(theirs)),
        tolerance: 1.0,
    })
}

fn frame(covariates: &Matrix, response: Option<Vec<f64>>) -> Frame {
    let named =
        (0..covariates.column_count()).map(|at| (covariates.name(at), covariates.column(at)));
    let all = named.chain(response.map(|values| ("y".into(), values)));
    Frame::from_columns(
        all.map(|(name, values)| Column::new(name, Values::Numbers(values)))
            .collect::<Vec<_>>(),
    )
}
