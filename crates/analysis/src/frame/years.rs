//! The rows of a fit of maxima: one for each year, or for each year of each site.

use std::collections::BTreeMap;

use evt_core::summary;
use evt_report::{Axis, count};
use risk::{Blocks, Covariate};
use serde_json::json;

use super::{data::Data, schema};
use crate::{
    error::{Result, require},
    message::{flag, say},
    notice::Notice,
    results::Findings,
};

/// Whole numbers that rise within this range are taken for calendar years, to name the rows by.
const CALENDAR: std::ops::Range<f64> = 1_000.0..3_000.0;

pub(crate) struct Years {
    pub(crate) values: Vec<f64>,
    pub(crate) covariates: Vec<Vec<f64>>,
    /// What messages call each, such as `1993` or `row 18`.
    pub(crate) names: Vec<String>,
    /// Where each lies on the axis of time.
    pub(crate) times: Vec<f64>,
    pub(crate) axis: Axis,
}

impl Years {
    /// Takes each year's extreme if the rows are much finer than years, and else the rows.
    pub(crate) fn new(data: &Data, blocks: Blocks, findings: &mut Findings) -> Result<Self> {
        let rows = data.response().len();
        let seconds = data
            .timeline
            .all_seconds(data.timeline.dated(rows))
            .unwrap_or_default();
        let records = records(data, seconds.len());
        let pick = |from: &[f64], rows: &[usize]| Vec::from_iter(rows.iter().map(|&row| from[row]));
        let finer = records
            .iter()
            .filter(|rows| Blocks::are_finer(&pick(&seconds, rows)));
        if 2 * finer.count() <= records.len() {
            require(
                blocks == Blocks::new(),
                say![
                    flag("year-starts"), " and ", flag("duration"), " need dated rows, many to a year";
                    "name the dates with ", flag("date"), ", or leave them out",
                ],
            )?;
            return Ok(Self::of_rows(data));
        }

        let (mut years, mut dropped) = (Self::empty(data.covariates.len()), Vec::new());
        let mut cuts_a_season = false;
        for record in &records {
            let cut = blocks.cut(&pick(&seconds, record), &pick(data.response(), record))?;
            cuts_a_season |= Blocks::cut_a_season(&cut);
            for block in cut {
                let rows = &record[block.rows];
                let name = place(data, rows[0]) + &block.year.to_string();
                let Some(maximum) = block.maximum else {
                    dropped.push(name);
                    continue;
                };
                for (column, own) in years.covariates.iter_mut().zip(&data.covariates) {
                    // A mean of equal values can be a bit off, which would spoil a code.
                    let own = pick(own, rows);
                    let is_constant = own.iter().all(|&value| value == own[0]);
                    column.push(if is_constant {
                        own[0]
                    } else {
                        summary::mean(&own)
                    });
                }
                years.values.push(maximum);
                years.times.push(block.year.into());
                years.names.push(name);
            }
        }
        let used = years.values.len();
        findings.detail("blocks", json!({ "used": used, "dropped": dropped.len() }));
        findings.fact(
            "Years",
            format!("the extreme of each of {} complete years", count(used)),
        );
        if !dropped.is_empty() {
            let message = format!("dropped as incomplete: {}", dropped.join(", "));
            findings
                .notes
                .push(Notice::new("incomplete_years", message));
        }
        if cuts_a_season {
            let message = say![
                "the extremes fall on both sides of the turn of the year, so one spell may count twice";
                "start the year in the quiet season with ", flag("year-starts"),
            ];
            findings
                .record
                .warnings
                .push(Notice::new("split_season", message));
        }
        Ok(years)
    }

    /// No years, of so many covariates.
    pub(crate) fn empty(width: usize) -> Self {
        Self {
            values: Vec::new(),
            covariates: vec![Vec::new(); width],
            names: Vec::new(),
            times: Vec::new(),
            axis: Axis::years("Year"),
        }
    }

    fn of_rows(data: &Data) -> Self {
        let rows = 0..data.response().len();
        let is_year = |value: &f64| value.fract() == 0.0 && CALENDAR.contains(value);
        let calendar = data
            .covariates
            .iter()
            .find(|column| column.iter().all(is_year));
        let calendar =
            calendar.filter(|column| column.windows(2).any(|pair| pair[1] == pair[0] + 1.0));
        // A column of plain years is read as their first days.
        let date = |row| {
            Some(
                data.timeline
                    .date(row)?
                    .trim_end_matches("-01-01")
                    .to_owned(),
            )
        };
        let name = |row: usize| {
            let when = calendar
                .map(|years| years[row].to_string())
                .or_else(|| date(row));
            place(data, row) + &when.unwrap_or_else(|| format!("row {}", row + 1))
        };
        let (times, axis) = match calendar {
            Some(years) => (years.clone(), Axis::years("Year")),
            None => (
                rows.clone()
                    .map(|row| data.timeline.position(row))
                    .collect(),
                data.timeline.axis(),
            ),
        };
        Self {
            values: data.response().to_vec(),
            covariates: data.covariates.clone(),
            names: rows.map(name).collect(),
            times,
            axis,
        }
    }

    pub(crate) fn point(&self, row: usize) -> Vec<f64> {
        self.covariates.iter().map(|column| column[row]).collect()
    }
}

fn categories(data: &Data) -> impl Iterator<Item = (&Covariate, &Vec<f64>)> {
    let columns = data.schema.covariates().iter().zip(&data.covariates);
    columns.filter(|(covariate, _)| !covariate.classes().is_empty())
}

/// The first so many rows, parted by their categories.
fn records(data: &Data, rows: usize) -> Vec<Vec<usize>> {
    let mut records = BTreeMap::<Vec<_>, Vec<_>>::new();
    for row in 0..rows {
        let codes = categories(data).map(|(_, codes)| codes[row].to_bits());
        records.entry(codes.collect()).or_default().push(row);
    }
    records.into_values().collect()
}

/// A row's categories, each followed by a space.
fn place(data: &Data, row: usize) -> String {
    categories(data)
        .map(|(covariate, codes)| schema::show(covariate, codes[row]) + " ")
        .collect()
}
