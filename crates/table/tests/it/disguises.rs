//! A clean series, dressed in random combinations of real layouts, gives the same numbers or a refusal.

use evt_table::{Reader, Result};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::containers::zip;
use crate::limits::gzip;
use crate::properties::seeded;
use crate::{day, series_with, to_cents};

/// `day(0)` in Unix time.
const FIRST_DAY: f64 = 1_578_873_600.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Top {
    Plain,
    Prose,
    Facts,
    Commented,
    Units,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Summaries {
    None,
    Last,
    First,
    Subtotals,
    Statistics,
}

#[derive(Clone, Debug)]
struct Disguise {
    separator: &'static str,
    top: Top,
    /// The names of the columns of time, and their cells.
    time: (&'static str, &'static str),
    is_newest_first: bool,
    summaries: Summaries,
    label: &'static str,
    /// Written for the value of a few days that the clean series does not have.
    code: Option<&'static str>,
    has_other_series: bool,
    has_page_break: bool,
    below: &'static str,
    container: &'static str,
}

prop_compose! {
    fn disguises()(
        separator in select(&[",", ";", "\t"][..]),
        top in select(&[Top::Plain, Top::Prose, Top::Facts, Top::Commented, Top::Units][..]),
        time in select(&[
            ("date", "%F"), ("when", "%Y%m%d"), ("year|month|day", "%Y|%-m|%-d"), ("t", "%s000"), ("Date", "%d.%m.%Y"),
            ("date", "%F 00:00:00+09:00"), ("date|time", "%m/%d/%Y|12:00 AM"),
        ][..]),
        summaries in select(&[Summaries::None, Summaries::Last, Summaries::First, Summaries::Subtotals, Summaries::Statistics][..]),
        label in select(&["Total", "Subtotal 2020", "Razem", ""][..]),
        code in prop::option::weighted(0.3, select(&["-999", "9999999", "NA", "-99.99"][..])),
        below in select(&["", "\nSource: a survey\n", "\nYearly figures\nyear|loss\n2020|123456.5\n2021|234567.5\n"][..]),
        container in select(&["plain", "gzip", "zip"][..]),
        [is_newest_first, has_other_series, has_page_break] in [prop::bool::ANY, prop::bool::ANY, prop::bool::ANY],
    ) -> Disguise {
        Disguise { separator, top, time, is_newest_first, summaries, label, code, has_other_series, has_page_break, below, container }
    }
}

impl Disguise {
    fn summary(&self, label: &str, value: f64) -> String {
        format!(
            "{label}{}||{}\n",
            "|".repeat(self.time.0.matches('|').count()),
            to_cents(value)
        )
    }

    /// Each line, with its value if it has one.
    fn rows(&self, losses: &[f64]) -> Vec<(String, f64)> {
        let line = |row: usize, site: &str, value: &str| {
            let format = self
                .time
                .1
                .replace("%s", &(FIRST_DAY + 86_400.0 * row as f64).to_string());
            format!("{}|{site}|{value}\n", day(row).strftime(&format))
        };
        let mut rows = Vec::new();
        for (row, &loss) in losses.iter().enumerate() {
            rows.push((line(row, "AA", &loss.to_string()), loss));
            if self.has_other_series {
                rows.push((line(row, "BB", &(loss + 7.0).to_string()), loss + 7.0));
            }
        }
        for extra in 0..2 {
            rows.extend(
                self.code
                    .map(|code| (line(losses.len() + extra, "AA", code), f64::NAN)),
            );
        }
        if self.is_newest_first {
            rows.reverse();
        }
        rows
    }

    fn write(&self, losses: &[f64]) -> Vec<u8> {
        let header = format!("{}|site|loss\n", self.time.0);
        let mut text = match self.top {
            Top::Plain => header.clone(),
            Top::Prose => format!("Daily losses, as reported, by site.\nProvisional.\n\n{header}"),
            Top::Facts => format!("Name:|Survey\nLatitude:|52.1\nRows:|90\n{header}"),
            Top::Commented => format!("# Source: a survey\n#\n# {header}#\n"),
            Top::Units => format!(
                "{header}{}|-|[EUR]\n",
                vec!["-"; self.time.0.split('|').count()].join("|")
            ),
        };
        let rows = self.rows(losses);
        let values = |rows: &[(String, f64)]| {
            rows.iter()
                .map(|row| row.1)
                .filter(|value| !value.is_nan())
                .collect::<Vec<_>>()
        };
        let total = |rows: &[(String, f64)]| self.summary(self.label, values(rows).iter().sum());
        if self.summaries == Summaries::First {
            text += &total(&rows);
        }
        for (page, rows) in rows.chunks(17).enumerate() {
            if self.has_page_break && page == 1 && self.top != Top::Commented {
                text += &format!("\nPage 2\n{header}");
            }
            text.extend(rows.iter().map(|row| row.0.as_str()));
            if self.summaries == Summaries::Subtotals {
                text += &total(rows);
            }
        }
        if !matches!(self.summaries, Summaries::None | Summaries::First) {
            text += &total(&rows);
        }
        if self.summaries == Summaries::Statistics {
            let (sum, count) = (
                values(&rows).iter().sum::<f64>(),
                values(&rows).len() as f64,
            );
            text += &(self.summary("Średnia", sum / count) + &self.summary("Liczba", count));
        }
        let bytes = (text + self.below)
            .replace('|', self.separator)
            .into_bytes();
        match self.container {
            "gzip" => gzip(&bytes),
            "zip" => zip(&[("losses.csv", &bytes)]),
            _ => bytes,
        }
    }
}

/// Reads as a user would, who passes each flag that a refusal names.
fn follow_advice(file: &[u8]) -> Result<Vec<(f64, f64)>> {
    let mut reader = Reader::new();
    for _ in 0..2 {
        let Err(error) = series_with(&reader, file, "loss") else {
            break;
        };
        let message = error.to_string();
        let after = |flag: &str| {
            message
                .split_once(flag)
                .and_then(|(_, rest)| rest.split(' ').next())
        };
        if let Some(code) = after("--missing=") {
            reader = reader.missing(code);
        } else if let Some((column, value)) =
            after("--where ").and_then(|condition| condition.split_once('='))
        {
            reader = reader.only(column, value);
        }
    }
    let mut table = series_with(&reader, file, "loss")?;
    table.drop_incomplete()?;
    let seconds = |row| table.times().map_or(f64::NAN, |times| times.seconds(row));
    Ok((0..table.row_count())
        .map(|row| (seconds(row), table.column(0)[row]))
        .collect())
}

#[test]
fn a_disguise_never_changes_a_number_and_is_seldom_refused() {
    const CASES: usize = 600;
    let losses = prop::collection::vec(
        (0.001..1.0_f64).prop_map(|level| to_cents(100.0 / level.sqrt())),
        30..90,
    );
    let (strategy, mut runner) = ((disguises(), losses), TestRunner::new(seeded(1)));
    let (mut misreads, mut refusals) = (Vec::new(), Vec::new());
    for _ in 0..CASES {
        let (disguise, losses) = strategy.new_tree(&mut runner).unwrap().current();
        let clean: Vec<_> = losses
            .iter()
            .enumerate()
            .map(|(row, &loss)| (FIRST_DAY + 86_400.0 * row as f64, loss))
            .collect();
        match follow_advice(&disguise.write(&losses)) {
            Ok(read) if read == clean => {}
            Ok(read) => misreads.push(format!(
                "{} rows for {}: {disguise:?}",
                read.len(),
                clean.len()
            )),
            Err(error) => refusals.push(format!("{error}: {disguise:?}")),
        }
    }
    assert!(
        misreads.is_empty(),
        "{} misreads: {misreads:#?}",
        misreads.len()
    );
    assert!(
        50 * refusals.len() <= CASES,
        "{} refusals, such as {:#?}",
        refusals.len(),
        &refusals[..5]
    );
}
