//! Collects a column of numbers, and settles its decimal mark on the way.

use crate::cell::number::{self, Marks, Number};
use crate::cell::short_number;
use crate::error::quoted;
use crate::input::Record;
use crate::{Decimal, Error, ErrorKind, Note, Result, Separator, cell};

pub(crate) struct NumberColumn<'a> {
    pub(crate) name: &'a str,
    position: usize,
    missing_marks: &'a [String],
    values: Vec<f64>,
    decimal: Option<Decimal>,
    /// Cells such as 1,234 that were read before the decimal mark was known.
    undecided: Vec<Undecided>,
    unit: Option<&'static str>,
    /// Cells other than zero that carried the unit.
    with_unit: usize,
}

/// The rows that have one and the same doubtful mark.
struct Undecided {
    mark: Decimal,
    rows: Vec<u32>,
    first_line: u32,
    first_text: String,
}

impl<'a> NumberColumn<'a> {
    pub(crate) fn new(
        name: &'a str,
        position: usize,
        decimal: Option<Decimal>,
        missing_marks: &'a [String],
    ) -> Self {
        Self {
            name,
            position,
            missing_marks,
            values: Vec::new(),
            decimal,
            undecided: Vec::new(),
            unit: None,
            with_unit: 0,
        }
    }

    pub(crate) fn decimal(&self) -> Option<Decimal> {
        self.decimal
    }

    pub(crate) fn unit(&self) -> Option<&'static str> {
        self.unit
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, record: &Record) -> Result<()> {
        let value = match self.short_value(record) {
            Some(value) => value,
            None => self.long_value(record)?,
        };
        self.values.push(value);
        Ok(())
    }

    #[inline(always)]
    fn short_value(&self, record: &Record) -> Option<f64> {
        let (bytes, length) = record.cell_onwards(self.position)?;
        let number = short_number::parse(bytes, length)?;
        let is_plain = self.decimal == Some(Decimal::Point) || !number.has_point;
        (is_plain && self.missing_marks.is_empty()).then_some(number.value)
    }

    #[inline(never)]
    fn long_value(&mut self, record: &Record) -> Result<f64> {
        let cell = record.cell(self.position);
        match self.plain_value(cell) {
            Some(value) => Ok(value),
            None => self.any_value(&cell::text(cell), record.line),
        }
    }

    /// For cells as programs write them.
    fn plain_value(&self, cell: &[u8]) -> Option<f64> {
        if cell.is_empty() {
            return Some(f64::NAN);
        }
        let is_plain = self.decimal == Some(Decimal::Point) || !cell.contains(&b'.');
        if !is_plain || !self.missing_marks.is_empty() {
            return None;
        }
        number::parse_plain(cell)
    }

    fn any_value(&mut self, text: &str, line: u32) -> Result<f64> {
        if self.missing_marks.iter().any(|mark| mark == text) {
            return Ok(f64::NAN);
        }
        let Some(Number { value, marks, unit }) = number::parse(text) else {
            if cell::is_missing(text) {
                return Ok(f64::NAN);
            }
            let problem =
                "is not a finite number; correct or empty the cell, or declare it with --missing";
            return Err(self.bad_cell(text, line, problem));
        };
        if let Some(unit) = unit {
            let earlier = *self.unit.get_or_insert(unit);
            if earlier != unit {
                let problem = format!(
                    "is in {unit} but earlier cells are in {earlier}; convert the column to one unit"
                );
                return Err(self.bad_cell(text, line, &problem));
            }
            self.with_unit += usize::from(value != 0.0);
        }
        match (marks, self.decimal) {
            (Marks::Prove(mark), None) => self.settle(mark),
            (Marks::Prove(mark), Some(decimal)) if mark != decimal => {
                let problem = format!(
                    "does not fit the column's decimal {}; write all cells one way, or correct --decimal",
                    decimal.name()
                );
                return Err(self.bad_cell(text, line, &problem));
            }
            (Marks::Either(mark), Some(decimal)) if mark == decimal => return Ok(value / 1000.0),
            (Marks::Either(mark), None) => self.defer(mark, text, line),
            _ => {}
        }
        Ok(value)
    }

    fn bad_cell(&self, text: &str, line: u32, problem: &str) -> Error {
        Error::cell(line, self.name, format_args!("{} {problem}", quoted(text)))
    }

    fn defer(&mut self, mark: Decimal, text: &str, first_line: u32) {
        let row = self.values.len() as u32;
        match self.undecided.iter_mut().find(|group| group.mark == mark) {
            Some(group) => group.rows.push(row),
            None => self.undecided.push(Undecided {
                mark,
                rows: vec![row],
                first_line,
                first_text: text.to_owned(),
            }),
        }
    }

    /// Dividing the digits by 1,000 rounds once, and so gives the bits that parsing would.
    fn settle(&mut self, decimal: Decimal) {
        self.decimal = Some(decimal);
        for group in self
            .undecided
            .drain(..)
            .filter(|group| group.mark == decimal)
        {
            group
                .rows
                .iter()
                .for_each(|&row| self.values[row as usize] /= 1000.0);
        }
    }

    /// `elsewhere` is the decimal mark on which the other columns agree, if they do.
    pub(crate) fn finish(
        mut self,
        elsewhere: Option<Decimal>,
        separator: Option<Separator>,
        notes: &mut Vec<Note>,
    ) -> Result<Vec<f64>> {
        if !self.undecided.is_empty() {
            let decimal = self.last_resort(elsewhere, separator, notes)?;
            self.settle(decimal);
        }
        let nonzero = || self.values.iter().filter(|value| value.abs() > 0.0).count();
        if self.unit == Some("%") && self.with_unit < nonzero() {
            let message = format!(
                "column {} has cells with a % sign and cells without; write them all one way",
                quoted(self.name)
            );
            return Err(Error::new(ErrorKind::Cell, message));
        }
        if !self.missing_marks.is_empty() {
            // A code such as -999 is also missing where it is spelled -999.00.
            let codes: Vec<f64> = self
                .missing_marks
                .iter()
                .filter_map(|mark| mark.parse().ok())
                .collect();
            self.values
                .iter_mut()
                .filter(|value| codes.contains(value))
                .for_each(|value| *value = f64::NAN);
        }
        self.values.shrink_to_fit();
        Ok(self.values)
    }

    /// The decimal mark of a column in which no cell proves it.
    fn last_resort(
        &self,
        elsewhere: Option<Decimal>,
        separator: Option<Separator>,
        notes: &mut Vec<Note>,
    ) -> Result<Decimal> {
        let group = &self.undecided[0];
        let only_points = self.undecided.len() == 1 && group.mark == Decimal::Point;
        // Where the comma is decimal, programs separate cells with semicolons or tabs.
        let may_be_continental = matches!(separator, Some(Separator::Semicolon | Separator::Tab));
        if only_points && (!may_be_continental || elsewhere == Some(Decimal::Point)) {
            return Ok(Decimal::Point);
        }
        // Thousands marks would leave the small values bare, while fixed decimals mark them all.
        let all_marked =
            group.rows.len() == self.values.iter().filter(|value| !value.is_nan()).count();
        let Some(decimal) = elsewhere.or((only_points && all_marked).then_some(Decimal::Point))
        else {
            let message = format!(
                "line {}, column {}: {} is ambiguous, as the {} may mark decimals or thousands; \
                 pass --decimal {} for decimals, or --decimal {} for thousands",
                group.first_line,
                quoted(self.name),
                quoted(&group.first_text),
                group.mark.name(),
                group.mark.name(),
                group.mark.other().name(),
            );
            return Err(Error::new(ErrorKind::Ambiguous, message));
        };
        if notes.iter().all(|note| note.code() != "decimal_mark") {
            let message = format!(
                "took the {} in {} (column {}) to mark {}; pass --decimal {} if that is wrong",
                group.mark.name(),
                quoted(&group.first_text),
                quoted(self.name),
                if group.mark == decimal {
                    "decimals"
                } else {
                    "thousands"
                },
                decimal.other().name(),
            );
            notes.push(Note::new("decimal_mark", message));
        }
        Ok(decimal)
    }
}

/// The decimal mark that the sampled cells of a column prove, if the column holds only numbers.
pub(crate) fn sampled_decimal(rows: &[Record], position: usize) -> Option<Decimal> {
    let mut column = NumberColumn::new("", position, None, &[]);
    rows.iter().try_for_each(|row| column.push(row)).ok()?;
    column.decimal
}
