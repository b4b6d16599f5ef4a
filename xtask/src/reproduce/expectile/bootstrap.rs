//! Table F.7, and the study that the paper could not afford.

use anyhow::Result;
use evt_core::{random::Stream, summary};
use expectile_reg::{
    Bootstrap, Filter, LocationScale, Matrix, Measure, Model, Regression, Series, Surface,
};
use serde::Deserialize;
use sim::expectile::SeriesDesign;

use super::trial::{
    COVERAGE_TAIL_INDEX, HALF_REPLICATIONS, POINTS, ROWS, SERIES, TAIL_SIZE, Trial, Trials, level,
    paper_regression, paper_tail, regression_design, series_design, series_name,
};
use crate::reproduce::{Context, Findings, Measured, Table, published};

/// The paper's number of resamples.
const RESAMPLES: usize = 500;

#[derive(Deserialize)]
struct Row {
    approach: String,
    estimator: String,
    interval1: f64,
    length1: f64,
    interval2: f64,
    length2: f64,
    bootstrap: f64,
    length_bootstrap: f64,
}

pub(super) fn run(context: &Context) -> Result<Findings> {
    let mut findings = Findings::default();
    findings.note(
        "The target is the expectile at 0.995, from 1,000 values with γ = 0.25, by the published estimators \
         with k = 100. Every cell of Table F.7 counts as fully specified, which was fixed before any was run.",
    );
    findings.table(table_f7(context)?);
    findings.table(model_coverage(context)?);
    Ok(findings)
}

/// The mean and standard deviation of the first `rows` values; with none, the true 2 and 1.
struct FirstRows(usize);

impl Filter for FirstRows {
    fn fit(&self, _: &Matrix, response: &[f64]) -> expectile_reg::Result<Surface> {
        let place = match &response[..self.0] {
            [] => LocationScale::new(2.0, 1.0)?,
            first => LocationScale::new(summary::mean(first), summary::standard_deviation(first))?,
        };
        Ok(Box::new(move |_| Ok(place)))
    }
}

fn table_f7(context: &Context) -> Result<Table> {
    let rows: Vec<Row> = published(include_str!(
        "../../../data/expectile_bootstrap_coverage.csv"
    ))?;
    let (design, level) = (SeriesDesign::constant(COVERAGE_TAIL_INDEX)?, level()?);
    let truth = 2.0 + design.noise().expectile(level)?;
    let row_numbers = Matrix::from_columns(&[(0..ROWS).map(|row| row as f64).collect::<Vec<_>>()])?;
    let point = Matrix::from_rows(&[[0.0]])?;
    let title = "Table F.7: coverage and mean length of 95% intervals for Y = 2 + ε";
    let mut table = Table::new("table-f7", title, &["approach", "estimator"]);
    for row in &rows {
        let used = match row.approach.as_str() {
            "E1" => ROWS,
            "E2" => ROWS / 2,
            "E3" => ROWS / 4,
            "E4" => ROWS / 10,
            _ => 0,
        };
        let tail = paper_tail(Some(TAIL_SIZE), row.estimator == "indirect");
        let settings = Regression::paper().filter(FirstRows(used)).tail(tail);
        let replicate = |stream: &mut Stream| -> Result<[Trial; 3]> {
            let values = design.sample(ROWS, stream).values;
            let fit = settings.fit(&row_numbers, &values)?;
            let noise = fit.tail().expectile(level).ok();
            let [first, second] =
                Trial::both_intervals(noise.as_ref(), fit.at(point.row(0)).ok(), truth);
            let bootstrap = Bootstrap::pareto_tail()
                .samples(context.sized(200, RESAMPLES))
                .seed(stream.seed());
            let resampled = bootstrap.regression(
                &settings,
                &row_numbers,
                &values,
                &point,
                &[(Measure::Expectile, level)],
            );
            Ok([
                first,
                second,
                Trial::new(
                    resampled.as_ref().ok().map(|estimates| &estimates[0][0]),
                    truth,
                ),
            ])
        };
        // One label for all rows: as in the paper, they share their samples.
        let replications =
            context.replicate("Table F.7", context.sized(16, HALF_REPLICATIONS), replicate);
        let replications = replications.into_iter().collect::<Result<Vec<_>>>()?;
        let columns = [
            ("interval 1", row.interval1, row.length1),
            ("interval 2", row.interval2, row.length2),
            ("bootstrap", row.bootstrap, row.length_bootstrap),
        ];
        for (position, (name, coverage, length)) in columns.into_iter().enumerate() {
            let trials = Trials::of(&replications, |trials| trials[position]);
            let labels = [row.approach.as_str(), &row.estimator];
            table.push(
                &labels,
                name,
                trials.coverage_against(coverage, HALF_REPLICATIONS),
            );
            let mean_length =
                Measured::mean(&trials.lengths()).against(length, HALF_REPLICATIONS, 0.0005);
            table.push(&labels, format!("length of {name}"), mean_length);
        }
    }
    table.note(
        "BE knows the location and the scale; E1 to E4 estimate them from the first 1,000, 500, 250 and 100 \
         values. The published coverages are multiples of 1/500, so both sides have 500 replications.",
    );
    Ok(table)
}

fn model_coverage(context: &Context) -> Result<Table> {
    let title = "Coverage of the 95% Pareto-tail bootstrap in the regression and series models";
    let mut table = Table::new("bootstrap-in-models", title, &["design", "point"]);
    let (count, resamples) = if context.is_full() {
        (1_000, RESAMPLES)
    } else {
        (context.sized(4, 400), 200)
    };
    let bootstrap = |stream: &mut Stream| {
        Bootstrap::pareto_tail()
            .samples(resamples)
            .seed(stream.seed())
    };
    let level = level()?;
    let targets = [(Measure::Expectile, level)];
    let mut push = |labels: [&str; 2], gaussian: Trials, resampled: Trials| {
        table.push(&labels, "interval 2", gaussian.coverage());
        table.push(&labels, "bootstrap", resampled.coverage());
        table.push(
            &labels,
            "median length of interval 2",
            Measured::median(&gaussian.lengths()),
        );
        table.push(
            &labels,
            "median length of bootstrap",
            Measured::median(&resampled.lengths()),
        );
    };

    for (name, model) in [("G1", Model::Linear), ("G2", Model::SingleIndex)] {
        let (design, settings) = (
            regression_design(name, COVERAGE_TAIL_INDEX)?,
            paper_regression(model),
        );
        for (point_name, point) in POINTS {
            let (truth, points) = (
                design.truth(&point, Measure::Expectile, level)?,
                Matrix::from_rows(&[point])?,
            );
            let replicate = |stream: &mut Stream| -> Result<[Trial; 2]> {
                let (covariates, response) = design.sample(ROWS, stream)?;
                let gaussian = settings
                    .fit(&covariates, &response)
                    .and_then(|fit| fit.expectile(&point, level));
                let resampled = bootstrap(stream).regression(
                    &settings,
                    &covariates,
                    &response,
                    &points,
                    &targets,
                );
                let resampled = resampled.as_ref().ok().map(|estimates| &estimates[0][0]);
                Ok([gaussian.as_ref().ok(), resampled].map(|estimate| Trial::new(estimate, truth)))
            };
            let replications = context.replicate(&format!("bootstrap, {name}"), count, replicate);
            let replications = replications.into_iter().collect::<Result<Vec<_>>>()?;
            let [gaussian, resampled] =
                [0, 1].map(|i| Trials::of(&replications, |trials| trials[i]));
            push([name, point_name], gaussian, resampled);
        }
    }
    for model in [SERIES[3], SERIES[7]] {
        let (design, settings) = series_design(
            model,
            COVERAGE_TAIL_INDEX,
            Series::paper().tail_size(TAIL_SIZE),
        )?;
        let (name, true_noise) = (series_name(model), design.noise().expectile(level)?);
        let replications = context.replicate(&format!("bootstrap, {name}"), count, |stream| {
            let sample = design.sample(ROWS, stream);
            let gaussian = settings
                .fit(&sample.values)
                .and_then(|fit| fit.expectile(level));
            let resampled = bootstrap(stream).series(&settings, &sample.values, &targets);
            let estimates = [
                gaussian.as_ref().ok(),
                resampled.as_ref().ok().map(|estimates| &estimates[0]),
            ];
            estimates.map(|estimate| {
                Trial::new(
                    estimate,
                    sample.next_location + sample.next_scale * true_noise,
                )
            })
        });
        let [gaussian, resampled] = [0, 1].map(|i| Trials::of(&replications, |trials| trials[i]));
        push([&name, "next value"], gaussian, resampled);
    }
    table.note(format!(
        "Each design is fitted with its own model, over {count} replications of {resamples} resamples. A sample \
         that gives no estimate counts as a miss. Resampling reproduces a kernel's noise but not its bias at \
         the edge of the data, which is what matters at the non-central point of G2."
    ));
    Ok(table)
}
