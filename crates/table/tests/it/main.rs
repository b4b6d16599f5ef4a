//! Tests of the public API.

#![allow(
    clippy::unwrap_used,
    reason = "a helper that fails should fail its test"
)]

mod as_saved;
mod columns;
mod containers;
mod curves;
mod dialects;
mod disguises;
mod extent;
mod frames;
mod groups;
mod limits;
mod output;
mod properties;
mod series;
mod times;
mod totals;
mod values;
mod workbooks;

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

fn warnings(table: &Table) -> Vec<&str> {
    let warnings = table.notes().iter().filter(|note| note.is_warning());
    warnings.map(Note::message).collect()
}

#[track_caller]
fn assert_warns(table: &Table, mentions: &[&str]) {
    let warnings = warnings(table);
    let fits = |warning: &&str| mentions.iter().all(|words| warning.contains(words));
    assert!(
        warnings.iter().any(fits),
        "{mentions:?} is not in {warnings:?}"
    );
}

/// A line for each item.
fn lines<T>(items: impl IntoIterator<Item = T>, line: impl Fn(T) -> String) -> String {
    items.into_iter().map(|item| line(item) + "\n").collect()
}

/// The day that comes this many days after 13 January 2020.
fn day(days: usize) -> jiff::civil::Date {
    jiff::civil::date(2020, 1, 13) + jiff::Span::new().days(days as i64)
}

/// Spread evenly over (0, 1), in no order that a check could latch on to.
fn uniform(index: usize) -> f64 {
    let mixed = (index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let mixed = (mixed ^ mixed >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    ((mixed >> 11) as f64 + 0.5) / (1_u64 << 53) as f64
}

fn to_cents(value: f64) -> f64 {
    (100.0 * value).round() / 100.0
}

/// Pareto amounts with a tail index of one half.
fn claims(count: usize) -> Vec<f64> {
    (0..count)
        .map(|index| to_cents(1000.0 / uniform(index).sqrt()))
        .collect()
}

/// A price that moves by up to 2% a step.
fn walk(count: usize) -> Vec<f64> {
    let step = |price: &mut f64, index| {
        *price *= 0.98 + 0.04 * uniform(index);
        Some(to_cents(*price))
    };
    (0..count).scan(500.0, step).collect()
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
