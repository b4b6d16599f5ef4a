//! Finds the header and the first row of data among the first records.

use std::collections::{BTreeMap, HashSet};

use crate::cell::{self, Kind};
use crate::input::Record;
use crate::names::Names;
use crate::note::{Tally, counted};
use crate::{Error, ErrorKind, Note, Result};

pub(crate) struct Layout {
    pub(crate) names: Names,
    pub(crate) header: Option<Record>,
    /// The line on which the data start.
    pub(crate) first_line: u32,
    /// The sampled rows of data.
    pub(crate) rows: Vec<Record>,
}

/// The most common number of cells in a record. A tie goes to the width seen last, as titles
/// come first.
pub(crate) fn usual_width(records: &[Record]) -> usize {
    let mut seen = BTreeMap::new();
    for record in records.iter().filter(|record| record.is_content()) {
        let (count, last_line) = seen.entry(record.len()).or_insert((0, 0));
        *count += 1;
        *last_line = record.line;
    }
    seen.into_iter()
        .max_by_key(|&(_, rank)| rank)
        .map_or(0, |(width, _)| width)
}

impl Layout {
    pub(crate) fn detect(
        sample: Vec<Record>,
        has_header: Option<bool>,
        notes: &mut Vec<Note>,
    ) -> Result<Self> {
        let width = usual_width(&sample);
        let (comments, mut records): (Vec<_>, Vec<_>) = sample
            .into_iter()
            .filter(|record| !record.is_blank())
            .partition(|record| record.is_comment);
        if records.is_empty() {
            let message =
                "the file is empty, or holds only comments; check that it was saved in full";
            return Err(Error::new(ErrorKind::Data, message));
        }
        let (header, first_row) = match has_header {
            Some(true) => (Some(0), 1),
            Some(false) => (None, 0),
            None => Shape::of(&records, width).header_and_first_row(&records),
        };
        let rows = records.split_off(first_row);
        let after_header = || {
            records
                .last()
                .map_or(0, |record| record.line.saturating_add(1))
        };
        let first_line = rows.first().map_or_else(after_header, |row| row.line);
        let header = header.map(|index| records.remove(index));

        let mut skipped = Tally::default();
        records.iter().for_each(|record| skipped.add(record.line));
        notes.extend(skipped.note(
            "skipped_lines",
            "skipped",
            "line",
            " of titles or units above the data",
        ));

        if let (Some(header), None) = (&header, has_header)
            && header.filled().all(|cell| cell::kind(cell) == Kind::Value)
        {
            let message = format!(
                "took the evenly spaced numbers on line {} as names; pass --header no if they are data",
                header.line
            );
            notes.push(Note::new("numeric_header", message));
        }
        let names = match &header {
            Some(header) => Some(header_names(header, &rows, width)),
            None if has_header.is_none() => commented_names(&comments, first_line, width),
            None => None,
        };
        if names.is_none() && has_header.is_none() {
            let message = format!(
                "found {} and no header; pass --header yes if line {first_line} holds names",
                counted(width, "column"),
            );
            notes.push(Note::new("no_header", message));
        }
        let names = names.unwrap_or_else(|| vec![String::new(); width]);
        let other_rows = records.iter().map(cell_texts).collect();
        Ok(Self {
            names: Names::new(names, other_rows),
            header,
            first_line,
            rows,
        })
    }
}

fn cell_texts(record: &Record) -> Vec<String> {
    let tidy = |text: &str| text.replace("\"\"", "\"").replace(char::is_control, " ");
    (0..record.len())
        .map(|column| tidy(&record.text(column)))
        .collect()
}

fn header_names(header: &Record, rows: &[Record], width: usize) -> Vec<String> {
    let mut names = cell_texts(header);
    // R's `write.table` numbers the rows and gives that column no name.
    let is_numbered = || {
        (1..)
            .zip(rows)
            .all(|(number, row): (usize, _)| row.text(0) == number.to_string())
    };
    let fills_last_column = || rows.iter().any(|row| !row.cell(width - 1).is_empty());
    if names.len() + 1 == width && fills_last_column() && is_numbered() {
        names.insert(0, String::new());
    }
    names
}

/// NumPy's `savetxt` writes the header as a comment, right above the data.
fn commented_names(comments: &[Record], first_line: u32, width: usize) -> Option<Vec<String>> {
    let comment = comments
        .iter()
        .find(|comment| comment.line + 1 == first_line)?;
    let mut names = cell_texts(comment);
    let first = names.first()?.strip_prefix('#')?.trim_start().to_owned();
    if first.is_empty() && names.len() > width {
        names.remove(0);
    } else {
        names[0] = first;
    }
    (names.len() == width).then_some(names)
}

/// Which columns hold numbers or dates, judged on the later half of the sample.
struct Shape {
    holds_values: Vec<bool>,
    /// How many columns hold anything.
    filled: usize,
}

/// What a record has in the columns that hold values.
#[derive(Clone, Copy)]
struct Content {
    values: usize,
    texts: usize,
}

impl Shape {
    fn of(records: &[Record], width: usize) -> Self {
        let later = &records[records.len() / 2..];
        let holds_values = (0..width).map(|column| {
            let kinds = later.iter().map(|record| cell::kind(record.cell(column)));
            let Content { values, texts } = Content::of(kinds);
            values > 0 && values >= texts
        });
        let is_filled =
            |&column: &usize| later.iter().any(|record| !record.cell(column).is_empty());
        Self {
            holds_values: holds_values.collect(),
            filled: (0..width).filter(is_filled).count(),
        }
    }

    fn content(&self, record: &Record) -> Content {
        let cells = record
            .cells()
            .zip(&self.holds_values)
            .filter(|(_, holds)| **holds);
        Content::of(cells.map(|(cell, _)| cell::kind(cell)))
    }

    fn is_clean_row(&self, record: &Record) -> bool {
        let Content { values, texts } = self.content(record);
        values > 0 && texts == 0 && 2 * record.len() > self.holds_values.len()
    }

    /// A row of units or formats. A damaged first row of data must not pass for one.
    fn is_annotation(&self, record: &Record) -> bool {
        let Content { values, texts } = self.content(record);
        let is_plausible_row = if self.filled == 1 {
            !record.text(0).starts_with(['(', '['])
        } else {
            texts == 1 && Content::of(record.cells().map(cell::kind)).texts > 1
        };
        values == 0 && texts > 0 && !is_plausible_row
    }

    /// Both are indices into `records`.
    fn header_and_first_row(&self, records: &[Record]) -> (Option<usize>, usize) {
        let Some(clean) = records.iter().position(|record| self.is_clean_row(record)) else {
            return (Some(0), 1);
        };
        let Some(header) = self.header(&records[..clean]) else {
            return if is_grid(&records[clean..]) {
                (Some(clean), clean + 1)
            } else {
                (None, clean)
            };
        };
        let annotations = records[header + 1..clean]
            .iter()
            .take_while(|record| self.is_annotation(record));
        (Some(header), header + 1 + annotations.count())
    }

    /// The record with the most distinct names. Words beat numbers, a title that a blank line sets
    /// apart loses, and among equals the first wins, since units and formats come below the names.
    fn header(&self, above: &[Record]) -> Option<usize> {
        let last_paragraph = (1..above.len()).rfind(|&i| above[i].line > above[i - 1].line + 1);
        let rank = |index: usize| {
            let record = &above[index];
            let distinct = record.filled().collect::<HashSet<_>>().len();
            let is_words = self.content(record).values == 0;
            let is_label = record.cell(0).ends_with(b":");
            (
                is_words,
                distinct,
                index >= last_paragraph.unwrap_or(0),
                !is_label,
            )
        };
        let is_wide = |&index: &usize| {
            let filled = above[index].filled().count();
            let is_unnamed_index = above[index].cell(0).is_empty();
            2 * (filled + usize::from(is_unnamed_index)) > self.filled
        };
        (0..above.len())
            .rev()
            .filter(is_wide)
            .max_by_key(|&index| rank(index))
    }
}

impl Content {
    fn of(kinds: impl Iterator<Item = Kind>) -> Self {
        kinds.fold(
            Self {
                values: 0,
                texts: 0,
            },
            |content, kind| Self {
                values: content.values + usize::from(kind == Kind::Value),
                texts: content.texts + usize::from(kind == Kind::Text),
            },
        )
    }
}

/// Whether the first record is a header of numbers: they rise in even steps, and no later row's do.
fn is_grid(records: &[Record]) -> bool {
    let rises_evenly = |record: &Record| {
        let numbers = record.filled().filter_map(cell::number::parse_plain);
        let numbers: Vec<f64> = numbers.collect();
        let is_even = |step: f64| {
            numbers
                .windows(2)
                .all(|pair| (pair[1] - pair[0] - step).abs() < 0.01 * step)
        };
        numbers.len() >= 4 && is_even(numbers[1] - numbers[0])
    };
    records.len() > 1 && rises_evenly(&records[0]) && !records[1..].iter().any(rises_evenly)
}
