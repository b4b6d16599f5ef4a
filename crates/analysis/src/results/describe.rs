//! Puts a model's answer into words and tables.

use std::iter::once;

use evt_core::Estimate;
use evt_report::{Table, count};

use super::{estimates::Estimates, quantity::Quantity, row::Row, summary::Summary};
use crate::{
    control::Control,
    error::Result,
    frame::{self, Points},
    message::{Message, flag, say},
    wording,
};

const MOST_POINTS_SHOWN: usize = 12;
const MOST_COVARIATES_LISTED: usize = 12;

pub(super) fn summary(estimates: &Estimates, control: &Control) -> Result<Summary> {
    let answer = &estimates.answer;
    let (mut facts, mut warnings) = (answer.findings.facts.clone(), estimates.general_warnings());
    let mut tables = vec![estimates_table(estimates)];
    if let Some(points) = &answer.findings.points {
        let mut origin = Message::from(points.origin.as_str());
        if points.count() > MOST_POINTS_SHOWN {
            let all = count(points.count());
            let shown = format!("; the first {MOST_POINTS_SHOWN} of {all} are shown, and ");
            origin = say![origin, shown, flag("out"), " gives all"];
        }
        facts.push(("Points".into(), origin));
        tables.extend(points_table(points));
        warnings.extend(estimates.survey(control)?.digest(points));
    }
    tables.extend(answer.findings.tables.iter().cloned());
    let mut glossary = Vec::new();
    for entry in estimates.held().map(|row| row.quantity.meaning()) {
        if !glossary.contains(&entry) {
            glossary.push(entry);
        }
    }
    if answer.findings.transform.low {
        let meaning = "Small values are the bad ones here, so read each term from below: a 99.5% level is undercut once in 200 rows.";
        glossary.insert(0, ("Low values", meaning));
    }
    Ok(Summary {
        title: answer.title.into(),
        headline: headline(estimates).unwrap_or_default(),
        tables,
        facts,
        warnings,
        notes: answer.findings.notes.clone(),
        glossary,
    })
}

/// The first quantity that has an estimate, at the featured point if it has one there, for the
/// response that is most at risk.
pub(super) fn leading(estimates: &Estimates) -> Option<(&Row, &Estimate)> {
    let estimated = || {
        estimates
            .held()
            .filter_map(|row| Some((row, row.estimate()?)))
    };
    let risks = || estimated().filter(|(row, _)| !row.quantity.is_parameter());
    let featured = estimates
        .answer
        .findings
        .points
        .as_ref()
        .map(|points| points.featured);
    let at_featured = risks().find(|(row, _)| row.point == featured);
    let (first, _) = at_featured
        .or_else(|| risks().next())
        .or_else(|| estimated().next())?;
    let rivals =
        estimated().filter(|(row, _)| (row.point, row.quantity) == (first.point, first.quantity));
    rivals.max_by(|a, b| a.1.value().total_cmp(&b.1.value()))
}

fn headline(estimates: &Estimates) -> Option<String> {
    let (answer, (row, estimate)) = (&estimates.answer, leading(estimates)?);
    // Another point's estimate must not pass for that of the latest, which is often the wildest.
    let points = answer.findings.points.as_ref().zip(row.point);
    if let Some((points, _)) =
        points.filter(|(points, point)| points.are_typical() && *point != points.featured)
    {
        return Some(format!(
            "At {}, there is no estimate. The table has those at other points.",
            points.phrase(points.featured)
        ));
    }
    let opening = match answer.findings.points.as_ref().zip(row.point) {
        Some((points, point)) => format!("At {}, the", points.phrase(point)),
        None => "The".into(),
    };
    let (name, condition) = (
        row.response().unwrap_or(&answer.findings.response),
        (answer
            .yearly_condition
            .as_ref()
            .filter(|_| row.quantity.is_yearly()))
        .unwrap_or(&answer.condition),
    );
    let value = row
        .quantity
        .unit(answer.findings.transform.unit())
        .with_interval(estimate);
    Some(if has_several_responses(estimates) {
        let quantity = row.quantity.phrase();
        format!("{opening} largest {quantity}{condition} is that of {name}, at {value}.")
    } else {
        let quantity = row.quantity.phrase_of(name, answer.findings.transform);
        format!("{opening} {quantity}{condition} is {value}.")
    })
}

fn has_several_responses(estimates: &Estimates) -> bool {
    let first = estimates.held().next().and_then(Row::response);
    estimates.held().any(|row| row.response() != first)
}

/// Grouped by quantity and then by point, with several responses ranked within each point.
fn estimates_table(estimates: &Estimates) -> Table {
    let (answer, several) = (&estimates.answer, has_several_responses(estimates));
    let shown = |row: &&Row| {
        row.point.is_none_or(|point| point < MOST_POINTS_SHOWN)
            && !(several && row.quantity == Quantity::TailIndex)
    };
    let mut rows: Vec<&Row> = estimates.held().filter(shown).collect();
    let quantities: Vec<_> = rows.iter().map(|row| row.quantity).collect();
    let place = |row: &Row| {
        (
            quantities.iter().position(|&other| other == row.quantity),
            row.point,
        )
    };
    let value = |row: &Row| row.estimate().map_or(f64::MIN, Estimate::value);
    rows.sort_by(|a, b| place(a).cmp(&place(b)).then(value(b).total_cmp(&value(a))));

    let keep = |cells: [String; 5]| {
        let wanted = [true, answer.findings.points.is_some(), several, true, true];
        cells
            .into_iter()
            .zip(wanted)
            .filter_map(|(cell, wanted)| wanted.then_some(cell))
    };
    let interval = format!("{} interval", wording::level(answer.ask.confidence));
    let mut table = Table::new(keep(
        ["Measure", "Point", "Response", "Estimate", &interval].map(String::from),
    ));
    let mut previous = None;
    for row in rows {
        let unit = row.quantity.unit(answer.findings.transform.unit());
        let new_quantity = previous.is_none_or(|(quantity, _)| quantity != row.quantity);
        let new_point =
            previous.replace((row.quantity, row.point)) != Some((row.quantity, row.point));
        let quantity = new_quantity
            .then(|| wording::capitalised(&row.quantity.phrase_in(answer.findings.transform)));
        let point = answer
            .findings
            .points
            .as_ref()
            .zip(row.point)
            .filter(|_| new_point);
        table = table.row(keep([
            quantity.unwrap_or_default(),
            point
                .map(|(points, point)| points.label(point))
                .unwrap_or_default(),
            row.response.clone().unwrap_or_default(),
            row.estimate()
                .map_or("none".into(), |estimate| unit.show(estimate.value())),
            row.estimate()
                .and_then(|estimate| unit.interval(estimate))
                .unwrap_or("none".into()),
        ]));
    }
    table
}

/// A row per covariate and a column per point, unless the points are the user's own.
fn points_table(points: &Points) -> Option<Table> {
    let covariates = points.schema.covariates();
    if !points.are_typical() || covariates.len() > MOST_COVARIATES_LISTED {
        return None;
    }
    let shown = 0..points.count().min(MOST_POINTS_SHOWN);
    let mut lines: Vec<_> = covariates
        .iter()
        .map(|one| vec![one.name.clone()])
        .collect();
    for point in shown.clone() {
        for ((line, covariate), value) in lines.iter_mut().zip(covariates).zip(points.coded(point))
        {
            line.push(frame::show(covariate, value));
        }
    }
    let header = once("Point".to_owned()).chain(shown.map(|point| points.label(point)));
    Some(Table::new(header).rows(lines))
}
