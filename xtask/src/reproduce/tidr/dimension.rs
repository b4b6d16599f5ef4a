//! Tables 1 and 2: the dimension that the paper preset chooses, and its error at each dimension.

use anyhow::Result;
use evt_core::Matrix;
use serde::Deserialize;
use tidr::TidrFit;

use super::cases::{Case, PAPER_REPLICATIONS};
use crate::reproduce::{Cell, Context, Findings, Measured, Table, published};

const TABULATED: usize = 3;
/// The share of the samples with p = 30 in which a dimension is fitted only to measure its error.
const EXTRA_SHARE: f64 = 0.25;
/// Our aims for the preset: its error over the published one, and the gap in the share.
const MOST_ERROR_RATIO: f64 = 1.5;
const MOST_SHARE_GAP: f64 = 0.1;

#[derive(Deserialize)]
struct Row {
    p: usize,
    model: usize,
    share_q1: f64,
    share_q2: f64,
    share_q3: f64,
    mise_d1: f64,
    mise_d2: f64,
    mise_d3: f64,
    mise_chosen: f64,
}

struct Outcome {
    chosen: usize,
    /// By dimension from 1: the error with the bandwidth as stated, and as in the authors' script.
    errors: Vec<[f64; 2]>,
    /// Whether every tabulated dimension was fitted whatever the choice.
    complete: bool,
}

fn outcome(case: &Case, x: &Matrix, y: &[f64], complete: bool) -> Result<Outcome> {
    let criterion = |fit: &TidrFit| fit.criterion()[0].1;
    let mut fits: Vec<TidrFit> = Vec::new();
    let mut chosen = None;
    // The preset's own sequence, fit by fit, so that the rejected bases are kept too.
    while fits.len() < case.width() && (chosen.is_none() || (complete && fits.len() < TABULATED)) {
        let fit = case.paper().dimension(fits.len() + 1).fit(x, y)?;
        if chosen.is_none()
            && fits
                .last()
                .is_some_and(|last| criterion(last) < criterion(&fit))
        {
            chosen = Some(fits.len());
        }
        fits.push(fit);
    }
    let chosen = chosen.unwrap_or(fits.len());

    let errors = |fit: &TidrFit| {
        let stated = case.error(fit)?;
        match fits.get(chosen).and_then(TidrFit::bandwidth) {
            Some(last_tried) if fit.dimension() <= chosen => {
                let refit = case
                    .paper()
                    .basis(&fit.basis())
                    .bandwidth(last_tried)
                    .fit(x, y)?;
                Ok([stated, case.error(&refit)?])
            }
            _ => Ok([stated; 2]),
        }
    };
    Ok(Outcome {
        chosen,
        errors: fits.iter().map(errors).collect::<Result<_>>()?,
        complete,
    })
}

pub(super) fn run(context: &Context) -> Result<Findings> {
    let rows: Vec<Row> = published(include_str!("../../../data/tidr_dimension.csv"))?;
    let table = |name, title| Table::new(name, title, Case::LABELS);
    let mut shares = table(
        "shares",
        "Share of the samples in which each dimension is chosen",
    );
    let mut errors = [
        table(
            "errors",
            "Mean integrated squared error, with the bandwidth that the paper states",
        ),
        table(
            "errors-script",
            "The same, with the bandwidth of the authors' script",
        ),
    ];
    let mut aims = table("aims", "The preset against our aims for it");

    for case in Case::published()? {
        let always = case.width() == 4 || context.is_full() || context.sized(true, false);
        let count = context.sized(2, PAPER_REPLICATIONS);
        let outcomes = case.replicate(context, count, |x, y, stream| {
            outcome(&case, x, y, always || stream.uniform() < EXTRA_SHARE)
        })?;
        let row = rows
            .iter()
            .find(|row| (Some(row.model), row.p) == (case.model, case.width()));
        let their_shares = row.map(|row| [row.share_q1, row.share_q2, row.share_q3]);
        let their_errors = row.map(|row| [row.mise_d1, row.mise_d2, row.mise_d3, row.mise_chosen]);
        let labels = case.labels();

        let share = |dimension| Measured::share(outcomes.iter().map(|o| o.chosen == dimension));
        for dimension in 1..=TABULATED {
            let cell = match their_shares {
                Some(theirs) => against_share(share(dimension), theirs[dimension - 1]),
                None => share(dimension).into(),
            };
            shares.push(&labels, format!("q = {dimension}"), cell);
        }
        for (variant, table) in errors.iter_mut().enumerate() {
            for (column, name) in ["d = 1", "d = 2", "d = 3", "d as chosen"]
                .into_iter()
                .enumerate()
            {
                let ours = mean_error(&outcomes, column, variant);
                let cell = match (their_errors, variant) {
                    (None, _) => ours.into(),
                    (Some(theirs), 0) => ours.beside(theirs[column]),
                    (Some(theirs), _) => ours.against(theirs[column], PAPER_REPLICATIONS, 0.0005),
                };
                table.push(&labels, name, cell);
            }
        }

        let truth = case.dimension();
        let most = MOST_ERROR_RATIO * case.published_error("CTI")?.mean_ise;
        aims.push(
            &labels,
            "Error given q",
            mean_error(&outcomes, truth - 1, 0).at_most(most),
        );
        let cell = match their_shares.map(|theirs| theirs[truth - 1]) {
            Some(theirs) => share(truth).between(
                hundredths(theirs - MOST_SHARE_GAP),
                hundredths(theirs + MOST_SHARE_GAP),
            ),
            None => share(truth).into(),
        };
        aims.push(&labels, "Share with the true dimension", cell);
    }

    shares.note("The paper leaves the row of Model 2 with p = 4 blank.");
    errors[0].note(
        "These are not comparable with the published values, which are shown only for reference. \
         The authors' script measures every dimension up to q̂ + 1 with the bandwidth left over \
         from dimension q̂ + 1, which is too wide. The next table does the same.",
    );
    aims.note(
        "The error may be 1.5 times that of CTI in Figures 1 and 2, which was tuned on the truth, \
         and the share may be 10 points from the published one.",
    );
    let mut findings = Findings::default();
    findings.note(
        "The paper preset at (a, b) = (0.3, 0.2). It chooses the smallest d with c(d) < c(d + 1), \
         where c is averaged over all rows of the inner box, as in the authors' code. Without \
         --full, the error at d = 3 with p = 30 comes from a random quarter of the samples.",
    );
    [shares]
        .into_iter()
        .chain(errors)
        .chain([aims])
        .for_each(|table| findings.table(table));
    Ok(findings)
}

/// Columns 0 to 2 are dimensions 1 to 3; the last is the chosen dimension.
fn mean_error(outcomes: &[Outcome], column: usize, variant: usize) -> Measured {
    let error = |outcome: &Outcome| match column {
        TABULATED => Some(outcome.errors[outcome.chosen - 1][variant]),
        // Samples that needed a third dimension are not a fair selection.
        2 if !outcome.complete => None,
        _ => Some(outcome.errors[column][variant]),
    };
    Measured::mean(&outcomes.iter().filter_map(error).collect::<Vec<_>>())
}

/// A published share has a standard error of its own, which near 0 or 1 is far from ours.
fn against_share(ours: Measured, theirs: f64) -> Cell {
    let hits = (theirs * PAPER_REPLICATIONS as f64).round() as usize;
    let error = Measured::share((0..PAPER_REPLICATIONS).map(|sample| sample < hits)).error;
    ours.against_error(theirs, error, 0.0)
}

/// Shares are whole percentages, so a limit must be exactly one too.
fn hundredths(share: f64) -> f64 {
    (100.0 * share).round().min(100.0) / 100.0
}
