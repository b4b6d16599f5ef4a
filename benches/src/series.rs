//! Filters for time series.

use std::path::Path;

use anyhow::Result;
use evt_core::{Level, Measure};
use expectile_reg::{Backtest, Series, SeriesParameters};
use sim::expectile::SeriesDesign;

use crate::{Parallel, Peer, Prepared, Task, Workload, largest, share, stream};

const LENGTH: usize = 1_000;
/// Optimisers take more steps on some samples than on others, so several are fitted.
const SAMPLES: u32 = 20;
const TAIL_INDEX: f64 = 0.25;

/// The packages start their recursions differently, so their coefficients cannot be equal. Two fits
/// agree if a 5% likelihood-ratio test could not tell them apart, even with one degree of freedom.
const LOG_LIKELIHOOD_TOLERANCE: f64 = 1.92;

type Coefficients = [f64; 3];

pub(crate) const GARCH: Workload = Workload {
    name: "garch",
    title: "GARCH(1,1) fit, n = 1,000",
    repeats: SAMPLES,
    peers: &[
        Peer::r("`tseries::garch`", "tseries.garch", Some(5.0)),
        Peer::python("`arch`", "packages.garch", Some(40.0)),
    ],
    prepare: |directory| {
        let design = SeriesDesign::garch(0.1, 0.85, TAIL_INDEX)?;
        let settings = Series::new().garch(1, 1).intercept(false);
        fits(
            directory,
            &design,
            settings,
            |fit| [fit.omega, fit.alpha[0], fit.beta[0]],
            garch_log_likelihood,
        )
    },
};

pub(crate) const ARMA: Workload = Workload {
    name: "arma",
    title: "ARMA(1,1) fit, n = 1,000",
    repeats: SAMPLES,
    peers: &[
        Peer::r("`tseries::arma`", "tseries.arma", Some(50.0)),
        Peer::python("`statsmodels` (exact likelihood)", "packages.arma", None),
    ],
    prepare: |directory| {
        let design = SeriesDesign::arma(0.5, 0.5, TAIL_INDEX)?;
        let settings = Series::new().arma(1, 1);
        fits(
            directory,
            &design,
            settings,
            |fit| [fit.intercept, fit.ar[0], fit.ma[0]],
            arma_log_likelihood,
        )
    },
};

pub(crate) const BACKTEST: Parallel = Parallel {
    name: "backtest",
    title: "GARCH(1,1) backtest, 500 refits on a window of 1,000",
    prepare: backtest,
};

fn fits(
    directory: &Path,
    design: &SeriesDesign,
    settings: Series,
    coefficients: fn(&SeriesParameters) -> Coefficients,
    log_likelihood: fn(&[f64], Coefficients) -> f64,
) -> Result<Prepared> {
    let mut stream = stream();
    let samples: Vec<Vec<f64>> = (0..SAMPLES)
        .map(|_| design.sample(LENGTH, &mut stream).values)
        .collect();
    share(directory, "series", &samples.concat())?;

    let judged = samples.clone();
    let distance = move |ours: &[f64], theirs: &[f64]| {
        let fits = ours.as_chunks().0.iter().zip(theirs.as_chunks().0);
        largest(
            judged
                .iter()
                .zip(fits)
                .map(|(series, (&a, &b))| log_likelihood(series, a) - log_likelihood(series, b)),
        )
    };
    let task = move || {
        let mut answer = Vec::new();
        for series in &samples {
            answer.extend(coefficients(settings.fit_filter(series)?.parameters()));
        }
        Ok(answer)
    };
    Ok(Prepared {
        task: Box::new(task),
        distance: Box::new(distance),
        tolerance: LOG_LIKELIHOOD_TOLERANCE,
    })
}

/// The first terms mostly reflect how the recursion was started.
const START_UP: usize = 20;

fn garch_log_likelihood(series: &[f64], [omega, alpha, beta]: Coefficients) -> f64 {
    let mut variance = series.iter().map(|y| y * y).sum::<f64>() / series.len() as f64;
    let mut total = 0.0;
    for (time, y) in series.iter().enumerate() {
        if time >= START_UP {
            total -= 0.5 * (variance.ln() + y * y / variance);
        }
        variance = omega + alpha * y * y + beta * variance;
    }
    total
}

fn arma_log_likelihood(series: &[f64], [intercept, ar, ma]: Coefficients) -> f64 {
    let (mut error, mut squares) = (0.0, 0.0);
    for (time, pair) in series.windows(2).enumerate() {
        error = pair[1] - intercept - ar * pair[0] - ma * error;
        if time >= START_UP {
            squares += error * error;
        }
    }
    -0.5 * series.len() as f64 * squares.ln()
}

fn backtest() -> Result<Task> {
    let series = SeriesDesign::garch(0.1, 0.85, TAIL_INDEX)?
        .sample(LENGTH + 500, &mut stream())
        .values;
    let backtest = Backtest::new(Series::new().garch(1, 1), LENGTH).refit_every(1);
    let targets = [(Measure::Quantile, Level::new(0.995)?)];
    Ok(Box::new(move || {
        Ok(backtest.run(&series, &targets)?.tracks()[0]
            .values()
            .to_vec())
    }))
}
