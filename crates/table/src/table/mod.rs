//! Columns of numbers, and the changes to their rows that keep dates and lines aligned.

mod order;
mod prices;
mod quotes;

use std::collections::BTreeSet;

use crate::checks::stacked::Key;
use crate::error::quoted;
use crate::message::{column, say, value};
use crate::note::{Tally, counted};
use crate::place::Places;
use crate::{Error, ErrorKind, Note, Result, Times};

/// What the numbers in a column of a [`Table`] stand for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Themselves.
    Number,
    /// Indices into these levels, which are sorted.
    Category(Vec<String>),
    /// Seconds since 1970-01-01 00:00.
    Time,
}

/// Columns of numbers, in which NaN marks a missing value and nothing else.
///
/// Methods that take the index of a column or a row panic if there is none, as slices do.
#[derive(Clone, Debug)]
pub struct Table {
    names: Vec<String>,
    columns: Vec<Vec<f64>>,
    pub(crate) kinds: Vec<Kind>,
    pub(crate) places: Places,
    pub(crate) origins: Vec<usize>,
    times: Option<Times>,
    date_fault: Option<Error>,
    sorted_by: Option<String>,
    /// Other columns of the input, which may show that its rows are several series.
    pub(crate) keys: Vec<Key>,
    pub(crate) notes: Vec<Note>,
    /// Rows at the top that differencing or a lag left incomplete through no fault of the file.
    lead_in: usize,
}

impl Table {
    pub(crate) fn new(places: Places, notes: Vec<Note>) -> Self {
        Self {
            names: Vec::new(),
            columns: Vec::new(),
            kinds: Vec::new(),
            places,
            origins: Vec::new(),
            times: None,
            date_fault: None,
            sorted_by: None,
            keys: Vec::new(),
            notes,
            lead_in: 0,
        }
    }

    pub(crate) fn add_column(&mut self, name: &str, values: Vec<f64>, kind: Kind) {
        self.names.push(name.to_owned());
        self.columns.push(values);
        self.kinds.push(kind);
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.places.len()
    }

    /// The names of the columns, as [`Source::names`](crate::Source::names) gives them.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The values of a column.
    pub fn column(&self, column: usize) -> &[f64] {
        &self.columns[column]
    }

    /// The 1-based line of the file that a row came from.
    pub fn line(&self, row: usize) -> usize {
        self.places.get(row).number as usize
    }

    /// Where a row came from: `line 7` of a file, or `row 6` of columns in memory.
    pub fn place(&self, row: usize) -> String {
        self.places.get(row).to_string()
    }

    /// For a group that was read in the order of the file, the position of each of its rows among all
    /// the file's, from 0. Otherwise it is empty.
    pub fn origins(&self) -> &[usize] {
        &self.origins
    }

    /// What the values of a column stand for.
    pub fn kind(&self, column: usize) -> &Kind {
        &self.kinds[column]
    }

    /// The dates of the rows, if the table was read as a series and the file has them.
    pub fn times(&self) -> Option<&Times> {
        self.times.as_ref()
    }

    /// Why the rows have no [`times`](Self::times), although the file has a column of dates and
    /// [time order was preferred](crate::Source::prefer_time_order).
    pub fn date_fault(&self) -> Option<&Error> {
        self.date_fault.as_ref()
    }

    /// The column that rows without dates are sorted by, if time order was preferred. Their order
    /// then says nothing of time.
    pub fn sorted_by(&self) -> Option<&str> {
        self.sorted_by.as_deref()
    }

    /// What was inferred, reordered or left out so far.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The values of all columns, without a copy.
    pub fn into_columns(self) -> Vec<Vec<f64>> {
        self.columns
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
        self.drop_incomplete_in(&(0..self.columns.len()).collect::<Vec<_>>())
    }

    /// Like [`drop_incomplete`](Self::drop_incomplete), but only these columns need a value.
    ///
    /// # Errors
    /// If no row would be left.
    pub fn drop_incomplete_in(&mut self, columns: &[usize]) -> Result<usize> {
        // Without an early exit, so that it runs on whole vectors.
        let has_gap = |&column: &usize| {
            self.columns[column]
                .iter()
                .fold(false, |found, value| found | value.is_nan())
        };
        if self.row_count() > 0 && !columns.iter().any(has_gap) {
            self.lead_in = 0;
            return Ok(0);
        }
        let is_complete = self.complete_rows(columns);
        if !is_complete.contains(&true) {
            return Err(self.nothing_left(columns));
        }
        let incomplete = (self.lead_in..self.row_count()).filter(|&row| !is_complete[row]);
        let dropped: Tally = incomplete.map(|row| self.places.get(row)).collect();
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
        let mut selected = Self::new(self.places.clone(), Vec::new());
        selected.times.clone_from(&self.times);
        for &column in columns {
            selected.add_column(
                &self.names[column],
                self.columns[column].clone(),
                self.kinds[column].clone(),
            );
        }
        selected
    }

    /// A copy of some rows, in which a category has only the levels of those rows.
    pub(crate) fn pick(&self, rows: &[usize]) -> Self {
        let mut picked = Self::new(self.places.pick(rows.iter().copied()), self.notes.clone());
        for ((name, values), kind) in self.names.iter().zip(&self.columns).zip(&self.kinds) {
            let mut values = pick(values, rows);
            let kind = match kind {
                Kind::Category(levels) => Kind::Category(present_levels(&mut values, levels)),
                kind => kind.clone(),
            };
            picked.add_column(name, values, kind);
        }
        let pick_key = |key: &Key| Key {
            name: key.name.clone(),
            categories: key.categories.pick(rows),
            ..*key
        };
        picked.keys = self.keys.iter().map(pick_key).collect();
        picked
    }

    /// Leaves these rows, in this order.
    fn rearrange(&mut self, rows: &[usize]) {
        self.columns
            .iter_mut()
            .for_each(|values| *values = pick(values, rows));
        self.keys
            .iter_mut()
            .for_each(|key| key.categories.codes = pick(&key.categories.codes, rows));
        self.times
            .iter_mut()
            .for_each(|times| times.instants = pick(&times.instants, rows));
        self.places = self.places.pick(rows.iter().copied());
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
            Some(&sparse) if self.lead_in < self.row_count() => say![
                "every row has a missing value: column ", column(quoted(&self.names[sparse])),
                " has ", value(counted(present(sparse), "value")), " in ",
                value(counted(self.row_count(), "row"));
                "choose other columns",
            ],
            _ => say![
                "too few rows: nothing is left of ", value(counted(self.row_count(), "row")),
                " after taking returns or lags";
                "supply more rows",
            ],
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
        self.keys
            .iter_mut()
            .for_each(|key| retain(&mut key.categories.codes, is_kept));
        self.places = self
            .places
            .pick((0..is_kept.len()).filter(|&row| is_kept[row]));
        if let Some(times) = &mut self.times {
            retain(&mut times.instants, is_kept);
        }
    }
}

fn retain<T>(values: &mut Vec<T>, is_kept: &[bool]) {
    let mut flags = is_kept.iter();
    values.retain(|_| flags.next() == Some(&true));
}

fn pick<T: Copy>(values: &[T], rows: &[usize]) -> Vec<T> {
    rows.iter().map(|&row| values[row]).collect()
}

/// Renumbers the codes so that every level has a row.
fn present_levels(codes: &mut [f64], levels: &[String]) -> Vec<String> {
    let present: BTreeSet<usize> = codes
        .iter()
        .filter(|code| !code.is_nan())
        .map(|&code| code as usize)
        .collect();
    let present = Vec::from_iter(present);
    for code in codes.iter_mut().filter(|code| !code.is_nan()) {
        *code = present.partition_point(|&other| other < *code as usize) as f64;
    }
    present
        .into_iter()
        .map(|code| levels[code].clone())
        .collect()
}
