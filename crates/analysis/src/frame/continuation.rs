//! Finds, in a table, the values that follow a saved series.
//!
//! The table may hold only new rows, or repeat some or all of the old ones before them.

use evt_core::summary;
use evt_report::count;

use super::{data::Data, inputs::NewRows, timeline::Timeline, transform::Transform};
use crate::{
    error::{Error, Result},
    message::{say, value},
    notice::{Notice, Remarks},
};

/// Without dates, this many values in a row that equal the saved ones mark an overlap.
const OVERLAP: usize = 20;

/// A first new row this many of its own steps late cannot be explained by a weekend or a holiday.
const LONGEST_PAUSE: f64 = 7.0;

const DAY: f64 = 86_400.0;

/// A market that closes at all may stay closed this many seconds, as it does over Easter.
const LONGEST_CLOSURE: f64 = 5.0 * DAY;

/// Where a fitted series ends: what it takes to join later rows to it.
#[derive(Debug, Clone)]
pub(crate) struct Ending {
    /// The last few values, as they were fitted.
    pub(crate) values: Vec<f64>,
    /// The last value as the table had it: a price, with `--prices`.
    pub(crate) last_value: Option<f64>,
    pub(crate) last_date: Option<String>,
    /// The same in seconds since 1970.
    pub(crate) last_time: Option<f64>,
    /// The mean number of seconds between two rows.
    pub(crate) step: Option<f64>,
    /// Whether the series pauses overnight or at weekends.
    pub(crate) closes: bool,
}

impl Ending {
    pub(crate) fn new(data: &Data) -> Self {
        let (timeline, last) = (&data.timeline, data.response().len() - 1);
        let span = timeline.seconds(0).zip(timeline.seconds(last));
        Self {
            values: Self::last_few(data.response()),
            last_value: data.last_value,
            last_date: timeline.date(last),
            last_time: timeline.seconds(last),
            step: span.map(|(start, end)| (end - start) / last as f64),
            closes: closes(
                &(0..=last)
                    .map_while(|row| timeline.seconds(row))
                    .collect::<Vec<_>>(),
            ),
        }
    }

    pub(crate) fn last_few(values: &[f64]) -> Vec<f64> {
        values[values.len().saturating_sub(OVERLAP)..].to_vec()
    }

    /// The ending once `later` has been added.
    pub(crate) fn after(&self, later: &Continuation) -> Self {
        let Some(&last) = later.rows.last() else {
            return self.clone();
        };
        Self {
            values: Self::last_few(&[&self.values[..], &later.values].concat()),
            last_value: later.last_value,
            last_date: later.timeline.date(last),
            last_time: later.timeline.seconds(last),
            step: self.step,
            closes: self.closes,
        }
    }

    /// How many of the first `values` lead up to the end of the fitted series.
    fn overlap(&self, values: &[f64]) -> usize {
        let mut windows = values.windows(self.values.len().max(1));
        let start = windows.rposition(|window| window == self.values);
        start.map_or(0, |start| start + self.values.len())
    }

    /// A warning if rows seem to be missing between the fitted series and the table.
    fn gap(&self, first_time: f64) -> Option<Notice> {
        let message = format!(
            "the file starts long after {}, where the fitted series ends; the forecast takes no account of the rows in between",
            self.last_date.as_deref()?,
        );
        let closure = if self.closes { LONGEST_CLOSURE } else { 0.0 };
        (first_time - self.last_time? > closure.max(LONGEST_PAUSE * self.step?))
            .then(|| Notice::new("gap_in_series", message))
    }

    /// A warning if the first new price is out of all proportion to the last saved one. The reader
    /// sees only one side of that step.
    fn leap(&self, gain: f64, place: &str) -> Option<Notice> {
        /// Just short of ln 1.5, the smallest common split.
        const SMALLEST: f64 = 0.39;
        let usual =
            self.values.iter().map(|value| value.abs()).sum::<f64>() / self.values.len() as f64;
        let message = format!(
            "the price on {place} is {:.3} times the last one of the fitted series, as after a split or a change of unit; fit again on adjusted prices",
            gain.exp(),
        );
        (gain.abs() > SMALLEST.max(10.0 * usual)).then(|| Notice::new("suspect_value", message))
    }
}

/// Whether times have none on a Saturday, or spend much of their span in a few long steps.
fn closes(times: &[f64]) -> bool {
    let steps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
    // 1 January 1970 was a Thursday.
    let is_saturday = |time: &f64| (time / DAY).floor().rem_euclid(7.0) == 2.0;
    let has_long_steps = summary::mean(&steps) > 1.25 * summary::median(&steps);
    !steps.is_empty() && (has_long_steps || !times.iter().any(is_saturday))
}

#[derive(Debug, Default)]
pub(crate) struct Continuation {
    pub(crate) values: Vec<f64>,
    /// The row of the timeline that each value lies on.
    pub(crate) rows: Vec<usize>,
    pub(crate) timeline: Timeline,
    /// A column per covariate, with an entry for each value, and not lagged.
    pub(crate) covariates: Vec<Vec<f64>>,
    pub(crate) remarks: Remarks,
    last_value: Option<f64>,
}

impl Continuation {
    /// From a table of the response and then the covariates.
    pub(crate) fn new(
        NewRows { mut table, source }: NewRows,
        ending: &Ending,
        transform: Transform,
    ) -> Result<Self> {
        if !transform.prices {
            table.drop_incomplete_in(&[0])?;
        }
        let mut present = table
            .column(0)
            .iter()
            .copied()
            .filter(|value| !value.is_nan());
        let first_value = present.next();
        let last_value = present.next_back().or(first_value);
        transform.apply(&mut table, 0..1)?;
        let mut remarks = Remarks::from_notes(table.notes());

        let (timeline, mut values) = (Timeline::new(table.times()), table.column(0).to_vec());
        let times: Option<Vec<f64>> = (0..values.len()).map(|row| timeline.seconds(row)).collect();
        let gap = times.as_ref().and_then(|times| ending.gap(times[0]));
        let known = match times.zip(ending.last_time) {
            Some((times, last)) if times[times.len() - 1] < last => {
                let end = ending.last_date.as_deref().unwrap_or_default();
                return Err(Error::data(say![
                    value(source), " ends before the fitted series does (", value(end), ")";
                    "give it later rows",
                ]));
            }
            Some((times, last)) => times.partition_point(|&time| time <= last),
            None => {
                let repeats_price = transform.prices && ending.last_value == first_value;
                ending.overlap(&values).max(usize::from(repeats_price))
            }
        };
        // The first price has no predecessor in its table, but the model kept one.
        let prices = ending.last_value.zip(first_value);
        if let Some((last_price, first_price)) =
            prices.filter(|_| transform.prices && gap.is_none())
        {
            let gain = (first_price / last_price).ln();
            remarks
                .warnings
                .extend(ending.leap(gain, &table.place(0)).filter(|_| known == 0));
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
        remarks.notes.push(Notice::new("continuation", message));
        remarks.warnings.extend(gap);
        let rows: Vec<_> = (known..values.len())
            .filter(|&row| !values[row].is_nan())
            .collect();
        let of_rows = |column: &[f64]| rows.iter().map(|&row| column[row]).collect();
        Ok(Self {
            values: of_rows(&values),
            covariates: (1..table.names().len())
                .map(|column| of_rows(table.column(column)))
                .collect(),
            rows,
            timeline,
            remarks,
            last_value,
        })
    }
}
