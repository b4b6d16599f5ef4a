//! Held-out skill of the default and of the paper preset on every asset pair.

use anyhow::Result;
use evt_core::{Level, summary};
use evt_report::{Axis, Figure, Series};
use fepls::{Fepls, Skill};
use rayon::prelude::*;

use super::pairs::{HOURLY, MINUTES, Pair, Prices};
use crate::reproduce::{Cell, Context, Findings, Measured, Table};

const FORECAST_LEVEL: f64 = 0.99;

/// How one method does on one pair.
struct Outcome {
    skill: Skill,
    /// The share of responses above their quantile, each half of the rows forecasting the other.
    exceeded: f64,
}

pub(super) fn run(context: &Context) -> Result<Findings> {
    let mut findings = Findings::default();
    findings.note(
        "The AUC is the chance that one of the largest tenth of the responses outscores another \
         of the same fifth of the period, with the direction tuned and fitted on the other four \
         fifths. The pairs share assets and days, so they are not independent, and no standard \
         error is given. The default was designed with these pairs in view.",
    );
    let files = [
        ("hourly", Prices::read(context, &HOURLY)?),
        ("one-minute", Prices::read(context, &MINUTES)?),
    ];
    let mut means = Table::new("mean-auc", "Mean AUC over the pairs", &["curves", "pairs"]);
    let title = format!("Share of responses above their forecast {FORECAST_LEVEL} quantile");
    let mut forecasts = Table::new("exceedances", title, &["curves"]);
    forecasts
        .note("Even days forecast odd days and the reverse, so both see the same market regimes.");
    let title = "Held-out AUC on each pair";
    let mut figure = Figure::new(title, Axis::linear("paper preset"), Axis::linear("default"));

    for (kind, absolute) in [("returns", false), ("absolute returns", true)] {
        let mut all = Vec::new();
        for (step, prices) in &files {
            let pairs = prices.pairs(absolute)?;
            let both = |pair| Ok([judge(&Fepls::paper(), pair)?, judge(&Fepls::new(), pair)?]);
            let outcomes = pairs.par_iter().map(both).collect::<Result<Vec<_>>>()?;
            summarise(
                &mut means,
                [kind, &format!("{} {step}", pairs.len())],
                &outcomes,
                false,
            );
            all.extend(outcomes);
        }
        summarise(
            &mut means,
            [kind, &format!("all {}", all.len())],
            &all,
            !absolute,
        );
        forecasts.push(
            &[kind],
            "paper preset",
            mean(&all, |[paper, _]| paper.exceeded),
        );
        forecasts.push(
            &[kind],
            "default",
            mean(&all, |[_, default]| default.exceeded),
        );
        let points = all
            .iter()
            .map(|[paper, default]| (paper.skill.auc(), default.skill.auc()));
        figure = figure.with(Series::points(points).label(kind));
    }
    means.note("The target applies to signed returns, the paper's curves.");
    findings.table(means);
    findings.table(forecasts);
    findings.main_figure("auc", figure.with(Series::diagonal()));
    Ok(findings)
}

fn judge(method: &Fepls, pair: &Pair) -> Result<Outcome> {
    let (count, level) = (pair.response.len(), Level::new(FORECAST_LEVEL)?);
    let mut exceedances = 0.0;
    for parity in [0, 1] {
        let training = pair.rows((parity..count).step_by(2))?;
        let fit = method.fit(&training.curves, &training.response)?;
        for row in (1 - parity..count).step_by(2) {
            let forecast = fit.quantile(pair.curves.values().row(row), level)?;
            exceedances += f64::from(pair.response[row] > forecast.value());
        }
    }
    Ok(Outcome {
        skill: method.fit(&pair.curves, &pair.response)?.skill(),
        exceeded: exceedances / count as f64,
    })
}

fn summarise(table: &mut Table, labels: [&str; 2], outcomes: &[[Outcome; 2]], has_target: bool) {
    table.push(
        &labels,
        "paper, in sample",
        mean(outcomes, |[paper, _]| paper.skill.in_sample_auc()),
    );
    let paper = mean(outcomes, |[paper, _]| paper.skill.auc());
    table.push(&labels, "paper, held out", paper);
    let default = mean(outcomes, |[_, default]| default.skill.auc());
    let cell = if has_target {
        default.at_least(paper.value)
    } else {
        Cell::from(default)
    };
    table.push(&labels, "default, held out", cell);
    let skilful = mean(outcomes, |[_, default]| {
        f64::from(default.skill.auc() > default.skill.chance_limit())
    });
    table.push(&labels, "share where the default beats chance", skilful);
}

fn mean(outcomes: &[[Outcome; 2]], value: impl Fn(&[Outcome; 2]) -> f64) -> Measured {
    Measured::exact(summary::mean(
        &outcomes.iter().map(value).collect::<Vec<_>>(),
    ))
}
