//! Bounds on the input, far above real files, so that a wrong or hostile one is refused early.

use crate::message::{say, value};
use crate::{Error, ErrorKind};

/// How many records, comments aside, the layout of a file is judged on.
pub(crate) const SAMPLE_RECORDS: usize = 200;

pub(crate) const LINE_BYTES: usize = 16 << 20;
pub(crate) const COLUMNS: usize = 100_000;
pub(crate) const ARCHIVE_BYTES: u64 = 1 << 30;
pub(crate) const DECOMPRESSED_BYTES: u64 = 16 << 30;

/// Tables shrink 3 to 50 times under deflate, and one repeated line about 1,000 times.
const EXPANSION: u64 = 400;
/// Output this small is harmless however well it was compressed.
const EXPANSION_FREE_BYTES: u64 = 64 << 20;

pub(crate) fn line_too_long(line: u32) -> Error {
    let message = say![
        "line ", value(line), " is longer than the limit of ", value(LINE_BYTES >> 20), " MiB";
        "check that the file is a table and that its quotes are closed",
    ];
    Error::new(ErrorKind::Limit, message)
}

pub(crate) fn too_many_columns(line: u32) -> Error {
    let message = say![
        "line ", value(line), " has more than the limit of ", value(COLUMNS), " columns";
        "put each observation on a line of its own",
    ];
    Error::new(ErrorKind::Limit, message)
}

pub(crate) fn check_expansion(compressed: u64, decompressed: u64) -> Result<(), Error> {
    let limit = if decompressed > DECOMPRESSED_BYTES {
        format!("{} GiB", DECOMPRESSED_BYTES >> 30)
    } else if decompressed > EXPANSION_FREE_BYTES.max(compressed.saturating_mul(EXPANSION)) {
        format!("{EXPANSION} times its size")
    } else {
        return Ok(());
    };
    let message = say![
        "the file decompresses to more than the limit of ", value(limit);
        "if you trust it, pass it as uncompressed CSV",
    ];
    Err(Error::new(ErrorKind::Limit, message))
}

/// The years 1 to 9999, in microseconds since 1970.
pub(crate) const INSTANTS: std::ops::Range<i64> = -62_135_596_800_000_000..253_402_300_800_000_000;

/// How many rows to sample. A very wide one gets fewer.
pub(crate) fn sample_rows(columns: usize) -> usize {
    (200_000 / columns.max(1)).clamp(8, SAMPLE_RECORDS)
}
