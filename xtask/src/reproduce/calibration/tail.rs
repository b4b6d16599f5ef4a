//! The stress grid: one sample from a law that the estimator knows nothing about.

use anyhow::Result;
use evt_core::{Estimate, Level, Measure, Tail, summary};
use evt_report::{Axis, Figure, Series};
use sim::Law;

use crate::reproduce::{Context, Findings, Measured, Table};

const MEASURES: [Measure; 3] = [Measure::Quantile, Measure::Expectile, Measure::Shortfall];
const SIZES: [usize; 3] = [500, 1_000, 5_000];
/// Levels are `1 − exceedances/n`.
const EXCEEDANCES: [f64; 2] = [5.0, 1.0];

fn laws() -> Result<Vec<(String, Law)>> {
    let mut laws = Vec::new();
    for rho in [-0.5, -1.0, -2.0] {
        for gamma in [0.1, 0.25, 0.4] {
            laws.push((
                format!("Burr, γ = {gamma}, ρ = {rho}"),
                Law::burr(gamma, rho)?,
            ));
            laws.push((
                format!("± Burr, γ = {gamma}, ρ = {rho}"),
                Law::symmetric_burr(gamma, rho)?,
            ));
        }
    }
    let others = [
        ("Student t₃", Law::student(3.0)?),
        ("Student t₄", Law::student(4.0)?),
        ("Student t₆", Law::student(6.0)?),
        ("Fréchet, γ = 0.25", Law::frechet(0.25)?),
        (
            "Generalised Pareto, γ = 0.25",
            Law::generalised_pareto(0.25)?,
        ),
        ("1 + Pareto, γ = 0.3", Law::pareto(0.3)?.rescaled(1.0, 1.0)?),
        (
            "2 + Burr, γ = 0.3, ρ = -1",
            Law::burr(0.3, -1.0)?.rescaled(2.0, 1.0)?,
        ),
        (
            "Lognormal (σ = 0.6), top 10% Pareto, γ = 0.35",
            Law::lognormal_pareto(0.35, 0.6, 0.1)?,
        ),
        ("Log-Pareto, γ = 0.2, power 0.7", Law::log_pareto(0.2, 0.7)?),
        (
            "† 5 + Fréchet, γ = 0.35",
            Law::frechet(0.35)?.rescaled(5.0, 1.0)?,
        ),
        (
            "Lognormal (σ = 1), top 5% Pareto, γ = 0.3",
            Law::lognormal_pareto(0.3, 1.0, 0.05)?,
        ),
    ];
    laws.extend(others.map(|(name, law)| (name.to_owned(), law)));
    Ok(laws)
}

/// How one estimator did at one quantity. An error or a missing interval counts against it.
#[derive(Clone, Copy)]
struct Score {
    coverage: Measured,
    error: f64,
    length: f64,
}

impl Score {
    fn of<'a>(estimates: impl Iterator<Item = Option<&'a Estimate>> + Clone, truth: f64) -> Self {
        let intervals = estimates.clone().map(|estimate| estimate?.interval());
        let median = |values: Vec<Option<f64>>| {
            summary::median(
                &values
                    .into_iter()
                    .map(|v| v.unwrap_or(f64::MAX))
                    .collect::<Vec<_>>(),
            )
        };
        Self {
            coverage: Measured::share(
                intervals
                    .clone()
                    .map(|i| i.is_some_and(|i| i.contains(truth))),
            ),
            error: median(
                estimates
                    .map(|e| Some((e?.value() / truth - 1.0).abs()))
                    .collect(),
            ),
            length: median(
                intervals
                    .map(|i| i.map(|i| i.upper() - i.lower()))
                    .collect(),
            ),
        }
    }
}

/// The default's and the paper preset's score at each quantity, and last at the tail index.
fn simulate(
    context: &Context,
    name: &str,
    law: Law,
    n: usize,
    quantities: &[(Measure, Level)],
) -> Result<Vec<[Score; 2]>> {
    let runs = context.replicate(
        &format!("{name}, n = {n}"),
        context.sized(10, 1_000),
        |stream| {
            let sample = law.sample(n, stream);
            [Tail::new(), Tail::paper()].map(|tail| {
                let fit = tail.fit(&sample).ok()?;
                let risks = quantities
                    .iter()
                    .map(|&(measure, level)| fit.estimate(measure, level).ok());
                Some(
                    risks
                        .chain([Some(fit.tail_index().clone())])
                        .collect::<Vec<_>>(),
                )
            })
        },
    );
    let truths = quantities
        .iter()
        .map(|&(measure, level)| law.truth(measure, level));
    let scores = truths
        .chain([Ok(law.tail_index())])
        .enumerate()
        .map(|(quantity, truth)| {
            let truth = truth?;
            Ok([0, 1].map(|mode| {
                Score::of(
                    runs.iter()
                        .map(|run| run[mode].as_ref()?[quantity].as_ref()),
                    truth,
                )
            }))
        });
    scores.collect()
}

pub(super) fn run(context: &Context) -> Result<Findings> {
    let mut grid = Table::new(
        "coverage",
        "Coverage of the default 95% interval",
        &["Law", "n"],
    );
    let mut by_law = Table::new(
        "by-law",
        "The default against the paper preset, by law",
        &["Law"],
    );
    let (mut risks, mut indices) = (Vec::new(), Vec::new());
    for (name, law) in laws()? {
        let first = risks.len();
        for n in SIZES {
            let mut quantities = Vec::new();
            for exceedances in EXCEEDANCES {
                let level = Level::new(1.0 - exceedances / n as f64)?;
                quantities.extend(MEASURES.map(|measure| (measure, level)));
            }
            let mut scores = simulate(context, &name, law, n, &quantities)?;
            indices.extend(scores.pop());
            for ((measure, level), [default, _]) in quantities.iter().zip(&scores) {
                let column = format!("{} at 1 − {:.0}/n", measure.name(), level.tail() * n as f64);
                grid.push(&[&name, &n.to_string()], column, default.coverage);
            }
            risks.extend(scores);
        }
        let cells = &risks[first..];
        by_law.push(&[&name], "coverage", mean_coverage(cells, 0));
        by_law.push(&[&name], "coverage, paper", mean_coverage(cells, 1));
        by_law.push(&[&name], "RMAD ratio", ratio(cells, |score| score.error));
        by_law.push(&[&name], "length ratio", ratio(cells, |score| score.length));
    }
    by_law.note("Means over each law's 18 cells. Ratios are geometric means of the default over the paper preset.");

    let mut findings = Findings::default();
    findings.note(
        "Each cell is one law, sample size, measure and level. Both modes choose k themselves. RMAD is the median of \
         |estimate/truth − 1|. The default's constants were set on other seeds of about a third of these laws; the one marked † played no part in that.",
    );
    findings.table(overall(&risks, &indices));
    findings.table(by_law);
    findings.table(grid);
    findings.main_figure("coverage", coverage_figure(&risks));
    Ok(findings)
}

fn overall(risks: &[[Score; 2]], indices: &[[Score; 2]]) -> Table {
    let mut table = Table::new(
        "overall",
        format!("Over all {} cells", risks.len()),
        &["Quantity"],
    );
    for (mode, column) in ["default", "paper preset"].into_iter().enumerate() {
        let coverages = coverages(risks, mode);
        let good = coverages
            .iter()
            .filter(|&&coverage| coverage >= 0.9)
            .count() as f64
            / risks.len() as f64;
        let judged = |value: f64, target: f64| match mode {
            0 => Measured::exact(value).at_least(target),
            _ => Measured::exact(value).into(),
        };
        table.push(&["Mean coverage"], column, mean_coverage(risks, mode));
        table.push(
            &["Share of cells that cover at least 90%"],
            column,
            judged(good, 0.9),
        );
        table.push(
            &["Lowest coverage"],
            column,
            judged(summary::range(&coverages).0, 0.85),
        );
        table.push(
            &["Tail index: mean coverage"],
            column,
            mean_coverage(indices, mode),
        );
    }
    table.push(
        &["RMAD over the paper preset's"],
        "default",
        ratio(risks, |score| score.error).at_most(1.0),
    );
    table.push(
        &["Length over the paper preset's"],
        "default",
        ratio(risks, |score| score.length),
    );
    table.push(
        &["Tail index: RMAD over the paper preset's"],
        "default",
        ratio(indices, |score| score.error),
    );
    table
}

fn coverages(cells: &[[Score; 2]], mode: usize) -> Vec<f64> {
    cells.iter().map(|cell| cell[mode].coverage.value).collect()
}

fn mean_coverage(cells: &[[Score; 2]], mode: usize) -> Measured {
    Measured::exact(summary::mean(&coverages(cells, mode)))
}

/// Leaves out the cells where a mode has no answer for most samples, and so no median.
fn ratio(cells: &[[Score; 2]], of: impl Fn(&Score) -> f64) -> Measured {
    let answered = cells
        .iter()
        .filter(|cell| cell.iter().all(|score| of(score) < f64::MAX / 4.0));
    let logs: Vec<f64> = answered
        .map(|[default, paper]| (of(default) / of(paper)).ln())
        .collect();
    Measured::exact(summary::mean(&logs).exp())
}

fn coverage_figure(cells: &[[Score; 2]]) -> Figure {
    let curve = |mode: usize| {
        let mut sorted = coverages(cells, mode);
        sorted.sort_by(f64::total_cmp);
        let place = |rank: usize| 100.0 * (rank as f64 + 0.5) / cells.len() as f64;
        Series::line(
            sorted
                .into_iter()
                .enumerate()
                .map(|(rank, coverage)| (place(rank), 100.0 * coverage)),
        )
    };
    let (x, y) = (
        Axis::linear("Cells of the stress grid, worst first (%)"),
        Axis::linear("Coverage (%)"),
    );
    Figure::new("How often the 95% interval holds the truth", x, y)
        .with(curve(0).label("Default"))
        .with(curve(1).label("Paper preset"))
        .with(Series::horizontal(95.0).label("Nominal"))
}
