//! One tail, and two tails along a covariate.

use std::path::Path;

use anyhow::Result;
use cmes::Cmes;
use evt_core::random::replicate;
use evt_core::{Level, Matrix, Progress, SortedSample, Tail};
use sim::Law;

use crate::{Language, Parallel, Peer, Prepared, SEED, Task, Workload, share, stream};

pub(crate) const HILL: Workload = Workload {
    name: "hill",
    title: "Whole Hill path, n = 10⁷",
    repeats: 1,
    peers: &[
        Peer::python("NumPy", "baselines.hill", Some(1.0)),
        Peer {
            language: Language::PythonWithoutAvx512,
            ..Peer::python("NumPy without AVX-512", "baselines.hill", Some(1.0))
        },
    ],
    prepare: hill_path,
};

pub(crate) const CMES: Workload = Workload {
    name: "cmes",
    title: "CMES at 1,000 points, n = 100,000",
    repeats: 1,
    peers: &[Peer::python("NumPy", "baselines.cmes", Some(10.0))],
    prepare: shortfalls,
};

pub(crate) const STUDY: Parallel = Parallel {
    name: "study",
    title: "Simulation study, 500 tail fits with intervals, n = 1,000",
    prepare: study,
};

fn hill_path(directory: &Path) -> Result<Prepared> {
    let sample = Law::frechet(0.3)?.sample(10_000_000, &mut stream());
    share(directory, "sample", &sample)?;
    Ok(Prepared::exact(Box::new(move || {
        Ok(SortedSample::new(&sample)?
            .hill_path()
            .iter()
            .step_by(10_000)
            .copied()
            .collect())
    })))
}

fn shortfalls(directory: &Path) -> Result<Prepared> {
    let sample = sim::cmes::Design::Logistic.sample(100_000, &mut stream());
    let points: Vec<f64> = (0..1_000)
        .map(|point| 0.1 + 0.0008 * f64::from(point))
        .collect();
    share(directory, "covariate", &sample.covariate)?;
    share(directory, "response", &sample.response)?;
    share(directory, "given", &sample.given)?;
    share(directory, "points", &points)?;

    let (covariate, points) = (
        Matrix::from_columns(&[&sample.covariate])?,
        Matrix::from_columns(&[points])?,
    );
    let settings = Cmes::paper().bandwidth(0.1).tail_size(10_000);
    let level = Level::new(0.9999)?;
    Ok(Prepared::exact(Box::new(move || {
        let fit = settings.fit(&covariate, &sample.response, &sample.given)?;
        fit.shortfalls(&points, level)
            .into_iter()
            .map(|estimate| Ok(estimate?.value()))
            .collect()
    })))
}

fn study() -> Result<Task> {
    let (law, level) = (Law::student(4.0)?, Level::new(0.995)?);
    Ok(Box::new(move || {
        let estimates = replicate(500, SEED, &Progress::default(), |stream| {
            Ok(Tail::new()
                .fit(&law.sample(1_000, stream))?
                .expectile(level)?
                .value())
        });
        estimates.into_iter().collect()
    }))
}
