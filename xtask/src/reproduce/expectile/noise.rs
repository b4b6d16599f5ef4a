//! The linear model's coverage when the noise is light or bounded, and its standard errors.

use anyhow::Result;
use evt_core::{Level, random::Stream, summary};
use expectile_reg::{Measure, Regression};
use sim::{Law, expectile::RegressionDesign};

use super::trial::{POINTS, Trial, Trials};
use crate::reproduce::{Context, Measured, Table};

const ROWS: usize = 2_000;
const CENSORED_SHARE: f64 = 0.3;
const LEAST_COVERAGE: f64 = 0.88;

struct Outcome {
    /// At each of the paper's points, and then at the central one under censoring.
    trials: [Trial; 3],
    /// The first slope of the location, and its standard error.
    slope: [f64; 2],
}

pub(super) fn table(context: &Context) -> Result<Table> {
    let title = "The linear model with other noise: the quantile at 0.999 from 2,000 rows";
    let mut table = Table::new("noise", title, &["noise"]);
    for (name, law) in [
        ("Beta(2, 4)", Law::beta(2.0, 4.0)?),
        ("normal", Law::normal()),
        ("exponential", Law::weibull(1.0)?),
        ("Student(4)", Law::student(4.0)?),
    ] {
        let design = RegressionDesign::linear(0.25)?.with_noise(law);
        let label = format!("calibration, noise, {name}");
        let outcomes = context.replicate(&label, context.sized(5, 300), |s| outcome(design, s));
        let outcomes = outcomes.into_iter().collect::<Result<Vec<_>>>()?;
        for (at, column) in ["central", "noncentral", "central, censored"]
            .into_iter()
            .enumerate()
        {
            let coverage = Trials::of(&outcomes, |outcome| outcome.trials[at]).coverage();
            let judged = context.sized(coverage.into(), coverage.at_least(LEAST_COVERAGE));
            table.push(&[name], column, judged);
        }
        let part = |at: usize| outcomes.iter().map(|o| o.slope[at]).collect::<Vec<_>>();
        let value = summary::mean(&part(1)) / summary::standard_deviation(&part(0));
        let ratio = Measured {
            value,
            error: value / (2.0 * outcomes.len() as f64).sqrt(),
            replications: outcomes.len(),
        };
        table.push(&[name], "standard error over spread", ratio);
    }
    table.note(
        "Coverage of the 95% interval in design G1, with the lowest 30% of the responses censored \
         in the third column. The last column sets the mean standard error of the location's first \
         slope against that slope's standard deviation over the samples.",
    );
    Ok(table)
}

fn outcome(design: RegressionDesign, stream: &mut Stream) -> Result<Outcome> {
    let level = Level::new(0.999)?;
    let (x, y) = design.sample(ROWS, stream)?;
    let floor = summary::quantile(&y, CENSORED_SHARE);
    let censored: Vec<f64> = y.iter().map(|y| y.max(floor)).collect();
    let fit = Regression::new().fit(&x, &y)?;
    let censored = Regression::new().censored_at(floor).fit(&x, &censored).ok();
    let trial = |fit: Option<&expectile_reg::RegressionFit>, point: usize| {
        let point = &POINTS[point].1;
        let estimate = fit.and_then(|fit| fit.quantile(point, level).ok());
        anyhow::Ok(Trial::new(
            estimate.as_ref(),
            design.truth(point, Measure::Quantile, level)?,
        ))
    };
    let error = fit.standard_errors().map_or(f64::NAN, |errors| errors[1]);
    Ok(Outcome {
        trials: [
            trial(Some(&fit), 0)?,
            trial(Some(&fit), 1)?,
            trial(censored.as_ref(), 0)?,
        ],
        slope: [fit.coefficients()[1].1, error],
    })
}
