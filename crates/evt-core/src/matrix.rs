//! The table of covariates that every method takes.

use crate::{Error, Result, check, summary};

/// Finite numbers with one row per observation and at least one column.
///
/// An nalgebra matrix passes in through [`Matrix::from_column_major`], an ndarray one through
/// [`Matrix::from_row_major`].
///
/// ```
/// let (age, income) = ([31.0, 58.0, 44.0], [2.5, 4.0, 3.1]);
/// let covariates = evt_core::Matrix::from_columns(&[age, income])?.with_names(["age", "income"])?;
/// assert_eq!(covariates.row(1), [58.0, 4.0]);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Matrix {
    values: Vec<f64>,
    columns: usize,
    names: Option<Vec<String>>,
}

impl Matrix {
    /// From values that run along each row in turn. A `Vec` is taken without a copy.
    pub fn from_row_major(
        values: impl Into<Vec<f64>>,
        rows: usize,
        columns: usize,
    ) -> Result<Self> {
        let values = values.into();
        check_shape(values.len(), rows, columns)?;
        if let Some(at) = check::first_not_finite(&values) {
            let what = format!("column {} of the matrix", at % columns + 1);
            return Err(Error::NotFinite {
                what,
                index: at / columns,
                value: values[at],
            });
        }
        Ok(Self {
            values,
            columns,
            names: None,
        })
    }

    /// From values that run down each column in turn.
    pub fn from_column_major(values: &[f64], rows: usize, columns: usize) -> Result<Self> {
        check_shape(values.len(), rows, columns)?;
        Self::from_columns(&values.chunks(rows).collect::<Vec<_>>())
    }

    /// From rows of equal length.
    pub fn from_rows(rows: &[impl AsRef<[f64]>]) -> Result<Self> {
        let columns = common_length("row", rows)?;
        let mut values = Vec::with_capacity(rows.len() * columns);
        rows.iter()
            .for_each(|row| values.extend_from_slice(row.as_ref()));
        Self::from_row_major(values, rows.len(), columns)
    }

    /// From columns of equal length.
    pub fn from_columns(columns: &[impl AsRef<[f64]>]) -> Result<Self> {
        /// Rows transposed at a time, few enough to stay in the cache.
        const BAND: usize = 32;
        let (rows, width) = (common_length("column", columns)?, columns.len());
        check_shape(rows * width, rows, width)?;
        let mut values = vec![0.0; rows * width];
        for (band, block) in values.chunks_mut(BAND * width).enumerate() {
            for (j, column) in columns.iter().enumerate() {
                for (row, &value) in block.chunks_mut(width).zip(&column.as_ref()[band * BAND..]) {
                    row[j] = value;
                }
            }
        }
        Self::from_row_major(values, rows, width)
    }

    /// Names the columns, for messages and results.
    pub fn with_names(mut self, names: impl IntoIterator<Item: Into<String>>) -> Result<Self> {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        check::length("the list of column names", names.len(), self.columns)?;
        self.names = Some(names);
        Ok(self)
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.values.len() / self.columns
    }

    /// The number of columns.
    pub fn column_count(&self) -> usize {
        self.columns
    }

    /// One row.
    ///
    /// # Panics
    /// Past the last row, as indexing a slice does.
    #[inline]
    pub fn row(&self, index: usize) -> &[f64] {
        &self.values[index * self.columns..][..self.columns]
    }

    /// The rows in order.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f64]> + DoubleEndedIterator + Clone {
        self.values.chunks_exact(self.columns)
    }

    /// A copy of one column.
    ///
    /// # Panics
    /// Past the last column, as indexing a slice does.
    pub fn column(&self, index: usize) -> Vec<f64> {
        self.rows().map(|row| row[index]).collect()
    }

    /// The name of a column; `x1`, `x2`, … unless names were given.
    pub fn name(&self, index: usize) -> String {
        let given = self.names.as_ref().and_then(|names| names.get(index));
        given
            .cloned()
            .unwrap_or_else(|| format!("x{}", index.saturating_add(1)))
    }

    /// Each row's coordinate along a direction.
    pub fn project(&self, direction: &[f64]) -> Vec<f64> {
        let along = |row: &[f64]| {
            row.iter()
                .zip(direction)
                .map(|(x, weight)| x * weight)
                .sum()
        };
        self.rows().map(along).collect()
    }

    /// A direction's weights per standard deviation of each column, at length one. In raw units a
    /// column of small spread gets a large weight, and looks important.
    pub fn unit_free(&self, direction: &[f64]) -> Vec<f64> {
        let spreads = (0..self.columns).map(|at| summary::standard_deviation(&self.column(at)));
        let weights = Vec::from_iter(spreads.zip(direction).map(|(spread, own)| own * spread));
        let length = weights.iter().copied().fold(0.0, f64::hypot);
        weights.iter().map(|weight| weight / length).collect()
    }

    /// All values, along each row in turn.
    pub fn as_row_major(&self) -> &[f64] {
        &self.values
    }
}

fn check_shape(length: usize, rows: usize, columns: usize) -> Result<()> {
    if rows == 0 || columns == 0 {
        let what = if columns == 0 && rows > 0 {
            "columns"
        } else {
            "rows"
        };
        return Err(Error::too_few(what, 0, 1, "supply some data"));
    }
    check::length("the matrix data", length, rows.saturating_mul(columns))
}

fn common_length(kind: &str, lines: &[impl AsRef<[f64]>]) -> Result<usize> {
    let expected = lines.first().map_or(0, |line| line.as_ref().len());
    if let Some(odd) = lines
        .iter()
        .position(|line| line.as_ref().len() != expected)
    {
        check::length(
            &format!("{kind} {}", odd + 1),
            lines[odd].as_ref().len(),
            expected,
        )?;
    }
    Ok(expected)
}
