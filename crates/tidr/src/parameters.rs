//! A model as named lists of numbers.

use std::collections::BTreeMap;

use evt_core::{Error, Result, check};
use nalgebra::{DMatrix, DVector};

/// Matrices are listed column by column.
#[derive(Debug, Default)]
pub(crate) struct Writer(pub(crate) BTreeMap<String, Vec<f64>>);

impl Writer {
    pub(crate) fn list(&mut self, name: &str, values: &[f64]) {
        self.0.insert(name.to_owned(), values.to_vec());
    }

    pub(crate) fn number(&mut self, name: &str, value: f64) {
        self.list(name, &[value]);
    }
}

/// Checks every list as it is read, since the numbers may come from a damaged file.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reader<'a>(pub(crate) &'a BTreeMap<String, Vec<f64>>);

impl<'a> Reader<'a> {
    pub(crate) fn has(self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub(crate) fn list(self, name: &str) -> Result<&'a [f64]> {
        let values = self
            .0
            .get(name)
            .ok_or_else(|| damaged(name, "is missing"))?;
        check::finite(&format!("parameter {name}"), values)?;
        Ok(values)
    }

    pub(crate) fn matrix(self, name: &str, rows: usize, columns: usize) -> Result<DMatrix<f64>> {
        let values = self.list(name)?;
        check::length(&format!("parameter {name}"), values.len(), rows * columns)?;
        Ok(DMatrix::from_column_slice(rows, columns, values))
    }

    /// A matrix of between 1 and `width` directions.
    pub(crate) fn basis(self, name: &str, width: usize) -> Result<DMatrix<f64>> {
        let columns = self.list(name)?.len() / width;
        self.matrix(name, width, columns.clamp(1, width))
    }

    pub(crate) fn vector(self, name: &str, length: usize) -> Result<DVector<f64>> {
        Ok(self.matrix(name, length, 1)?.column(0).into())
    }

    pub(crate) fn number(self, name: &str) -> Result<f64> {
        Ok(self.vector(name, 1)?[0])
    }

    pub(crate) fn positive(self, name: &str) -> Result<f64> {
        let value = self.number(name)?;
        check::positive(&format!("parameter {name}"), value)?;
        Ok(value)
    }

    pub(crate) fn fraction(self, name: &str) -> Result<f64> {
        match self.positive(name)? {
            value if value < 1.0 => Ok(value),
            _ => Err(damaged(name, "is not below 1")),
        }
    }
}

pub(crate) fn damaged(name: &str, fault: &str) -> Error {
    Error::unsuitable(
        format!("parameter {name} of the saved model {fault}"),
        "fit and save the model again",
    )
}
