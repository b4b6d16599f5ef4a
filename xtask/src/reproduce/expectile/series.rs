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

const STALLED: &str = "The paper fits with the default settings of R's tseries::garch. On about half of the \
    GARCH(0.1, 0.85) series with γ up to 0.25, that search stops at β = 0, far from the maximum that ours finds. Above, \
    the same samples are all fitted with β = 0. A mixture of the two fits accounts for the published errors at γ = 0.1 \
    and 0.2 and for the coverage with estimated coefficients, which lie between ours and these.";

const UNEXPLAINED: &str = "Two groups of disagreements have no cause that we could find. For \
    GARCH(0.1, 0.85), some published errors with estimated coefficients are below the paper's own errors with known \
    ones, most of all at γ = 0.4; ours are above. And Table F.6 has a coverage of 0.69 for GARCH(0.1, 0.85) with known \
    coefficients against 0.80 for the other models, although the noise is then observed and α and β cannot matter. \
    Starting the variance at ω with no burn-in, as the paper's Section 3.4.2 does, explains neither.";

/// The filter that is fitted.
#[derive(Clone, Copy)]
enum Fit {
    Proper,
    /// GARCH with β held at zero.
    Stalled,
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
        for (row, column, cell) in cells(context, model, Fit::Proper, &rows)? {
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

    let title = "GARCH(0.1, 0.85) again, with β held at 0 (the published values are not judged)";
    let mut stalled = Table::new("stalled-fit", title, &["table", "estimator"]);
    rows.retain(|row| row.coefficients == "estimated");
    for (row, column, cell) in cells(context, ("GARCH", 0.1, 0.85), Fit::Stalled, &rows)? {
        stalled.push(&[&row.table, &row.estimator], column, cell.unjudged());
    }
    stalled.note(STALLED);
    stalled.note(UNEXPLAINED);

    let mut findings = Findings::default();
    findings.note(DESIGN);
    findings.note("The disagreements are discussed under the last table.");
    [fixed, chosen, coverage, stalled]
        .into_iter()
        .for_each(|table| findings.table(table));
    Ok(findings)
}

/// Every published cell of one model, with its row and the name of its column.
fn cells<'a>(
    context: &Context,
    model: (&str, f64, f64),
    fit: Fit,
    rows: &'a [Row],
) -> Result<Vec<(&'a Row, String, Cell)>> {
    let mut cells = Vec::new();
    for tail_index in TAIL_INDICES.into_iter().chain([COVERAGE_TAIL_INDEX]) {
        let of_design = |row: &&Row| {
            (row.model.as_str(), row.param1, row.param2) == model
                && row.gamma.unwrap_or(COVERAGE_TAIL_INDEX) == tail_index
        };
        let rows: Vec<&Row> = rows.iter().filter(of_design).collect();
        let replications = simulate(context, model, tail_index, fit, &rows)?;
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
    fit: Fit,
    rows: &[&Row],
) -> Result<Vec<Vec<[Trial; 2]>>> {
    let (design, settings) =
        series_design(model, tail_index, Series::paper().tail_size(TAIL_SIZE))?;
    let settings = match fit {
        Fit::Proper => settings,
        Fit::Stalled => settings.garch(1, 0),
    };
    let level = level()?;
    let true_noise = design.noise().expectile(level)?;
    let replicate = |stream: &mut Stream| {
        let sample = design.sample(ROWS, stream);
        let truth = sample.next_location + sample.next_scale * true_noise;
        let estimated = settings.fit(&sample.values).ok();
        let estimated =
            estimated.map(|fit| (fit.tail().sample().decreasing().to_vec(), fit.forecast()));
        let known = LocationScale::new(sample.next_location, sample.next_scale).ok();
        let known = known.map(|place| (sample.noise, place));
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
