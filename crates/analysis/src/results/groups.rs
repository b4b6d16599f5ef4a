//! The results of several groups, ranked.

use std::{collections::BTreeMap, io::Write, iter::repeat_n};

use evt_report::{Axis, Figure, Series, Table, count};
use serde_json::{Value, json};

use super::{
    outcome::{Leading, Outcome},
    row::limits,
    sheet::{Cells, Sheet},
    summary::{Figures, Summary},
    survey::first_few,
};
use crate::{
    control::Control,
    error::{Error, Result},
    message::{column, flag, say, value},
    notice::Notice,
    wording,
};

const MOST_SHOWN: usize = 40;

/// The groups whose own figures are in the report.
const MOST_DRAWN: usize = 6;

pub(crate) struct Groups {
    by: String,
    /// From the largest risk down.
    ranked: Vec<(String, Box<dyn Outcome>)>,
    failed: Vec<(String, Error)>,
}

impl Groups {
    /// Fails only if every group did.
    pub(crate) fn new(by: &str, outcomes: Vec<(String, Result<Box<dyn Outcome>>)>) -> Result<Self> {
        let (mut ranked, mut failed) = (Vec::new(), Vec::new());
        for (group, outcome) in outcomes {
            match outcome {
                Ok(outcome) => ranked.push((group, outcome)),
                Err(error) => failed.push((group, error)),
            }
        }
        if ranked.is_empty() {
            let all = count(failed.len());
            return Err(match failed.into_iter().next() {
                Some((group, error)) => error.during(say![
                    "none of the ", value(all), " groups of ", column(by), " has a result";
                    "in ", value(group),
                ]),
                None => Error::data(say![
                    column(by), " has no groups";
                    "choose another column for ", flag("by"),
                ]),
            });
        }
        let risk = |outcome: &dyn Outcome| {
            outcome
                .leading()
                .map_or(f64::MIN, |one| one.sign * one.estimate.value())
        };
        ranked.sort_by(|a, b| risk(&*b.1).total_cmp(&risk(&*a.1)));
        Ok(Self {
            by: by.into(),
            ranked,
            failed,
        })
    }

    fn shown(&self) -> Vec<(&String, Leading)> {
        let groups = self.ranked.iter().take(MOST_SHOWN);
        groups
            .filter_map(|(group, outcome)| Some((group, outcome.leading()?)))
            .collect()
    }

    fn failures(&self) -> impl Iterator<Item = Notice> {
        let notice = |(group, error): &(String, Error)| {
            Notice::new(
                "group_failed",
                say![value(group), " has no result: ", error.parts()],
            )
        };
        self.failed.iter().map(notice)
    }

    fn ranking(&self) -> Option<(String, Table)> {
        let shown = self.shown();
        let (first, top) = shown.first()?;
        let headline = format!(
            "Of the {} groups of {}, {first} has the {} {}: {}.",
            count(self.ranked.len()),
            self.by,
            if top.sign < 0.0 {
                "smallest"
            } else {
                "largest"
            },
            top.phrase,
            top.unit.with_interval(&top.estimate),
        );
        let confidence = top.estimate.confidence().map(wording::level);
        let interval = confidence.map_or("Interval".into(), |confidence| {
            format!("{confidence} interval")
        });
        let line = |(group, one): &(&String, Leading)| {
            // A group that lacks the first measure leads with another.
            let other = (one.phrase != top.phrase).then(|| format!(" ({})", one.phrase));
            let value = one.unit.show(one.estimate.value()) + &other.unwrap_or_default();
            [
                (*group).clone(),
                count(one.rows),
                value,
                one.unit.interval(&one.estimate).unwrap_or("none".into()),
            ]
        };
        let table = Table::new([self.by.clone(), "Rows".into(), "Estimate".into(), interval]);
        Some((headline, table.rows(shown.iter().map(line))))
    }
}

impl Outcome for Groups {
    fn summary(&self, control: &Control) -> Result<Summary> {
        let (mut warnings, mut notes) = (self.failures().collect::<Vec<_>>(), Vec::new());
        let mut whole = Summary::default();
        for (group, outcome) in &self.ranked {
            let own = outcome.summary(control)?;
            warnings.extend(
                own.warnings
                    .into_iter()
                    .map(|notice| notice.about(Some(group))),
            );
            notes.extend(
                own.notes
                    .into_iter()
                    .map(|notice| notice.about(Some(group))),
            );
            let methods = own.facts.into_iter().filter(|fact| fact.0 == "Method");
            let new: Vec<_> = methods.filter(|fact| !whole.facts.contains(fact)).collect();
            whole.facts.extend(new);
            (whole.title, whole.glossary) =
                (format!("{}, by {}", own.title, self.by), own.glossary);
        }
        let mut groups = format!(
            "{} with a result, {} without",
            count(self.ranked.len()),
            count(self.failed.len())
        );
        if self.ranked.len() > MOST_SHOWN {
            groups += &format!("; the first {MOST_SHOWN} are shown");
        }
        let groups = say![groups; flag("out"), " gives every measure of each"];
        whole.facts.push(("Groups".into(), groups));
        let (headline, table) = self.ranking().unzip();
        Ok(Summary {
            headline: headline.unwrap_or_default(),
            tables: table.into_iter().collect(),
            warnings: few_of_each_kind(warnings),
            notes: few_of_each_kind(notes),
            ..whole
        })
    }

    fn figures(&self, control: &Control) -> Result<Figures> {
        let (shown, mut figures) = (self.shown(), Figures::default());
        if let Some((_, top)) = shown.first() {
            let names = Axis::categories("", shown.iter().map(|(group, _)| *group));
            let marks = (0..)
                .map(f64::from)
                .zip(shown.iter().map(|(_, one)| limits(Some(&one.estimate))));
            let ranking = Figure::new(
                format!("Ranking by {}", self.by),
                top.unit.axis(&top.phrase),
                names,
            )
            .with(Series::intervals(marks))
            .caption("Where the intervals overlap widely, the order is uncertain.");
            figures.results.push(ranking.wide());
        }
        for (group, outcome) in self.ranked.iter().take(MOST_DRAWN) {
            let first = outcome.figures(control)?.results.into_iter().next();
            figures.diagnostics.extend(first.map(|figure| {
                let title = format!("{group}: {}", figure.title_text());
                figure.titled(title)
            }));
        }
        Ok(figures)
    }

    fn write_json(&self, out: &mut dyn Write, control: &Control) -> Result<()> {
        let mut groups = Vec::new();
        for (group, outcome) in &self.ranked {
            let mut text = Vec::new();
            outcome.write_json(&mut text, control)?;
            let mut own: Value = serde_json::from_slice(&text)?;
            own["group"] = group.as_str().into();
            groups.push(own);
        }
        // Only a file of an earlier release can hold several methods.
        let method = groups[0]["method"].clone();
        let method = groups
            .iter()
            .all(|group| group["method"] == method)
            .then_some(method);
        let rows: u64 = groups.iter().filter_map(|group| group["n"].as_u64()).sum();
        groups.extend(self.failed.iter().zip(self.failures()).map(|((group, error), failure)| {
            json!({ "group": group, "error": error.to_string(), "estimates": [], "warnings": [failure], "notes": error.notes() })
        }));
        let warnings: Vec<_> = self.failures().collect();
        let document = json!({ "method": method, "by": self.by, "n": rows, "groups": groups, "warnings": warnings, "notes": [] });
        Ok(serde_json::to_writer_pretty(out, &document)?)
    }

    fn sheet(&self, control: &Control) -> Result<Sheet> {
        let (mut stacked, mut codes) = (Sheet::default(), Vec::new());
        for (code, (_, outcome)) in (0..).zip(&self.ranked) {
            let own = outcome.sheet(control)?;
            codes.extend(repeat_n(code, own.row_count()));
            stacked.append(own);
        }
        let labels = self.ranked.iter().map(|(group, _)| group.clone()).collect();
        let first = Sheet::default().with("group", Cells::Labels { codes, labels });
        Ok(stacked
            .into_columns()
            .fold(first, |sheet, (name, cells)| sheet.with(name, cells)))
    }

    fn leading(&self) -> Option<Leading> {
        self.ranked.first()?.1.leading()
    }
}

fn few_of_each_kind(notices: Vec<Notice>) -> Vec<Notice> {
    let mut kinds = BTreeMap::<_, Vec<_>>::new();
    for notice in notices {
        kinds.entry(notice.code.clone()).or_default().push(notice);
    }
    let few = |kind: Vec<_>| first_few(kind.len(), kind);
    kinds.into_values().flat_map(few).collect()
}
