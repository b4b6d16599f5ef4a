//! Error and coverage on the designs of `sim::cmes`.

use anyhow::Result;
use cmes::{Cmes, CmesFit, WarningKind};
use evt_core::{Estimate, Level, Matrix, summary};
use evt_report::{Axis, Color, Figure, Series};
use sim::cmes::{Design, Sample};

use crate::reproduce::{Cell, Context, Findings, Measured, Table};

const POINTS: [f64; 3] = [0.25, 0.5, 0.75];
/// Each sample size with the bandwidth that was picked by hand for k = n/10, and the error that a
/// prototype had with it at each point.
const SIZES: [(usize, f64, [f64; 3]); 2] = [
    (2_000, 0.2, [0.19, 0.22, 0.21]),
    (10_000, 0.12, [0.15, 0.16, 0.14]),
];
/// Automatic tuning may have this many times the prototype's error.
const ALLOWANCE: f64 = 1.15;

/// The estimates of many samples at one point, where `None` is a failure.
struct Estimates {
    truth: f64,
    all: Vec<Option<Estimate>>,
}

pub(super) fn run(context: &Context) -> Result<Findings> {
    let mut findings = Findings::default();
    findings.note(
        "The logistic design of sim::cmes at level 1 − 1/n. RMAD is the median of |estimate/truth \
         − 1|. The paper preset is tuned by hand: k = n/10, and h = 0.2 or 0.12. The default \
         tunes itself, and its target is 1.15 times the error that a prototype had with that hand \
         tuning.",
    );
    let mut table = Table::new(
        "error",
        "Error and coverage of the 95% interval",
        &["n", "x"],
    );
    let (design, replications) = (Design::Logistic, context.sized(20, 500));
    // Twenty samples say too little about a median to hold it to a target.
    let judged = |measured: Measured, cell: Cell| context.sized(measured.into(), cell);
    let grid: Vec<f64> = (1..20).map(|step| f64::from(step) / 20.0).collect();
    for (size, bandwidth, prototype) in SIZES {
        let (label, level) = (
            format!("cmes error, n = {size}"),
            Level::new(1.0 - 1.0 / size as f64)?,
        );
        let by_hand = Cmes::paper().bandwidth(bandwidth).tail_size(size / 10);
        let paper = simulate(
            context,
            &label,
            replications,
            (design, size),
            &by_hand,
            &POINTS,
            level,
        )?;
        let default = simulate(
            context,
            &label,
            replications,
            (design, size),
            &Cmes::new(),
            &grid,
            level,
        )?;
        for ((x, paper), prototype) in POINTS.into_iter().zip(&paper).zip(prototype) {
            let default = &default[grid.partition_point(|&other| other < x)];
            let labels: [&str; 2] = [&size.to_string(), &x.to_string()];
            let (error, coverage) = (default.error(), default.coverage());
            table.push(&labels, "RMAD, paper", paper.error());
            table.push(
                &labels,
                "RMAD, default",
                judged(error, error.at_most(ALLOWANCE * prototype)),
            );
            table.push(&labels, "coverage, paper", paper.coverage());
            table.push(&labels, "coverage, default", coverage);
        }
        findings.main_figure(format!("shortfall-{size}"), figure(size, &grid, &default));
    }
    findings.table(table);
    findings.table(independence(context)?);
    Ok(findings)
}

pub(in crate::reproduce) fn calibration(context: &Context) -> Result<Findings> {
    let mut table = Table::new(
        "cmes-coverage",
        "CMES: coverage of the 95% interval at level 1 − 1/n",
        &["design", "n"],
    );
    table.note("The designs are those of sim::cmes. A failed point counts as a miss.");
    let mut by_replication = Vec::new();
    for design in [Design::Logistic, Design::Student] {
        for (size, ..) in SIZES {
            let (label, level) = (
                format!("cmes coverage, {design:?}, n = {size}"),
                Level::new(1.0 - 1.0 / size as f64)?,
            );
            let replications = context.sized(25, 1_000);
            let points = simulate(
                context,
                &label,
                replications,
                (design, size),
                &Cmes::new(),
                &POINTS,
                level,
            )?;
            let labels: [&str; 2] = [&format!("{design:?}"), &size.to_string()];
            for (x, estimates) in POINTS.into_iter().zip(&points) {
                let coverage = estimates.coverage();
                let has_target = design == Design::Logistic && context.sized(false, true);
                table.push(
                    &labels,
                    format!("x = {x}"),
                    if has_target {
                        coverage.at_least(0.9)
                    } else {
                        coverage.into()
                    },
                );
            }
            table.push(&labels, "RMAD at x = 0.5", points[1].error());
            let share =
                |run: usize| Measured::share(points.iter().map(|point| point.covers(run))).value;
            by_replication.extend((0..replications).map(share));
        }
    }
    let mut average = Table::new("cmes-average", "CMES: average coverage", &["designs"]);
    let mean = Measured::mean(&by_replication);
    average.push(
        &["all"],
        "coverage",
        context.sized(mean.into(), mean.at_least(0.9)),
    );
    Ok(Findings {
        tables: vec![table, average],
        ..Findings::default()
    })
}

fn fit(method: &Cmes, sample: &Sample) -> Result<CmesFit> {
    Ok(method.fit(
        &Matrix::from_columns(&[&sample.covariate])?,
        &sample.response,
        &sample.given,
    )?)
}

fn simulate(
    context: &Context,
    label: &str,
    replications: usize,
    (design, size): (Design, usize),
    method: &Cmes,
    points: &[f64],
    level: Level,
) -> Result<Vec<Estimates>> {
    let runs = context.replicate(label, replications, |stream| {
        let fit = fit(method, &design.sample(size, stream))?;
        Ok(points
            .iter()
            .map(|&x| fit.shortfall(&[x], level).ok())
            .collect())
    });
    let runs = runs.into_iter().collect::<Result<Vec<Vec<_>>>>()?;
    let at_point = |(index, &x): (usize, &f64)| {
        Ok(Estimates {
            truth: design.shortfall(x, level)?,
            all: runs.iter().map(|run| run[index].clone()).collect(),
        })
    };
    points.iter().enumerate().map(at_point).collect()
}

/// How often the warning is raised, with and without cause.
fn independence(context: &Context) -> Result<Table> {
    const SIZE: usize = 2_000;
    let title = "Share of samples that warn of no tail dependence (n = 2,000, x = 0.5)";
    let mut table = Table::new("independence", title, &["variables"]);
    for (name, shuffled) in [("logistic", false), ("independent", true)] {
        let warned = context.replicate(
            &format!("cmes warning, {name}"),
            context.sized(10, 200),
            |stream| {
                let mut sample = Design::Logistic.sample(SIZE, stream);
                if shuffled {
                    stream.shuffle(&mut sample.given);
                }
                let fit = fit(&Cmes::new(), &sample)?;
                Ok(fit
                    .at(&[0.5])?
                    .warnings()
                    .iter()
                    .any(|warning| warning.kind() == WarningKind::NoTailDependence))
            },
        );
        table.push(
            &[name],
            "default",
            Measured::share(warned.into_iter().collect::<Result<Vec<_>>>()?),
        );
    }
    Ok(table)
}

fn figure(size: usize, grid: &[f64], points: &[Estimates]) -> Figure {
    let values = |point: &Estimates| {
        point
            .all
            .iter()
            .flatten()
            .map(Estimate::value)
            .collect::<Vec<_>>()
    };
    let quantile = |point, probability| summary::quantile(&values(point), probability);
    let along = || grid.iter().copied().zip(points);
    Figure::new(
        format!("The default at n = {size}"),
        Axis::linear("x"),
        Axis::linear("shortfall at level 1 − 1/n"),
    )
    .with(Series::band(along().map(|(x, point)| {
        (x, quantile(point, 0.05), quantile(point, 0.95))
    })))
    .with(Series::line(along().map(|(x, point)| (x, quantile(point, 0.5)))).label("median, 5–95%"))
    .with(
        Series::line(along().map(|(x, point)| (x, point.truth)))
            .color(Color::Black)
            .dashed()
            .label("truth"),
    )
}

impl Estimates {
    fn error(&self) -> Measured {
        let error = |estimate: &Option<Estimate>| {
            estimate.as_ref().map_or(f64::INFINITY, |estimate| {
                (estimate.value() / self.truth - 1.0).abs()
            })
        };
        Measured::median(&self.all.iter().map(error).collect::<Vec<_>>())
    }

    fn covers(&self, run: usize) -> bool {
        let interval = self.all[run].as_ref().and_then(Estimate::interval);
        interval.is_some_and(|interval| interval.contains(self.truth))
    }

    fn coverage(&self) -> Measured {
        Measured::share((0..self.all.len()).map(|run| self.covers(run)))
    }
}
