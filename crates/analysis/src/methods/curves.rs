//! From intraday prices to the input of `fepls`.

use std::sync::Arc;

use evt_core::summary;
use evt_report::{Axis, Figure, Series, count};
use evt_table::{CurvePairs, Cutter};
use serde_json::json;

use crate::{
    error::{Error, Result},
    figures,
    frame::Timeline,
    message::{flag, flag_with, say},
    notice::Remarks,
    origin::Frame,
    results::{Cells, Figures, Plain, Sheet, Summary},
    spec::Spec,
    wording::Unit,
};

pub(crate) fn cut(spec: &Spec, frame: &Frame) -> Result<Plain> {
    let (Some(block), [x], [y]) = (spec.block, &spec.x[..], &spec.y[..]) else {
        return Err(Error::setting_fault(say![
            "curves needs ",
            flag("x"),
            ", ",
            flag("y"),
            " and ",
            flag("block"),
        ]));
    };
    let mut source = frame.open(&spec.reading.reader())?;
    let positions = [source.column(x)?, source.column(y)?];
    let table = source.read_series(&positions)?;
    let cutter = Cutter::new(block)
        .absolute(spec.absolute)
        .gap(spec.gap.unwrap_or(0));
    let pairs = Arc::new(cutter.cut(&table, 0, 1)?);

    let mut remarks = Remarks::from_notes(table.notes());
    remarks.extend(Remarks::from_notes(pairs.notes()));
    let Remarks { warnings, notes } = remarks;
    let size = if spec.absolute { "absolute " } else { "" };
    let curve = format!("{size}log-returns of {}", table.names()[0]);
    let response = format!("largest absolute log-return of {}", table.names()[1]);
    let json = json!({ "n": pairs.len(), "grid": pairs.grid(), "dropped": pairs.dropped(), "warnings": warnings, "notes": notes });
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
                format!("{} rows of {}", count(table.row_count()), frame.name()).into(),
            ),
            ("Blocks dropped".into(), count(pairs.dropped()).into()),
            (
                "Next".into(),
                say![
                    "give the curves to fepls, with ",
                    flag_with("y", "y"),
                    " ",
                    flag_with("x", "3.."),
                ],
            ),
        ],
        warnings,
        notes,
        ..Summary::default()
    };
    let drawn = pairs.clone();
    Ok(Plain {
        summary,
        json,
        sheet: Box::new(move || sheet(&pairs)),
        figures: Box::new(move || draw(&drawn, &curve, &response)),
        leading: None,
    })
}

fn at_node(pairs: &CurvePairs, node: usize) -> Vec<f64> {
    let values = pairs.values()[node..].iter();
    values.step_by(pairs.grid().len()).copied().collect()
}

fn sheet(pairs: &CurvePairs) -> Sheet {
    let first = Sheet::of_rows(&Timeline::new(pairs.times()), 0..pairs.len(), "pair");
    let first = first.with("y", Cells::Numbers(pairs.responses().to_vec()));
    let nodes = pairs.grid().iter().enumerate();
    nodes.fold(first, |sheet, (node, at)| {
        sheet.with(format!("{at:.1}"), Cells::Numbers(at_node(pairs, node)))
    })
}

fn draw(pairs: &CurvePairs, curve: &str, response: &str) -> Figures {
    let (grid, timeline) = (pairs.grid(), Timeline::new(pairs.times()));
    let spread = |(node, &at): (usize, &f64)| {
        let values = at_node(pairs, node);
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
