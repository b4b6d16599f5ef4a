//! Writing results: CSV that is safe to open, and files that appear whole or not at all.

mod csv;
mod file;

pub use csv::{Cell, CsvWriter};
pub use file::OutputFile;
