//! Numeric columns from delimited files and workbooks as people save them.
//!
//! A [`Reader`] works out how a file was written (compression, encoding, separator, header) and
//! gives a [`Source`], which knows the column names. Reading the columns you need gives a
//! [`Table`]. Whatever was inferred or left out on the way is in [`Table::notes`]. Where a file can
//! be read in two ways, the [`Error`] names the setting that decides, spelled as the flag of the
//! `tailwise` command: `--date-order` is [`Reader::date_order`].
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
//! write results. The crate knows no statistics and prints nothing.

mod body;
mod cell;
mod curves;
mod error;
mod input;
mod layout;
mod limits;
mod names;
mod note;
mod number_column;
mod output;
mod reader;
mod settings;
mod table;
mod time_column;
mod times;

pub use curves::{Block, CurvePairs, Cutter};
pub use error::{Error, ErrorKind, Result};
pub use note::Note;
pub use output::{Cell, CsvWriter, OutputFile};
pub use reader::{Reader, Source};
pub use settings::{DateOrder, Decimal, Separator};
pub use table::Table;
pub use times::Times;
