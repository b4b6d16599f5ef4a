//! Collects a column of numbers, and settles its decimal mark on the way.

use crate::cell::number::{self, Marks, Number};
use crate::cell::short_number;
use crate::error::quoted;
use crate::message::{Message, Notation, column, flag, flag_with, flag_written, say, value};
use crate::note::Tally;
use crate::place::Place;
use crate::record::Record;
use crate::settings::Settings;
use crate::{Decimal, Error, ErrorKind, Note, Result, Separator, cell};

pub(crate) struct NumberColumn<'a> {
    pub(crate) name: &'a str,
    pub(super) position: usize,
    settings: &'a Settings,
    /// Whether a mark that the user declared may look like a number.
    has_marks: bool,
    pub(super) values: Vec<f64>,
    decimal: Option<Decimal>,
    /// Cells such as 1,234 that were read before the decimal mark was known.
    undecided: Vec<Undecided>,
    unit: Option<&'static str>,
    /// Cells other than zero that carried the unit.
    with_unit: usize,
    dashes: Dashes,
}

/// Cells that hold only a dash, which accountants write for zero and others for no value.
#[derive(Default)]
struct Dashes {
    rows: Vec<u32>,
    tally: Tally,
    /// Whether the column shows a spreadsheet's accounting format.
    is_accounting: bool,
}

/// The rows that have one and the same doubtful mark.
struct Undecided {
    mark: Decimal,
    rows: Vec<u32>,
    first: Place,
    first_text: String,
}

impl<'a> NumberColumn<'a> {
    pub(crate) fn new(name: &'a str, position: usize, settings: &'a Settings) -> Self {
        Self {
            name,
            position,
            settings,
            has_marks: !settings.missing.is_empty() || !settings.zero.is_empty(),
            values: Vec::new(),
            decimal: settings.decimal,
            undecided: Vec::new(),
            unit: None,
            with_unit: 0,
            dashes: Dashes::default(),
        }
    }

    pub(crate) fn unit(&self) -> Option<&'static str> {
        self.unit
    }

    /// Adds a row. One that cannot be read is added as missing.
    #[inline(always)]
    pub(crate) fn push(&mut self, record: &Record) -> Result<()> {
        let value = match self.short_value(record) {
            Some(value) => value,
            None => self
                .long_value(record)
                .inspect_err(|_| self.values.push(f64::NAN))?,
        };
        self.values.push(value);
        Ok(())
    }

    #[inline(always)]
    fn short_value(&self, record: &Record) -> Option<f64> {
        let (bytes, length) = record.cell_onwards(self.position)?;
        let number = short_number::parse(bytes, length)?;
        let is_plain = self.decimal == Some(Decimal::Point) || !number.has_point;
        (is_plain && !self.has_marks).then_some(number.value)
    }

    #[inline(never)]
    fn long_value(&mut self, record: &Record) -> Result<f64> {
        if let Some(value) = record.number(self.position) {
            return Ok(value);
        }
        let cell = record.cell(self.position);
        match self.plain_value(cell) {
            Some(value) => Ok(value),
            None => self.any_value(&cell::text(cell), record),
        }
    }

    /// For cells as programs write them.
    fn plain_value(&self, cell: &[u8]) -> Option<f64> {
        if cell.is_empty() {
            return Some(f64::NAN);
        }
        let is_plain = self.decimal == Some(Decimal::Point) || !cell.contains(&b'.');
        if !is_plain || self.has_marks {
            return None;
        }
        number::parse_plain(cell)
    }

    fn any_value(&mut self, text: &str, record: &Record) -> Result<f64> {
        let place = record.place();
        if self.settings.missing.iter().any(|mark| is_mark(mark, text)) {
            return Ok(f64::NAN);
        }
        if self.settings.zero.iter().any(|mark| is_mark(mark, text)) {
            return Ok(0.0);
        }
        let Some(Number { value, marks, unit }) = number::parse(text) else {
            if let Some(has_unit) = number::dash(text) {
                // The format leaves room after the dash for the decimals.
                let is_padded = record
                    .cell_onwards(self.position)
                    .is_some_and(|(bytes, length)| bytes[..length].ends_with(b"-   "));
                self.dashes.is_accounting |= has_unit || is_padded;
                self.dashes.rows.push(self.values.len() as u32);
                self.dashes.tally.add(place);
                return Ok(f64::NAN);
            }
            if cell::is_missing(text) {
                return Ok(f64::NAN);
            }
            return Err(not_a_number(place, self.name, text));
        };
        self.dashes.is_accounting |= text.ends_with(')');
        if let Some(unit) = unit {
            let earlier = *self.unit.get_or_insert(unit);
            if earlier != unit {
                let problem = say![
                    format!("is in {unit} but earlier cells are in {earlier}");
                    "convert the column to one unit",
                ];
                return Err(self.bad_cell(text, place, problem));
            }
            self.with_unit += usize::from(value != 0.0);
        }
        match (marks, self.decimal) {
            (Marks::Prove(mark), None) => self.settle(mark),
            (Marks::Prove(mark), Some(decimal)) if mark != decimal => {
                let problem = say![
                    "does not fit the column's decimal ", decimal.name();
                    "write all cells one way, or correct ", flag("decimal"),
                ];
                return Err(self.bad_cell(text, place, problem));
            }
            (Marks::Either(mark), Some(decimal)) if mark == decimal => return Ok(value / 1000.0),
            (Marks::Either(mark), None) => self.defer(mark, text, place),
            _ => {}
        }
        Ok(value)
    }

    fn bad_cell(&self, text: &str, place: Place, problem: impl Into<Message>) -> Error {
        Error::cell(place, self.name, say![value(quoted(text)), " ", problem])
    }

    fn defer(&mut self, mark: Decimal, text: &str, first: Place) {
        let row = self.values.len() as u32;
        match self.undecided.iter_mut().find(|group| group.mark == mark) {
            Some(group) => group.rows.push(row),
            None => self.undecided.push(Undecided {
                mark,
                rows: vec![row],
                first,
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
            let message = say![
                "column ", column(quoted(self.name)), " has cells with a % sign and cells without";
                "write them all one way",
            ];
            return Err(Error::new(ErrorKind::Cell, message));
        }
        self.replace(&self.settings.missing, f64::NAN);
        self.replace(&self.settings.zero, 0.0);
        notes.extend(self.settle_dashes());
        self.values.shrink_to_fit();
        Ok(self.values)
    }

    /// A code such as -999 also counts where it is spelled -999.00, or stored in single precision.
    fn replace(&mut self, marks: &[String], meaning: f64) {
        for code in marks.iter().filter_map(|mark| mark.parse::<f64>().ok()) {
            let is_code = |value: &&mut f64| **value == code || **value == f64::from(code as f32);
            self.values
                .iter_mut()
                .filter(is_code)
                .for_each(|value| *value = meaning);
        }
    }

    /// A column that writes its zeros out does not also write them as dashes.
    fn settle_dashes(&mut self) -> Option<Note> {
        let Dashes {
            rows,
            tally,
            is_accounting,
        } = &self.dashes;
        if rows.is_empty() || self.values.contains(&0.0) {
            return None;
        }
        let name = quoted(self.name);
        if *is_accounting {
            rows.iter().for_each(|&row| self.values[row as usize] = 0.0);
            let rest = say![
                " with a dash in column ", column(name), " as zero, as in accounts";
                "pass ", flag_written("missing", "-", Notation::Joined), " if it means no value",
            ];
            return tally.note("dash_as_zero", "read", "cell", rest);
        }
        let rest = say![
            " with a dash in column ", column(name), " as missing";
            "pass ", flag_written("zero", "-", Notation::Joined), " if it means zero, or ",
            flag_written("missing", "-", Notation::Joined), " if not",
        ];
        tally
            .note("dash_as_missing", "read", "cell", rest)
            .map(Note::into_warning)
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
            let message = say![
                value(group.first), ", column ", column(quoted(self.name)), ": ",
                value(quoted(&group.first_text)), " is ambiguous, as the ",
                value(group.mark.name()), " may mark decimals or thousands";
                "pass ", flag_with("decimal", group.mark.name()), " for decimals, or ",
                flag_with("decimal", group.mark.other().name()), " for thousands",
            ];
            return Err(Error::new(ErrorKind::Ambiguous, message));
        };
        if notes.iter().all(|note| note.code() != "decimal_mark") {
            let marked = if group.mark == decimal {
                "decimals"
            } else {
                "thousands"
            };
            let message = say![
                "took the ", value(group.mark.name()), " in ", value(quoted(&group.first_text)),
                " (column ", column(quoted(self.name)), ") to mark ", marked;
                "pass ", flag_with("decimal", decimal.other().name()), " if that is wrong",
            ];
            notes.push(Note::new("decimal_mark", message));
        }
        Ok(decimal)
    }
}

/// A hyphen stands for every kind of dash.
fn is_mark(mark: &str, text: &str) -> bool {
    mark == text || (mark == "-" && number::dash(text).is_some())
}

pub(super) fn not_a_number(place: Place, column: &str, text: &str) -> Error {
    let problem = say![
        "is not a finite number";
        "correct or empty the cell, or declare it with ", flag("missing"),
    ];
    Error::cell(place, column, say![value(quoted(text)), " ", problem])
}

/// The decimal mark that the sampled cells of a column prove, if the column holds only numbers.
fn sampled_decimal(rows: &[Record], position: usize) -> Option<Decimal> {
    let settings = Settings::default();
    let mut column = NumberColumn::new("", position, &settings);
    rows.iter().try_for_each(|row| column.push(row)).ok()?;
    column.decimal
}

/// The decimal mark of the file, if its columns of numbers agree on one. It is looked for only if a
/// column needs it.
pub(crate) fn common_decimal(
    columns: &[NumberColumn<'_>],
    rows: &[Record],
    width: usize,
) -> Option<Decimal> {
    if columns.iter().all(|column| column.undecided.is_empty()) {
        return None;
    }
    let sampled = (0..width).filter_map(|position| sampled_decimal(rows, position));
    let mut marks = columns
        .iter()
        .filter_map(|column| column.decimal)
        .chain(sampled);
    let first = marks.next()?;
    marks.all(|mark| mark == first).then_some(first)
}
