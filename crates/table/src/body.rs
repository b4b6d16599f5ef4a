//! The one pass over the rows of data.

use crate::cell::{self, Kind};
use crate::error::{quoted, quoted_list};
use crate::input::{Input, Record};
use crate::layout::Layout;
use crate::names::folded;
use crate::note::Tally;
use crate::number_column::{NumberColumn, sampled_decimal};
use crate::time_column::TimeColumn;
use crate::{Decimal, Error, ErrorKind, Note, Reader, Result, Separator, Table, Times};

const SUMMARY_LABELS: [&str; 10] = [
    "total",
    "totals",
    "grandtotal",
    "sum",
    "summe",
    "gesamt",
    "totale",
    "average",
    "mean",
    "合計",
];

/// Numbers that data suppliers write for "no value", from the highest down.
const MISSING_CODES: [f64; 5] = [-99.99, -999.0, -999.9, -9999.0, -99999.0];

/// More lines of text than this below the data are not a footer.
const LONGEST_FOOTER: usize = 50;

pub(crate) struct Body<'a> {
    layout: &'a Layout,
    /// `None` for a workbook.
    separator: Option<Separator>,
    columns: Vec<NumberColumn<'a>>,
    times: Option<TimeColumn<'a>>,
    lines: Vec<u32>,
    /// Totals and remarks. They are a footer if no data follow, and data otherwise.
    held: Vec<Record>,
    /// Blank lines since the last row.
    blank_run: u32,
    passed_over: Tally,
    short_rows: Tally,
}

impl<'a> Body<'a> {
    pub(crate) fn read(
        input: Input<'_>,
        layout: &'a Layout,
        settings: &'a Reader,
        positions: &[usize],
        times: Option<TimeColumn<'a>>,
        notes: Vec<Note>,
    ) -> Result<Table> {
        let column = |&position: &usize| {
            NumberColumn::new(
                &layout.names.shown[position],
                position,
                settings.decimal,
                &settings.missing,
            )
        };
        let mut body = Self {
            layout,
            separator: input.separator(),
            columns: positions.iter().map(column).collect(),
            times,
            lines: Vec::new(),
            held: Vec::new(),
            blank_run: 0,
            passed_over: Tally::default(),
            short_rows: Tally::default(),
        };
        input.for_each(|record| body.take(record))?;
        body.finish(notes)
    }

    fn take(&mut self, record: &Record) -> Result<()> {
        if record.line < self.layout.first_line {
            return Ok(());
        }
        let Some(first) = record.filled().next() else {
            self.blank_run = self.blank_run.saturating_add(1);
            return Ok(());
        };
        if record.is_comment || self.repeats_header(record) {
            self.passed_over.add(record.line);
            return Ok(());
        }
        let starts_as_number = matches!(first[0], b'0'..=b'9' | b'-');
        if !starts_as_number
            && self.held.len() < LONGEST_FOOTER
            && self.may_be_footer(record, first)
        {
            self.held.push(record.clone());
            return Ok(());
        }
        if !self.held.is_empty() {
            std::mem::take(&mut self.held)
                .iter()
                .try_for_each(|held| self.push(held))?;
        }
        // In a single column, an empty line is how a missing value is written.
        let blank_run = std::mem::take(&mut self.blank_run);
        if self.layout.names.shown.len() == 1 {
            (record.line - blank_run..record.line)
                .try_for_each(|line| self.push(&Record::blank(line)))?;
        }
        self.push(record)
    }

    /// Files that were joined end to end.
    fn repeats_header(&self, record: &Record) -> bool {
        self.layout
            .header
            .as_ref()
            .is_some_and(|header| header.cells().eq(record.cells()))
    }

    fn may_be_footer(&self, record: &Record, first: &[u8]) -> bool {
        let is_remark = self.layout.names.shown.len() > 1
            && record.filled().count() == 1
            && !record.cell(0).is_empty()
            && cell::kind(first) == Kind::Text;
        let label = cell::text(first);
        is_remark || SUMMARY_LABELS.contains(&folded(label.trim_end_matches(':')).as_str())
    }

    fn push(&mut self, record: &Record) -> Result<()> {
        if record.len() != self.layout.names.shown.len() {
            self.check_width(record)?;
        }
        for column in &mut self.columns {
            column.push(record)?;
        }
        if let Some(times) = &mut self.times {
            times.push(record)?;
        }
        self.lines.push(record.line);
        Ok(())
    }

    /// A stray separator shifts every cell after it into the wrong column.
    fn check_width(&mut self, record: &Record) -> Result<()> {
        let (Some(separator), false) = (self.separator, record.is_blank()) else {
            return Ok(());
        };
        let width = self.layout.names.shown.len();
        let named = self.layout.header.as_ref().map_or(width, |header| {
            width
                - (0..header.len())
                    .rev()
                    .take_while(|&column| header.cell(column).is_empty())
                    .count()
        });
        let is_short = record.len() < named;
        let overflows = record.cells().skip(width).any(|cell| !cell.is_empty());
        if overflows || (is_short && separator == Separator::Space) {
            let message = format!(
                "line {} has {} cells where the table has {width}; put quotes around cells that \
                 hold the separator, or correct --separator or --skip",
                record.line,
                record.len(),
            );
            return Err(Error::new(ErrorKind::Format, message));
        }
        if is_short {
            self.short_rows.add(record.line);
        }
        Ok(())
    }

    /// The decimal mark of the file, if its columns of numbers agree on one.
    fn common_decimal(&self) -> Option<Decimal> {
        let sampled = (0..self.layout.names.shown.len())
            .filter_map(|position| sampled_decimal(&self.layout.rows, position));
        let mut marks = self
            .columns
            .iter()
            .filter_map(NumberColumn::decimal)
            .chain(sampled);
        let first = marks.next()?;
        marks.all(|mark| mark == first).then_some(first)
    }

    fn finish(self, mut notes: Vec<Note>) -> Result<Table> {
        if self.lines.is_empty() {
            let message =
                "the file has no rows of data below its header; check that it was saved in full";
            return Err(Error::new(ErrorKind::Data, message));
        }
        let mut footer = Tally::default();
        self.held.iter().for_each(|record| footer.add(record.line));
        notes.extend(footer.note(
            "footer",
            "skipped",
            "line",
            " of totals or remarks below the data",
        ));
        notes.extend(self.passed_over.note(
            "comments",
            "skipped",
            "line",
            " of comments or repeated names among the data",
        ));
        notes.extend(self.short_rows.note(
            "short_rows",
            "took the absent cells of",
            "short row",
            " as missing",
        ));

        let in_percent = self
            .columns
            .iter()
            .filter(|column| column.unit() == Some("%"));
        let in_percent = quoted_list(in_percent.map(|column| column.name).take(3));
        if !in_percent.is_empty() {
            let message = format!("kept {in_percent} in percent, so that 5% is read as 5");
            notes.push(Note::new("percent", message));
        }

        let elsewhere = self.common_decimal();
        let names: Vec<String> = self
            .columns
            .iter()
            .map(|column| column.name.to_owned())
            .collect();
        let columns = self
            .columns
            .into_iter()
            .map(|column| column.finish(elsewhere, self.separator, &mut notes));
        let columns = columns.collect::<Result<Vec<_>>>()?;
        let times = self
            .times
            .map(|times| times.finish(&mut notes))
            .transpose()?;
        notes.extend(missing_code(&names, &columns));
        notes.extend(unlabelled_total(&columns, &self.lines));
        Ok(Table::new(
            names,
            columns,
            self.lines,
            times.map(Times::new),
            notes,
        ))
    }
}

/// A code that stands for "no value" would pass for the most extreme observation.
fn missing_code(names: &[String], columns: &[Vec<f64>]) -> Option<Note> {
    names.iter().zip(columns).find_map(|(name, values)| {
        // Few values are this low, so the scan is not held up by a running minimum.
        let low = values.iter().copied().filter(|&value| value <= MISSING_CODES[0]);
        let lowest = low.fold(f64::INFINITY, f64::min);
        MISSING_CODES.contains(&lowest).then(|| {
            let message = format!(
                "column {} holds {lowest}, which was read as a number; pass --missing={lowest} if it means no value",
                quoted(name)
            );
            Note::new("missing_code", message)
        })
    })
}

/// So would a total without a label.
fn unlabelled_total(columns: &[Vec<f64>], lines: &[u32]) -> Option<Note> {
    let is_total = |values: &Vec<f64>| {
        values.split_last().is_some_and(|(last, above)| {
            let sum: f64 = above.iter().filter(|value| !value.is_nan()).sum();
            above.len() >= 10 && (sum - last).abs() < 1e-6 * last.abs()
        })
    };
    let line = lines
        .last()
        .filter(|_| !columns.is_empty() && columns.iter().all(is_total))?;
    let message = format!(
        "line {line} equals the sum of the rows above it and was read as data; delete it if it is a total"
    );
    Some(Note::new("possible_total", message))
}
