//! Columns that are already typed, as a data frame holds them.

use std::sync::Arc;

use crate::error::quoted;
use crate::message::{Message, column, say, value};
use crate::place::Numbering;
use crate::record::{Record, Typed};
use crate::times::NO_TIME;
use crate::{Error, ErrorKind, Result, limits};

/// The cells of a [`Column`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Values {
    /// NaN is missing.
    Numbers(Vec<f64>),
    /// Text, which is read as in a file: it may hold numbers or dates.
    Text {
        /// An index into `levels` for each row. `u32::MAX` is missing.
        codes: Vec<u32>,
        /// The texts.
        levels: Vec<String>,
    },
    /// Microseconds since 1970 on the local clock. `i64::MIN` is missing.
    Times(Vec<i64>),
}

/// A named column in memory, for [`Reader::open_columns`](crate::Reader::open_columns).
#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    name: String,
    values: Values,
}

impl Column {
    /// A column with this name.
    pub fn new(name: impl Into<String>, values: Values) -> Self {
        Self {
            name: name.into(),
            values,
        }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its cells.
    pub fn values(&self) -> &Values {
        &self.values
    }
}

impl Values {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Text { codes, .. } => codes.len(),
            Self::Times(instants) => instants.len(),
        }
    }

    fn cell(&self, row: usize) -> Typed<'_> {
        let cell = match self {
            Self::Numbers(numbers) => numbers.get(row).map(|&number| Typed::Number(number)),
            Self::Text { codes, levels } => codes
                .get(row)
                .and_then(|&code| levels.get(code as usize))
                .map(|text| Typed::Text(text)),
            Self::Times(instants) => instants
                .get(row)
                .filter(|&&instant| instant != NO_TIME)
                .map(|&instant| Typed::Instant(instant)),
        };
        cell.unwrap_or(Typed::Text(""))
    }

    fn flaw(&self) -> Option<Message> {
        match self {
            Self::Numbers(_) => None,
            Self::Text { codes, levels } => {
                let is_stray = |&code: &u32| code != u32::MAX && code as usize >= levels.len();
                codes.iter().any(is_stray).then_some(say![
                    "has a code without a level";
                    "mark missing text with u32::MAX",
                ])
            }
            Self::Times(instants) => {
                let is_stray =
                    |instant: &i64| *instant != NO_TIME && !limits::INSTANTS.contains(instant);
                instants
                    .iter()
                    .any(is_stray)
                    .then_some(say!["has a time outside the years 1 to 9999"; "check its unit"])
            }
        }
    }
}

/// Columns of one length. One that is not needed may be empty.
pub(crate) struct Frame {
    columns: Arc<[Column]>,
    pub(crate) rows: usize,
}

impl Frame {
    pub(crate) fn new(columns: Arc<[Column]>) -> Result<Self> {
        let rows = columns.first().map_or(0, |column| column.values.len());
        Self::check_size(columns.len(), rows as u64)?;
        for Column { name, values } in columns.iter() {
            let length = (values.len() != rows).then(|| {
                say![
                    "has ", value(values.len()), " values where the first has ", value(rows);
                    "make them equally long",
                ]
            });
            if let Some(flaw) = length.or_else(|| values.flaw()) {
                return Err(Error::new(
                    ErrorKind::Format,
                    say!["column ", column(quoted(name)), " ", flaw],
                ));
            }
        }
        Ok(Self::partial(columns, rows))
    }

    pub(super) fn partial(columns: Arc<[Column]>, rows: usize) -> Self {
        Self { columns, rows }
    }

    pub(super) fn check_size(columns: usize, rows: u64) -> Result<()> {
        if columns > limits::COLUMNS || rows >= u32::MAX.into() {
            let message = say![
                "the data are past the limit of ", value(limits::COLUMNS),
                " columns or 4 billion rows";
                "pass only what is needed",
            ];
            Err(Error::new(ErrorKind::Limit, message))
        } else if columns == 0 || rows == 0 {
            Err(Error::new(
                ErrorKind::Data,
                say!["the data have no rows"; "supply at least one column of values"],
            ))
        } else {
            Ok(())
        }
    }

    pub(crate) fn names(&self) -> Vec<String> {
        self.columns
            .iter()
            .map(|column| column.name.clone())
            .collect()
    }

    pub(crate) fn values(&self, position: usize) -> &Values {
        &self.columns[position].values
    }

    /// The numbers of a column, which are moved out if nobody else holds them.
    pub(crate) fn take_numbers(&mut self, position: usize) -> Option<Vec<f64>> {
        if let Some(columns) = Arc::get_mut(&mut self.columns)
            && let Values::Numbers(numbers) = &mut columns[position].values
        {
            return Some(std::mem::take(numbers));
        }
        match self.values(position) {
            Values::Numbers(numbers) => Some(numbers.clone()),
            _ => None,
        }
    }

    /// Makes `record` a row of the frame, at these positions. Every call for one record must name
    /// the same positions.
    pub(crate) fn fill(
        &self,
        record: &mut Record,
        row: usize,
        positions: impl IntoIterator<Item = usize>,
    ) {
        record.bytes.clear();
        (record.numbering, record.line) = (Numbering::Rows, row as u32 + 1);
        for position in positions {
            record.set(position, self.values(position).cell(row));
        }
    }

    pub(crate) fn sample(&self) -> Vec<Record> {
        let record = |row| {
            let mut record = Record::default();
            self.fill(&mut record, row, 0..self.columns.len());
            record
        };
        (0..self.rows.min(limits::sample_rows(self.columns.len())))
            .map(record)
            .collect()
    }
}
