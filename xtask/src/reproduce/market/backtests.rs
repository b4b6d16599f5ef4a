//! How often each backtest rejects forecasts that are right, and forecasts that are too low.

use anyhow::Result;
use evt_core::backtest::{
    Comparison, ExpectileBacktest, Forecaster, QuantileBacktest, ShortfallBacktest,
};
use evt_core::{Level, Measure, random::Stream};
use expectile_reg::{Backtest, Series};
use sim::{Law, market::MarketDesign};

use crate::reproduce::{Context, Findings, Measured, Table};

const TESTS: [&str; 6] = [
    "coverage",
    "independence",
    "joint",
    "shortfall",
    "expectile",
    "expectile, normal law",
];
const MEASURES: [Measure; 3] = [Measure::Quantile, Measure::Shortfall, Measure::Expectile];
const LEVELS: [f64; 3] = [0.975, 0.99, 0.995];
const COUNTS: [usize; 3] = [250, 1_000, 2_500];
const SIGNIFICANCE: f64 = 0.05;
const LARGEST_SIZE: f64 = 0.07;
const UNDERSTATED: f64 = 0.75;
const WINDOW: usize = 1_000;

const LABELS: [&str; 3] = ["design", "level", "forecasts"];

pub(super) fn run(context: &Context) -> Result<Findings> {
    let garch = MarketDesign::new(0.02, 0.12, 0.89, 6.0)?;
    let independent = |freedom| MarketDesign::new(0.0, 0.0, 0.0, freedom);
    let mut size = Table::new("size", "Rejections of the true forecasts", &LABELS);
    for (name, design) in [
        ("GJR, Student 6", garch),
        ("Student 3", independent(3.0)?),
        ("Fréchet 0.25", independent(3.0)?.skewed(0.25)?),
    ] {
        known(context, &mut size, name, &design, 1.0)?;
    }
    let mut power = Table::new(
        "power",
        "Rejections of forecasts that are a quarter too low",
        &LABELS,
    );
    known(context, &mut power, "GJR, Student 6", &garch, UNDERSTATED)?;

    let mut findings = Findings::default();
    findings.note(
        "Each figure is the share of samples with a p-value below 5%. Counts are discrete, so an exact test rejects \
         less often than that. The last column is the textbook expectile test, which Tailwise does not use.",
    );
    findings.table(size);
    findings.table(estimated(context)?);
    findings.table(power);
    findings.table(comparisons(context, &garch)?);
    Ok(findings)
}

/// Whether each of [`TESTS`] rejects these forecasts of [`MEASURES`].
fn rejections(
    outcomes: &[f64],
    [quantiles, shortfalls, expectiles]: [&[f64]; 3],
    level: Level,
) -> Result<[bool; 6]> {
    let quantile = QuantileBacktest::new(outcomes, quantiles, level)?;
    let expectile = ExpectileBacktest::new(outcomes, expectiles, level)?.calibration();
    let p_values = [
        quantile.coverage().p_value(),
        quantile.independence().p_value(),
        quantile.conditional_coverage().p_value(),
        ShortfallBacktest::new(outcomes, quantiles, shortfalls, level)?
            .calibration()
            .p_value(),
        expectile.p_value(),
        expectile.asymptotic_p_value().unwrap_or(f64::NAN),
    ];
    Ok(p_values.map(|p_value| p_value < SIGNIFICANCE))
}

fn push_row(table: &mut Table, labels: (&str, Level, usize), trials: &[[bool; 6]], judged: bool) {
    let labels = [labels.0, &labels.1.to_string(), &labels.2.to_string()];
    for (test, name) in TESTS.into_iter().enumerate() {
        let share = Measured::share(trials.iter().map(|rejected| rejected[test]));
        let judged = judged && test + 1 < TESTS.len();
        table.push(
            &labels,
            name,
            if judged {
                share.at_most(LARGEST_SIZE)
            } else {
                share.into()
            },
        );
    }
}

/// Forecasts that are `factor` times the truth.
fn known(
    context: &Context,
    table: &mut Table,
    name: &str,
    design: &MarketDesign,
    factor: f64,
) -> Result<()> {
    for level in LEVELS {
        let level = Level::new(level)?;
        let truths = MEASURES
            .iter()
            .map(|&measure| design.noise().truth(measure, level))
            .collect::<Result<Vec<_>, _>>()?;
        for count in COUNTS {
            let replications = context.sized(10, if factor == 1.0 { 2_000 } else { 400 });
            let trials = context.replicate(&format!("{name} {count}"), replications, |stream| {
                let sample = design.sample(count, stream);
                let forecasts =
                    [0, 1, 2].map(|measure| scaled(&sample.scales, factor * truths[measure]));
                rejections(
                    &sample.losses,
                    forecasts.each_ref().map(Vec::as_slice),
                    level,
                )
            });
            let trials = trials.into_iter().collect::<Result<Vec<_>>>()?;
            push_row(
                table,
                (name, level, count),
                &trials,
                context.sized(false, factor == 1.0),
            );
        }
    }
    Ok(())
}

/// The right model, with the error of fitting it.
fn estimated(context: &Context) -> Result<Table> {
    let title =
        "Rejections of the right model, fitted to a window of 1,000 and refitted every 50 days";
    let mut table = Table::new("estimated", title, &LABELS);
    let levels = [Level::new(0.99)?, Level::new(0.995)?];
    let targets: Vec<_> = levels
        .iter()
        .flat_map(|&level| MEASURES.map(|measure| (measure, level)))
        .collect();
    let counts = [250, 1_000];
    for (name, design, settings) in [
        (
            "constant, Student 4",
            MarketDesign::new(0.0, 0.0, 0.0, 4.0)?,
            Series::new(),
        ),
        (
            "GARCH, Student 6",
            MarketDesign::new(0.08, 0.0, 0.9, 6.0)?,
            Series::new().garch(1, 1),
        ),
    ] {
        let backtest = Backtest::new(settings, WINDOW).refit_every(50);
        let trials = context.replicate(name, context.sized(5, 1_000), |stream| {
            let losses = design.sample(WINDOW + counts[1], stream).losses;
            let forecasts = backtest.run(&losses, &targets)?;
            let mut rows = Vec::new();
            for (tracks, level) in forecasts.tracks().as_chunks::<3>().0.iter().zip(levels) {
                anyhow::ensure!(
                    tracks.iter().all(|track| track.values().len() == counts[1]),
                    "a window has no forecast"
                );
                for count in counts {
                    rows.push(rejections(
                        &losses[WINDOW..][..count],
                        tracks.each_ref().map(|track| &track.values()[..count]),
                        level,
                    )?);
                }
            }
            Ok(rows)
        });
        let trials = trials.into_iter().collect::<Result<Vec<_>>>()?;
        for (row, (level, count)) in levels
            .into_iter()
            .flat_map(|level| counts.map(|count| (level, count)))
            .enumerate()
        {
            let trials: Vec<_> = trials.iter().map(|rows| rows[row]).collect();
            push_row(
                &mut table,
                (name, level, count),
                &trials,
                context.sized(false, true),
            );
        }
    }
    Ok(table)
}

fn comparisons(context: &Context, design: &MarketDesign) -> Result<Table> {
    let mut table = Table::new(
        "comparison",
        "How often a comparison of two models names a loser",
        &LABELS[1..],
    );
    for level in LEVELS {
        let (level, noise) = (Level::new(level)?, design.noise());
        let (quantile, shortfall) = (noise.quantile(level), noise.shortfall(level)?);
        let rivals = [equally_good(&noise, level, UNDERSTATED)?, 1.0];
        for count in COUNTS {
            let trial = |stream: &mut Stream| {
                let sample = design.sample(count, stream);
                let forecasts = |factor: f64| {
                    [quantile, shortfall].map(|truth| scaled(&sample.scales, factor * truth))
                };
                let verdicts = |rival: f64| -> Result<[bool; 2]> {
                    let both = [forecasts(UNDERSTATED), forecasts(rival)];
                    let both = both.each_ref().map(|[quantiles, shortfalls]| {
                        Forecaster::new(quantiles).shortfalls(shortfalls)
                    });
                    let comparison = Comparison::new(&sample.losses, &both, level)?;
                    Ok([0, 1].map(|model| comparison.is_beaten(model, Level::DEFAULT_CONFIDENCE)))
                };
                Ok((
                    verdicts(rivals[0])?.contains(&true),
                    verdicts(rivals[1])?[0],
                ))
            };
            let trials = context.replicate(
                &format!("comparison {count}"),
                context.sized(10, 2_000),
                trial,
            );
            let (wrongly, rightly): (Vec<bool>, Vec<bool>) =
                trials.into_iter().collect::<Result<_>>()?;
            let (labels, size) = (
                [&level.to_string()[..], &count.to_string()],
                Measured::share(wrongly),
            );
            table.push(
                &labels,
                "equally good",
                context.sized(size.into(), size.at_most(LARGEST_SIZE)),
            );
            table.push(&labels, "too low against true", Measured::share(rightly));
        }
    }
    table.note(
        "On the GJR design. The equally good pair is the hardest case: one is a quarter too low, and the other too \
         high by just as much in expected score. With under five exceedances expected there is no verdict.",
    );
    Ok(table)
}

/// The factor above one on the true forecasts that has the same expected FZ0 score as `low`.
fn equally_good(noise: &Law, level: Level, low: f64) -> Result<f64> {
    let (quantile, shortfall) = (noise.quantile(level), noise.shortfall(level)?);
    let score = |factor: f64| {
        let at = Level::new(bisect(0.5, 1.0 - 1e-9, |at| {
            Ok(noise.quantile(Level::new(at)?) < factor * quantile)
        })?)?;
        let excess = at.tail() * (noise.shortfall(at)? - factor * quantile);
        anyhow::Ok((excess / level.tail() + factor * quantile) / (factor * shortfall) + factor.ln())
    };
    let target = score(low)?;
    bisect(1.0, 3.0, |factor| Ok(score(factor)? < target))
}

fn bisect(mut low: f64, mut high: f64, is_below: impl Fn(f64) -> Result<bool>) -> Result<f64> {
    for _ in 0..25 {
        let middle = 0.5 * (low + high);
        *(if is_below(middle)? {
            &mut low
        } else {
            &mut high
        }) = middle;
    }
    Ok(low)
}

fn scaled(scales: &[f64], noise: f64) -> Vec<f64> {
    scales.iter().map(|scale| scale * noise).collect()
}
