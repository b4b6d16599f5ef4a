//! Where a row came from, for messages.

use std::fmt;

/// What the rows of an input are called.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Numbering {
    /// The lines of a file, titles and header included.
    #[default]
    Lines,
    /// The rows of a data frame.
    Rows,
}

impl Numbering {
    pub(crate) fn at(self, number: u32) -> Place {
        Place {
            numbering: self,
            number,
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Lines => "line",
            Self::Rows => "row",
        }
    }
}

/// Shows as `line 7` or `row 6`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place {
    numbering: Numbering,
    pub(crate) number: u32,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.numbering.noun(), self.number)
    }
}

/// The place of each row of a table. It takes no memory while they follow one another.
#[derive(Clone, Debug, Default)]
pub(crate) struct Places {
    numbering: Numbering,
    /// The first rows are on the lines `first..first + consecutive`, and the others are listed.
    first: u32,
    consecutive: usize,
    listed: Vec<u32>,
}

impl Places {
    /// The first `count` rows of an input.
    pub(crate) fn counting(numbering: Numbering, count: usize) -> Self {
        Self {
            numbering,
            first: 1,
            consecutive: count,
            listed: Vec::new(),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.consecutive + self.listed.len()
    }

    #[inline]
    pub(crate) fn push(&mut self, number: u32) {
        if self.consecutive == 0 {
            self.first = number;
        }
        if self.listed.is_empty() && number as usize == self.first as usize + self.consecutive {
            self.consecutive += 1;
        } else {
            self.listed.push(number);
        }
    }

    #[inline]
    pub(crate) fn get(&self, row: usize) -> Place {
        self.numbering.at(match row.checked_sub(self.consecutive) {
            Some(index) => self.listed[index],
            None => self.first + row as u32,
        })
    }

    pub(crate) fn pick(&self, rows: impl IntoIterator<Item = usize>) -> Self {
        let mut picked = Self::counting(self.numbering, 0);
        rows.into_iter()
            .for_each(|row| picked.push(self.get(row).number));
        picked
    }

    /// `line 7`, `lines 7 and 9`, or `lines 7, 9, 12 and 30 more`.
    pub(crate) fn list(&self, rows: impl IntoIterator<Item = usize>) -> String {
        const SHOWN: usize = 3;
        let mut rows = rows.into_iter();
        let mut items: Vec<String> = rows
            .by_ref()
            .take(SHOWN)
            .map(|row| self.get(row).number.to_string())
            .collect();
        items.extend(
            Some(rows.count())
                .filter(|&more| more > 0)
                .map(|more| format!("{more} more")),
        );
        let (noun, last) = (self.numbering.noun(), items.pop().unwrap_or_default());
        if items.is_empty() {
            format!("{noun} {last}")
        } else {
            format!("{noun}s {} and {last}", items.join(", "))
        }
    }
}
