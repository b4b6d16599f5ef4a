//! How often the default's 95% intervals hold the true tail index and the true quantile.

use anyhow::Result;
use evt_core::{Estimate, Level, Matrix, random::Stream, summary};
use tidr::Tidr;

use super::cases::Case;
use crate::reproduce::{Context, Findings, Measured, Table};

const REPLICATIONS: usize = 1_000;
/// For designs with more than four covariates, whose fits take several times longer.
const FEWER_REPLICATIONS: usize = 200;
const POINTS_PER_SAMPLE: usize = 20;
const LEAST_MEAN_COVERAGE: f64 = 0.9;
const QUANTITIES: [&str; 3] = ["Tail index", "Quantile 1 − 5/n", "Quantile 1 − 1/n"];

/// Over the points of one sample: the share covered, and the median of upper over lower limit.
#[derive(Clone, Copy)]
struct Score {
    coverage: f64,
    ratio: f64,
}

impl Score {
    /// A missing interval counts as a miss.
    fn of(pairs: &[(Estimate, f64)]) -> Self {
        let covers = |(estimate, truth): &&(Estimate, f64)| {
            estimate
                .interval()
                .is_some_and(|interval| interval.contains(*truth))
        };
        let intervals = pairs.iter().filter_map(|(estimate, _)| estimate.interval());
        let ratios: Vec<f64> = intervals
            .map(|interval| interval.upper() / interval.lower())
            .collect();
        Self {
            coverage: pairs.iter().filter(covers).count() as f64 / pairs.len() as f64,
            ratio: summary::median(&ratios),
        }
    }
}

fn scores(case: &Case, x: &Matrix, y: &[f64], stream: &mut Stream) -> Result<[Score; 3]> {
    let fit = Tidr::new().fit(x, y)?;
    let mut pairs: [Vec<(Estimate, f64)>; 3] = Default::default();
    for _ in 0..POINTS_PER_SAMPLE {
        let row = stream.index(case.truth.len());
        let point = case.points.row(row);
        pairs[0].push((fit.tail_index(point)?, case.truth[row]));
        for (pairs, beyond) in pairs[1..].iter_mut().zip([5.0, 1.0]) {
            let level = Level::new(1.0 - beyond / y.len() as f64)?;
            pairs.push((
                fit.quantile(point, level)?,
                case.design.quantile(point, level)?,
            ));
        }
    }
    Ok(pairs.map(|pairs| Score::of(&pairs)))
}

pub(in crate::reproduce) fn run(context: &Context) -> Result<Findings> {
    let mut coverage = Table::new("coverage", "Coverage of the 95% interval", Case::LABELS);
    let mut lengths = Table::new(
        "lengths",
        "Median of the upper limit over the lower",
        Case::LABELS,
    );
    let mut by_quantity: [Vec<Measured>; 3] = Default::default();

    for case in Case::all()? {
        let affordable = case.width() == 4 || context.is_full();
        let count = context.sized(
            2,
            if affordable {
                REPLICATIONS
            } else {
                FEWER_REPLICATIONS
            },
        );
        let scores = case.replicate(context, count, |x, y, stream| scores(&case, x, y, stream))?;
        for (index, quantity) in QUANTITIES.into_iter().enumerate() {
            let (shares, ratios): (Vec<f64>, Vec<f64>) = scores
                .iter()
                .map(|scores| (scores[index].coverage, scores[index].ratio))
                .unzip();
            by_quantity[index].push(Measured::mean(&shares));
            coverage.push(&case.labels(), quantity, Measured::mean(&shares));
            lengths.push(&case.labels(), quantity, Measured::median(&ratios));
        }
    }
    for (quantity, cells) in QUANTITIES.into_iter().zip(&by_quantity) {
        coverage.push(
            &["Mean", ""],
            quantity,
            mean_of(cells).at_least(LEAST_MEAN_COVERAGE),
        );
    }
    coverage.note(
        "The tail index is covered least often where it and the scale both change steadily, in \
         different directions (Slope): the threshold shows only their sum, and the directions lean \
         towards it. The quantile's interval falls to about 90% there, and in Model 3 and Saddle.",
    );

    let mut findings = Findings::default();
    findings.note(
        "The default estimator, choosing its own dimension. Each sample is judged at 20 random \
         test points, so coverage is an average over the covariates, not a promise at each point. \
         There are 1,000 samples of each design with p = 4 and 200 of the others; --full takes \
         1,000 of all.",
    );
    findings.table(coverage);
    findings.table(lengths);
    Ok(findings)
}

fn mean_of(cells: &[Measured]) -> Measured {
    let count = cells.len() as f64;
    Measured {
        value: cells.iter().map(|cell| cell.value).sum::<f64>() / count,
        error: cells
            .iter()
            .map(|cell| cell.error.powi(2))
            .sum::<f64>()
            .sqrt()
            / count,
        replications: cells.iter().map(|cell| cell.replications).sum(),
    }
}
