//! Forecasts and backtests of market risk.

use std::path::Path;

use anyhow::Result;
use evt_core::{Level, Measure, summary};
use expectile_reg::{Backtest, Likelihood, Series};
use sim::market::MarketDesign;

use crate::{Peer, Prepared, Workload, largest, share, stream};

const WINDOW: usize = 1_000;
/// Optimisers take more steps on some samples than on others, so several are fitted.
const SAMPLES: u32 = 20;
const REFITS: u32 = 100;

/// Both start the recursion alike, so they differ by where their searches stop.
const COEFFICIENT_TOLERANCE: f64 = 0.005;
/// The peer reads its quantile from the ten largest residuals, with an error of about 6%.
const FORECAST_TOLERANCE: f64 = 0.15;

pub(crate) const WORKLOADS: &[Workload] = &[
    Workload {
        name: "gjr",
        title: "GJR fit, n = 1,000",
        repeats: SAMPLES,
        peers: &[Peer::python("`arch`", "market.gjr", Some(50.0))],
        prepare: |directory| fits(directory, Likelihood::Gaussian),
    },
    Workload {
        name: "gjr-student",
        title: "GJR fit by Student likelihood, n = 1,000",
        repeats: SAMPLES,
        peers: &[Peer::python("`arch`", "market.gjr_student", Some(50.0))],
        prepare: |directory| fits(directory, Likelihood::Student),
    },
    Workload {
        name: "daily-backtest",
        title: "GARCH(1,1) Value-at-Risk refitted daily on a window of 1,000, per day",
        repeats: REFITS,
        peers: &[Peer::python(
            "`arch`, filtered simulation",
            "market.backtest",
            Some(50.0),
        )],
        prepare: backtest,
    },
];

fn design() -> Result<MarketDesign> {
    Ok(MarketDesign::new(0.03, 0.12, 0.86, 7.0)?)
}

fn fits(directory: &Path, likelihood: Likelihood) -> Result<Prepared> {
    let series = design()?
        .sample(SAMPLES as usize * WINDOW, &mut stream())
        .losses;
    share(directory, "series", &series)?;
    let settings = Series::new().gjr().intercept(false).likelihood(likelihood);
    let task = move || {
        let mut answer = Vec::new();
        for sample in series.chunks(WINDOW) {
            let filter = settings.fit_filter(sample)?;
            let fit = filter.parameters();
            answer.extend(
                [fit.omega, fit.alpha[0]]
                    .into_iter()
                    .chain(fit.gamma)
                    .chain([fit.beta[0]])
                    .chain(fit.degrees_of_freedom),
            );
        }
        Ok(answer)
    };
    // The degrees of freedom are compared by their reciprocal, which the data determine better.
    let comparable = |value: &f64| value.min(value.abs().recip());
    let distance = move |ours: &[f64], theirs: &[f64]| {
        largest(
            ours.iter()
                .zip(theirs)
                .map(|(a, b)| comparable(a) - comparable(b)),
        )
    };
    Ok(Prepared {
        task: Box::new(task),
        distance: Box::new(distance),
        tolerance: COEFFICIENT_TOLERANCE,
    })
}

fn backtest(directory: &Path) -> Result<Prepared> {
    let series = design()?
        .sample(WINDOW + REFITS as usize, &mut stream())
        .losses;
    share(directory, "series", &series)?;
    let backtest = Backtest::new(Series::new().garch(1, 1), WINDOW);
    let targets = [(Measure::Quantile, Level::new(0.99)?)];
    let distance = |ours: &[f64], theirs: &[f64]| {
        summary::mean(
            &ours
                .iter()
                .zip(theirs)
                .map(|(a, b)| (a / b).ln().abs())
                .collect::<Vec<_>>(),
        )
    };
    Ok(Prepared {
        task: Box::new(move || {
            Ok(backtest.run(&series, &targets)?.tracks()[0]
                .values()
                .to_vec())
        }),
        distance: Box::new(distance),
        tolerance: FORECAST_TOLERANCE,
    })
}
