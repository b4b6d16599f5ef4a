//! Results as columns: what a front end makes a data frame of, and what the CSV holds.

use std::io::{self, Write};

use evt_table::{Cell, CsvWriter};

use crate::frame::Timeline;

/// Named columns of equal length.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Sheet {
    names: Vec<String>,
    columns: Vec<Cells>,
}

/// One column of a [`Sheet`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Cells {
    /// NaN is a missing value.
    Numbers(Vec<f64>),
    /// Text, as the position of each row's label.
    Labels {
        /// A position in `labels` for each row.
        codes: Vec<u32>,
        /// The different texts.
        labels: Vec<String>,
    },
    /// Each is `2024-01-31`, or `2024-01-31 17:05:00`.
    Dates(Vec<String>),
}

impl Cells {
    fn len(&self) -> usize {
        match self {
            Self::Numbers(values) => values.len(),
            Self::Labels { codes, .. } => codes.len(),
            Self::Dates(dates) => dates.len(),
        }
    }

    fn cell(&self, row: usize) -> Cell<'_> {
        match self {
            Self::Numbers(values) => Cell::Number(values[row]),
            Self::Labels { codes, labels } => Cell::Text(&labels[codes[row] as usize]),
            Self::Dates(dates) => Cell::Text(&dates[row]),
        }
    }

    /// Text of which there are few different kinds.
    pub(super) fn from_texts(texts: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let mut labels = Vec::new();
        let codes = texts
            .into_iter()
            .map(|text| code_of(text.as_ref(), &mut labels))
            .collect();
        Self::Labels { codes, labels }
    }

    /// Appends a column of the same kind.
    fn append(&mut self, other: Self) {
        match (self, other) {
            (Self::Numbers(own), Self::Numbers(more)) => own.extend(more),
            (Self::Dates(own), Self::Dates(more)) => own.extend(more),
            (
                Self::Labels { codes, labels },
                Self::Labels {
                    codes: more,
                    labels: theirs,
                },
            ) => {
                let ours: Vec<_> = theirs.iter().map(|label| code_of(label, labels)).collect();
                codes.extend(more.into_iter().map(|code| ours[code as usize]));
            }
            _ => {}
        }
    }
}

/// The position of a label, which is added if it is new.
fn code_of(label: &str, labels: &mut Vec<String>) -> u32 {
    let known = labels.iter().position(|known| known == label);
    known.unwrap_or_else(|| {
        labels.push(label.into());
        labels.len() - 1
    }) as u32
}

impl Sheet {
    /// The names of the columns.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The columns.
    pub fn columns(&self) -> &[Cells] {
        &self.columns
    }

    /// The columns with their names, without a copy.
    pub fn into_columns(self) -> impl Iterator<Item = (String, Cells)> {
        self.names.into_iter().zip(self.columns)
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.columns.first().map_or(0, Cells::len)
    }

    /// Starts with the dates of some rows, or failing those their numbers under the name `undated`.
    pub(crate) fn of_rows(
        timeline: &Timeline,
        rows: impl Iterator<Item = usize> + Clone,
        undated: &str,
    ) -> Self {
        match rows.clone().map(|row| timeline.date(row)).collect() {
            Some(dates) => Self::default().with("date", Cells::Dates(dates)),
            None => {
                let numbers = rows.map(|row| timeline.position(row));
                Self::default().with(undated, Cells::Numbers(numbers.collect()))
            }
        }
    }

    pub(crate) fn with(mut self, name: impl Into<String>, cells: Cells) -> Self {
        self.names.push(name.into());
        self.columns.push(cells);
        self
    }

    /// Adds the rows of a sheet. A column of numbers that only one of the two has is missing in the
    /// rows of the other.
    pub(super) fn append(&mut self, other: Self) {
        let (before, after) = (self.row_count(), self.row_count() + other.row_count());
        for (name, cells) in other.into_columns() {
            if let Some(column) = self.names.iter().position(|own| *own == name) {
                self.columns[column].append(cells);
                continue;
            }
            let mut column = Cells::Numbers(vec![f64::NAN; before]);
            if before == 0 {
                column = cells;
            } else {
                column.append(cells);
            }
            self.names.push(name);
            self.columns.push(column);
        }
        for column in &mut self.columns {
            column.append(Cells::Numbers(vec![f64::NAN; after - column.len()]));
        }
    }

    pub(crate) fn write_csv(&self, out: impl Write) -> io::Result<()> {
        self.write_rows(CsvWriter::new(out, &self.names)?)
    }

    pub(super) fn write_rows(&self, mut writer: CsvWriter<impl Write>) -> io::Result<()> {
        for row in 0..self.row_count() {
            writer.row(self.columns.iter().map(|column| column.cell(row)))?;
        }
        writer.finish()
    }
}
