//! Section 5 on other data: Figures 4–9.

use anyhow::{Context as _, Result};
use evt_core::{Level, SortedSample, summary};
use evt_report::{Axis, Color, Figure, Series};
use fepls::{Fepls, FeplsFit, TailRule};

use super::{
    competition::{self, Judging},
    pairs::{HOURLY, MINUTES, Pair, Prices},
};
use crate::reproduce::{Context, Findings, Measured, Table};

const LEVELS: [f64; 3] = [0.95, 0.98, 0.995];

pub(super) fn run(context: &Context) -> Result<Findings> {
    let mut findings = Findings::default();
    findings.note(
        "A curve is one day's log-returns of an asset, and the response the largest absolute \
         log-return of another on the next day. The paper used one-minute prices of 2013–2017, \
         which we do not have. Here are its pair DAX30 → ETH on hourly prices, BTC → ETH on \
         one-minute prices, and 25 hourly pairs with the FTSE in place of the Nikkei. No number is \
         expected to equal the paper's.",
    );
    findings.note(
        "In sample, as published, each direction is judged on the curves that made it. Held out, \
         it is fitted on one half of the period and judged on the other.",
    );
    let hourly = Prices::read(context, &HOURLY)?.pairs(false)?;
    let minutes = Prices::read(context, &MINUTES)?.pairs(false)?;
    let mut table = Table::new(
        "pairs",
        "The two featured pairs, with the paper preset",
        &["pair"],
    );
    for (pairs, name, step) in [
        (&hourly, "dax30 → eth", "hourly"),
        (&minutes, "btc → eth", "one-minute"),
    ] {
        let pair = pairs
            .iter()
            .find(|pair| pair.name == name)
            .with_context(|| format!("no pair {name}"))?;
        feature(context, pair, step, &mut table, &mut findings)?;
    }
    findings.table(table);
    competition::rank_pairs(&hourly, &mut findings)?;
    findings.table(competition::variants(&hourly)?);
    findings.figures.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(findings)
}

fn feature(
    context: &Context,
    pair: &Pair,
    step: &str,
    table: &mut Table,
    findings: &mut Findings,
) -> Result<()> {
    let title = format!("{}, {step}", pair.name);
    let paper = Fepls::paper()
        .tail_rule(TailRule::AbsoluteCovariance)
        .fit(&pair.curves, &pair.response)?;
    let default = Fepls::new().fit(&pair.curves, &pair.response)?;
    let (sorted, direction) = (SortedSample::new(&pair.response)?, paper.direction());
    let hill = (15..=65)
        .map(|k| Ok((k as f64, sorted.hill(k)?)))
        .collect::<Result<Vec<_>>>()?;

    let exact = |count: usize| Measured::exact(count as f64);
    let mean_hill = summary::mean(&hill.iter().map(|point| point.1).collect::<Vec<_>>());
    table.push(&[&title], "n", exact(pair.response.len()));
    table.push(&[&title], "N", exact(pair.curves.grid().size()));
    table.push(&[&title], "Hill, k = 15 to 65", Measured::exact(mean_hill));
    table.push(&[&title], "k", exact(direction.tail_size()));
    table.push(
        &[&title],
        "in-sample AUC",
        Measured::exact(paper.skill().in_sample_auc()),
    );
    table.push(
        &[&title],
        "held-out AUC",
        Measured::exact(paper.skill().auc()),
    );

    let figure = Figure::new(
        format!("Figure 4: {title}"),
        Axis::linear("k"),
        Axis::linear("Hill index"),
    );
    findings.figure(format!("figure-4-{step}"), figure.with(Series::line(hill)));
    let path = direction
        .covariances()
        .iter()
        .map(|&(k, covariance)| (k as f64, covariance.abs()));
    let chosen = Series::vertical(direction.tail_size() as f64).label("chosen k");
    let figure = Figure::new(
        format!("Figure 5: {title}"),
        Axis::linear("k"),
        Axis::log("|r(k)|"),
    );
    findings.figure(
        format!("figure-5-{step}"),
        figure.with_all([Series::line(path), chosen]),
    );
    for (judging, fit) in Judging::ALL.into_iter().zip([&paper, &default]) {
        let name = |number: usize| format!("figure-{number}-{step}-{}", judging.slug());
        findings.figure(
            name(6),
            competition::covariance_figure(context, &title, pair, judging)?,
        );
        let figure = risk_figure(format!("Figure 9, {}: {title}", judging.name()), fit)?;
        let figure = figure.caption(match judging {
            Judging::InSample => {
                "The paper preset. The tail curves score high because they made the direction."
            }
            Judging::HeldOut => {
                "The default. Each curve is scored by a direction fitted without it."
            }
        });
        match step {
            "hourly" => findings.figure(name(9), figure),
            _ => findings.main_figure(name(9), figure),
        }
    }
    Ok(())
}

fn risk_figure(title: String, fit: &FeplsFit) -> Result<Figure> {
    const STEPS: u32 = 100;
    let (model, threshold) = (fit.risk_model(), fit.direction().threshold());
    let rows = model
        .scores()
        .iter()
        .copied()
        .zip(model.response().iter().copied());
    let (tail, bulk): (Vec<_>, Vec<_>) = rows.partition(|row| row.1 >= threshold);
    let mut figure = Figure::new(
        title,
        Axis::linear("score"),
        Axis::log("next day's largest move"),
    )
    .with(Series::points(bulk).color(Color::Grey).thin())
    .with(Series::points(tail).color(Color::Red).label("top k"));
    let (lowest, highest) = summary::range(model.scores());
    for level in LEVELS {
        let point = |step: u32| {
            let score = lowest + (highest - lowest) * f64::from(step) / f64::from(STEPS);
            Ok((score, model.quantile(score, Level::new(level)?)?.value()))
        };
        let curve = (0..=STEPS).map(point).collect::<Result<Vec<_>>>()?;
        figure = figure.with(Series::line(curve).label(format!("VaR {level}")));
    }
    Ok(figure)
}
