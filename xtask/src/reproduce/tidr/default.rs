//! The default estimator, tuned on nothing but the data, against the paper's best results.

use anyhow::Result;
use evt_core::Matrix;
use evt_report::{Axis, Figure, Series};
use tidr::{Tidr, WarningKind};

use super::cases::{Case, PAPER_REPLICATIONS};
use crate::reproduce::{Context, Findings, Measured, Table};

const MOST_MEAN_RATIO: f64 = 0.6;
const LEAST_SHARE: f64 = 0.9;

struct Outcome {
    /// With the true dimension given, and with it chosen.
    given_error: f64,
    chosen_error: f64,
    /// The dimension chosen; 0 if the fit warned of no dependence.
    found: usize,
    tail_size: f64,
    /// The paper preset's error given the dimension, where none is published.
    preset_error: Option<f64>,
}

fn outcome(case: &Case, x: &Matrix, y: &[f64]) -> Result<Outcome> {
    let dimension = case.dimension().max(1);
    let fit = Tidr::new().fit(x, y)?;
    let chosen_error = case.error(&fit)?;
    // The choice fits each dimension exactly as giving it would.
    let given_error = if fit.dimension() == dimension {
        chosen_error
    } else {
        case.error(&Tidr::new().dimension(dimension).fit(x, y)?)?
    };
    let preset_error = || case.error(&case.paper().dimension(dimension).fit(x, y)?);
    let no_effect = fit
        .warnings()
        .iter()
        .any(|w| w.kind() == WarningKind::NoCovariateEffect);
    Ok(Outcome {
        given_error,
        chosen_error,
        found: if no_effect { 0 } else { fit.dimension() },
        tail_size: fit.tail_size() as f64,
        preset_error: case.model.is_none().then(preset_error).transpose()?,
    })
}

pub(super) fn run(context: &Context) -> Result<Findings> {
    let mut theirs = Table::new("published", "The paper's designs", Case::LABELS);
    let mut ours = Table::new(
        "mixed",
        "Correlated, skewed and discrete covariates",
        Case::LABELS,
    );
    let (mut ratios, mut titles) = (Vec::new(), Vec::new());

    for case in Case::all()? {
        let count = context.sized(2, PAPER_REPLICATIONS);
        let outcomes = case.replicate(context, count, |x, y, _| outcome(&case, x, y))?;
        let mean = |of: fn(&Outcome) -> Option<f64>| {
            Measured::mean(&outcomes.iter().filter_map(of).collect::<Vec<_>>())
        };
        let error = mean(|outcome| Some(outcome.given_error));
        let (table, yardstick) = match case.model {
            Some(_) => (&mut theirs, case.published_error("CTI")?.mean_ise),
            None => (&mut ours, mean(|outcome| outcome.preset_error).value),
        };
        let ratio = Measured {
            value: error.value / yardstick,
            error: error.error / yardstick,
            ..error
        };
        let share = Measured::share(outcomes.iter().map(|o| o.found == case.dimension()));
        let labels = case.labels();
        table.push(&labels, "Error given q", error.at_most(yardstick));
        table.push(&labels, "Ratio", ratio);
        table.push(
            &labels,
            "Error with q chosen",
            mean(|outcome| Some(outcome.chosen_error)),
        );
        table.push(
            &labels,
            "Share with the true q",
            share.at_least(LEAST_SHARE),
        );
        table.push(
            &labels,
            "Tail size",
            mean(|outcome| Some(outcome.tail_size)),
        );
        if case.model.is_some() {
            ratios.push(ratio);
            titles.push(case.title());
        }
    }

    theirs.push(
        &["Geometric mean", ""],
        "Ratio",
        Measured::geometric_mean_of(&ratios).at_most(MOST_MEAN_RATIO),
    );
    theirs.note(
        "The limit on each error is the published error of CTI, whose exponents were tuned on the \
         truth. The ratio is ours over that.",
    );
    ours.note(
        "The limit on each error is that of the paper preset on the same samples. Every covariate \
         counts in each direction. Slope has q = 1, Burr noise and a scale that varies along \
         another direction; Valley has q = 1 and a tail index that falls and rises; Saddle has \
         q = 2 and a third direction for the scale; Flat is Slope with a constant tail index.",
    );
    let mut findings = Findings::default();
    findings.note(
        "The mean integrated squared error of the tail index, and the choice of dimension. A fit \
         that warns of no dependence on the covariates counts as choosing q = 0, which is right \
         for Flat only. The constants of the method were set on these twelve designs, with other \
         seeds; they are the same for all of them.",
    );
    findings.table(theirs);
    findings.table(ours);
    findings.main_figure("ratios", figure(titles, &ratios));
    Ok(findings)
}

fn figure(titles: Vec<String>, ratios: &[Measured]) -> Figure {
    let bars = ratios
        .iter()
        .enumerate()
        .map(|(position, ratio)| (position as f64, ratio.value));
    let (x, y) = (
        Axis::categories("Design", titles),
        Axis::linear("Error over the published error"),
    );
    Figure::new("The default against CTI tuned on the truth", x, y)
        .with(Series::bars(bars).label("Default"))
        .with(Series::horizontal(1.0).label("Published"))
        .wide()
}
