//! What the automatic model averages, and how each part would have done alone.

use evt_core::{Level, Matrix, Result};
use evt_report::{Table, number};
use expectile_reg::{Series, SeriesFit};
use serde_json::json;

use crate::{results::Findings, wording};

/// The held-out rows are scored at 99% if there are this many, and otherwise at 95%.
const ENOUGH_FOR_ONE_PERCENT: usize = 500;

/// Records the two models of the scale with their weights, and their scores on the last third of
/// the series when they are fitted to the rest.
pub(super) fn describe(
    findings: &mut Findings,
    settings: &Series,
    fit: &SeriesFit,
    series: &[f64],
    covariates: Option<&Matrix>,
) -> Result<()> {
    let Some(threshold) = fit.parameters().threshold else {
        return Ok(());
    };
    let held_out = series.len() / 3;
    let level = Level::new(if held_out < ENOUGH_FOR_ONE_PERCENT {
        0.95
    } else {
        0.99
    })?;
    let scores = settings
        .held_out_losses(series, covariates, series.len() - held_out, level)
        .ok();
    let score = |position: usize| scores.map(|scores| scores[position]);
    let models = [
        ("threshold-garch", threshold.weight, score(0)),
        ("gjr", 1.0 - threshold.weight, score(1)),
    ];

    let header = format!("Held-out pinball loss at {}", wording::level(level));
    let rows = models.into_iter().chain([("their average", 1.0, score(2))]);
    let cells = |(name, weight, score): (&str, f64, Option<f64>)| {
        [
            name.into(),
            wording::weight(weight),
            score.map_or("none".into(), number),
        ]
    };
    findings
        .tables
        .push(Table::new(["Model", "Weight", &header]).rows(rows.map(cells)));
    let entries = models
        .map(|(name, weight, score)| json!({ "name": name, "score": score, "weight": weight }));
    findings.detail("models", entries.to_vec());
    Ok(())
}
