//! The default's coverage and error in the paper's designs.

use anyhow::{Context as _, Result};
use evt_core::random::Stream;
use expectile_reg::{Measure, Model, Regression, Series};
use serde::Deserialize;

use super::trial::{
    COVERAGE_TAIL_INDEX, POINTS, REPLICATIONS, ROWS, SERIES, TAIL_INDICES, TAIL_SIZE, Trial,
    Trials, level, paper_regression, regression_design, series_design, series_name,
};
use crate::reproduce::{Cell, Context, Findings, Measured, Table, published};

/// Each design with each model, under the name of the paper's procedure. Only the last is wrong.
const REGRESSIONS: [(&str, &str, Model); 4] = [
    ("G1", "S1", Model::Linear),
    ("G1", "S2", Model::SingleIndex),
    ("G2", "S2", Model::SingleIndex),
    ("G2", "S1", Model::Linear),
];

const LONGEST_RATIO: f64 = 2.0;
const LARGEST_ERROR_RATIO: f64 = 0.9;

/// A row of either published file of errors.
#[derive(Deserialize)]
struct Row {
    table: String,
    model: String,
    procedure: Option<String>,
    param1: Option<f64>,
    param2: Option<f64>,
    coefficients: Option<String>,
    estimator: Option<String>,
    gamma: f64,
    rmad: f64,
}

/// This method's part of the calibration study.
pub(in crate::reproduce) fn calibration(context: &Context) -> Result<Findings> {
    let mut findings = Findings::default();
    findings.note(
        "The default settings, told only the kind of model, estimate the expectile at 0.995 from 1,000 values. \
         A replication with no estimate or no interval counts as a miss.",
    );
    findings.table(coverage_table(context)?);
    findings.table(error_table(context)?);
    findings.table(super::noise::table(context)?);
    Ok(findings)
}

fn coverage_table(context: &Context) -> Result<Table> {
    let title =
        "Coverage of the default 95% interval in the designs of Tables F.5 to F.7, γ = 0.25";
    let mut table = Table::new("coverage", title, &["design", "point"]);
    // A target has no allowance for Monte Carlo error, so a quick run is too small to be held to one.
    let judged = |measured: Measured, target: Cell| context.sized(measured.into(), target);
    let mut push =
        |labels: [&str; 2], ours: &Trials, paper: &Trials, target: Cell, limit_length: bool| {
            table.push(&labels, "coverage", judged(ours.coverage(), target));
            table.push(&labels, "paper's interval 2", paper.coverage());
            let ratio = ratio(
                Measured::median(&ours.lengths()),
                Measured::median(&paper.lengths()),
            );
            let cell = if limit_length {
                judged(ratio, ratio.at_most(LONGEST_RATIO))
            } else {
                ratio.into()
            };
            table.push(&labels, "ratio of median lengths", cell);
        };
    for model in [("constant", 0.0, 0.0)].into_iter().chain(SERIES) {
        let ours = series_trials(context, model, COVERAGE_TAIL_INDEX, Series::new())?;
        let paper = series_trials(
            context,
            model,
            COVERAGE_TAIL_INDEX,
            Series::paper().tail_size(TAIL_SIZE),
        )?;
        push(
            [&series_name(model), "next value"],
            &ours,
            &paper,
            ours.coverage().between(0.92, 0.98),
            true,
        );
    }
    for &(design, _, model) in &REGRESSIONS[..3] {
        let ours = regression_trials(
            context,
            design,
            COVERAGE_TAIL_INDEX,
            &Regression::new().model(model),
        )?;
        let paper = regression_trials(
            context,
            design,
            COVERAGE_TAIL_INDEX,
            &paper_regression(model),
        )?;
        for (point, (ours, paper)) in ours.iter().zip(&paper).enumerate() {
            let labels = [&regression_name(design, model), POINTS[point].0];
            push(
                labels,
                ours,
                paper,
                ours.coverage().at_least(0.9),
                point == 0,
            );
        }
    }
    table.note(
        "The non-central point lies beyond every row's index in most samples. A single index has to extrapolate \
         its curves there, and its interval is long to match.",
    );
    Ok(table)
}

fn error_table(context: &Context) -> Result<Table> {
    let mut rows: Vec<Row> =
        published(include_str!("../../../data/expectile_regression_rmad.csv"))?;
    rows.extend(published(include_str!(
        "../../../data/expectile_series_rmad.csv"
    ))?);
    let published_rmad = |tail_index: f64, wanted: &dyn Fn(&Row) -> bool| {
        let row = rows
            .iter()
            .find(|row| row.gamma == tail_index && wanted(row));
        row.map(|row| row.rmad)
            .context("a published error is missing")
    };
    let title = "RMAD of the default, with the published direct estimator's (Tables F.1 and F.3) in brackets";
    let mut table = Table::new("error", title, &["design"]);
    let mut ratios = Vec::new();
    for tail_index in TAIL_INDICES {
        let mut push = |name: &str, trials: &Trials, published: f64| {
            table.push(
                &[name],
                format!("γ = {tail_index}"),
                trials.rmad().beside(published),
            );
            ratios.push(ratio(trials.rmad(), Measured::exact(published)));
        };
        for (design, procedure, model) in REGRESSIONS {
            let wanted = |row: &Row| {
                row.table == "F.1"
                    && row.model == design
                    && row.procedure.as_deref() == Some(procedure)
            };
            let [central, _] =
                regression_trials(context, design, tail_index, &Regression::new().model(model))?;
            push(
                &regression_name(design, model),
                &central,
                published_rmad(tail_index, &wanted)?,
            );
        }
        for model in SERIES {
            let wanted = |row: &Row| {
                (
                    row.table.as_str(),
                    row.model.as_str(),
                    row.param1,
                    row.param2,
                ) == ("F.3", model.0, Some(model.1), Some(model.2))
                    && (row.coefficients.as_deref(), row.estimator.as_deref())
                        == (Some("estimated"), Some("direct"))
            };
            let trials = series_trials(context, model, tail_index, Series::new())?;
            push(
                &series_name(model),
                &trials,
                published_rmad(tail_index, &wanted)?,
            );
        }
    }
    let overall = Measured::geometric_mean_of(&ratios);
    let cell = context.sized(overall.into(), overall.at_most(LARGEST_ERROR_RATIO));
    table.push(&["geometric mean of the ratios"], "all", cell);
    table.note("The linear model is the wrong one for G2. It is included, as it is in Table F.1.");
    Ok(table)
}

fn regression_name(design: &str, model: Model) -> String {
    format!(
        "{design}, {}",
        if model == Model::Linear {
            "linear"
        } else {
            "single index"
        }
    )
}

fn regression_trials(
    context: &Context,
    name: &str,
    tail_index: f64,
    settings: &Regression,
) -> Result<[Trials; 2]> {
    let (design, level) = (regression_design(name, tail_index)?, level()?);
    let truth = |point: usize| design.truth(&POINTS[point].1, Measure::Expectile, level);
    let truths = [truth(0)?, truth(1)?];
    let replicate = |stream: &mut Stream| -> Result<[Trial; 2]> {
        let (covariates, response) = design.sample(ROWS, stream)?;
        let fit = settings.fit(&covariates, &response).ok();
        let fit = fit.and_then(|fit| Some((fit.risk(Measure::Expectile, level).ok()?, fit)));
        Ok([0, 1].map(|point| {
            let estimate = fit
                .as_ref()
                .and_then(|(risk, fit)| fit.estimate_with(&POINTS[point].1, risk).ok());
            Trial::new(estimate.as_ref(), truths[point])
        }))
    };
    let label = format!("calibration, {name}, γ = {tail_index}");
    let replications = context.replicate(&label, context.sized(10, REPLICATIONS), replicate);
    let replications = replications.into_iter().collect::<Result<Vec<_>>>()?;
    Ok([0, 1].map(|point| Trials::of(&replications, |trials| trials[point])))
}

fn series_trials(
    context: &Context,
    model: (&str, f64, f64),
    tail_index: f64,
    settings: Series,
) -> Result<Trials> {
    let (design, settings) = series_design(model, tail_index, settings)?;
    let level = level()?;
    let true_noise = design.noise().expectile(level)?;
    let label = format!("calibration, {}, γ = {tail_index}", series_name(model));
    let replications = context.replicate(&label, context.sized(10, REPLICATIONS), |stream| {
        let sample = design.sample(ROWS, stream);
        let estimate = settings
            .fit(&sample.values)
            .and_then(|fit| fit.expectile(level));
        Trial::new(
            estimate.as_ref().ok(),
            sample.next_location + sample.next_scale * true_noise,
        )
    });
    Ok(Trials::of(&replications, |&trial| trial))
}

/// With the standard error that it would have if the two were independent.
fn ratio(above: Measured, below: Measured) -> Measured {
    let value = above.value / below.value;
    Measured {
        value,
        error: value * (above.error / above.value).hypot(below.error / below.value),
        ..above
    }
}
