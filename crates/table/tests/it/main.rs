//! Tests of the public API.

#![allow(
    clippy::unwrap_used,
    reason = "a helper that fails should fail its test"
)]

mod as_saved;
mod columns;
mod curves;
mod dialects;
mod limits;
mod output;
mod properties;
mod series;

use evt_table::{Error, ErrorKind, Note, Reader, Result, Table};

fn read_with(reader: &Reader, file: impl AsRef<[u8]>, columns: &str) -> Result<Table> {
    let mut source = reader.open_stream(file.as_ref())?;
    let positions = source.columns(columns)?;
    source.read(&positions)
}

fn series_with(reader: &Reader, file: impl AsRef<[u8]>, columns: &str) -> Result<Table> {
    let mut source = reader.open_stream(file.as_ref())?;
    let positions = source.columns(columns)?;
    source.read_series(&positions)
}

fn read(file: impl AsRef<[u8]>, columns: &str) -> Result<Table> {
    read_with(&Reader::new(), file, columns)
}

fn series(file: impl AsRef<[u8]>, columns: &str) -> Result<Table> {
    series_with(&Reader::new(), file, columns)
}

fn codes(notes: &[Note]) -> Vec<&str> {
    notes.iter().map(Note::code).collect()
}

fn dates(table: &Table) -> Vec<String> {
    (0..table.row_count())
        .map(|row| table.times().unwrap().label(row))
        .collect()
}

/// A column in a form that `==` can compare.
fn cells(table: &Table, column: usize) -> Vec<Option<f64>> {
    table
        .column(column)
        .iter()
        .map(|&value| (!value.is_nan()).then_some(value))
        .collect()
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T>, kind: ErrorKind, mentions: &[&str]) {
    let error: Error = result.unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    for words in mentions {
        assert!(
            error.to_string().contains(words),
            "{words:?} is not in: {error}"
        );
    }
}

#[track_caller]
fn assert_close(actual: &[f64], expected: &[f64]) {
    let is_close = actual
        .iter()
        .zip(expected)
        .all(|(a, b)| (a - b).abs() < 1e-12);
    assert!(
        actual.len() == expected.len() && is_close,
        "{actual:?} is not {expected:?}"
    );
}
