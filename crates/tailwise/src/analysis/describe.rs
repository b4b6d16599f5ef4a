//! Puts an analysis into words and tables.

use std::collections::BTreeMap;

use evt_core::{Estimate, Measure};
use evt_report::{Table, count, number};

use super::Analysis;
use crate::{
    estimates::{Notice, Quantity, Row},
    output::Summary,
    points::Points,
    wording,
};

const MOST_POINTS_SHOWN: usize = 12;
const MOST_COVARIATES_LISTED: usize = 12;
const MOST_WARNINGS_OF_A_KIND: usize = 3;

impl Analysis {
    pub(super) fn summary(&self, warnings: &[Notice], notes: &[Notice]) -> Summary {
        let mut facts = self.facts.clone();
        let mut tables = vec![self.estimates_table()];
        if let Some(points) = &self.points {
            let mut origin = points.origin.clone();
            if points.count() > MOST_POINTS_SHOWN {
                origin += &format!(
                    "; the first {MOST_POINTS_SHOWN} of {} are shown, and --out writes all",
                    count(points.count())
                );
            }
            facts.push(("Points".into(), origin));
            tables.extend(points_table(points));
        }
        tables.extend(self.tables.iter().cloned());
        let mut glossary = Vec::new();
        for entry in self.rows.iter().map(|row| meaning(row.quantity)) {
            if !glossary.contains(&entry) {
                glossary.push(entry);
            }
        }
        Summary {
            title: self.title.into(),
            headline: self.headline().unwrap_or_default(),
            tables,
            facts,
            warnings: self.digest(warnings),
            notes: notes.iter().map(|note| note.message.clone()).collect(),
            glossary,
        }
    }

    /// The first quantity that has an estimate, at the featured point if it has one there, for the
    /// response that is most at risk.
    fn leading(&self) -> Option<(&Row, &Estimate)> {
        let estimated = || {
            self.rows
                .iter()
                .filter_map(|row| Some((row, row.outcome.as_ref().ok()?)))
        };
        let risks = || estimated().filter(|(row, _)| row.quantity.level().is_some());
        let featured = self.points.as_ref().map(|points| points.featured);
        let at_featured = risks().find(|(row, _)| row.point == featured);
        let (first, _) = at_featured
            .or_else(|| risks().next())
            .or_else(|| estimated().next())?;
        let rivals = estimated()
            .filter(|(row, _)| (row.point, row.quantity) == (first.point, first.quantity));
        rivals.max_by(|a, b| a.1.value().total_cmp(&b.1.value()))
    }

    fn headline(&self) -> Option<String> {
        let (row, estimate) = self.leading()?;
        let opening = match self.points.as_ref().zip(row.point) {
            Some((points, point)) => format!("At {}, the", points.phrase(point)),
            None => "The".into(),
        };
        let quantity = row.quantity.phrase();
        let response = self
            .transform
            .name(row.response.as_ref().unwrap_or(&self.response));
        let condition = &self.condition;
        let answer = row
            .quantity
            .unit(self.transform.unit())
            .with_interval(estimate);
        Some(if self.has_several_responses() {
            let name = row.response.as_deref().unwrap_or_default();
            format!("{opening} largest {quantity}{condition} is that of {name}, at {answer}.")
        } else {
            format!("{opening} {quantity} of {response}{condition} is {answer}.")
        })
    }

    fn has_several_responses(&self) -> bool {
        self.rows
            .iter()
            .any(|row| row.response != self.rows[0].response)
    }

    /// Grouped by quantity and then by point, with several responses ranked within each point.
    fn estimates_table(&self) -> Table {
        let several = self.has_several_responses();
        let shown = |row: &&Row| {
            row.point.is_none_or(|point| point < MOST_POINTS_SHOWN)
                && !(several && row.quantity == Quantity::TailIndex)
        };
        let mut rows: Vec<&Row> = self.rows.iter().filter(shown).collect();
        let place = |row: &Row| {
            (
                self.rows
                    .iter()
                    .position(|other| other.quantity == row.quantity),
                row.point,
            )
        };
        let value = |row: &Row| row.outcome.as_ref().map_or(f64::MIN, Estimate::value);
        rows.sort_by(|a, b| place(a).cmp(&place(b)).then(value(b).total_cmp(&value(a))));

        let keep = |cells: [String; 5]| {
            let wanted = [true, self.points.is_some(), several, true, true];
            cells
                .into_iter()
                .zip(wanted)
                .filter_map(|(cell, wanted)| wanted.then_some(cell))
        };
        let interval = format!("{} interval", wording::level(self.confidence));
        let mut table = Table::new(keep(
            ["Measure", "Point", "Response", "Estimate", &interval].map(String::from),
        ));
        let mut previous = None;
        for row in rows {
            let unit = row.quantity.unit(self.transform.unit());
            let estimate = row.outcome.as_ref().ok();
            let new_quantity = previous.is_none_or(|(quantity, _)| quantity != row.quantity);
            let new_point =
                previous.replace((row.quantity, row.point)) != Some((row.quantity, row.point));
            let point = self.points.as_ref().zip(row.point).filter(|_| new_point);
            table = table.row(keep([
                if new_quantity {
                    wording::capitalised(&row.quantity.phrase())
                } else {
                    String::new()
                },
                point
                    .map(|(points, point)| points.label(point))
                    .unwrap_or_default(),
                row.response.clone().unwrap_or_default(),
                estimate.map_or("none".into(), |estimate| unit.show(estimate.value())),
                estimate
                    .and_then(|estimate| unit.interval(estimate))
                    .unwrap_or("none".into()),
            ]));
        }
        table
    }

    /// The warnings as sentences, with those that many points share told once.
    fn digest(&self, warnings: &[Notice]) -> Vec<String> {
        let (general, mut local): (Vec<_>, Vec<_>) =
            warnings.iter().partition(|warning| warning.point.is_none());
        let mut lines: Vec<_> = general
            .iter()
            .map(|warning| warning.message.clone())
            .collect();
        let Some(points) = &self.points else {
            return lines;
        };
        let mut repeats = BTreeMap::<&str, usize>::new();
        for warning in &local {
            *repeats.entry(&warning.message).or_default() += 1;
        }
        repeats.retain(|_, repeats| *repeats >= points.count().max(2));
        lines.extend(repeats.keys().map(ToString::to_string));
        local.retain(|warning| !repeats.contains_key(warning.message.as_str()));
        local.sort_by(|a, b| a.code.cmp(&b.code));
        for kind in local.chunk_by(|a, b| a.code == b.code) {
            let line = |warning: &&Notice| {
                Some(format!(
                    "at {}: {}",
                    points.phrase(warning.point?),
                    warning.message
                ))
            };
            lines.extend(kind.iter().take(MOST_WARNINGS_OF_A_KIND).filter_map(line));
            if let (Some(last), more @ 1..) = (
                lines.last_mut(),
                kind.len().saturating_sub(MOST_WARNINGS_OF_A_KIND),
            ) {
                *last += &format!(" (and {} more of this kind; --json lists all)", count(more));
            }
        }
        lines
    }
}

/// A row per covariate and a column per point, unless the points are the user's own.
fn points_table(points: &Points) -> Option<Table> {
    let shown = 0..points.count().min(MOST_POINTS_SHOWN);
    let header =
        std::iter::once("Point".to_owned()).chain(shown.clone().map(|point| points.label(point)));
    let line = |(column, name): (usize, &String)| {
        let values = shown
            .clone()
            .map(move |point| number(points.row(point)[column]));
        std::iter::once(name.clone()).chain(values)
    };
    let fits = points.are_typical() && points.names.len() <= MOST_COVARIATES_LISTED;
    fits.then(|| Table::new(header).rows(points.names.iter().enumerate().map(line)))
}

fn meaning(quantity: Quantity) -> (&'static str, &'static str) {
    match quantity {
        Quantity::Risk(Measure::Quantile, _) => (
            "Value-at-Risk",
            "The quantile. At 99.5% it is exceeded once in 200 rows.",
        ),
        Quantity::Risk(Measure::Shortfall, _) => (
            "Expected shortfall",
            "The mean of the values beyond the Value-at-Risk.",
        ),
        Quantity::Risk(..) => (
            "Expectile",
            "Like the quantile, but it weighs the size of each excess. At 99.5% the mean excess above it is 1/199 of the mean margin below it.",
        ),
        Quantity::MarginalShortfall(_) => (
            "Marginal shortfall",
            "The mean of the response when the given variable exceeds its own Value-at-Risk.",
        ),
        Quantity::TailIndex => (
            "Tail index",
            "γ, which is 1/α for a Pareto law. Larger is heavier: from 0.5 there is no variance, and from 1 no mean.",
        ),
    }
}
