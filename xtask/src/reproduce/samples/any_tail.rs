//! The default beside the textbook fit and the power-law one, on tails of every kind.

use anyhow::Result;
use evt_core::{Estimate, Level, Measure, SortedSample, Tail, random::Stream};

use super::{
    designs::{self, Design, Rows},
    score::{Answers, Score, coverage, ratio},
};
use crate::reproduce::{Context, Findings, Measured, Table};

/// Each measure is taken at the level that a sample exceeds this many times on average.
const QUANTITIES: [(Measure, f64); 5] = [
    (Measure::Quantile, 5.0),
    (Measure::Quantile, 1.0),
    (Measure::Quantile, 0.2),
    (Measure::Expectile, 1.0),
    (Measure::Shortfall, 1.0),
];

const TEXTBOOK: usize = 1;
const HEAVY: usize = 2;

type Cells = Vec<[Score; 3]>;

pub(super) fn run(context: &Context) -> Result<Findings> {
    let mut overall = Table::new("overall", "Over all cells", &["Figure"]);
    let mut by_quantity = Table::new("by-quantity", "Error over the textbook fit's", &["Laws"]);
    let mut by_law = Table::new("by-law", "By law", &["Laws", "Law"]);
    let mut grid = Table::new(
        "coverage",
        "Coverage of the default 95% interval",
        &["Law", "n"],
    );
    for (half, designs) in [
        ("untouched", designs::untouched()?),
        ("tuned on", designs::tuned()?),
    ] {
        let (mut all, mut heavy, mut worst) = (Cells::new(), Cells::new(), 0.0_f64);
        for design in &designs {
            let cells = simulate(context, design, &mut grid)?;
            let error = ratio(&cells, TEXTBOOK, |score| score.error);
            let mut push = |column: &str, figure| by_law.push(&[half, design.name], column, figure);
            push("coverage", coverage(&cells, 0)[0]);
            push("textbook's coverage", coverage(&cells, TEXTBOOK)[0]);
            push("error over textbook's", error);
            push(
                "interval score over textbook's",
                ratio(&quantiles(&cells), TEXTBOOK, |s| s.interval_score),
            );
            if design.is_heavy {
                push(
                    "error over heavy's",
                    ratio(&cells, HEAVY, |score| score.error),
                );
                heavy.extend(&cells);
            }
            worst = worst.max(error.value);
            all.extend(cells);
        }
        for (place, &quantity) in QUANTITIES.iter().enumerate() {
            let cells: Cells = all
                .iter()
                .copied()
                .skip(place)
                .step_by(QUANTITIES.len())
                .collect();
            by_quantity.push(
                &[half],
                title(quantity),
                ratio(&cells, TEXTBOOK, |score| score.error),
            );
        }
        let [mean, lowest] = coverage(&all, 0);
        let interval_score = ratio(&quantiles(&all), TEXTBOOK, |score| score.interval_score);
        for (figure, cell) in [
            ("Mean coverage", mean.between(0.94, 0.965)),
            ("Lowest coverage", lowest.at_least(0.88)),
            (
                "The textbook fit's mean coverage",
                coverage(&all, TEXTBOOK)[0].into(),
            ),
            (
                "Error over the textbook fit's",
                ratio(&all, TEXTBOOK, |s| s.error).at_most(0.85),
            ),
            (
                "The same on the worst law",
                Measured::exact(worst).at_most(1.3),
            ),
            (
                "Interval score over the textbook fit's",
                interval_score.at_most(1.0),
            ),
            (
                "Heavy tails: error over `heavy`'s",
                ratio(&heavy, HEAVY, |s| s.error).at_most(1.1),
            ),
        ] {
            overall.push(&[figure], half, cell);
        }
    }

    let mut findings = Findings::default();
    findings.note(
        "Each cell is one law, sample size, measure and level. The textbook fit is `--tail gpd` on the top 10%, with profile \
         intervals. Every sample is fitted as a series, as the command does. Error is the median absolute error, and ratios \
         are geometric means over cells. Interval scores are of quantiles only, since the textbook fit often leaves the other \
         measures unbounded. The GARCH truth comes from one very long run.",
    );
    [overall, by_quantity, by_law, grid]
        .into_iter()
        .for_each(|table| findings.table(table));
    Ok(findings)
}

fn title((measure, exceedances): (Measure, f64)) -> String {
    format!("{} at 1 − {exceedances}/n", measure.name())
}

fn quantiles(cells: &[[Score; 3]]) -> Cells {
    let named = cells.iter().zip(QUANTITIES.iter().cycle());
    named
        .filter(|(_, quantity)| quantity.0 == Measure::Quantile)
        .map(|(cell, _)| *cell)
        .collect()
}

fn simulate(context: &Context, design: &Design, grid: &mut Table) -> Result<Cells> {
    let sizes: &[usize] = match design.rows {
        Rows::Independent(_) => &[500, 2_000],
        _ => &[3_000],
    };
    let mut cells = Cells::new();
    for &n in sizes {
        let target = |&(measure, exceedances): &(Measure, f64)| {
            Ok((measure, Level::new(1.0 - exceedances / n as f64)?))
        };
        let targets = QUANTITIES.iter().map(target).collect::<Result<Vec<_>>>()?;
        let label = format!("{}, n = {n}", design.name);
        let runs = context.replicate(&label, context.sized(8, 500), |stream| -> Answers<3> {
            let sample = design.rows.sample(n, stream);
            let answers = |tail: Tail| -> Vec<Option<Estimate>> {
                let fit = tail.fit(&sample);
                targets
                    .iter()
                    .map(|&(measure, level)| fit.as_ref().ok()?.estimate(measure, level).ok())
                    .collect()
            };
            let heavy = design.is_heavy.then(|| answers(Tail::heavy()));
            [
                answers(Tail::new().series(true)),
                answers(Tail::gpd()),
                heavy.unwrap_or_default(),
            ]
        });
        let scores = Score::of(&runs, &truths(context, design, &targets)?);
        for (quantity, cell) in QUANTITIES.into_iter().zip(&scores) {
            grid.push(
                &[design.name, &n.to_string()],
                title(quantity),
                cell[0].coverage,
            );
        }
        cells.extend(scores);
    }
    Ok(cells)
}

fn truths(context: &Context, design: &Design, targets: &[(Measure, Level)]) -> Result<Vec<f64>> {
    if let Some(law) = design.rows.law() {
        return targets
            .iter()
            .map(|&(measure, level)| Ok(law.truth(measure, level)?))
            .collect();
    }
    let mut stream = Stream::new(context.seed(design.name), 0);
    let long = SortedSample::new(
        &design
            .rows
            .sample(context.sized(200_000, 20_000_000), &mut stream),
    )?;
    let truth = |&(measure, level): &(Measure, Level)| match measure {
        Measure::Expectile => long.expectile(level),
        Measure::Shortfall => long.shortfall(level),
        _ => long.quantile(level),
    };
    Ok(targets.iter().map(truth).collect())
}
