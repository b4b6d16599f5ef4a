//! Finds the header and the first row of data among the first records.

use std::collections::HashSet;

use super::naming::is_date_name;
use super::shape::{Content, Shape};
use crate::Separator;
use crate::cell::{self, date};
use crate::record::Record;

/// A block of facts about a file has no more rows than this that pass for data.
const LONGEST_METADATA: usize = 30;

/// The header and the first row of data, as indices into `records`.
pub(super) fn find(
    records: &[Record],
    shape: &Shape,
    has_names_in_comment: bool,
) -> (Option<usize>, usize) {
    if has_names_in_comment
        && shape.content(&records[0]).values > 0
        && !records
            .iter()
            .take(LONGEST_METADATA)
            .any(|record| shape.is_wordy(record) && shape.is_wide(record))
        && !is_grid(records)
    {
        return (None, 0);
    }
    let start = below_metadata(records, shape);
    let Some(clean) = (start..records.len()).find(|&index| shape.is_clean_row(&records[index]))
    else {
        return (Some(0), 1);
    };
    let Some(header) = best_header(&records[start..clean], shape).map(|index| start + index) else {
        return if is_grid(&records[clean..]) {
            (Some(clean), clean + 1)
        } else {
            (None, clean)
        };
    };
    let last_annotation = (header + 1..clean).rfind(|&index| is_annotation(&records[index], shape));
    (Some(header), last_annotation.unwrap_or(header) + 1)
}

/// Facts such as `Latitude,52.1` pass for rows of data. They are not, if a header follows them
/// that is set apart, and far more rows follow that.
fn below_metadata(records: &[Record], shape: &Shape) -> usize {
    let is_clean: Vec<bool> = records
        .iter()
        .map(|record| shape.is_clean_row(record))
        .collect();
    let total = is_clean.iter().filter(|&&is_clean| is_clean).count();
    let (mut start, mut clean, mut after_clean) = (0, 0, 0);
    for (index, record) in records.iter().enumerate() {
        if is_clean[index] {
            (clean, after_clean) = (clean + 1, index + 1);
        }
        if clean > LONGEST_METADATA || 5 * clean > total {
            break;
        }
        if after_clean <= start || !shape.is_wordy(record) || !shape.is_wide(record) {
            continue;
        }
        let facts = &records[start..after_clean];
        let is_set_apart =
            (after_clean..=index).any(|at| records[at].line > records[at - 1].line + 1);
        let has_names = |fact: &Record| {
            shape.is_wordy(fact) && fact.filled().count() >= record.filled().count()
        };
        let is_labelled = |fact: &Record| matches!(fact.cell(0).last(), Some(b':' | b'='));
        let is_repeat = facts.iter().any(|fact| fact.cells().eq(record.cells()));
        let is_headless = shape.filled > 1
            && facts
                .iter()
                .all(|fact| !has_names(fact) || is_labelled(fact));
        // Facts have no two labels alike, and none with a number in it.
        let is_keyed = || {
            facts
                .iter()
                .all(|fact| fact.cell(0).len() > 2 && !fact.cell(0).iter().any(u8::is_ascii_digit))
                && records[index + 1..]
                    .iter()
                    .take(5)
                    .all(|row| row.cell(0).iter().any(u8::is_ascii_digit))
        };
        if !is_repeat && ((is_set_apart && shape.filled > 1) || is_headless || is_keyed()) {
            start = after_clean;
        }
    }
    start
}

/// A row of units or formats. A damaged first row of data must not pass for one.
fn is_annotation(record: &Record, shape: &Shape) -> bool {
    let is_plausible_row = if shape.filled == 1 {
        !record.text(0).starts_with(['(', '['])
    } else {
        shape.content(record).texts == 1 && Content::of(record.cells()).texts > 1
    };
    shape.is_wordy(record) && (!is_plausible_row || is_units(&cell_texts(record)))
}

/// The record with the most distinct names. Words beat numbers, prose that a blank line sets apart
/// loses, and among equals the first wins, since units and formats come below the names.
fn best_header(above: &[Record], shape: &Shape) -> Option<usize> {
    let last_paragraph = (1..above.len()).rfind(|&i| above[i].line > above[i - 1].line + 1);
    let rank = |index: usize| {
        let record = &above[index];
        let is_names = !is_units(&cell_texts(record));
        let is_unnamed_index = record.cell(0).is_empty() && is_names;
        let distinct =
            record.filled().collect::<HashSet<_>>().len() + usize::from(is_unnamed_index);
        (
            shape.content(record).values == 0,
            index >= last_paragraph.unwrap_or(0) && is_names,
            distinct.min(shape.width()),
            record.len() == shape.width(),
            !record.cell(0).ends_with(b":"),
            shape.holds_values(0) && is_date_name(&cell::folded(&record.text(0))) && is_names,
        )
    };
    let wide = (0..above.len())
        .rev()
        .filter(|&index| shape.is_wide(&above[index]));
    wide.max_by_key(|&index| rank(index))
}

/// Whether the first record is a header of numbers: they rise in even steps, and no later row's do.
fn is_grid(records: &[Record]) -> bool {
    let rises_evenly = |record: &Record| {
        let numbers: Vec<f64> = record
            .filled()
            .filter_map(cell::number::parse_plain)
            .collect();
        let is_even = |step: f64| {
            numbers
                .windows(2)
                .all(|pair| (pair[1] - pair[0] - step).abs() < 0.01 * step)
        };
        numbers.len() >= 4 && is_even(numbers[1] - numbers[0])
    };
    records.len() > 1 && rises_evenly(&records[0]) && !records[1..].iter().any(rises_evenly)
}

/// Whether half of the cells read as units of measurement.
fn is_units(cells: &[String]) -> bool {
    const UNITS: &[&str] = &[
        "-",
        "%",
        "$",
        "€",
        "£",
        "m",
        "mm",
        "cm",
        "km",
        "ft",
        "in",
        "s",
        "sec",
        "h",
        "hr",
        "mn",
        "dy",
        "mo",
        "yr",
        "kg",
        "hpa",
        "mb",
        "kt",
        "kts",
        "cfs",
        "mw",
        "mwh",
        "kwh",
        "ppm",
        "ppb",
        "utc",
        "unit",
        "units",
        "yyyy-mm-dd",
    ];
    let is_unit = |cell: &&String| {
        let cell = cell.to_lowercase();
        UNITS.contains(&cell.as_str())
            || cell.starts_with(['(', '[', '°'])
            || cell.starts_with("deg")
            || (cell.contains('/') && cell.len() <= 7)
    };
    let filled = cells.iter().filter(|cell| !cell.is_empty());
    2 * filled.clone().filter(is_unit).count() >= filled.count().max(1)
}

fn cell_texts(record: &Record) -> Vec<String> {
    (0..record.len())
        .map(|column| record.label(column).replace(char::is_control, " "))
        .collect()
}

/// The records around the start of the data.
pub(super) struct Heading<'a> {
    pub(super) above: &'a [Record],
    pub(super) comments: &'a [Record],
    pub(super) rows: &'a [Record],
    pub(super) width: usize,
    pub(super) separator: Option<Separator>,
}

impl Heading<'_> {
    /// The rows that name the columns, from the top, and which of them is the header.
    pub(super) fn names(
        &self,
        header: Option<usize>,
        first_line: u32,
    ) -> Option<(Vec<Vec<String>>, usize)> {
        let Some(header) = header else {
            return self.commented(first_line);
        };
        let mut rows: Vec<Vec<String>> = self.above.iter().map(cell_texts).collect();
        if is_units(&rows[header])
            && let Some((mut commented, names)) = self.commented(self.above[header].line)
        {
            commented.append(&mut rows);
            return Some((commented, names));
        }
        if rows[header].len() == self.width + 1 && is_comment_sign(&rows[header][0]) {
            rows[header].remove(0);
        } else if self.has_row_names(&self.above[header]) {
            rows[header].insert(0, String::new());
        }
        Some((rows, header))
    }

    /// A single name over row names and one column, which would otherwise pass for a title.
    pub(super) fn lone_name(&self, first_line: u32) -> Option<usize> {
        let last = self
            .above
            .last()
            .filter(|last| last.line + 1 == first_line)?;
        self.has_row_names(last).then(|| self.above.len() - 1)
    }

    /// R's `write.table` gives the column of row names no name. Rows with a stray separator are
    /// also a cell too long, so more than the count must say so.
    fn has_row_names(&self, header: &Record) -> bool {
        let rows = self.rows;
        if header.len() + 1 != self.width
            || rows.iter().all(|row| row.cell(self.width - 1).is_empty())
        {
            return false;
        }
        let is_numbered = (1..)
            .zip(rows)
            .all(|(number, row): (usize, _)| row.text(0) == number.to_string());
        let is_unique = rows
            .iter()
            .map(|row| row.cell(0))
            .collect::<HashSet<_>>()
            .len()
            == rows.len();
        let is_quoted = header.is_quoted(0) && rows[0].is_quoted(0);
        let is_label = |row: &Record| {
            cell::number::parse(&row.text(0)).is_none() && date::parse_clock(&row.text(1)).is_none()
        };
        let is_set_apart = self.separator != Some(Separator::Comma) && rows.iter().all(is_label);
        is_numbered
            || (is_unique
                && (is_quoted || is_set_apart)
                && !is_date_name(&cell::folded(&header.text(0))))
    }

    /// Names in the comments that end above `line`, as NumPy and weather services write them.
    fn commented(&self, line: u32) -> Option<(Vec<Vec<String>>, usize)> {
        /// Blank lines that may stand between the comments and the data.
        const SLACK: u32 = 2;
        let comments =
            &self.comments[..self.comments.partition_point(|comment| comment.line < line)];
        let has_words = |cells: &Vec<String>| {
            cells
                .iter()
                .any(|cell| cell.contains(char::is_alphanumeric))
        };
        let upwards = comments
            .iter()
            .rev()
            .map(|comment| self.uncommented(comment))
            .filter(has_words);
        let mut rows: Vec<_> = upwards
            .take_while(|cells| cells.len() == self.width)
            .take(3)
            .collect();
        if rows.is_empty() || line - comments.last()?.line > 1 + SLACK {
            return None;
        }
        let height = rows
            .iter()
            .position(|cells| !is_units(cells))
            .unwrap_or(rows.len() - 1);
        // The line above may hold the names after all, under units that are not known here.
        let index = rows.len() - 1 - height;
        rows.reverse();
        Some((rows, index))
    }

    fn uncommented(&self, comment: &Record) -> Vec<String> {
        let mut cells = cell_texts(comment);
        if let Some(first) = cells.first_mut() {
            *first = first.trim_start_matches('#').trim_start().to_owned();
            if first.is_empty()
                && (cells.len() > self.width || self.separator == Some(Separator::Space))
            {
                cells.remove(0);
            }
        }
        cells
    }
}

fn is_comment_sign(cell: &str) -> bool {
    matches!(cell, "%" | "//" | "!" | ";" | "*")
}
