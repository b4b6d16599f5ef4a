//! The figure of a prediction: its first quantity at each point.

use std::collections::BTreeMap;

use evt_report::{Axis, Figure, Series};

use super::{
    estimates::{Batch, Estimates},
    row::{Row, limits},
    summary::Figures,
};
use crate::{control::Control, error::Result, wording};

/// More points than this are drawn without their intervals.
const MOST_WHISKERS: usize = 12;

pub(super) fn draw(estimates: &Estimates, control: &Control) -> Result<Figures> {
    let answer = &estimates.answer;
    let Some((points, first)) = answer.findings.points.as_ref().zip(estimates.held().next()) else {
        return Ok(Figures::default());
    };
    let quantity = first.quantity;
    let chosen = |batch: Batch| {
        batch
            .rows
            .into_iter()
            .filter(|row| row.quantity == quantity)
            .collect()
    };
    let mut responses = BTreeMap::<_, Vec<_>>::new();
    estimates.stream(control, chosen, |rows: Vec<Row>| {
        for row in rows {
            let mark = row
                .point
                .map(|point| (point as f64, limits(row.estimate())));
            responses.entry(row.response).or_default().extend(mark);
        }
        Ok(())
    })?;

    let few = points.count() <= MOST_WHISKERS;
    let series = |(response, marks): (Option<String>, Vec<(f64, [f64; 3])>)| {
        let series = if few {
            Series::intervals(marks)
        } else {
            Series::points(
                marks
                    .into_iter()
                    .map(|(point, [_, value, _])| (point, value)),
            )
        };
        series.label(response.unwrap_or_else(|| answer.findings.response.clone()))
    };
    let across = if few {
        Axis::categories(
            "Point",
            (0..points.count()).map(|point| points.label(point)),
        )
    } else {
        Axis::linear("Point")
    };
    let phrase = quantity.phrase_in(answer.findings.transform);
    let title = format!("{} at each point", wording::capitalised(&phrase));
    let values = quantity.unit(answer.findings.transform.unit()).axis(phrase);
    let figure = Figure::new(title, across, values).with_all(responses.into_iter().map(series));
    Ok(Figures {
        results: vec![figure.wide()],
        diagnostics: Vec::new(),
    })
}
