//! Columns, to and from buffers that NumPy shares.

use std::path::PathBuf;

use analysis::{Cells, Column, Frame, Sheet, Values};
use embed::{Failure, Fault};
use pyo3::{
    buffer::{Element, PyBuffer},
    prelude::*,
    types::PyByteArray,
};

use crate::waiting::raise;

#[derive(FromPyObject)]
pub(crate) enum Data<'py> {
    Columns(Vec<(String, Given<'py>)>),
    Path(PathBuf),
}

/// A `tailwise._columns.Column`.
#[derive(FromPyObject)]
pub(crate) struct Given<'py> {
    kind: String,
    values: Bound<'py, PyAny>,
    levels: Vec<String>,
}

impl Data<'_> {
    /// The values are copied, since Python's other threads may change them during the fit.
    pub(crate) fn into_frame(self) -> PyResult<Frame> {
        let given = match self {
            Self::Path(path) => return Ok(Frame::from_path(path)),
            Self::Columns(given) => given,
        };
        let (mut columns, mut categories) = (Vec::new(), Vec::new());
        for (name, column) in given {
            if column.kind == "category" {
                categories.push(name.clone());
            }
            let values = match column.kind.as_str() {
                "numbers" => Values::Numbers(copy(&column.values)?),
                "times" => Values::Times(copy(&column.values)?),
                _ => Values::Text {
                    codes: copy(&column.values)?,
                    levels: column.levels,
                },
            };
            columns.push(Column::new(name, values));
        }
        Ok(Frame::from_columns(columns).with_categories(categories))
    }
}

fn copy<T: Element>(array: &Bound<'_, PyAny>) -> PyResult<Vec<T>> {
    PyBuffer::get(array)?.to_vec(array.py())
}

/// A column's name and kind, the bytes of its numbers or codes, and its texts.
pub(crate) type Returned<'py> = (String, &'static str, Bound<'py, PyByteArray>, Vec<String>);

pub(crate) fn returned(py: Python<'_>, sheet: Sheet) -> PyResult<Vec<Returned<'_>>> {
    let convert = |(name, cells)| match cells {
        Cells::Numbers(numbers) => {
            let numbers = bytes(py, &numbers, f64::to_ne_bytes)?;
            Ok((name, "numbers", numbers, Vec::new()))
        }
        Cells::Labels { codes, labels } => {
            Ok((name, "text", bytes(py, &codes, u32::to_ne_bytes)?, labels))
        }
        Cells::Dates(dates) => Ok((name, "times", PyByteArray::new(py, &[]), dates)),
        _ => {
            let message = format!("the column {name} is of a kind that Python cannot take");
            Err(raise(Failure::new(Fault::Internal, message)))
        }
    };
    sheet.into_columns().map(convert).collect()
}

fn bytes<'py, T: Copy, const SIZE: usize>(
    py: Python<'py>,
    values: &[T],
    encode: impl Fn(T) -> [u8; SIZE],
) -> PyResult<Bound<'py, PyByteArray>> {
    PyByteArray::new_with(py, values.len() * SIZE, |bytes| {
        for (place, &value) in bytes.as_chunks_mut().0.iter_mut().zip(values) {
            *place = encode(value);
        }
        Ok(())
    })
}
