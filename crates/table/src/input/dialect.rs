//! Finds the separator by trying each on the first lines.

use super::bytes::Head;
use super::delimited::{Dialect, Records};
use crate::cell::{self, Kind};
use crate::error::quoted;
use crate::limits::{SAMPLE_RECORDS, sample_rows};
use crate::message::{flag_with, say, value};
use crate::record::{Record, usual_width};
use crate::settings::Settings;
use crate::{Decimal, Error, ErrorKind, Result, Separator};

/// In order of preference: the earlier ones are less likely to stand in a cell by chance.
const CANDIDATES: [Separator; 5] = [
    Separator::Tab,
    Separator::Semicolon,
    Separator::Pipe,
    Separator::Comma,
    Separator::Space,
];

/// The dialect, and the first records as it splits them.
pub(super) fn detect(head: &Head, settings: &Settings) -> Result<(Dialect, Vec<Record>)> {
    let mut dialect = Dialect {
        separator: Separator::None,
        has_comments: true,
        skip: settings.skip,
    };
    let (mut lines, _) = sample(head, dialect);
    if hash_starts_the_data(&lines) {
        dialect.has_comments = false;
        (lines, _) = sample(head, dialect);
    }
    let declared = lines
        .first()
        .and_then(|line| line.text(0).strip_prefix("sep=")?.parse().ok());
    dialect.skip += usize::from(declared.is_some());
    dialect.separator = match settings.separator.or(declared) {
        Some(separator) => separator,
        None => infer(head, dialect, &lines, settings.decimal)?,
    };
    match sample(head, dialect) {
        // A quoted cell may just run past the sample. If it never ends, reading will say so.
        (records, Some(error))
            if error.kind() == ErrorKind::Limit || !records.iter().any(Record::is_content) =>
        {
            Err(error)
        }
        (records, _) => Ok((dialect, records)),
    }
}

/// The first records, and the error that cut them short, if any.
fn sample(head: &Head, dialect: Dialect) -> (Vec<Record>, Option<Error>) {
    const MOST_LINES: usize = 50 * SAMPLE_RECORDS;
    let mut reader = Records::new(head.whole_lines(), dialect);
    let (mut records, mut content) = (Vec::new(), 0);
    let length = |record: &Record| record.len().max(record.bytes.len() / 8);
    while content < sample_rows(records.last().map_or(0, length)) && records.len() < MOST_LINES {
        let mut record = Record::default();
        match reader.read(&mut record) {
            Ok(true) => content += usize::from(record.is_content()),
            Ok(false) => break,
            Err(error) => return (records, Some(error)),
        }
        records.push(record);
    }
    (records, None)
}

/// A header and then nothing but `#` lines: these are rows with identifiers such as `#1042`.
fn hash_starts_the_data(lines: &[Record]) -> bool {
    let mut filled = lines.iter().filter(|line| !line.is_blank());
    filled.next().is_some_and(|first| !first.is_comment) && filled.all(|line| line.is_comment)
}

fn infer(
    head: &Head,
    dialect: Dialect,
    lines: &[Record],
    decimal: Option<Decimal>,
) -> Result<Separator> {
    let mut best = None;
    for separator in CANDIDATES {
        let (records, error) = sample(
            head,
            Dialect {
                separator,
                ..dialect
            },
        );
        if let Some(error) = error.filter(|error| error.kind() == ErrorKind::Limit) {
            return Err(error);
        }
        let width = usual_width(&records);
        if width < 2 {
            continue;
        }
        // Spaces also cut numbers out of prose, so they must explain much more to win.
        let weight = if separator == Separator::Space { 2 } else { 3 };
        let score = weight * bytes_in_values(&records, width);
        let is_plausible = score > 0 || separator != Separator::Space;
        if is_plausible && best.is_none_or(|(_, highest)| score > highest) {
            best = Some((separator, score));
        }
    }
    match best {
        Some((separator @ (Separator::Comma | Separator::Space), _))
            if is_one_column(lines, separator, decimal)? =>
        {
            Ok(Separator::None)
        }
        Some((separator, _)) => Ok(separator),
        None => Ok(Separator::None),
    }
}

/// How much of the text comes out as numbers and dates, in rows of the usual width.
fn bytes_in_values(records: &[Record], width: usize) -> usize {
    let rows = records
        .iter()
        .filter(|record| record.is_content() && record.len() == width);
    let cells = rows.flat_map(Record::filled);
    cells
        .filter(|cell| cell::kind(cell) == Kind::Value)
        .map(|cell| cell.len() + 1)
        .sum()
}

/// Whether the apparent separator is part of the values of a single column: `1,5` or `1 234`.
fn is_one_column(lines: &[Record], separator: Separator, decimal: Option<Decimal>) -> Result<bool> {
    let lines: Vec<&Record> = lines.iter().filter(|line| line.is_content()).collect();
    let is_value = |line: &Record| cell::kind(line.cell(0)) == Kind::Value;
    let Some(first) = lines.iter().position(|line| is_value(line)) else {
        return Ok(false);
    };
    let texts = lines
        .iter()
        .filter(|line| cell::kind(line.cell(0)) == Kind::Text)
        .count();
    if texts > 3 + lines.len() / 10 {
        return Ok(false);
    }
    let has_separator = |line: &Record| line.cell(0).contains(&separator.byte().unwrap_or(b' '));
    if let Some(header) = lines[..first].last() {
        let is_all_values = texts == first && separator == Separator::Space;
        return Ok(header.is_quoted(0) || is_all_values || !has_separator(header));
    }
    if texts > 0 {
        return Ok(false);
    }
    if separator == Separator::Space
        || decimal == Some(Decimal::Comma)
        || !lines.iter().all(|line| has_separator(line))
    {
        return Ok(true);
    }
    let message = say![
        "line ", value(lines[first].line), ": ", value(quoted(&lines[first].text(0))),
        " is ambiguous, as it may be one number or two";
        "pass ", flag_with("separator", "none"), " for one column, or ",
        flag_with("separator", "comma"), " for two",
    ];
    Err(Error::new(ErrorKind::Ambiguous, message))
}
