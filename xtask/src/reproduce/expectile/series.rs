//! Tables F.3, F.4 and F.6.

use anyhow::Result;
use evt_core::random::Stream;
use expectile_reg::{LocationScale, Series};
use serde::Deserialize;

use super::trial::{
    COVERAGE_TAIL_INDEX, REPLICATIONS, ROWS, SERIES, TAIL_INDICES, TAIL_SIZE, Trial, Trials, level,
    paper_tail, series_design, series_name,
};
use crate::reproduce::{Cell, Context, Findings, Table, published};

/// A row of either published file.
#[derive(Deserialize)]
struct Row {
    table: String,
    model: String,
    param1: f64,
    param2: f64,
    coefficients: String,
    estimator: String,
    gamma: Option<f64>,
    rmad: Option<f64>,
    interval1: Option<f64>,
    interval2: Option<f64>,
}

const DESIGN: &str = "Series of 1,000 values; the target is the expectile at 0.995 of the next value. ARMA(φ, θ) \
    and GARCH(α, β) name the true coefficients. Known coefficients mean that the noise itself is observed. \
    Every cell counts as fully specified, which was fixed before any was run.";

const COLD_START: &str = "The cells that disagree with any regularity are those of GARCH(0.1, 0.85), and the cause is \
    the start of the variance recursion. The paper starts it at ω, a twentieth of this series' variance, so the \
    first residuals are several times too large. We start from the first squared values and drop a burn-in. Above, \
    the same samples are filtered from ω with every residual kept. Table F.6's rows for known coefficients must \
    have been filtered too: from the noise itself they could not depend on α and β, as those of Table F.3 do not.";

/// How a GARCH variance is started.
#[derive(Clone, Copy, PartialEq)]
enum Start {
    Library,
    /// At ω, with no burn-in.
    Cold,
}

pub(super) fn run(context: &Context) -> Result<Findings> {
    let mut rows: Vec<Row> = published(include_str!("../../../data/expectile_series_rmad.csv"))?;
    rows.extend(published(include_str!(
        "../../../data/expectile_series_coverage.csv"
    ))?);
    let labels = ["model", "coefficients", "estimator"];
    let mut fixed = Table::new("table-f3", "Table F.3: RMAD, k = 100", &labels);
    let mut chosen = Table::new("table-f4", "Table F.4: RMAD, k from the data", &labels);
    let title = "Table F.6: coverage of the 95% Gaussian intervals, γ = 0.25";
    let mut coverage = Table::new("table-f6", title, &labels);
    for model in SERIES {
        for (row, column, cell) in cells(context, model, Start::Library, &rows)? {
            let table = match row.table.as_str() {
                "F.3" => &mut fixed,
                "F.4" => &mut chosen,
                _ => &mut coverage,
            };
            table.push(
                &[&series_name(model), &row.coefficients, &row.estimator],
                column,
                cell,
            );
        }
    }
    fixed.note("The paper prints 0.957 in one cell, for the evident 0.0957 that is used here.");

    let title = "GARCH(0.1, 0.85) again, with the variance started at ω and no burn-in";
    let mut cold = Table::new("cold-start", title, &["table", "coefficients", "estimator"]);
    rows.retain(|row| row.table == "F.6" || row.coefficients == "estimated");
    for (row, column, cell) in cells(context, ("GARCH", 0.1, 0.85), Start::Cold, &rows)? {
        cold.push(
            &[&row.table, &row.coefficients, &row.estimator],
            column,
            cell.specified(false),
        );
    }
    cold.note(COLD_START);

    let mut findings = Findings::default();
    findings.note(DESIGN);
    findings.note("The last table explains why GARCH(0.1, 0.85) disagrees.");
    [fixed, chosen, coverage, cold]
        .into_iter()
        .for_each(|table| findings.table(table));
    Ok(findings)
}

/// Every published cell of one model, with its row and the name of its column.
fn cells<'a>(
    context: &Context,
    model: (&str, f64, f64),
    start: Start,
    rows: &'a [Row],
) -> Result<Vec<(&'a Row, String, Cell)>> {
    let mut cells = Vec::new();
    for tail_index in TAIL_INDICES.into_iter().chain([COVERAGE_TAIL_INDEX]) {
        let of_design = |row: &&Row| {
            (row.model.as_str(), row.param1, row.param2) == model
                && row.gamma.unwrap_or(COVERAGE_TAIL_INDEX) == tail_index
        };
        let rows: Vec<&Row> = rows.iter().filter(of_design).collect();
        let replications = simulate(context, model, tail_index, start, &rows)?;
        for (position, row) in rows.into_iter().enumerate() {
            let trials = |form: usize| Trials::of(&replications, |trials| trials[position][form]);
            cells.extend(row.rmad.map(|rmad| {
                (
                    row,
                    format!("γ = {tail_index}"),
                    trials(0).rmad_against(rmad),
                )
            }));
            for (form, value) in [row.interval1, row.interval2]
                .into_iter()
                .flatten()
                .enumerate()
            {
                cells.push((
                    row,
                    format!("interval {}", form + 1),
                    trials(form).coverage_against(value, REPLICATIONS),
                ));
            }
        }
    }
    Ok(cells)
}

/// For each replication and row, the trials of intervals 1 and 2.
fn simulate(
    context: &Context,
    model: (&str, f64, f64),
    tail_index: f64,
    start: Start,
    rows: &[&Row],
) -> Result<Vec<Vec<[Trial; 2]>>> {
    let (design, settings) =
        series_design(model, tail_index, Series::paper().tail_size(TAIL_SIZE))?;
    let level = level()?;
    let true_noise = design.noise().expectile(level)?;
    let replicate = |stream: &mut Stream| {
        let sample = design.sample(ROWS, stream);
        let truth = sample.next_location + sample.next_scale * true_noise;
        let estimated = settings.fit(&sample.values).ok().map(|fit| {
            let (residuals, garch) = (fit.tail().sample().decreasing().to_vec(), fit.parameters());
            match start {
                Start::Library => (residuals, fit.forecast()),
                Start::Cold => (
                    cold_residuals(&sample.values, garch.omega, garch.alpha[0], garch.beta[0]),
                    fit.forecast(),
                ),
            }
        });
        let known = LocationScale::new(sample.next_location, sample.next_scale)
            .ok()
            .map(|place| match start {
                Start::Library => (sample.noise.clone(), place),
                Start::Cold => (cold_residuals(&sample.values, 0.1, model.1, model.2), place),
            });
        let answer = |row: &&Row| {
            let filtered = if row.coefficients == "known" {
                &known
            } else {
                &estimated
            }
            .as_ref();
            let tail = paper_tail(
                (row.table != "F.4").then_some(TAIL_SIZE),
                row.estimator == "indirect",
            );
            let noise =
                filtered.and_then(|(residuals, _)| tail.fit(residuals).ok()?.expectile(level).ok());
            Trial::both_intervals(noise.as_ref(), filtered.map(|(_, place)| *place), truth)
        };
        rows.iter().map(answer).collect()
    };
    let label = format!("{}, γ = {tail_index}", series_name(model));
    Ok(context.replicate(&label, context.sized(40, REPLICATIONS), replicate))
}

/// The residuals of Section 3.4.2, from the second value on, where the first one's scale is ω.
fn cold_residuals(series: &[f64], omega: f64, alpha: f64, beta: f64) -> Vec<f64> {
    let mut variance = omega * omega;
    let step = |pair: &[f64]| {
        variance = omega + alpha * pair[0] * pair[0] + beta * variance;
        pair[1] / variance.sqrt()
    };
    series.windows(2).map(step).collect()
}
