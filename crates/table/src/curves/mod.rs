//! Cuts two price series into pairs of a curve and the response that follows it.

mod by_clock;
mod by_rows;
mod market;

use std::io::{self, Write};
use std::str::FromStr;
use std::time::Duration;

use crate::note::counted;
use crate::settings::unknown;
use crate::{Cell, CsvWriter, Error, ErrorKind, Note, Result, Table, Times};

/// The stretch of a series that makes one curve.
///
/// It parses from a count of rows (`390`) or from a count with a unit: `s`, `m` or `min`, `h`,
/// `d` or `w`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Block {
    /// A span of the clock. Days start at midnight and weeks on Monday.
    Clock(Duration),
    /// A number of returns, counted over the rows that have both prices.
    Rows(usize),
}

impl FromStr for Block {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let invalid = || {
            unknown(
                text,
                "a block",
                "a span such as 1d, 4h, 30m or 1w, or a number of rows",
            )
        };
        let (count, unit) = text.split_at(
            text.find(|c: char| !c.is_ascii_digit())
                .unwrap_or(text.len()),
        );
        let count: u32 = count
            .parse()
            .ok()
            .filter(|&count| count > 0)
            .ok_or_else(invalid)?;
        let seconds = match unit {
            "" => return Ok(Self::Rows(count as usize)),
            "s" => 1,
            "m" | "min" => 60,
            "h" | "H" => 3600,
            "d" | "D" => 86_400,
            "w" | "W" => 604_800,
            _ => return Err(invalid()),
        };
        Ok(Self::Clock(Duration::from_secs(u64::from(count) * seconds)))
    }
}

/// Pairs the log-returns of one series over a block with the largest absolute log-return of
/// another series over the next block. Pairs do not overlap.
///
/// On the clock, each series is judged on the period that the two share:
///
/// - Its *step* is the most common time between two quotes.
/// - Its *session* is the steps of a block that are quoted at least three quarters as often as the
///   most quoted one. The curve has a point at each, less an opening that follows a closure.
/// - A block is *usable* if a quarter of the session is quoted and no gap is longer than a quarter
///   of it. A move across a gap is spread evenly over the gap, so a missing price never becomes a
///   zero return, and no price from after the block enters its curve.
/// - The response comes from the next block in which its market is usually open, so Monday follows
///   Friday. If that block is not usable, the pair is dropped. A move across more than five
///   missing steps does not count towards the response.
///
/// ```
/// use evt_table::{Block, Cutter, Reader};
///
/// let file = "x,y\n1,1\n2,1\n8,1\n8,3\n8,1\n";
/// let table = Reader::new().open_stream(file.as_bytes())?.read_series(&[0, 1])?;
/// let pairs = Cutter::new(Block::Rows(2)).cut(&table, 0, 1)?;
/// assert_eq!(pairs.values(), [2_f64.ln(), 4_f64.ln()]);
/// assert!((pairs.responses()[0] - 3_f64.ln()).abs() < 1e-15);
/// # Ok::<(), evt_table::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Cutter {
    block: Block,
    absolute: bool,
    gap: usize,
}

impl Cutter {
    /// Cuts signed returns, with one pair right after another.
    pub fn new(block: Block) -> Self {
        Self {
            block,
            absolute: false,
            gap: 0,
        }
    }

    /// Whether the curves hold absolute returns.
    pub fn absolute(mut self, absolute: bool) -> Self {
        self.absolute = absolute;
        self
    }

    /// How many blocks to leave out between pairs, to weaken their dependence.
    pub fn gap(mut self, blocks: usize) -> Self {
        self.gap = blocks;
        self
    }

    /// Cuts curves from the prices in one column of a table that was read as a series, and
    /// responses from those in another, or in the same.
    ///
    /// # Errors
    /// If a price is not positive, if a block on the clock has no dates to go by, or if the block
    /// leaves no pair or fewer than two points per curve.
    ///
    /// # Panics
    /// If the table has no such columns.
    pub fn cut(
        &self,
        table: &Table,
        curve_column: usize,
        response_column: usize,
    ) -> Result<CurvePairs> {
        table.check_prices(curve_column)?;
        table.check_prices(response_column)?;
        let columns = [curve_column, response_column];
        let mut pairs = match self.block {
            Block::Clock(span) => by_clock::cut(table, columns, span, self.gap)?,
            Block::Rows(rows) => by_rows::cut(table, columns, rows, self.gap)?,
        };
        if pairs.is_empty() {
            return Err(no_curves(&format!(
                "no usable block is followed by another ({} dropped)",
                counted(pairs.dropped, "block")
            )));
        }
        if self.absolute {
            pairs
                .values
                .iter_mut()
                .for_each(|value| *value = value.abs());
        }
        Ok(pairs)
    }
}

fn no_curves(cause: &str) -> Error {
    Error::new(
        ErrorKind::Data,
        format!("no curves: {cause}; choose another --block or supply more prices"),
    )
}

/// Curves on a common grid, each with its response.
#[derive(Clone, Debug, Default)]
pub struct CurvePairs {
    grid: Vec<f64>,
    values: Vec<f64>,
    responses: Vec<f64>,
    times: Option<Times>,
    dropped: usize,
    notes: Vec<Note>,
}

impl CurvePairs {
    /// The number of pairs.
    pub fn len(&self) -> usize {
        self.responses.len()
    }

    /// Whether there are no pairs.
    pub fn is_empty(&self) -> bool {
        self.responses.is_empty()
    }

    /// Where each return of a curve ends, in steps or rows from the start of its block.
    pub fn grid(&self) -> &[f64] {
        &self.grid
    }

    /// The curves, one after another.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The largest absolute log-return in the block after each curve.
    pub fn responses(&self) -> &[f64] {
        &self.responses
    }

    /// When the block of each curve starts, if the table has dates.
    pub fn times(&self) -> Option<&Times> {
        self.times.as_ref()
    }

    /// How many blocks with prices are in no pair, those that the gap skips aside.
    pub fn dropped(&self) -> usize {
        self.dropped
    }

    /// The session that was found, and what was dropped or spread over gaps.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// Writes a row per pair, with the columns `date` (`pair` without dates), `y` and the grid.
    ///
    /// # Errors
    /// If writing fails.
    pub fn write_csv(&self, out: impl Write) -> io::Result<()> {
        let first = if self.times.is_some() { "date" } else { "pair" };
        // The decimal point keeps a grid value from being mistaken for a column number.
        let grid = self.grid.iter().map(|node| format!("{node:.1}"));
        let mut writer = CsvWriter::new(
            out,
            [first.to_owned(), "y".to_owned()].into_iter().chain(grid),
        )?;
        for (pair, &response) in self.responses.iter().enumerate() {
            let label = self
                .times
                .as_ref()
                .map_or_else(|| (pair + 1).to_string(), |times| times.label(pair));
            let curve = &self.values[pair * self.grid.len()..][..self.grid.len()];
            let cells = [Cell::Text(&label), Cell::Number(response)];
            writer.row(
                cells
                    .into_iter()
                    .chain(curve.iter().copied().map(Cell::Number)),
            )?;
        }
        writer.finish()
    }
}
