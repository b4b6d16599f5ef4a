//! The answers of `risk` to an actuary with limited claims, and to an engineer with dates.

use std::f64::consts::TAU;

use analysis::{Column, Command, Frame, Layer, Quantity, Spec, Values};
use anyhow::{Context as _, Result};
use evt_core::{Level, Matrix, Measure, random::Stream, summary};
use sim::risk::Design;

use super::trial::{self, Score};
use crate::reproduce::{Context, Findings, Measured, Table};

const SAMPLES: usize = 30;
const POINTS: usize = 30;
const PER_YEAR: f64 = 200.0;
const LEAST_COVERAGE: f64 = 0.88;
const QUESTIONS: [&str; 4] = ["99.9% quantile", "Layer", "Exceedance", "10-year level"];

/// The limits and the deductibles that rows get with equal chance, as quantiles of all the claims.
/// A level of 1 is no limit, and one of 0 no deductible.
const COVERS: [(&str, &[f64], &[f64]); 3] = [
    ("One limit, 5% censored", &[0.95], &[0.0]),
    (
        "Several limits, 4% censored",
        &[0.9, 0.95, 0.99, 1.0],
        &[0.0],
    ),
    (
        "Several limits and deductibles",
        &[0.9, 0.95, 0.99, 1.0],
        &[0.0, 0.2, 0.5],
    ),
];

const DAY: f64 = 86_400.0;
const DAYS_IN_A_YEAR: f64 = 365.2425;

pub(super) fn run(context: &Context) -> Result<Findings> {
    let labels = ["Design", "Cover"];
    let mut coverage = Table::new("coverage", "Coverage of the 95% interval", &labels);
    let mut errors = Table::new(
        "errors",
        "Median over the samples of the relative error",
        &labels,
    );
    let count = context.sized(
        2,
        if context.is_full() {
            10 * SAMPLES
        } else {
            SAMPLES
        },
    );
    let mut record = |labels: [&str; 2], question: &str, scores: Vec<Score>| {
        let relative: Vec<f64> = scores
            .iter()
            .map(|s| s.squared_relative_error.sqrt())
            .collect();
        errors.push(&labels, question, Measured::median(&relative));
        coverage.push(
            &labels,
            question,
            trial::coverage(scores.into_iter()).at_least(LEAST_COVERAGE),
        );
    };
    for name in ["claims", "weibull"] {
        let design = Design::named(name).context("no such design")?;
        let pooled = design.sample(100_000, &mut Stream::new(context.seed(name), 0))?;
        for cover in COVERS {
            let rows = context.sized(500, design.rows());
            let run = |stream: &mut Stream| limited(&design, rows, &pooled, cover, stream);
            let samples = context.replicate(&format!("{name}, {}", cover.0), count, run);
            let samples = samples.into_iter().collect::<Result<Vec<_>>>()?;
            for (at, question) in QUESTIONS.into_iter().enumerate() {
                record(
                    [name, cover.0],
                    question,
                    samples.iter().map(|scores| scores[at]).collect(),
                );
            }
        }
    }
    let years = context.sized(3, 30);
    let samples = context.replicate("weather", count, |stream| weather(years, stream));
    record(
        ["weather", "None"],
        QUESTIONS[3],
        samples.into_iter().collect::<Result<_>>()?,
    );

    let mut findings = Findings::default();
    findings.note(format!(
        "Each of {count} samples is judged at {POINTS} fresh points, against the loss before any limit. The \
         designs are those of `risk-choice`, with {PER_YEAR} losses a year, of which a point's 10-year level counts those of its own \
         region. The layer runs from the 80% to the \
         99.5% quantile of all claims, and the value to exceed is their 90% quantile; points that pass it less \
         than once in 10,000 claims are left out of those two. The weather is 30 years of days whose scale has \
         a season and rises by 30%, and is judged in its first and its last year."
    ));
    findings.table(coverage);
    findings.table(errors);
    Ok(findings)
}

/// The score of each of the [`QUESTIONS`] on one sample. `population` and `pooled` are a large sample
/// of the covariates and the claims.
fn limited(
    design: &Design,
    rows: usize,
    (population, pooled): &(Matrix, Vec<f64>),
    (_, limits, deductibles): (&str, &[f64], &[f64]),
    stream: &mut Stream,
) -> Result<Vec<Score>> {
    let amount = |&level: &f64| match level {
        0.0 | 1.0 => f64::NAN,
        _ => summary::quantile(pooled, level),
    };
    let [limits, deductibles]: [Vec<f64>; 2] =
        [limits, deductibles].map(|levels| levels.iter().map(amount).collect());
    let (covariates, losses) = design.sample(rows, stream)?;
    let (mut seen, mut claims) = (Vec::new(), [(); 3].map(|()| Vec::new()));
    for (row, loss) in covariates.rows().zip(losses) {
        let [limit, deductible] = [&limits, &deductibles].map(|all| all[stream.index(all.len())]);
        if deductible.is_nan() || loss > deductible {
            seen.push(row);
            for (column, value) in claims.iter_mut().zip([loss.min(limit), limit, deductible]) {
                column.push(value);
            }
        }
    }
    let mut table = trial::columns(&Matrix::from_rows(&seen)?);
    table.extend(
        ["y", "limit", "deductible"]
            .into_iter()
            .zip(claims)
            .map(|(name, v)| trial::numbers(name, v)),
    );

    let (points, _) = design.sample(POINTS, stream)?;
    let ([from, above, to], level) = ([0.8, 0.9, 0.995].each_ref().map(amount), Level::new(0.999)?);
    let layer = Layer::new(from, Some(to));
    let mut spec = trial::request(design, &points);
    (spec.levels, spec.layers, spec.exceeds) = (vec![level], vec![layer], vec![above]);
    // A year holds `PER_YEAR` losses, of which only some are seen.
    let seen_per_year = PER_YEAR * seen.len() as f64 / rows as f64;
    (spec.return_periods, spec.per_year) = (vec![10.0], Some(seen_per_year));
    spec.limit_column = Some("limit".into());
    spec.deductible_column = (deductibles.len() > 1).then(|| "deductible".into());
    let quantities = [
        Quantity::Risk(Measure::Quantile, level),
        Quantity::Layer(layer),
        Quantity::Exceedance(above),
        Quantity::ReturnLevel(10.0),
    ];
    let found = trial::estimates(&spec, table, &quantities)?;

    let category = (0..points.column_count()).find(|&at| design.levels(at).is_some());
    let class_share = |point: &[f64]| {
        let is_alike = |row: &&[f64]| category.is_none_or(|at| row[at] == point[at]);
        population.rows().filter(is_alike).count() as f64 / population.row_count() as f64
    };
    let truths = points.rows().map(|point| {
        let exceeded_with = |chance: f64| {
            Level::new(1.0 - chance)
                .and_then(|at| design.quantile(point, at))
                .unwrap_or(f64::NAN)
        };
        let chance = |value: f64| root(-30.0, 0.0, |log| exceeded_with(log.exp()) > value).exp();
        let cells =
            (0..200).map(|cell| chance(from + (to - from) * (f64::from(cell) + 0.5) / 200.0));
        let matters = |truth: f64| (chance(above) > 1e-4).then_some(truth);
        [
            Some(exceeded_with(level.tail())),
            matters(cells.sum::<f64>() * (to - from) / 200.0),
            matters(chance(above)),
            Some(exceeded_with(0.1 / (PER_YEAR * class_share(point)))),
        ]
    });
    let truths: Vec<_> = truths.collect();
    let score = |(question, found): (usize, Vec<_>)| {
        let pairs = found
            .into_iter()
            .zip(&truths)
            .filter_map(|(found, truth)| Some((found, truth[question]?)));
        let (found, truths): (Vec<_>, Vec<f64>) = pairs.unzip();
        Score::new(&found, &truths)
    };
    Ok(found.into_iter().enumerate().map(score).collect())
}

/// Days from 1970 with a generalised Pareto law of index 0.1, whose scale has a season and a trend.
fn weather(years: usize, stream: &mut Stream) -> Result<Score> {
    let days = (years as f64 * DAYS_IN_A_YEAR) as usize;
    let scale = |day: usize| {
        let season = 0.5 * (TAU * day as f64 / DAYS_IN_A_YEAR).cos();
        (1.0 + 0.3 * day as f64 / days as f64) * season.exp()
    };
    let dates = |days: &mut dyn Iterator<Item = usize>| {
        Column::new(
            "date",
            Values::Times(days.map(|day| (day as f64 * DAY * 1e6) as i64).collect()),
        )
    };
    let values = (0..days).map(|day| scale(day) * 10.0 * (stream.uniform().powf(-0.1) - 1.0));
    let table = vec![dates(&mut (0..days)), trial::numbers("y", values.collect())];

    let starts = [0, days - 365];
    let mut spec = Spec::new(Command::Risk);
    (spec.y, spec.x, spec.return_periods) = (vec!["y".into()], vec!["date".into()], vec![10.0]);
    spec.at = Some(Frame::from_columns(vec![dates(
        &mut starts.iter().map(|start| start + 180),
    )]));
    let truths = starts.map(|start| {
        let chance = |day: usize, value: f64| (1.0 + 0.1 * value / scale(day)).powi(-10);
        root(0.0, 1e3, |value| {
            (start..start + 365)
                .map(|day| chance(day, value))
                .sum::<f64>()
                > 0.1
        })
    });
    Ok(Score::new(
        &trial::estimates(&spec, table, &[Quantity::ReturnLevel(10.0)])?.concat(),
        &truths,
    ))
}

/// The point of `low..high` where `is_below` turns false.
fn root(mut low: f64, mut high: f64, is_below: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..24 {
        let middle = low.midpoint(high);
        *(if is_below(middle) {
            &mut low
        } else {
            &mut high
        }) = middle;
    }
    low.midpoint(high)
}
