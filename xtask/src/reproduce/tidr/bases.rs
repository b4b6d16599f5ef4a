//! Figures 1–3: the error of local Hill with six bases, each at its best exponents (a, b).

use anyhow::{Context as _, Result};
use evt_core::{Matrix, summary};
use evt_report::{Axis, Figure, Series};
use tidr::{Reduction, Tidr};

use super::cases::{Case, PAPER_REPLICATIONS};
use crate::reproduce::{Context, Findings, Measured, Table};

type Exponents = (f64, f64);

const TAIL_EXPONENTS: [f64; 6] = [0.25, 0.3, 0.35, 0.4, 0.45, 0.5];
const BANDWIDTH_EXPONENTS: [f64; 7] = [0.0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4];
const TUNING_POINTS: usize = 1_000;

#[derive(Clone, Copy, PartialEq)]
enum Basis {
    Found(Reduction),
    True,
    Identity,
}

/// With the names that the published table gives them. The true basis is tuned first.
const BASES: [(&str, Basis); 6] = [
    ("true", Basis::True),
    ("CTI", Basis::Found(Reduction::Cti)),
    ("TDR", Basis::Found(Reduction::Tdr)),
    ("TIREX1", Basis::Found(Reduction::Tirex1)),
    ("TIREX2", Basis::Found(Reduction::Tirex2)),
    ("identity", Basis::Identity),
];

impl Basis {
    fn settings(self, case: &Case, (a, b): Exponents) -> Tidr {
        let settings = case.paper().exponents(a, b);
        match self {
            Self::Found(reduction) => settings.dimension(case.dimension()).reduction(reduction),
            Self::True => settings.basis(&case.design.basis()),
            Self::Identity => settings.dimension(case.width()),
        }
    }

    /// The errors on the first samples; NaN where too many windows were too small for a fit.
    fn errors(
        self,
        context: &Context,
        case: &Case,
        at: Exponents,
        count: usize,
    ) -> Result<Vec<f64>> {
        case.replicate(context, count, |x, y, _| {
            match self.settings(case, at).fit(x, y) {
                Err(tidr::Error::TooFew { .. }) => Ok(f64::NAN),
                fit => case.error(&fit?),
            }
        })
    }
}

/// The exponents to try, and on how many samples.
struct Tuning {
    grid: Vec<Exponents>,
    samples: usize,
}

impl Tuning {
    fn of(context: &Context, case: &Case, basis: Basis, best_for_truth: Exponents) -> Self {
        let product = |tails: &[f64], bandwidths: &[f64]| -> Vec<Exponents> {
            tails
                .iter()
                .flat_map(|&a| bandwidths.iter().map(move |&b| (a, b)))
                .collect()
        };
        let whole = product(&TAIL_EXPONENTS, &BANDWIDTH_EXPONENTS);
        let (grid, samples) = match (basis, case.width()) {
            _ if context.is_full() => (whole, PAPER_REPLICATIONS),
            _ if context.sized(true, false) => (product(&[0.3], &[0.1, 0.2]), 1),
            (Basis::Found(Reduction::Tdr), _) => (product(&[0.35, 0.4], &[0.1, 0.2]), 10),
            (_, 4) => (whole, 20),
            (Basis::Found(Reduction::Cti), _) => (vec![best_for_truth], 0),
            _ => (product(&TAIL_EXPONENTS[..4], &BANDWIDTH_EXPONENTS[1..]), 12),
        };
        Self { grid, samples }
    }

    fn is_whole(&self) -> bool {
        self.grid.len() == TAIL_EXPONENTS.len() * BANDWIDTH_EXPONENTS.len()
    }

    /// The mean error at each usable pair.
    fn run(&self, context: &Context, case: &Case, basis: Basis) -> Result<Vec<(Exponents, f64)>> {
        let coarse = case.coarse(TUNING_POINTS)?;
        let case = if context.is_full() { case } else { &coarse };
        let mut means = Vec::new();
        for &at in &self.grid {
            means.push((
                at,
                summary::mean(&basis.errors(context, case, at, self.samples)?),
            ));
        }
        means.retain(|(_, mean)| mean.is_finite());
        Ok(means)
    }
}

pub(super) fn run(context: &Context) -> Result<Findings> {
    let count = context.sized(2, PAPER_REPLICATIONS);
    let mut findings = Findings::default();
    findings.note(design_note(context));
    let title = "Mean integrated squared error of the tail index, with the published value";
    let mut errors = Table::new("errors", title, Case::LABELS);
    let mut tuned = Table::new(
        "exponents",
        "The exponents used",
        &["Design", "p", "Exponent"],
    );

    for case in Case::published()? {
        let mut boxes = Vec::new();
        let mut best_for_truth = (0.3, 0.2);
        for (name, basis) in BASES {
            let too_wide = matches!(basis, Basis::Found(Reduction::Tdr) | Basis::Identity);
            if case.width() > 4 && too_wide {
                continue;
            }
            let tuning = Tuning::of(context, &case, basis, best_for_truth);
            let means = tuning.run(context, &case, basis)?;
            let best = means.iter().min_by(|a, b| a.1.total_cmp(&b.1));
            let best = best.map_or(tuning.grid[0], |&(at, _)| at);
            if basis == Basis::True {
                best_for_truth = best;
            }
            if basis == Basis::Found(Reduction::Cti) && means.len() > 1 {
                findings.figure(file_name("figure-3", &case)?, heat_map(&case, &means));
            }

            let mut ours = basis.errors(context, &case, best, count)?;
            ours.retain(|error| error.is_finite());
            let theirs = case.published_error(name)?;
            let their_error = theirs.sd_ise / (PAPER_REPLICATIONS as f64).sqrt();
            let cell = Measured::mean(&ours).against_error(
                theirs.mean_ise,
                their_error,
                rounding(theirs.mean_ise),
            );
            errors.push(&case.labels(), name, cell.specified(tuning.is_whole()));
            let [design, width] = case.labels();
            tuned.push(&[design, width, "a"], name, Measured::exact(best.0));
            tuned.push(&[design, width, "b"], name, Measured::exact(best.1));
            boxes.push((name, ours));
        }
        let name = file_name(
            if case.width() == 4 {
                "figure-1"
            } else {
                "figure-2"
            },
            &case,
        )?;
        match case.model {
            Some(1 | 4) => findings.main_figure(name, box_plot(&case, &boxes)),
            _ => findings.figure(name, box_plot(&case, &boxes)),
        }
    }
    errors.note(DIFFERENCES);
    findings.table(errors);
    findings.table(tuned);
    findings.table(no_reduction(context)?);
    Ok(findings)
}

const DIFFERENCES: &str = "TDR's error on Model 2 is about half as large again as published. The \
    short tuning is not the cause: on other samples, the best of 20 pairs around it gave 0.029. CTI's \
    error on Model 3 with p = 30 is below the published one. We found the cause of neither.";

fn design_note(context: &Context) -> String {
    let tuning = if context.is_full() {
        "Each basis has the best (a, b) of the paper's grid, chosen on the same samples."
    } else {
        "Each basis has the (a, b) with the least error on the first samples: the paper's whole \
         grid on 20 samples for p = 4, and 24 pairs on 12 samples for p = 30. To save time TDR is \
         tuned on 4 pairs and 10 samples, and CTI with p = 30 takes the pair of the true basis. A \
         cell that was not tuned on the whole grid is called similar or different, and cannot \
         fail the check. --full tunes everything on the whole grid and all 100 samples."
    };
    format!(
        "Local Hill estimates of the tail index along six bases, given the true dimension, with \
         n = 2,000 for p = 4 and n = 4,000 for p = 30. {tuning} The published values are the \
         results behind Figures 1 and 2, from the authors' repository. As in the paper, TDR is \
         not run with p = 30."
    )
}

/// Half a unit in the third significant digit.
fn rounding(value: f64) -> f64 {
    0.005 * 10f64.powf(value.log10().floor())
}

fn file_name(figure: &str, case: &Case) -> Result<String> {
    let model = case.model.context("not one of the paper's models")?;
    Ok(format!("{figure}-model-{model}-p{}", case.width()))
}

/// The identity basis with 30 covariates, which has no estimate under the paper's definition.
fn no_reduction(context: &Context) -> Result<Table> {
    let title = "No reduction with p = 30, at the widest windows (b = 0) and a = 0.25";
    let mut table = Table::new("identity", title, Case::LABELS);
    for case in Case::published()?.iter().filter(|case| case.width() == 30) {
        let results = case.replicate(context, context.sized(2, 20), |x, y, _| {
            let tail_fraction = (y.len() as f64).powf(-TAIL_EXPONENTS[0]);
            let points = case.points.rows().take(context.sized(100, 1_000));
            let windows: Vec<Vec<f64>> = points.map(|point| window(x, y, point)).collect();
            let defined = windows
                .iter()
                .filter(|w| tail_fraction * w.len() as f64 > 1.0)
                .count();
            let error = case.error_of(windows.iter().map(|w| hill_rounding_up(w, tail_fraction)));
            Ok((defined as f64 / windows.len() as f64, error))
        })?;
        let (shares, errors): (Vec<f64>, Vec<f64>) = results.into_iter().unzip();
        let theirs = case.published_error("identity")?.mean_ise;
        table.push(
            &case.labels(),
            "Share of points with an estimate",
            Measured::mean(&shares),
        );
        table.push(
            &case.labels(),
            "Error with ⌈αM⌉",
            Measured::mean(&errors).beside(theirs),
        );
    }
    table.note(
        "The estimator needs αM > 1, and almost no window holds that many rows, so the library \
         refuses the fit. The authors' code takes the top ⌈αM⌉ values, which turns any window of \
         two rows into an estimate made from the body of the law. The last column does the same, \
         and that is where errors of the published size come from.",
    );
    Ok(table)
}

/// The responses within ½ of a point in every covariate, from the largest down.
fn window(x: &Matrix, y: &[f64], point: &[f64]) -> Vec<f64> {
    let near = |row: &[f64]| row.iter().zip(point).all(|(a, b)| (a - b).abs() <= 0.5);
    let mut window: Vec<f64> = x
        .rows()
        .zip(y)
        .filter(|(row, _)| near(row))
        .map(|(_, &y)| y)
        .collect();
    window.sort_by(|a, b| b.total_cmp(a));
    window
}

fn hill_rounding_up(window: &[f64], tail_fraction: f64) -> Option<f64> {
    let size = (tail_fraction * window.len() as f64).ceil() as usize;
    let threshold = window.get(size)?;
    Some(
        window[..size]
            .iter()
            .map(|y| (y / threshold).ln())
            .sum::<f64>()
            / size as f64,
    )
}

fn box_plot(case: &Case, errors: &[(&str, Vec<f64>)]) -> Figure {
    let names = errors.iter().map(|&(name, _)| name);
    let summarise = |(position, (_, errors)): (usize, &(&str, Vec<f64>))| {
        (
            position as f64,
            [0.05, 0.25, 0.5, 0.75, 0.95].map(|p| summary::quantile(errors, p)),
        )
    };
    Figure::new(
        case.title(),
        Axis::categories("Basis", names),
        Axis::log("Integrated squared error"),
    )
    .with(Series::boxes(errors.iter().enumerate().map(summarise)))
    .caption("Boxes span the quartiles over the samples, and whiskers 5% to 95%.")
}

fn heat_map(case: &Case, means: &[(Exponents, f64)]) -> Figure {
    let axis = |name, values: &[f64]| Axis::categories(name, values.iter().map(f64::to_string));
    let position = |values: &[f64], value| values.partition_point(|&other| other < value) as f64;
    let cell = |&((a, b), mean): &(Exponents, f64)| {
        (
            position(&TAIL_EXPONENTS, a),
            position(&BANDWIDTH_EXPONENTS, b),
            mean.log10(),
        )
    };
    let title = format!("CTI over the grid: {}", case.title());
    Figure::new(
        title,
        axis("a", &TAIL_EXPONENTS),
        axis("b", &BANDWIDTH_EXPONENTS),
    )
    .with(Series::heat(means.iter().map(cell)).label("log₁₀ of the mean error"))
    .caption("A blank cell has too many windows with too few points.")
}
