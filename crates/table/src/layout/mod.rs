//! Where the table lies among the records, and what its columns are called.

mod extent;
mod header;
mod labels;
mod names;
mod naming;
mod shape;

pub(crate) use self::extent::Extent;
pub(crate) use self::labels::{Labels, Mark};
use self::names::Names;
use self::shape::Shape;
use crate::cell::{self, Kind};
use crate::message::{flag_with, say, value};
use crate::note::{Tally, counted};
use crate::record::{Record, usual_width};
use crate::{Error, ErrorKind, Note, Result, Separator};

pub(crate) struct Layout {
    pub(crate) names: Names,
    /// Whether the input gave the columns names.
    pub(crate) is_named: bool,
    /// The sampled rows of data.
    pub(crate) rows: Vec<Record>,
    top: extent::Top,
}

impl Layout {
    /// For an input that sets its names apart from its rows.
    pub(crate) fn given(names: Vec<String>, rows: Vec<Record>) -> Self {
        Self {
            top: extent::Top::without_header(Shape::of(&rows, names.len()), names.len()),
            names: Names::new(vec![names], 0),
            is_named: true,
            rows,
        }
    }

    pub(crate) fn detect(
        sample: Vec<Record>,
        has_header: Option<bool>,
        separator: Option<Separator>,
        notes: &mut Vec<Note>,
    ) -> Result<Self> {
        let width = usual_width(&sample);
        let (comments, mut above): (Vec<_>, Vec<_>) = sample
            .iter()
            .filter(|record| !record.is_blank())
            .cloned()
            .partition(|record| record.is_comment);
        if above.is_empty() {
            let message = say![
                "the file is empty, or holds only comments";
                "check that it was saved in full",
            ];
            return Err(Error::new(ErrorKind::Data, message));
        }
        let shape = Shape::of(&above, width);
        let comments = if has_header.is_none() {
            &comments[..]
        } else {
            &[]
        };
        let (header, first_row) = match has_header {
            Some(true) => (Some(0), 1),
            Some(false) => (None, 0),
            None => {
                let top = header::Heading {
                    above: &[],
                    comments,
                    rows: &[],
                    width,
                    separator,
                };
                header::find(&above, &shape, top.names(None, above[0].line).is_some())
            }
        };
        let rows = above.split_off(first_row);
        let after_header = || {
            above
                .last()
                .map_or(0, |record| record.line.saturating_add(1))
        };
        let first_line = rows.first().map_or_else(after_header, |row| row.line);

        let heading = header::Heading {
            above: &above,
            comments,
            rows: &rows,
            width,
            separator,
        };
        let header = header.or_else(|| {
            heading
                .lone_name(first_line)
                .filter(|_| has_header.is_none())
        });
        let others = (0..above.len()).filter(|&index| Some(index) != header);
        let skipped: Tally = others.map(|index| above[index].place()).collect();
        notes.extend(skipped.note(
            "skipped_lines",
            "skipped",
            "line",
            " of titles or units above the data",
        ));
        if let (Some(header), None) = (header, has_header)
            && above[header]
                .filled()
                .all(|cell| cell::kind(cell) == Kind::Value)
        {
            let message = say![
                "took the evenly spaced numbers on line ", value(above[header].line), " as names";
                "pass ", flag_with("header", "no"), " if they are data",
            ];
            notes.push(Note::new("numeric_header", message));
        }

        let names = heading.names(header, first_line);
        if names.is_none() && has_header.is_none() {
            let message = say![
                "found ", value(counted(width, "column")), " and no header";
                "pass ", flag_with("header", "yes"), " if line ", value(first_line), " holds names",
            ];
            notes.push(Note::new("no_header", message));
        }
        let is_named = names.is_some();
        let (names, header_row) = names.unwrap_or_else(|| (vec![vec![String::new(); width]], 0));
        let names = Names::new(names, header_row);
        let top = extent::Top::new(
            shape,
            names.shown.len(),
            above,
            header,
            first_line,
            separator,
        );
        Ok(Self {
            rows: top.rows_among(&sample),
            names,
            is_named,
            top,
        })
    }

    pub(crate) fn width(&self) -> usize {
        self.names.shown.len()
    }

    /// Whether most sampled cells of a column are numbers, dates or times.
    pub(crate) fn holds_values(&self, position: usize) -> bool {
        self.top.shape.holds_values(position)
    }

    /// Follows the records of the input. A table without dates or labels writes a missing value as
    /// a blank row.
    pub(crate) fn extent(&self, is_dated: bool, in_use: &[usize]) -> Extent<'_> {
        let is_bare = self.width() == 1
            || (!is_dated && (0..self.width()).all(|position| self.holds_values(position)));
        Extent::new(&self.top, is_bare, in_use.contains(&0))
    }

    /// Watches for rows that are labelled unlike the others, in all columns but the `ignored`.
    pub(crate) fn labels(&self, numbers_in_use: &[usize], ignored: &[usize]) -> Labels {
        Labels::new(&self.rows, self.width(), numbers_in_use, ignored)
    }
}
