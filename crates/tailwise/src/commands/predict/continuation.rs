//! Finds, in a file, the values that follow a saved series.
//!
//! The file may hold only new rows, or repeat some or all of the old ones before them.

use std::path::Path;

use anyhow::{Result, ensure};
use evt_report::count;
use evt_table::Reader;

use crate::{
    analysis::Analysis,
    data::{Timeline, file_name},
    estimates::Notice,
    model::SavedSeries,
};

/// Without dates, this many values in a row that equal the saved ones mark an overlap.
const OVERLAP: usize = 20;

/// A first new row this many of its own steps late cannot be explained by a weekend or a holiday.
const LONGEST_PAUSE: f64 = 7.0;

#[derive(Default)]
pub(super) struct Continuation {
    pub(super) values: Vec<f64>,
    /// The row of the timeline that each value lies on.
    pub(super) rows: Vec<usize>,
    pub(super) timeline: Timeline,
}

impl Continuation {
    pub(super) fn read(
        reader: &Reader,
        path: &Path,
        saved: &SavedSeries,
        analysis: &mut Analysis,
    ) -> Result<Self> {
        let source = reader.open(path)?;
        let position = source.named(&analysis.response)?;
        let mut table = source.read_series(&[position])?;
        let transform = analysis.transform;
        if !transform.prices {
            table.drop_incomplete()?;
        }
        let first_value = table
            .column(0)
            .iter()
            .copied()
            .find(|value| !value.is_nan());
        transform.apply(&mut table, 0..1)?;
        analysis.notes.extend(Notice::from_notes(table.notes()));

        let (timeline, mut values) = (Timeline::new(table.times()), table.column(0).to_vec());
        let times: Option<Vec<f64>> = (0..values.len()).map(|row| timeline.seconds(row)).collect();
        let gap = times.as_ref().and_then(|times| gap(times[0], saved));
        let known = match times.zip(saved.last_time) {
            Some((times, last)) => {
                ensure!(
                    times[times.len() - 1] >= last,
                    "{} ends before the fitted series does ({}); give it later rows",
                    file_name(path),
                    saved.last_date.as_deref().unwrap_or_default(),
                );
                times.partition_point(|&time| time <= last)
            }
            None => overlap(&values, &saved.values).max(usize::from(
                transform.prices && saved.last_value == first_value,
            )),
        };
        // The first price has no predecessor in its file, but the model kept one.
        if let Some((last_price, first_price)) = saved
            .last_value
            .zip(first_value)
            .filter(|_| transform.prices && gap.is_none())
        {
            let gain = (first_price / last_price).ln();
            values[0] = if transform.lower_tail { gain } else { -gain };
        }

        let message = match known {
            0 => "every row is taken as new, following the fitted series".into(),
            1 => "skipped the first row, which the fitted series already covers".into(),
            _ => format!(
                "skipped the first {} rows, which the fitted series already covers",
                count(known)
            ),
        };
        analysis.notes.push(Notice::new("continuation", message));
        analysis.record.warnings.extend(gap);
        let (rows, values) = values
            .into_iter()
            .enumerate()
            .skip(known)
            .filter(|(_, value)| !value.is_nan())
            .unzip();
        Ok(Self {
            values,
            rows,
            timeline,
        })
    }
}

/// How many of the first `values` lead up to the end of the `fitted` series.
fn overlap(values: &[f64], fitted: &[f64]) -> usize {
    let ending = &fitted[fitted.len().saturating_sub(OVERLAP)..];
    values
        .windows(ending.len())
        .rposition(|window| window == ending)
        .map_or(0, |start| start + ending.len())
}

/// A warning if rows seem to be missing between the fitted series and the file.
fn gap(first_time: f64, saved: &SavedSeries) -> Option<Notice> {
    let message = format!(
        "the file starts long after {}, where the fitted series ends; the forecast takes no account of the rows in between",
        saved.last_date.as_deref()?,
    );
    (first_time - saved.last_time? > LONGEST_PAUSE * saved.step?)
        .then(|| Notice::new("gap_in_series", message))
}
