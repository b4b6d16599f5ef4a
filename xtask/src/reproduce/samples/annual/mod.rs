//! The 1-in-200 year and the premium of a treaty, from a listing of claims.

mod designs;

use anyhow::Result;

use self::designs::{SET_ASIDE, TUNING, Trial};
use super::score::{self, Score};
use crate::reproduce::{Cell, Context, Findings, Measured, Table};

const QUANTITIES: [&str; 2] = ["1-in-200 year", "Premium"];

pub(super) fn run(context: &Context) -> Result<Findings> {
    let mut cells = Table::new("designs", "Each design", &["Set", "Design", "Quantity"]);
    let mut overall = Table::new("overall", "Over the designs", &["Set"]);
    for (set, designs) in [("Tuning", TUNING), ("Set aside", SET_ASIDE)] {
        let mut scores = Vec::new();
        for design in designs {
            let trial = Trial::new(design)?;
            let runs = context.replicate(design.name, context.sized(2, 200), |stream| {
                trial.run(stream)
            });
            let runs = runs.into_iter().collect::<Result<Vec<_>, _>>()?;
            for (quantity, both) in QUANTITIES.into_iter().zip(Score::of(&runs, &trial.truths)) {
                let (row, [default, textbook]) = ([set, design.name, quantity], both);
                cells.push(&row, "coverage", default.coverage.at_least(0.88));
                cells.push(
                    &row,
                    "error over textbook's",
                    Measured::exact(default.error / textbook.error),
                );
                scores.push(both);
            }
        }
        let (coverage, error) = (
            score::coverage(&scores, 0)[0],
            score::ratio(&scores, 1, |score| score.error),
        );
        // Two samples of each design cannot judge an average.
        let judged = |cell: Cell| context.sized(cell.ours.into(), cell);
        overall.push(&[set], "mean coverage", judged(coverage.at_most(0.98)));
        overall.push(&[set], "error over textbook's", judged(error.at_most(0.85)));
    }
    let mut findings = Findings::default();
    findings.note(
        "A design names the law of the sizes with its tail index or shape, the claims a year, and the years. The treaty's layer \
         is reached once in 2 years and exhausted once in 50, with one reinstatement at 100%. The textbook takes the sample's \
         body, a generalised Pareto tail on the top tenth by maximum likelihood, and a Poisson count, with the same treatment of \
         inflation, exposure, limits and thresholds. Error is the median absolute error, and its average is geometric.",
    );
    findings.table(overall);
    findings.table(cells);
    Ok(findings)
}
