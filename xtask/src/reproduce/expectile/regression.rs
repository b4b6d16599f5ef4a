//! Tables F.1, F.2 and F.5.

use anyhow::Result;
use evt_core::random::Stream;
use expectile_reg::{
    Estimate, Extrapolation, Level, LocationScale, Matrix, Measure, Model, NearestNeighbours,
    Regression, Tail,
};
use serde::Deserialize;
use sim::expectile::RegressionDesign;

use super::trial::{
    COVERAGE_TAIL_INDEX, HALF_REPLICATIONS, POINTS, REPLICATIONS, ROWS, TAIL_INDICES, TAIL_SIZE,
    Trial, Trials, level, paper_regression, paper_tail, regression_design,
};
use crate::reproduce::{Context, Findings, Table, published};

#[derive(Deserialize)]
struct ErrorRow {
    table: String,
    model: String,
    procedure: String,
    gamma: f64,
    rmad: f64,
}

#[derive(Deserialize)]
struct CoverageRow {
    point: String,
    model: String,
    procedure: String,
    interval1: f64,
    interval2: f64,
}

const DESIGN: &str = "Samples of 1,000 rows from the linear design G1 and the single-index design G2; the \
    target is the expectile at 0.995. S1 fits the linear model and S2 the single index. The benchmarks \
    are the 100 nearest neighbours (B1), a single index with known direction and constant scale (B2) or \
    fitted scale (B3), and the true location and scale without (B4) and with (B5) bias reduction. A \
    final i marks the indirect estimator. A replication that gives no estimate counts as an infinite \
    error and as a miss.";

const SPECIFIED: &str = "Which cells count as fully specified was fixed before any was run. S2 and S2i do not, \
    because the paper takes the direction from an algorithm of another article without giving its tuning; \
    nor does B2, whose bandwidth comes from an R package; nor does B3, for which, as for S2, the inner set \
    of rows is not given. Here the direction is by leave-one-out least squares, B2's bandwidth is by \
    leave-one-out cross-validation, and a row is inside if its window holds ten rows. B3's bandwidth of \
    0.3 is read on the index with direction (1, 1, 1, 1), as printed.";

const DIFFERENCES: &str = "Where those open cells differ: our S2 and S2i are worse at light tails, most of all \
    in G2, while B3, which is S2 with the direction known, is a little better than published. So the gap lies in \
    the direction, which least squares takes from the location alone although most of G2's signal is in the \
    scale. At the non-central point S2 rests on a handful of rows, and its bias depends on that direction too. \
    B2's error is mostly the bias of ignoring the scale, and is up to a sixth larger here; we did not find why. \
    In Table F.5 the rows B4 to B5i of one model share their samples, so a chance difference shows in several \
    cells at once.";

pub(super) fn run(context: &Context) -> Result<Findings> {
    let mut findings = Findings::default();
    findings.note(DESIGN);
    findings.note(SPECIFIED);
    findings.note(DIFFERENCES);
    error_tables(context, &mut findings)?;
    coverage_table(context, &mut findings)?;
    Ok(findings)
}

fn is_specified(procedure: &str) -> bool {
    !["S2", "S2i", "B2", "B3"].contains(&procedure)
}

fn error_tables(context: &Context, findings: &mut Findings) -> Result<()> {
    let rows: Vec<ErrorRow> =
        published(include_str!("../../../data/expectile_regression_rmad.csv"))?;
    let labels = ["model", "procedure"];
    let mut fixed = Table::new(
        "table-f1",
        "Table F.1: RMAD at the central point, k = 100",
        &labels,
    );
    let mut chosen = Table::new(
        "table-f2",
        "Table F.2: RMAD at the central point, k from the data",
        &labels,
    );
    for model in ["G1", "G2"] {
        for tail_index in TAIL_INDICES {
            let rows: Vec<_> = rows
                .iter()
                .filter(|row| row.model == model && row.gamma == tail_index)
                .collect();
            let asked = rows.iter().map(|row| Question {
                procedure: &row.procedure,
                tail_size: (row.table == "F.1").then_some(TAIL_SIZE),
                point: 0,
            });
            let replications = simulate(context, model, tail_index, &asked.collect::<Vec<_>>())?;
            for (position, row) in rows.iter().enumerate() {
                let cell =
                    Trials::of(&replications, |trials| trials[position][0]).rmad_against(row.rmad);
                let table = if row.table == "F.1" {
                    &mut fixed
                } else {
                    &mut chosen
                };
                let column = format!("γ = {tail_index}");
                table.push(
                    &[model, &row.procedure],
                    column,
                    cell.specified(is_specified(&row.procedure)),
                );
            }
        }
    }
    findings.table(fixed);
    findings.table(chosen);
    Ok(())
}

fn coverage_table(context: &Context, findings: &mut Findings) -> Result<()> {
    let rows: Vec<CoverageRow> = published(include_str!(
        "../../../data/expectile_regression_coverage.csv"
    ))?;
    let title = "Table F.5: coverage of the 95% Gaussian intervals, γ = 0.25";
    let mut table = Table::new("table-f5", title, &["model", "point", "procedure"]);
    for model in ["G1", "G2"] {
        let rows: Vec<_> = rows.iter().filter(|row| row.model == model).collect();
        let asked = rows.iter().map(|row| Question {
            procedure: &row.procedure,
            tail_size: Some(TAIL_SIZE),
            point: usize::from(row.point != POINTS[0].0),
        });
        let replications = simulate(
            context,
            model,
            COVERAGE_TAIL_INDEX,
            &asked.collect::<Vec<_>>(),
        )?;
        for (position, row) in rows.iter().enumerate() {
            let labels = [model, &row.point, &row.procedure];
            let trials =
                [0, 1].map(|form| Trials::of(&replications, |trials| trials[position][form]));
            for (form, value) in [row.interval1, row.interval2].into_iter().enumerate() {
                let cell = trials[form].coverage_against(value, HALF_REPLICATIONS);
                table.push(
                    &labels,
                    format!("interval {}", form + 1),
                    cell.specified(is_specified(&row.procedure)),
                );
            }
            table.push(&labels, "no estimate", trials[0].failures());
        }
    }
    table.note("The published coverages are multiples of 1/500, so they are taken to rest on 500 replications.");
    findings.table(table);
    Ok(())
}

/// One row of a table.
struct Question<'a> {
    procedure: &'a str,
    tail_size: Option<usize>,
    /// A position in [`POINTS`].
    point: usize,
}

/// For each replication and question, the trials of intervals 1 and 2.
fn simulate(
    context: &Context,
    model: &str,
    tail_index: f64,
    questions: &[Question],
) -> Result<Vec<Vec<[Trial; 2]>>> {
    let (design, level) = (regression_design(model, tail_index)?, level()?);
    let truths = POINTS
        .iter()
        .map(|(_, point)| design.truth(point, Measure::Expectile, level));
    let truths = truths.collect::<Result<Vec<_>, _>>()?;
    let replicate = |stream: &mut Stream| {
        let (covariates, response) = design.sample(ROWS, stream)?;
        let filters = Filters::fit(&design, &covariates, &response);
        let answer = |question: &Question| filters.answer(question, level, truths[question.point]);
        Ok(questions.iter().map(answer).collect())
    };
    let label = format!("{model}, γ = {tail_index}");
    context
        .replicate(&label, context.sized(10, REPLICATIONS), replicate)
        .into_iter()
        .collect()
}

/// What a filter hands to the tail step.
struct Filtered {
    residuals: Vec<f64>,
    places: [Option<LocationScale>; 2],
}

/// Every procedure's filter on one sample, under the procedure's name.
struct Filters([(&'static str, Option<Filtered>); 6]);

impl Filters {
    fn fit(design: &RegressionDesign, covariates: &Matrix, response: &[f64]) -> Self {
        let fitted = |settings: Regression| {
            let fit = settings.fit(covariates, response).ok()?;
            let places = POINTS.map(|(_, point)| fit.at(&point).ok());
            Some(Filtered {
                residuals: fit.tail().sample().decreasing().to_vec(),
                places,
            })
        };
        let nearest = NearestNeighbours::paper()
            .fit_at(covariates, response, &POINTS[0].1)
            .ok()
            .map(|tail| Filtered {
                residuals: tail.sample().decreasing().to_vec(),
                places: [LocationScale::new(0.0, 1.0).ok(), None],
            });
        let true_residual = |(row, y): (&[f64], &f64)| {
            let (location, scale) = design.location_scale(row);
            (y - location) / scale
        };
        let known = Filtered {
            residuals: covariates.rows().zip(response).map(true_residual).collect(),
            places: POINTS
                .map(|(_, point)| design.location_scale(&point))
                .map(|(g, scale)| LocationScale::new(g, scale).ok()),
        };
        let homoscedastic = Regression::paper()
            .model(Model::SingleIndex)
            .constant_scale(true)
            .tail_size(TAIL_SIZE);
        Self([
            ("S1", fitted(paper_regression(Model::Linear))),
            ("S2", fitted(paper_regression(Model::SingleIndex))),
            ("B1", nearest),
            ("B2", fitted(homoscedastic.direction(&[1.0; 4]))),
            // The library's bandwidth is on the direction of length one, which is half as long.
            (
                "B3",
                fitted(
                    paper_regression(Model::SingleIndex)
                        .direction(&[1.0; 4])
                        .bandwidth(0.15),
                ),
            ),
            ("B5", Some(known)),
        ])
    }

    fn answer(&self, question: &Question, level: Level, truth: f64) -> [Trial; 2] {
        let (name, suffix) = question.procedure.split_at(2);
        let tail = paper_tail(question.tail_size, suffix == "i");
        let tail = if name == "B1" {
            tail.tail_size(20)
        } else {
            tail
        };
        let filter_name = if name == "B4" { "B5" } else { name };
        let filtered = self
            .0
            .iter()
            .find(|filter| filter.0 == filter_name)
            .and_then(|filter| filter.1.as_ref());
        let noise = filtered.and_then(|Filtered { residuals, .. }| match name {
            "B4" => uncorrected(tail, residuals, level).ok(),
            _ => tail.fit(residuals).ok()?.expectile(level).ok(),
        });
        Trial::both_intervals(
            noise.as_ref(),
            filtered.and_then(|filtered| filtered.places[question.point]),
            truth,
        )
    }
}

/// The estimate without bias reduction. The paper's intervals always have the reduced-bias index
/// in their width (Appendix F.2), so this one is built by hand.
fn uncorrected(tail: Tail, residuals: &[f64], level: Level) -> Result<Estimate> {
    let plain = tail.extrapolation(Extrapolation::Weissman).fit(residuals)?;
    let tail_size = plain.tail_size() as f64;
    let reach = (tail_size / (residuals.len() as f64 * level.tail())).ln();
    let log_error = tail.fit(residuals)?.tail_index().value() * reach / tail_size.sqrt();
    Ok(Estimate::new(plain.expectile(level)?.value())?
        .with_log_error(log_error, Level::DEFAULT_CONFIDENCE))
}
