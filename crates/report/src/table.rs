//! Tables, for a page or as aligned text.

use std::fmt;

use maud::{Markup, html};
use unicode_truncate::{Alignment, UnicodeTruncateStr};

/// As text, a wider cell is cut short.
const WIDEST_CELL: usize = 120;

/// One cell of a [`Table`]. Any string converts into a plain one.
#[derive(Debug, Clone)]
pub struct Cell {
    text: String,
    class: Option<&'static str>,
}

impl Cell {
    /// A cell that a page shows in green.
    pub fn good(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            class: Some("good"),
        }
    }

    /// A cell that a page shows in red.
    pub fn bad(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            class: Some("bad"),
        }
    }
}

impl<T: Into<String>> From<T> for Cell {
    fn from(text: T) -> Self {
        Self {
            text: text.into(),
            class: None,
        }
    }
}

/// Rows under a header. Columns of numbers align right. `Display` gives aligned plain text.
#[derive(Debug, Clone)]
pub struct Table {
    header: Vec<Cell>,
    rows: Vec<Vec<Cell>>,
}

impl Table {
    /// A table with these column names and no rows.
    pub fn new(header: impl IntoIterator<Item = impl Into<Cell>>) -> Self {
        Self {
            header: header.into_iter().map(Into::into).collect(),
            rows: Vec::new(),
        }
    }

    /// Adds a row.
    #[must_use]
    pub fn row(mut self, cells: impl IntoIterator<Item = impl Into<Cell>>) -> Self {
        self.rows.push(cells.into_iter().map(Into::into).collect());
        self
    }

    /// Adds each row in turn.
    #[must_use]
    pub fn rows(
        self,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<Cell>>>,
    ) -> Self {
        rows.into_iter().fold(self, Self::row)
    }

    fn column(&self, index: usize) -> impl Iterator<Item = &str> {
        self.rows
            .iter()
            .filter_map(move |row| Some(row.get(index)?.text.as_str()))
    }

    /// For each column, whether most of its cells are numbers or ranges of them.
    fn numeric_columns(&self) -> Vec<bool> {
        let is_number = |text: &&str| {
            let has_a_word = text
                .split(|c: char| !c.is_alphabetic())
                .any(|letters| letters.len() > 2);
            !has_a_word
                && text
                    .trim_start_matches(['-', '−', '+'])
                    .starts_with(|c: char| c.is_ascii_digit())
        };
        let columns = self
            .rows
            .iter()
            .map(Vec::len)
            .fold(self.header.len(), usize::max);
        let numeric = |index| 2 * self.column(index).filter(is_number).count() > self.rows.len();
        (0..columns).map(numeric).collect()
    }

    pub(crate) fn draw(&self) -> Markup {
        let numeric = self.numeric_columns();
        html! {
            div.scroll { table {
                thead { tr {
                    @for (cell, &numeric) in self.header.iter().zip(&numeric) {
                        th.number[numeric] { (cell.text) }
                    }
                } }
                tbody { @for row in &self.rows { tr {
                    @for (cell, &numeric) in row.iter().zip(&numeric) {
                        td.(cell.class.unwrap_or_default()).number[numeric] { (cell.text) }
                    }
                } } }
            } }
        }
    }
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let numeric = self.numeric_columns();
        let lines = || std::iter::once(&self.header).chain(&self.rows);
        let width = |index: usize| {
            let cells = lines().filter_map(|row| row.get(index));
            cells
                .map(|cell| cell.text.unicode_truncate(WIDEST_CELL).1)
                .max()
                .unwrap_or(0)
        };
        let widths: Vec<_> = (0..numeric.len()).map(width).collect();
        for row in lines() {
            let pad = |(index, cell): (usize, &Cell)| {
                let alignment = if numeric[index] {
                    Alignment::Right
                } else {
                    Alignment::Left
                };
                let text = match cell.text.unicode_truncate(WIDEST_CELL) {
                    (start, _) if start.len() < cell.text.len() => {
                        format!("{}…", start.unicode_truncate(widths[index] - 1).0)
                    }
                    (whole, _) => whole.into(),
                };
                text.unicode_pad(widths[index], alignment, false)
                    .into_owned()
            };
            let cells: Vec<_> = row.iter().enumerate().map(pad).collect();
            writeln!(out, "{}", cells.join("   ").trim_end())?;
        }
        Ok(())
    }
}
