//! Methods with several covariates: the tail-index criterion and the single-index bootstrap.

use std::path::Path;
use std::sync::Mutex;

use anyhow::{Context, Result, anyhow};
use evt_core::random::Stream;
use evt_core::{Level, Matrix, Measure};
use expectile_reg::{Bootstrap, Model, Regression};
use sim::expectile::RegressionDesign;
use tidr::Tidr;

use crate::{Parallel, Peer, Prepared, SEED, Task, Workload, share, stream};

const BASES: u32 = 50;
const RESAMPLES: usize = 500;
const BOOTSTRAP_ROWS: usize = 1_000;

const NUMPY_CRITERION: &[Peer] = &[Peer::python("NumPy", "baselines.tidr", Some(25.0))];

pub(crate) const TIDR_LINE: Workload = Workload {
    name: "tidr-1",
    title: "TIDR objective, n = 4,000, p = 30, q = 1",
    repeats: BASES,
    peers: NUMPY_CRITERION,
    prepare: |directory| criterion(directory, 1),
};

pub(crate) const TIDR_PLANE: Workload = Workload {
    name: "tidr-2",
    title: "TIDR objective, n = 4,000, p = 30, q = 2",
    repeats: BASES,
    peers: NUMPY_CRITERION,
    prepare: |directory| criterion(directory, 2),
};

pub(crate) const BOOTSTRAP: Workload = Workload {
    name: "bootstrap",
    title: "Pareto-tail bootstrap, single index, n = 1,000, 500 resamples",
    repeats: 1,
    peers: &[
        Peer::python(
            "NumPy with a precomputed kernel matrix",
            "bootstrap.one_by_one",
            Some(10.0),
        ),
        Peer::python(
            "the same, smoothing all resamples in one matrix product",
            "bootstrap.batched",
            None,
        ),
    ],
    prepare: shared_bootstrap,
};

pub(crate) const PARALLEL_BOOTSTRAP: Parallel = Parallel {
    name: "bootstrap-threads",
    title: "Pareto-tail bootstrap, single index, n = 1,000, 5,000 resamples",
    prepare: || {
        let (covariates, response) = single_index_sample()?;
        bootstrap(covariates, response, 5_000)
    },
};

pub(crate) const SEARCH: Parallel = Parallel {
    name: "search",
    title: "TIDR search from 8 starts, n = 4,000, p = 30, q = 1",
    prepare: || {
        let (covariates, response) = tail_index_sample()?;
        let settings = Tidr::paper().dimension(1).starts(8);
        Ok(Box::new(move || {
            Ok(settings.fit(&covariates, &response)?.basis().concat())
        }))
    },
};

fn tail_index_sample() -> Result<(Matrix, Vec<f64>)> {
    Ok(sim::tidr::Design::published(1, 30)?.sample(4_000, &mut stream())?)
}

fn criterion(directory: &Path, dimension: usize) -> Result<Prepared> {
    let (covariates, response) = tail_index_sample()?;
    let objective = Tidr::paper()
        .support(0.0, 1.0)
        .objective(&covariates, &response)?;
    let centres: Vec<f64> = objective.centres().iter().map(|&row| row as f64).collect();

    let mut stream = Stream::new(SEED, 1);
    let mut direction = || {
        (0..covariates.column_count())
            .map(|_| stream.normal())
            .collect()
    };
    let bases: Vec<Vec<Vec<f64>>> = (0..BASES)
        .map(|_| (0..dimension).map(|_| direction()).collect())
        .collect();
    share(directory, "covariates", covariates.as_row_major())?;
    share(directory, "response", &response)?;
    share(directory, "centres", &centres)?;
    share(directory, "bases", &bases.concat().concat())?;
    share(directory, "dimension", &[dimension as f64])?;

    let objective = Mutex::new(objective);
    Ok(Prepared::exact(Box::new(move || {
        let mut objective = objective
            .lock()
            .map_err(|_| anyhow!("an earlier run panicked"))?;
        bases
            .iter()
            .map(|basis| Ok(objective.value(basis)?))
            .collect()
    })))
}

fn single_index_sample() -> Result<(Matrix, Vec<f64>)> {
    Ok(RegressionDesign::single_index(0.25)?
        .sample(BOOTSTRAP_ROWS, &mut Stream::new(SEED + 1, 0))?)
}

/// The peer gets the very draws that Tailwise makes, and is not charged for them.
fn shared_bootstrap(directory: &Path) -> Result<Prepared> {
    let (covariates, response) = single_index_sample()?;
    let draws = (0..RESAMPLES as u64).flat_map(|resample| {
        let mut stream = Stream::new(SEED, resample);
        (0..BOOTSTRAP_ROWS).map(move |_| stream.uniform())
    });
    share(directory, "covariates", covariates.as_row_major())?;
    share(directory, "response", &response)?;
    share(directory, "draws", &draws.collect::<Vec<_>>())?;
    Ok(Prepared::exact(bootstrap(covariates, response, RESAMPLES)?))
}

/// The paper's settings, at its central point, with the direction held at the truth.
fn bootstrap(covariates: Matrix, response: Vec<f64>, resamples: usize) -> Result<Task> {
    let regression = Regression::paper()
        .model(Model::SingleIndex)
        .direction(&[0.5; 4])
        .bandwidth(0.3)
        .tail_size(100);
    let bootstrap = Bootstrap::pareto_tail().samples(resamples).seed(SEED);
    let point = Matrix::from_rows(&[[0.5, 0.5, 0.5, 1.0 / 3.0]])?;
    let targets = [(Measure::Expectile, Level::new(0.995)?)];
    Ok(Box::new(move || {
        let estimates =
            bootstrap.regression(&regression, &covariates, &response, &point, &targets)?;
        let estimate = &estimates[0][0];
        let interval = estimate
            .interval()
            .context("the bootstrap gave no interval")?;
        Ok(vec![estimate.value(), interval.lower(), interval.upper()])
    }))
}
