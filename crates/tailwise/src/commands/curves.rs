//! `tailwise curves`: from intraday prices to the input of `fepls`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use evt_core::summary;
use evt_report::{Axis, Figure, Series, count};
use evt_table::{Block, CurvePairs, Cutter};
use serde_json::json;

use crate::{
    data::{Timeline, file_name},
    estimates::Notice,
    figures,
    options::{Dialect, Outputs},
    output::{self, Figures, Files, Summary},
    wording::Unit,
};

#[derive(Debug, Args)]
#[command(mut_arg("out", |out| out.required(true).value_name("CURVES.csv").help("Write the curves here")))]
pub(crate) struct Options {
    /// A file of prices, or - for standard input
    file: PathBuf,

    /// Column of prices whose log-returns over a block make a curve
    #[arg(long, value_name = "COL")]
    x: String,

    /// Column of prices whose largest absolute log-return in the next block is the response
    #[arg(long, value_name = "COL")]
    y: String,

    /// Length of a block: a span of the clock such as 1d or 4h, or a number of rows
    #[arg(long, value_name = "1d|ROWS")]
    block: Block,

    /// Make the curves of absolute returns
    #[arg(long)]
    absolute: bool,

    /// Blocks to leave out between pairs, to weaken their dependence
    #[arg(long, value_name = "G", default_value_t = 0)]
    gap: usize,

    #[command(flatten)]
    outputs: Outputs,

    #[command(flatten)]
    dialect: Dialect,
}

pub(super) fn run(options: &Options) -> Result<()> {
    let outputs = &options.outputs;
    let files = Files::plan(&[Some(&options.file)], &[&outputs.out, &outputs.report])?;
    let mut source = options.dialect.reader().open(&options.file)?;
    let positions = [source.column(&options.x)?, source.column(&options.y)?];
    let table = source.read_series(&positions)?;
    let pairs = Cutter::new(options.block)
        .absolute(options.absolute)
        .gap(options.gap)
        .cut(&table, 0, 1)?;

    let notes = [
        Notice::from_notes(table.notes()),
        Notice::from_notes(pairs.notes()),
    ]
    .concat();
    let curve = format!(
        "{}log-returns of {}",
        if options.absolute { "absolute " } else { "" },
        table.names()[0]
    );
    let response = format!("largest absolute log-return of {}", table.names()[1]);
    let written = outputs.out.clone().unwrap_or_default();
    let summary = Summary {
        title: "Curves".into(),
        headline: format!(
            "Cut {} curves of {} {curve}, each paired with the {response} in the next block.",
            count(pairs.len()),
            count(pairs.grid().len()),
        ),
        facts: vec![
            (
                "Data".into(),
                format!(
                    "{} rows of {}",
                    count(table.row_count()),
                    file_name(&options.file)
                ),
            ),
            ("Blocks dropped".into(), count(pairs.dropped())),
            (
                "Next".into(),
                format!("tailwise fepls {} --y y --x 3..", written.display()),
            ),
        ],
        notes: notes.iter().map(|note| note.message.clone()).collect(),
        ..Summary::default()
    };
    let json = json!({ "n": pairs.len(), "grid": pairs.grid(), "dropped": pairs.dropped(), "warnings": [], "notes": notes });
    output::deliver(
        outputs,
        files,
        &summary,
        &json,
        |out| pairs.write_csv(out),
        || Ok(draw(&pairs, &curve, &response)),
    )
}

fn draw(pairs: &CurvePairs, curve: &str, response: &str) -> Figures {
    let (grid, timeline) = (pairs.grid(), Timeline::new(pairs.times()));
    let spread = |(node, &at): (usize, &f64)| {
        let values: Vec<_> = pairs.values()[node..]
            .iter()
            .step_by(grid.len())
            .copied()
            .collect();
        (
            at,
            [0.1, 0.5, 0.9].map(|probability| summary::quantile(&values, probability)),
        )
    };
    let spreads: Vec<_> = grid.iter().enumerate().map(spread).collect();
    let curves = Figure::new(
        format!("Curves: {curve}"),
        Axis::linear("Steps into the block"),
        Unit::Percent.axis("Log-return"),
    )
    .with(
        Series::band(spreads.iter().map(|&(at, [low, _, high])| (at, low, high)))
            .label("Middle 80% of curves"),
    )
    .with(
        Series::line(spreads.iter().map(|&(at, [_, median, _])| (at, median)))
            .thin()
            .label("Median"),
    );
    let positions: Vec<_> = (0..pairs.len())
        .map(|pair| timeline.position(pair))
        .collect();
    let responses = Figure::new(
        format!("Responses: {response}"),
        timeline.axis(),
        Unit::Percent.axis("Largest move"),
    )
    .with(Series::points(figures::pairs(
        &positions,
        pairs.responses(),
    )));
    Figures {
        results: vec![curves.wide(), responses.wide()],
        diagnostics: Vec::new(),
    }
}
