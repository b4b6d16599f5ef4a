//! Splits text into records.
//!
//! The `csv` crate does not bound a line, count lone carriage returns as lines, split on runs of
//! spaces, or see a quote that follows a space. Files need all four.

use std::io::BufRead;

use crate::message::{say, value};
use crate::record::Record;
use crate::{Error, ErrorKind, Result, Separator, cell, limits};

/// The bytes that are searched for separators at a time.
const BLOCK: usize = u64::BITS as usize;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Dialect {
    pub(super) separator: Separator,
    /// Whether a line that begins with `#` is a comment.
    pub(super) has_comments: bool,
    /// Lines at the top that are not looked at.
    pub(super) skip: usize,
}

pub(super) struct Records<R> {
    input: R,
    dialect: Dialect,
    lines_read: u32,
    after_carriage_return: bool,
}

impl<R: BufRead> Records<R> {
    pub(super) fn new(input: R, dialect: Dialect) -> Self {
        Self {
            input,
            dialect,
            lines_read: 0,
            after_carriage_return: false,
        }
    }

    /// Overwrites `record` with the next one. Returns `false` at the end of the input.
    pub(super) fn read(&mut self, record: &mut Record) -> Result<bool> {
        loop {
            record.clear(self.lines_read.saturating_add(1));
            if !self.append_line(record)? {
                return Ok(false);
            }
            if record.line as usize > self.dialect.skip {
                break;
            }
        }
        record.is_comment = self.dialect.has_comments && is_comment(&record.bytes);
        let has_quotes = !record.is_comment && memchr::memchr(b'"', &record.bytes).is_some();
        match self.dialect.separator.byte() {
            Some(separator) if !has_quotes => split_plain(record, separator),
            _ => self.split_with_quotes(record)?,
        }
        if record.len() > limits::COLUMNS {
            return Err(limits::too_many_columns(record.line));
        }
        Ok(true)
    }

    /// Appends a line without its ending. Returns `false` if there is none left.
    fn append_line(&mut self, record: &mut Record) -> Result<bool> {
        let start = record.bytes.len();
        loop {
            let available = self.input.fill_buf().map_err(Error::reading)?;
            if available.is_empty() {
                return Ok(record.bytes.len() > start);
            }
            if std::mem::take(&mut self.after_carriage_return) && available[0] == b'\n' {
                self.input.consume(1);
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', available);
            let length = end.unwrap_or(available.len());
            if record.bytes.len() + length > limits::LINE_BYTES {
                return Err(limits::line_too_long(record.line));
            }
            record.bytes.extend_from_slice(&available[..length]);
            self.after_carriage_return = available.get(length) == Some(&b'\r');
            self.input.consume(length + usize::from(end.is_some()));
            if end.is_some() {
                self.lines_read = self.lines_read.saturating_add(1);
                return Ok(true);
            }
        }
    }

    fn split_with_quotes(&mut self, record: &mut Record) -> Result<()> {
        let separator = self.dialect.separator;
        let is_blank = |byte: u8| byte == b' ' || (byte == b'\t' && separator != Separator::Tab);
        let ends_cell = |byte: u8| match separator {
            Separator::Space => is_blank(byte),
            _ => separator.byte() == Some(byte),
        };
        let mut at = 0;
        while record.len() <= limits::COLUMNS {
            at += record.bytes[at..]
                .iter()
                .take_while(|&&byte| is_blank(byte))
                .count();
            if separator == Separator::Space && at == record.bytes.len() {
                break;
            }
            let start = at;
            let is_quoted = !record.is_comment && record.bytes.get(at) == Some(&b'"');
            if is_quoted {
                at = self.closing_quote(record, at)? + 1;
            }
            let after_quote = at;
            at += record.bytes[at..]
                .iter()
                .take_while(|&&byte| !ends_cell(byte))
                .count();
            // With text after the closing quote the cell stays whole, so `"1"2` is not read as 1.
            let is_enclosed = is_quoted && record.bytes[after_quote..at].trim_ascii().is_empty();
            record.spans.push(if is_enclosed {
                start + 1..after_quote - 1
            } else {
                start..at
            });
            if at == record.bytes.len() {
                break;
            }
            at += 1;
        }
        Ok(())
    }

    /// Finds the end of a quoted cell, drawing in further lines if it spans them.
    fn closing_quote(&mut self, record: &mut Record, opening: usize) -> Result<usize> {
        let mut at = opening + 1;
        loop {
            if let Some(distance) = memchr::memchr(b'"', &record.bytes[at..]) {
                at += distance;
                if record.bytes.get(at + 1) != Some(&b'"') {
                    return Ok(at);
                }
                at += 2;
                continue;
            }
            record.bytes.push(b'\n');
            at = record.bytes.len();
            if !self.append_line(record)? {
                let message = say![
                    "a quote opened on line ", value(record.line), " is never closed";
                    "close or remove it",
                ];
                return Err(Error::new(ErrorKind::Format, message));
            }
        }
    }
}

/// Cells are too short for a search from each to the next to pay, so this finds all the separators
/// of a block at once.
fn split_plain(record: &mut Record, separator: u8) {
    let length = record.bytes.len();
    // The padding completes the last block, and lets the last cell be read as a short number.
    record.bytes.extend_from_slice(&[0; BLOCK]);
    let mut start = 0;
    for (index, block) in record.bytes.as_chunks().0.iter().enumerate() {
        let mut found = positions(block, separator);
        while found != 0 {
            let end = index * BLOCK + found.trailing_zeros() as usize;
            record.spans.push(start..end);
            (start, found) = (end + 1, found & (found - 1));
        }
        if record.spans.len() > limits::COLUMNS {
            return;
        }
    }
    record.spans.push(start..length);
}

/// A bit for each byte that equals `wanted`.
#[inline]
fn positions(block: &[u8; BLOCK], wanted: u8) -> u64 {
    /// Multiplying by this gathers the lowest bits of eight bytes in the top one.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let matches = block.map(|byte| u8::from(byte == wanted));
    let words = matches
        .as_chunks()
        .0
        .iter()
        .map(|&word| u64::from_le_bytes(word));
    words.rfold(0, |bits, word| bits << 8 | word.wrapping_mul(GATHER) >> 56)
}

/// A `#` line, or the fence around a table that was copied from Markdown.
fn is_comment(line: &[u8]) -> bool {
    match line.first() {
        Some(b'#') => !cell::starts_with_spreadsheet_error(line),
        Some(b'`') => line.starts_with(b"```"),
        _ => false,
    }
}
