//! Puts the rows in time order, and joins series that have their own dates.

use super::Table;
use crate::error::quoted;
use crate::message::{column, flag, flag_with, say, value};
use crate::note::{Tally, counted};
use crate::times::{NO_TIME, Times};
use crate::{Error, ErrorKind, Note, Result};

impl Table {
    pub(crate) fn put_in_time_order(&mut self, instants: Vec<i64>) -> Result<()> {
        let is_in_order = instants.is_sorted() && instants.first() != Some(&NO_TIME);
        self.times = Some(Times::new(instants));
        if !is_in_order {
            self.sort()?;
        }
        let Some(times) = &self.times else {
            return Ok(());
        };
        let mut repeats =
            (1..self.row_count()).filter(|&row| times.instants[row] == times.instants[row - 1]);
        if let Some(row) = repeats.next() {
            let message = format!(
                "found {}, the first being {} on {}",
                counted(1 + repeats.count(), "duplicate date"),
                times.label(row),
                self.places.list([row - 1, row]),
            );
            self.notes.push(Note::new("duplicate_dates", message));
        }
        Ok(())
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
