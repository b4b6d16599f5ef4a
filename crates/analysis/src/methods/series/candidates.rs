//! What the automatic model averages, and how each part would have done alone.

use evt_core::{Level, Matrix, Measure, Result, backtest::QuantileBacktest};
use evt_report::{Table, number};
use expectile_reg::{Series, SeriesFit};
use serde_json::json;

use crate::{results::Answer, wording};

/// The weight that leaves one part of the average all but alone.
const TRACE: f64 = 1e-9;
/// The held-out rows are scored at 99% if there are this many, and otherwise at 95%.
const ENOUGH_FOR_ONE_PERCENT: usize = 500;

/// Records the two models of the scale with their weights, and their scores on the last third of
/// the series when they are fitted to the rest.
pub(super) fn describe(
    answer: &mut Answer,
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
    let scores = held_out_scores(settings, series, covariates, series.len() - held_out, level).ok();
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
    answer
        .tables
        .push(Table::new(["Model", "Weight", &header]).rows(rows.map(cells)));
    let entries = models
        .map(|(name, weight, score)| json!({ "name": name, "score": score, "weight": weight }));
    answer.detail("models", entries.to_vec());
    Ok(())
}

/// Of the threshold model, the GJR model and their average.
fn held_out_scores(
    settings: &Series,
    series: &[f64],
    covariates: Option<&Matrix>,
    split: usize,
    level: Level,
) -> Result<[f64; 3]> {
    let (past, later) = series.split_at(split);
    let halves = |matrix: &Matrix| {
        let rows: Vec<_> = matrix.rows().collect();
        Result::Ok((
            Matrix::from_rows(&rows[..split])?,
            Matrix::from_rows(&rows[split..])?,
        ))
    };
    let halves = covariates.map(halves).transpose()?;
    let fit = |settings: &Series| match &halves {
        Some((known, _)) => settings.fit_with(past, known),
        None => settings.fit(past),
    };
    let score = |fit: SeriesFit| {
        let mut model = fit.into_model();
        let places = match &halves {
            Some((_, rest)) => model.advance_with(later, rest)?,
            None => model.advance(later)?,
        };
        let risk = model.risk(Measure::Quantile, level)?;
        let forecasts: Vec<f64> = places
            .into_iter()
            .map(|place| risk.value_at(place))
            .collect();
        Result::Ok(QuantileBacktest::new(later, &forecasts, level)?.loss())
    };
    let average = fit(settings)?;
    let alone = |weight: f64| {
        let mut parameters = average.parameters().clone();
        parameters
            .threshold
            .iter_mut()
            .for_each(|model| model.weight = weight);
        score(fit(&settings.clone().given(parameters))?)
    };
    Ok([alone(1.0 - TRACE)?, alone(TRACE)?, score(average)?])
}
