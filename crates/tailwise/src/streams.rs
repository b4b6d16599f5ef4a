//! Standard output and standard error.

use std::{
    fmt,
    io::{self, BufWriter, Write},
};

use crate::failure::Failure;

pub(crate) fn print(
    write: impl FnOnce(&mut dyn Write) -> analysis::Result<()>,
) -> Result<(), Failure> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    write(&mut out)
        .and_then(|()| Ok(out.flush()?))
        .map_err(|error| Failure::writing("to standard output", error))
}

/// Writes a line to standard error.
pub(crate) fn tell(kind: &str, message: impl fmt::Display) {
    // Column names come from files, and must not steer the terminal.
    let message = message
        .to_string()
        .replace(|c: char| c.is_control() && c != '\n', " ");
    // If this fails there is nowhere left to say so.
    let _ = writeln!(io::stderr(), "{kind}: {message}");
}
