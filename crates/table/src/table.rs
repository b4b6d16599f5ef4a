//! Columns of numbers, and the changes to their rows that keep dates and lines aligned.

use crate::error::quoted;
use crate::note::{Tally, counted};
use crate::time_column::NO_TIME;
use crate::{Error, ErrorKind, Note, Result, Times};

/// A return may span this many missing prices, which covers holidays. Over a longer gap it would
/// pass for an extreme move of a single period.
pub(crate) const LONGEST_BRIDGE: usize = 5;

/// Columns of numbers, in which NaN marks a missing value and nothing else.
///
/// Methods that take the index of a column or a row panic if there is none, as slices do.
#[derive(Clone, Debug)]
pub struct Table {
    names: Vec<String>,
    columns: Vec<Vec<f64>>,
    lines: Vec<u32>,
    times: Option<Times>,
    notes: Vec<Note>,
    /// Rows at the top that differencing or a lag left incomplete through no fault of the file.
    lead_in: usize,
}

impl Table {
    pub(crate) fn new(
        names: Vec<String>,
        columns: Vec<Vec<f64>>,
        lines: Vec<u32>,
        times: Option<Times>,
        notes: Vec<Note>,
    ) -> Self {
        Self {
            names,
            columns,
            lines,
            times,
            notes,
            lead_in: 0,
        }
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.lines.len()
    }

    /// The names of the columns, as the file spells them.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The values of a column.
    pub fn column(&self, column: usize) -> &[f64] {
        &self.columns[column]
    }

    /// The 1-based line of the file that a row came from.
    pub fn line(&self, row: usize) -> usize {
        self.lines[row] as usize
    }

    /// The dates of the rows, if the table was read as a series and the file has them.
    pub fn times(&self) -> Option<&Times> {
        self.times.as_ref()
    }

    /// What was inferred, reordered or left out so far.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The values of all columns, without a copy.
    pub fn into_columns(self) -> Vec<Vec<f64>> {
        self.columns
    }

    /// Turns columns of prices into log-losses, −ln(Pₜ / Pₜ₋₁).
    ///
    /// A row that lacks one of the prices is dropped, so that all the losses of a row cover the
    /// same period. The next loss is measured from the last price before the gap, unless more than
    /// five rows were dropped; it is then missing, as is the first. A row that repeats both the
    /// date and the prices of the one before is dropped too.
    ///
    /// # Errors
    /// If a price is not positive, or if so many dates repeat that the rows cannot be one series.
    pub fn log_losses(&mut self, columns: &[usize]) -> Result<()> {
        let mut columns = columns.to_vec();
        columns.sort_unstable();
        columns.dedup();
        columns
            .iter()
            .try_for_each(|&column| self.check_prices(column))?;
        self.drop_repeated_quotes(&columns)?;

        let is_priced = self.complete_rows(&columns);
        let [mut unpriced, mut unbridged] = [Tally::default(); 2];
        let mut has_loss = Vec::new();
        let mut gap = 0;
        for (&line, &is_priced) in self.lines.iter().zip(&is_priced) {
            if !is_priced {
                unpriced.add(line);
                gap += 1;
                continue;
            }
            if gap > LONGEST_BRIDGE && !has_loss.is_empty() {
                unbridged.add(line);
            }
            has_loss.push(gap <= LONGEST_BRIDGE && !has_loss.is_empty());
            gap = 0;
        }
        if has_loss.is_empty() {
            return Err(self.nothing_left(&columns));
        }
        self.retain(&is_priced);
        for &column in &columns {
            let mut previous = f64::NAN;
            for (value, &has_loss) in self.columns[column].iter_mut().zip(&has_loss) {
                let before = std::mem::replace(&mut previous, *value);
                *value = if has_loss {
                    0.0 - log_return(before, *value)
                } else {
                    f64::NAN
                };
            }
        }
        self.lead_in = self.lead_in.max(1);
        let bridged = " with a missing price; a return runs from the last price before it";
        self.notes
            .extend(unpriced.note("missing_prices", "dropped", "row", bridged));
        let too_long = format!(" across more than {LONGEST_BRIDGE} missing prices");
        self.notes
            .extend(unbridged.note("long_gaps", "left out", "return", &too_long));
        Ok(())
    }

    /// Changes the sign of a column, which brings its lower tail to the top.
    pub fn negate(&mut self, column: usize) {
        self.columns[column]
            .iter_mut()
            .for_each(|value| *value = 0.0 - *value);
    }

    /// Gives each row the values that these columns had `rows` rows earlier. The first rows get
    /// missing values; dates and lines stay with the columns that did not move.
    pub fn lag(&mut self, columns: &[usize], rows: usize) {
        let rows = rows.min(self.row_count());
        for &column in columns {
            self.columns[column].rotate_right(rows);
            self.columns[column][..rows].fill(f64::NAN);
        }
        if !columns.is_empty() {
            self.lead_in = self.lead_in.max(rows);
        }
    }

    /// Drops the rows with a missing value, and returns how many the file was at fault for: the
    /// first rows after [`log_losses`](Self::log_losses) or [`lag`](Self::lag) are not counted.
    ///
    /// # Errors
    /// If no row would be left.
    pub fn drop_incomplete(&mut self) -> Result<usize> {
        let all: Vec<usize> = (0..self.columns.len()).collect();
        let is_complete = self.complete_rows(&all);
        if !is_complete.contains(&true) {
            return Err(self.nothing_left(&all));
        }
        let mut dropped = Tally::default();
        let rows = self.lines.iter().zip(&is_complete).skip(self.lead_in);
        rows.filter(|(_, is_complete)| !**is_complete)
            .for_each(|(&line, _)| dropped.add(line));
        self.notes.extend(dropped.note(
            "missing_values",
            "dropped",
            "row",
            " with a missing value",
        ));
        self.retain(&is_complete);
        self.lead_in = 0;
        Ok(dropped.count)
    }

    /// A copy of some columns, without the notes.
    pub(crate) fn select(&self, columns: &[usize]) -> Self {
        let names = columns
            .iter()
            .map(|&column| self.names[column].clone())
            .collect();
        let values = columns
            .iter()
            .map(|&column| self.columns[column].clone())
            .collect();
        Self::new(
            names,
            values,
            self.lines.clone(),
            self.times.clone(),
            Vec::new(),
        )
    }

    pub(crate) fn check_prices(&self, column: usize) -> Result<()> {
        let prices = &self.columns[column];
        match prices.iter().position(|&price| price <= 0.0) {
            Some(row) => {
                let problem = format!(
                    "the price {} is not positive; check that the column holds prices and not \
                     returns, or declare the value with --missing",
                    prices[row]
                );
                Err(Error::cell(self.lines[row], &self.names[column], problem))
            }
            None => Ok(()),
        }
    }

    /// A row that was pasted twice would become a zero return.
    fn drop_repeated_quotes(&mut self, columns: &[usize]) -> Result<()> {
        let Some(times) = &self.times else {
            return Ok(());
        };
        let mut is_new = vec![true; self.row_count()];
        let [mut copies, mut conflicts] = [Tally::default(); 2];
        for row in
            (1..self.row_count()).filter(|&row| times.instants[row] == times.instants[row - 1])
        {
            is_new[row] = columns
                .iter()
                .any(|&column| self.columns[column][row] != self.columns[column][row - 1]);
            if is_new[row] {
                &mut conflicts
            } else {
                &mut copies
            }
            .add(self.lines[row]);
        }
        if conflicts.count > 2 + self.row_count() / 4 {
            let message = format!(
                "{} of {} rows have a duplicate date with another price, so the file seems to mix \
                 several series; keep one of them, or pass --date none to keep the file's order",
                conflicts.count,
                self.row_count(),
            );
            return Err(Error::new(ErrorKind::Data, message));
        }
        self.notes.extend(copies.note(
            "repeated_rows",
            "dropped",
            "row",
            " repeating the date and price of another",
        ));
        self.retain(&is_new);
        Ok(())
    }

    pub(crate) fn put_in_time_order(&mut self) {
        let Some(times) = &self.times else {
            return;
        };
        let is_dated: Vec<bool> = times
            .instants
            .iter()
            .map(|&instant| instant != NO_TIME)
            .collect();
        let mut undated = Tally::default();
        self.lines
            .iter()
            .zip(&is_dated)
            .filter(|(_, is_dated)| !**is_dated)
            .for_each(|(&line, _)| undated.add(line));
        self.notes
            .extend(undated.note("missing_dates", "dropped", "row", " with a missing date"));
        self.retain(&is_dated);

        let mut instants = self
            .times
            .take()
            .map_or_else(Vec::new, |times| times.instants);
        if !instants.is_sorted() {
            let mut order: Vec<u32> = (0..instants.len() as u32).collect();
            // Rows that share a date keep the direction of the file around them.
            let falls = instants.windows(2).filter(|pair| pair[0] > pair[1]).count();
            let rises = instants.windows(2).filter(|pair| pair[0] < pair[1]).count();
            if falls > rises {
                order.reverse();
            }
            order.sort_by_key(|&row| instants[row as usize]);
            self.columns
                .iter_mut()
                .for_each(|column| reorder(column, &order));
            reorder(&mut self.lines, &order);
            reorder(&mut instants, &order);
            self.notes.push(if rises == 0 {
                Note::new(
                    "newest_first",
                    "the file is newest first; its rows were put in time order",
                )
            } else {
                Note::new(
                    "unsorted",
                    "the dates are out of order; the rows were sorted into time order",
                )
            });
        }
        let times = Times::new(instants);
        let mut repeats =
            (1..self.row_count()).filter(|&row| times.instants[row] == times.instants[row - 1]);
        if let Some(row) = repeats.next() {
            let message = format!(
                "found {}, the first being {} on lines {} and {}",
                counted(1 + repeats.count(), "duplicate date"),
                times.label(row),
                self.lines[row - 1],
                self.lines[row],
            );
            self.notes.push(Note::new("duplicate_dates", message));
        }
        self.times = Some(times);
    }

    fn complete_rows(&self, columns: &[usize]) -> Vec<bool> {
        let mut is_complete = vec![true; self.row_count()];
        for &column in columns {
            is_complete
                .iter_mut()
                .zip(&self.columns[column])
                .for_each(|(flag, value)| *flag &= !value.is_nan());
        }
        is_complete
    }

    fn nothing_left(&self, columns: &[usize]) -> Error {
        let present = |column: usize| {
            self.columns[column]
                .iter()
                .filter(|value| !value.is_nan())
                .count()
        };
        let message = match columns.iter().min_by_key(|&&column| present(column)) {
            Some(&column) if self.lead_in < self.row_count() => format!(
                "every row has a missing value: column {} has {} in {}; choose other columns",
                quoted(&self.names[column]),
                counted(present(column), "value"),
                counted(self.row_count(), "row"),
            ),
            _ => format!(
                "too few rows: nothing is left of {} after taking returns or lags; supply more rows",
                counted(self.row_count(), "row")
            ),
        };
        Error::new(ErrorKind::Data, message)
    }

    fn retain(&mut self, is_kept: &[bool]) {
        if !is_kept.contains(&false) {
            return;
        }
        self.columns
            .iter_mut()
            .for_each(|column| retain(column, is_kept));
        retain(&mut self.lines, is_kept);
        if let Some(times) = &mut self.times {
            retain(&mut times.instants, is_kept);
        }
    }
}

/// ln(after / before) of two positive prices, finite even where their ratio is not.
pub(crate) fn log_return(before: f64, after: f64) -> f64 {
    let ratio = after / before;
    if ratio.is_normal() {
        ratio.ln()
    } else {
        after.ln() - before.ln()
    }
}

fn retain<T>(values: &mut Vec<T>, is_kept: &[bool]) {
    let mut flags = is_kept.iter();
    values.retain(|_| flags.next() == Some(&true));
}

fn reorder<T: Copy>(values: &mut Vec<T>, order: &[u32]) {
    *values = order.iter().map(|&row| values[row as usize]).collect();
}
