//! Risk given covariates, with no method chosen, beside a LightGBM recipe that gives no intervals.

use std::path::Path;

use ::risk::{Covariates, Risk, RiskModel};
use anyhow::{Context, Result};
use evt_core::{Level, Matrix, Measure, Observations, law::Law};
use sim::risk::Design;

use crate::{Peer, Prepared, Task, Workload, share, stream};

const ROWS: usize = 20_000;

pub(crate) const WORKLOADS: &[Workload] = &[
    Workload {
        name: "risk",
        title: "A fit of `risk`, n = 20,000, p = 10, with intervals at 500 points",
        repeats: 1,
        peers: &[Peer::python(
            "LightGBM in five folds and a GPD tail, with no intervals",
            "boosting.fit",
            Some(0.25),
        )],
        prepare: |directory| {
            prepare(directory, 500, |rows, points| {
                Ok(Box::new(move || quantiles(&fit(&rows)?, &points)))
            })
        },
    },
    Workload {
        name: "risk-predict",
        title: "Its quantiles with intervals at 100,000 points",
        repeats: 1,
        peers: &[Peer::python(
            "The same, with no intervals",
            "boosting.predict",
            Some(0.33),
        )],
        prepare: prepare_prediction,
    },
];

type Rows = (Matrix, Vec<f64>);

/// Writes the rows of a fit, and 100,000 points to predict at.
///
/// # Errors
/// If they cannot be written.
pub fn prepare_prediction(directory: &Path) -> Result<Prepared> {
    prepare(directory, 100_000, |rows, points| {
        let model = fit(&rows)?;
        Ok(Box::new(move || quantiles(&model, &points)))
    })
}

/// The answer is the 99.9% quantile at each point. The distance is our relative root mean squared
/// error over the peer's, so the two agree only if ours is the smaller.
fn prepare(
    directory: &Path,
    points: usize,
    task: fn(Rows, Matrix) -> Result<Task>,
) -> Result<Prepared> {
    let (design, mut stream) = (Design::named("eqrn-1").context("no such design")?, stream());
    let (rows, (points, _)) = (
        design.sample(ROWS, &mut stream)?,
        design.sample(points, &mut stream)?,
    );
    share(directory, "covariates", rows.0.as_row_major())?;
    share(directory, "response", &rows.1)?;
    share(directory, "points", points.as_row_major())?;

    let truths = points
        .rows()
        .map(|point| design.quantile(point, Level::new(0.999)?));
    let truths = truths.collect::<evt_core::Result<Vec<f64>>>()?;
    let error = move |answer: &[f64]| {
        let pairs = answer.iter().zip(&truths);
        pairs
            .map(|(found, truth)| (found / truth - 1.0).powi(2))
            .sum::<f64>()
            .sqrt()
    };
    Ok(Prepared {
        task: task(rows, points)?,
        distance: Box::new(move |ours, theirs| error(ours) / error(theirs)),
        tolerance: 1.0,
    })
}

fn fit((covariates, response): &Rows) -> Result<RiskModel> {
    let add = |all: Covariates, at| all.number(&covariates.name(at), covariates.column(at));
    let all = (0..covariates.column_count()).fold(Covariates::new(), add);
    Ok(Risk::new()
        .fit(all, Observations::new(response.clone())?)?
        .model()
        .clone())
}

fn quantiles(model: &RiskModel, points: &Matrix) -> Result<Vec<f64>> {
    let level = Level::new(0.999)?;
    let quantile = |point| {
        let estimate = model.law(point)?.estimate(Measure::Quantile, level)?;
        estimate.interval().context("a point has no interval")?;
        Ok(estimate.value())
    };
    points.rows().map(quantile).collect()
}
