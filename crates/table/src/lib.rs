//! Columns from delimited files, workbooks, Parquet and data frames as people save them.
//!
//! A [`Reader`] works out how a file was written (compression, encoding, separator, header) and
//! gives a [`Source`], which knows the column names. Reading the columns you need gives a
//! [`Table`]. Whatever was inferred or left out on the way is in [`Table::notes`]. Where a file can
//! be read in two ways, the [`Error`] names the setting that decides, spelled as the flag of the
//! `tailwise` command: `--date-order` is [`Reader::date_order`]. Errors and notes are made of the
//! parts in [`message`], so that another front end can spell the settings in its own way.
//!
//! ```
//! use evt_table::Reader;
//!
//! let file = "\
//! Schlusskurse
//!
//! Datum;Kurs;Kommentar
//! 17.01.2024;1.100,00 €;Hoch
//! 16.01.2024;n/a;Feiertag
//! 15.01.2024;1.000,00 €;
//! ";
//! let mut source = Reader::new().open_stream(file.as_bytes())?;
//! let price = source.column("kurs")?;
//! let mut table = source.read_series(&[price])?;
//! table.log_losses(&[0])?;
//! table.drop_incomplete()?;
//!
//! assert_eq!(table.column(0), [-(1.1_f64.ln())]);
//! assert_eq!(table.times().map(|times| times.label(0)).as_deref(), Some("2024-01-17"));
//! assert!(table.notes().iter().any(|note| note.code() == "newest_first"));
//! # Ok::<(), evt_table::Error>(())
//! ```
//!
//! [`Cutter`] turns two price series into curves and responses. [`CsvWriter`] and [`OutputFile`]
//! write results. The crate knows no statistics and prints nothing. Parquet needs the feature
//! `parquet`.

// Data move through the stages in one direction, and each rule has one home:
//
//   input    bytes to records: containers, encodings, separators, sheets, frames
//   layout   records to a table: its header, names, extent, and rows with odd labels
//   dates    which columns give the time of a row
//   plan     what each column is read as
//   columns  cells to numbers, categories and times, in one pass
//   checks   totals, codes, stacked series, splits and stale prices
//   table    time order, returns and lags
//
// `cell` parses single cells for all of them, and `draft` runs them in turn.

mod cell;
mod checks;
mod columns;
mod curves;
mod dates;
mod draft;
mod error;
mod input;
mod layout;
mod limits;
pub mod message;
mod note;
mod output;
mod place;
mod plan;
mod reader;
mod record;
mod settings;
mod source;
mod table;
mod times;

pub use curves::{Block, CurvePairs, Cutter};
pub use error::{Error, ErrorKind, Result};
pub use input::{Column, Values};
pub use note::Note;
pub use output::{Cell, CsvWriter, OutputFile};
pub use reader::Reader;
pub use settings::{DateOrder, Decimal, Role, Separator};
pub use source::Source;
pub use table::{Kind, Table};
pub use times::Times;
