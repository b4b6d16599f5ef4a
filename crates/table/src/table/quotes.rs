//! Many series of prices side by side, each with its own gaps.

use evt_intraday::log_return;

use super::{Kind, Table};
use crate::checks::prices::Losses;
use crate::message::say;
use crate::note::Tally;
use crate::place::Places;
use crate::{Error, ErrorKind, Result, Times};

/// One warning of a kind makes the point for a table of thousands of columns.
const MOST_WARNINGS: usize = 5;
/// No split changes a price by less than this factor, so other columns need no logarithms.
const SMALLEST_JUMP: f64 = 1.4;

impl Table {
    /// Puts the first column of each table beside the others, under its name, with a row for each
    /// date that any of them has.
    ///
    /// # Errors
    /// If a table has no dates, or two different values on one date.
    pub fn side_by_side(series: Vec<(String, Self)>) -> Result<Self> {
        let (mut instants, mut numbers) = (Vec::new(), Vec::new());
        for (_, table) in &series {
            let undated = || {
                let message =
                    say!["the series have no dates to line them up by"; "add a column of dates"];
                Error::new(ErrorKind::Data, message)
            };
            let own = &table.times.as_ref().ok_or_else(undated)?.instants;
            if *own != instants {
                numbers.extend((0..own.len()).map(|row| (own[row], table.places.get(row).number)));
                numbers.sort_by_key(|&(instant, _)| instant);
                numbers.dedup_by_key(|&mut (instant, _)| instant);
                instants = numbers.iter().map(|&(instant, _)| instant).collect();
            }
        }
        let mut places = series
            .first()
            .map_or_else(Places::default, |(_, table)| table.places.pick([]));
        numbers.iter().for_each(|&(_, number)| places.push(number));
        let mut joined = Self::new(places, Vec::new());
        for (name, table) in series {
            let mut values = vec![f64::NAN; instants.len()];
            let own = table.times.iter().flat_map(|times| &times.instants);
            for (row, (instant, &value)) in own.zip(&table.columns[0]).enumerate() {
                let slot = &mut values[instants.partition_point(|other| other < instant)];
                if (*slot - value).abs() > 0.0 {
                    let problem = say!["its date comes twice with different values"; "delete one"];
                    return Err(Error::cell(table.places.get(row), &name, problem));
                }
                *slot = slot.max(value);
            }
            joined.add_column(&name, values, Kind::Number);
            for note in table.notes {
                if joined.notes.iter().all(|other| other.code() != note.code()) {
                    joined.notes.push(note);
                }
            }
        }
        joined.times = Some(Times::new(instants));
        Ok(joined)
    }

    /// Checks every column as [`log_losses`](Self::log_losses) does, but leaves the prices and
    /// their gaps as they are. Only a row that has no price at all, or repeats another, is dropped.
    ///
    /// # Errors
    /// If a price is not positive, or if the rows are not one series.
    pub fn check_quotes(&mut self) -> Result<()> {
        let columns: Vec<usize> = (0..self.columns.len()).collect();
        columns
            .iter()
            .try_for_each(|&column| self.check_prices(column))?;
        self.drop_repeated_quotes(&columns)?;
        self.drop_empty_rows();
        let jumps = |(name, prices): (&String, &Vec<f64>)| {
            let is_jump =
                |pair: &[f64]| pair[0].max(pair[1]) > SMALLEST_JUMP * pair[0].min(pair[1]);
            prices.windows(2).find(|pair| is_jump(pair))?;
            let losses = prices.windows(2).map(|pair| -log_return(pair[0], pair[1]));
            let values: Vec<f64> = [f64::NAN].into_iter().chain(losses).collect();
            Losses {
                name,
                values: &values,
                places: &self.places,
                times: self.times.as_ref(),
            }
            .jumps()
        };
        let all = self.names.iter().zip(&self.columns).filter_map(jumps);
        let warnings: Vec<_> = all.take(MOST_WARNINGS).collect();
        self.notes.extend(warnings);
        Ok(())
    }

    /// Drops the rows in which no column has a value.
    pub fn drop_empty_rows(&mut self) {
        let has_value = |row: usize| self.columns.iter().any(|values| !values[row].is_nan());
        let is_kept: Vec<bool> = (0..self.row_count()).map(has_value).collect();
        let empty = (0..is_kept.len()).filter(|&row| !is_kept[row]);
        let empty: Tally = empty.map(|row| self.places.get(row)).collect();
        self.notes.extend(empty.note(
            "missing_prices",
            "dropped",
            "row",
            " with no value for any position",
        ));
        self.retain(&is_kept);
    }
}
