//! `tailwise backtest`: rolling forecasts, and how well they did.

mod verdict;

use std::io::{self, Write};

use anyhow::Result;
use clap::Args;
use evt_core::{Level, Measure};
use evt_report::{Table, count};
use evt_table::{Cell, CsvWriter};
use expectile_reg::{Backtest, Forecasts};
use serde_json::json;

use self::verdict::Verdict;
use super::expectile::Filter;
use crate::{
    data::{Data, Request},
    estimates::Notice,
    options::{Input, Outputs, Risk, Usage},
    output::{self, Figures, Files, Summary, with_progress},
    wording,
};

#[derive(Debug, Args)]
#[command(mut_arg("confidence", |confidence| confidence.help("A test fails if its p-value is below 1 - C")))]
#[command(mut_arg("model", |model| model.hide_possible_values(true).help("constant, arma, garch or arma-garch")))]
#[command(mut_arg("out", |out| out.help("Write each forecast beside its date and outcome, as CSV")))]
pub(crate) struct Options {
    /// Column of losses, by name or number
    #[arg(long, value_name = "COL")]
    y: String,

    /// Number of past values behind each forecast
    #[arg(long, value_name = "W")]
    window: usize,

    /// Refit only every so many steps, and run the filter on in between
    #[arg(long, value_name = "STEPS", default_value_t = 1)]
    refit_every: usize,

    #[command(flatten)]
    filter: Filter,

    #[command(flatten)]
    risk: Risk,

    #[command(flatten)]
    outputs: Outputs,

    #[command(flatten, next_help_heading = "Response")]
    input: Input,
}

pub(super) fn run(options: &Options) -> Result<()> {
    let Options {
        risk,
        outputs,
        input,
        ..
    } = options;
    let not_a_series =
        || Usage("backtest needs --model constant, arma, garch or arma-garch".into());
    let settings = options.filter.series()?.ok_or_else(not_a_series)?;
    let files = Files::plan(&[Some(&input.file)], &[&outputs.out, &outputs.report])?;
    let data = Data::read(
        input,
        Request {
            y: &options.y,
            in_time_order: true,
            ..Request::default()
        },
        0,
    )?;

    let targets: Vec<_> = risk
        .levels
        .iter()
        .flat_map(|&level| [(Measure::Quantile, level), (Measure::Expectile, level)])
        .collect();
    let backtest =
        Backtest::new(settings.series(risk), options.window).refit_every(options.refit_every);
    let forecasts = data.explain(with_progress("Refitting", |progress| {
        backtest.progress(progress).run(data.response(), &targets)
    }))?;
    let judge = |(&level, pair)| Verdict::new(data.response(), level, risk.confidence, pair);
    let verdicts: Vec<_> = risk
        .levels
        .iter()
        .zip(forecasts.tracks().as_chunks().0)
        .map(judge)
        .collect::<Result<_>>()?;

    let mut warnings: Vec<_> = forecasts.warnings().iter().map(Notice::from).collect();
    warnings.extend(data.price_warning());
    warnings.extend(verdicts.iter().filter_map(Verdict::doubt));
    let mut facts = data.facts();
    let refits = if options.refit_every == 1 {
        "at every step".into()
    } else {
        format!("every {} steps", options.refit_every)
    };
    let estimator = if risk.paper { ", as published" } else { "" };
    facts.push((
        "Model".into(),
        format!(
            "{}{estimator}, refitted {refits} on the last {} values",
            settings.name(),
            count(options.window)
        ),
    ));
    facts.push((
        "Tests".into(),
        format!(
            "fail at a p-value below {}",
            wording::percent(risk.confidence.tail())
        ),
    ));
    let summary = Summary {
        title: format!("Backtest on {}", data.response_name()),
        headline: verdicts[0].sentence(),
        tables: vec![
            Table::new(["Forecast", "Question", "p-value", "Verdict"])
                .rows(verdicts.iter().flat_map(Verdict::table_rows)),
        ],
        facts: [facts, verdicts.iter().skip(1).map(Verdict::fact).collect()].concat(),
        warnings: warnings
            .iter()
            .map(|warning| warning.message.clone())
            .collect(),
        notes: data.notes.iter().map(|note| note.message.clone()).collect(),
        glossary: vec![(
            "p-value",
            "How often correct forecasts would look at least this bad.",
        )],
    };
    let json = json!({
        "n": data.response().len(),
        "window": options.window,
        "backtests": verdicts.iter().flat_map(Verdict::to_json).collect::<Vec<_>>(),
        "warnings": warnings,
        "notes": data.notes,
    });
    let figures = || {
        Ok(Figures {
            results: verdicts
                .iter()
                .flat_map(|verdict| verdict.draw(&data))
                .collect(),
            diagnostics: Vec::new(),
        })
    };
    output::deliver(
        outputs,
        files,
        &summary,
        &json,
        |out| write_csv(out, &data, options.window, &forecasts, &targets),
        figures,
    )
}

fn write_csv(
    out: &mut dyn Write,
    data: &Data,
    window: usize,
    forecasts: &Forecasts,
    targets: &[(Measure, Level)],
) -> io::Result<()> {
    let first = if data.timeline.date(0).is_some() {
        "date"
    } else {
        "observation"
    };
    let measures = targets
        .iter()
        .map(|(measure, level)| format!("{}_{}", measure.name(), level.get()));
    let mut writer = CsvWriter::new(
        out,
        [first.into(), "observed".into()]
            .into_iter()
            .chain(measures),
    )?;
    for (row, &observed) in data.response().iter().enumerate().skip(window) {
        let when = data
            .timeline
            .date(row)
            .unwrap_or_else(|| (row + 1).to_string());
        let cells = forecasts
            .tracks()
            .iter()
            .map(|track| track.at(row).map_or(Cell::Empty, Cell::Number));
        writer.row(
            [Cell::Text(&when), Cell::Number(observed)]
                .into_iter()
                .chain(cells),
        )?;
    }
    writer.finish()
}
