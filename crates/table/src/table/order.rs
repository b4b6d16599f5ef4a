//! Puts the rows in time order, and joins series that have their own dates.

use super::Table;
use crate::error::quoted;
use crate::message::{column, flag, flag_with, say, value};
use crate::note::{Tally, counted};
use crate::times::{NO_TIME, Times};
use crate::{Error, ErrorKind, Note, Result};

/// In a list of events many rows share a date. Fewer than one in this many are slips in a series.
const ROWS_TO_A_STRAY_REPEAT: usize = 20;

impl Table {
    pub(crate) fn put_in_time_order(&mut self, instants: Vec<i64>) -> Result<()> {
        let is_in_order = instants.is_sorted() && instants.first() != Some(&NO_TIME);
        self.times = Some(Times::new(instants));
        if !is_in_order {
            self.sort()?;
        }
        self.note_repeats(usize::MAX);
        Ok(())
    }

    /// Puts rows that need not be a series in time order, and those with no date last.
    pub(crate) fn try_time_order(&mut self, instants: Vec<i64>) {
        let undated = (0..instants.len()).filter(|&row| instants[row] == NO_TIME);
        let undated: Tally = undated.map(|row| self.places.get(row)).collect();
        if 2 * undated.count > instants.len() {
            let message = say![
                "most rows have no date";
                "fill them in, or pass ", flag("date"), " to keep only those that have one",
            ];
            return self.leave_undated(Error::new(ErrorKind::Data, message));
        }
        self.notes
            .extend(undated.note("missing_dates", "kept", "row", " with a missing date"));
        // No time is the least of instants, which this makes the greatest.
        let place = |instant: &i64| instant.wrapping_sub(1);
        let mut order = Vec::new();
        if !instants.is_sorted_by_key(place) {
            order.extend(0..instants.len());
            order.sort_by_key(|&row| place(&instants[row]));
        }
        self.times = Some(Times::new(instants));
        if !order.is_empty() {
            self.notes.push(Note::new(
                "unsorted",
                "the rows were sorted into time order",
            ));
            self.rearrange(&order);
        }
        self.note_repeats(self.row_count() / ROWS_TO_A_STRAY_REPEAT);
    }

    pub(crate) fn leave_undated(&mut self, fault: Error) {
        let message = say!["the dates are not used: ", fault.clone()];
        self.notes.push(Note::new("unread_dates", message));
        self.date_fault = Some(fault);
    }

    pub(crate) fn mark_sorted_by(&mut self, name: Option<String>) {
        self.notes.extend(name.iter().map(|name| {
            let message = say![
                "the rows are sorted by column ", column(quoted(name)),
                ", so their order is not taken for time";
                "pass ", flag_with("date", "none"), " if it is",
            ];
            Note::new("sorted_rows", message)
        }));
        self.sorted_by = name;
    }

    /// Notes the rows that repeat the date before them, unless they are more than `most`.
    fn note_repeats(&mut self, most: usize) {
        let Some(times) = &self.times else { return };
        let is_repeat =
            |&row: &usize| times.is_known(row) && times.instants[row] == times.instants[row - 1];
        let mut repeats = (1..self.row_count()).filter(is_repeat);
        if repeats.clone().count() <= most
            && let Some(row) = repeats.next()
        {
            let message = format!(
                "found {}, the first being {} on {}",
                counted(1 + repeats.count(), "duplicate date"),
                times.label(row),
                self.places.list([row - 1, row]),
            );
            self.notes.push(Note::new("duplicate_dates", message));
        }
    }

    fn sort(&mut self) -> Result<()> {
        let instants = self.times.as_ref().map_or(&[][..], |times| &times.instants);
        let (mut order, undated): (Vec<usize>, Vec<usize>) =
            (0..instants.len()).partition(|&row| instants[row] != NO_TIME);
        if order.is_empty() {
            let message = say![
                "no row has a date";
                "name their column with ", flag("date"), ", or pass ", flag_with("date", "none"),
                " to keep the order of the rows",
            ];
            return Err(Error::new(ErrorKind::Data, message));
        }
        // A date that is written only where it changes leaves many rows without one.
        let has_values = |row: &&usize| self.columns.iter().any(|values| !values[**row].is_nan());
        let is_costly = 20 * undated.iter().filter(has_values).count() > order.len().max(20);
        let undated: Tally = undated.iter().map(|&row| self.places.get(row)).collect();
        let note = undated.note("missing_dates", "dropped", "row", " with a missing date");
        self.notes
            .extend(note.map(|note| if is_costly { note.into_warning() } else { note }));

        let falls = |order: &[usize]| -> Vec<usize> {
            (1..order.len())
                .filter(|&at| instants[order[at - 1]] > instants[order[at]])
                .collect()
        };
        let rises = order
            .windows(2)
            .filter(|pair| instants[pair[0]] < instants[pair[1]])
            .count();
        // Rows that share a date keep the direction of the file around them.
        let is_reversed = falls(&order).len() > rises;
        if is_reversed {
            order.reverse();
        }
        match falls(&order)[..] {
            [] if is_reversed => self.notes.push(Note::new(
                "newest_first",
                "the file is newest first; its rows were put in time order",
            )),
            [] => {}
            // Among rows that are otherwise in order, it is a mistyped date or the start of another series.
            ref falls @ [first, ..] if 100 * falls.len() <= order.len() => {
                let elsewhere = if falls.len() > 1 {
                    format!(" and in {}", counted(falls.len() - 1, "other place"))
                } else {
                    String::new()
                };
                let message = say![
                    "time runs backwards between ",
                    value(self.places.list([order[first - 1], order[first]])), elsewhere,
                    ", so the rows were sorted";
                    "check those dates, or pass ", flag_with("date", "none"),
                    " to keep the order of the rows",
                ];
                self.notes.push(Note::warning("unsorted", message));
            }
            _ => self.notes.push(Note::new(
                "unsorted",
                "the dates are out of order; the rows were sorted into time order",
            )),
        }
        order.sort_by_key(|&row| instants[row]);
        self.rearrange(&order);
        Ok(())
    }

    /// Gives the table a row for each date of any series. Column `i` is dated by `dates[owners[i]]`.
    pub(crate) fn join_by_date(&mut self, dates: &[Vec<i64>], owners: &[usize]) -> Result<()> {
        let dated = dates
            .iter()
            .flat_map(|instants| instants.iter().copied().zip(0..));
        let mut all: Vec<(i64, usize)> = dated.filter(|&(instant, _)| instant != NO_TIME).collect();
        all.sort_by_key(|&(instant, _)| instant);
        all.dedup_by_key(|&mut (instant, _)| instant);
        let (instants, rows): (Vec<i64>, Vec<usize>) = all.into_iter().unzip();
        if instants.len() > 10 * self.row_count().max(1000) {
            let message = say![
                "the series have their own dates and share few of them";
                "choose series on one calendar, or pass ", flag_with("date", "none"),
                " to pair the rows as they stand",
            ];
            return Err(Error::new(ErrorKind::Data, message));
        }
        for (column, &owner) in owners.iter().enumerate() {
            let mut joined = vec![f64::NAN; instants.len()];
            for (row, (instant, &value)) in
                dates[owner].iter().zip(&self.columns[column]).enumerate()
            {
                let (Ok(index), false) = (instants.binary_search(instant), value.is_nan()) else {
                    continue;
                };
                if !joined[index].is_nan() && joined[index] != value {
                    let problem = say![
                        "its date comes twice with different values, so it cannot be joined to \
                         the other series";
                        "delete one",
                    ];
                    return Err(Error::cell(
                        self.places.get(row),
                        &self.names[column],
                        problem,
                    ));
                }
                joined[index] = value;
            }
            self.columns[column] = joined;
        }
        let other = owners
            .iter()
            .position(|&owner| owner != owners[0])
            .unwrap_or(0);
        let message = say![
            "columns ", column(quoted(&self.names[0])), " and ", column(quoted(&self.names[other])),
            " have their own dates, and were joined by them";
            "pass ", flag_with("date", "none"), " to pair the rows as they stand",
        ];
        self.notes.push(Note::new("joined_by_date", message));
        (self.places, self.times) = (self.places.pick(rows), Some(Times::new(instants)));
        self.keys.clear();
        Ok(())
    }
}
