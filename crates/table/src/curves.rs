//! Applies `evt-intraday` to the columns of a table, and puts what it found into words.

use std::io::{self, Write};
use std::str::FromStr;
use std::time::Duration;

use evt_intraday::{Pairs, Session};
use jiff::SignedDuration;

use crate::error::quoted;
use crate::message::{flag, say, value};
use crate::note::counted;
use crate::settings::unknown;
use crate::times::civil;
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
/// On the clock, each series is judged on its own step, session and trading days, by the rules of
/// [`evt_intraday::by_clock`].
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
        let mut cut = match self.block {
            Block::Clock(span) => self.by_clock(table, columns, span)?,
            Block::Rows(rows) => self.by_rows(table, columns, rows)?,
        };
        if cut.is_empty() {
            let dropped = counted(cut.dropped(), "block");
            return Err(no_curves(&format!(
                "no usable block is followed by another ({dropped} dropped)"
            )));
        }
        if self.absolute {
            cut.pairs = cut.pairs.absolute();
        }
        Ok(cut)
    }

    fn by_clock(&self, table: &Table, columns: [usize; 2], span: Duration) -> Result<CurvePairs> {
        let Some(times) = table.times() else {
            let message = say![
                "a block on the clock needs dates";
                "name their column with ", flag("date"), ", or give ", flag("block"),
                " as a number of rows",
            ];
            return Err(Error::new(ErrorKind::Data, message));
        };
        let name = |series: usize| quoted(&table.names()[columns[series]]);
        let prices = columns.map(|column| table.column(column));
        let pairs =
            evt_intraday::by_clock(&times.instants, prices, span, self.gap).map_err(|error| {
                match error.series() {
                    Some(series) => no_curves(&format!("in column {}, {error}", name(series))),
                    None => no_curves(&error.to_string()),
                }
            })?;

        let session = pairs
            .session()
            .map(|session| session_note(&name(0), session, span, pairs.grid().len()));
        let dropped = pairs.dropped();
        let message = format!(
            "dropped {}: {} outside the period that the two series share, {} with too few prices for a curve, {} with \
             too few in the next block for a response",
            counted(dropped.total(), "block"),
            dropped.outside,
            dropped.sparse,
            dropped.unanswered,
        );
        let mut notes: Vec<Note> = session
            .into_iter()
            .chain([Note::new("dropped_blocks", message)])
            .collect();
        if pairs.spread() > 0 {
            let message = format!(
                "{} of the {} curve values are even shares of a move across missing prices",
                pairs.spread(),
                pairs.values().len()
            );
            notes.push(Note::new("spread_returns", message));
        }
        Ok(CurvePairs {
            times: Some(Times::new(pairs.starts().to_vec())),
            pairs,
            notes,
        })
    }

    fn by_rows(&self, table: &Table, columns: [usize; 2], rows: usize) -> Result<CurvePairs> {
        if rows < 2 {
            return Err(no_curves("a curve needs at least 2 rows"));
        }
        let mut returns = table.select(&columns);
        returns.log_losses(&[0, 1])?;
        returns.drop_incomplete()?;
        returns.negate(0);
        let pairs = evt_intraday::by_rows(returns.column(0), returns.column(1), rows, self.gap)
            .map_err(|_| {
                no_curves(&format!(
                    "{} do not fill two blocks of {rows}",
                    counted(returns.row_count(), "return")
                ))
            })?;

        let mut notes = returns.notes().to_vec();
        let dropped = counted(pairs.dropped().total(), "block");
        notes.push(Note::new(
            "dropped_blocks",
            format!("dropped {dropped} at the end"),
        ));
        let starts = |times: &Times| {
            pairs
                .starts()
                .iter()
                .map(|&row| times.instants[row as usize])
                .collect()
        };
        Ok(CurvePairs {
            times: returns.times().map(|times| Times::new(starts(times))),
            pairs,
            notes,
        })
    }
}

fn session_note(name: &str, session: Session, span: Duration, returns: usize) -> Note {
    let Session {
        step, first, last, ..
    } = session;
    let step = step.as_micros() as i64;
    let hours = if span == Duration::from_hours(24) {
        let clock = |steps: usize| civil(steps as i64 * step).time();
        format!("from {} to {}", clock(first), clock(last))
    } else {
        format!("from step {first} to step {last} of a block")
    };
    let message = format!(
        "{name} is usually quoted every {:#} {hours}, which gives {} per curve",
        SignedDuration::from_micros(step),
        counted(returns, "return"),
    );
    Note::new("session", message)
}

fn no_curves(cause: &str) -> Error {
    Error::new(
        ErrorKind::Data,
        say![
            "no curves: ", value(cause);
            "choose another ", flag("block"), " or supply more prices",
        ],
    )
}

/// Curves on a common grid, each with its response.
#[derive(Clone, Debug, Default)]
pub struct CurvePairs {
    pairs: Pairs,
    times: Option<Times>,
    notes: Vec<Note>,
}

impl CurvePairs {
    /// The number of pairs.
    pub fn len(&self) -> usize {
        self.responses().len()
    }

    /// Whether there are no pairs.
    pub fn is_empty(&self) -> bool {
        self.responses().is_empty()
    }

    /// Where each return of a curve ends, in steps or rows from the start of its block.
    pub fn grid(&self) -> &[f64] {
        self.pairs.grid()
    }

    /// The curves, one after another.
    pub fn values(&self) -> &[f64] {
        self.pairs.values()
    }

    /// The largest absolute log-return in the block after each curve.
    pub fn responses(&self) -> &[f64] {
        self.pairs.responses()
    }

    /// When the block of each curve starts, if the table has dates.
    pub fn times(&self) -> Option<&Times> {
        self.times.as_ref()
    }

    /// How many blocks with prices are in no pair, those that the gap skips aside.
    pub fn dropped(&self) -> usize {
        self.pairs.dropped().total()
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
        let grid = self.grid().iter().map(|node| format!("{node:.1}"));
        let mut writer = CsvWriter::new(
            out,
            [first.to_owned(), "y".to_owned()].into_iter().chain(grid),
        )?;
        for (pair, &response) in self.responses().iter().enumerate() {
            let label = self
                .times
                .as_ref()
                .map_or_else(|| (pair + 1).to_string(), |times| times.label(pair));
            let curve = &self.values()[pair * self.grid().len()..][..self.grid().len()];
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
