//! Standard output, standard error and files.

mod files;
mod progress;
mod summary;

use std::{
    fmt,
    io::{self, BufWriter, Write},
};

use anyhow::{Context, Result};
use serde::Serialize;

pub(crate) use files::Files;
pub(crate) use progress::with_progress;
pub(crate) use summary::{Figures, Summary};

use crate::{estimates::Notice, options::Outputs};

/// Marks an error as a failure to write to standard output.
#[derive(Debug)]
pub(crate) struct StandardOutput;

impl fmt::Display for StandardOutput {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("cannot write to standard output")
    }
}

pub(crate) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    write(&mut out)
        .and_then(|()| out.flush())
        .context(StandardOutput)
}

pub(crate) fn print_json(value: &impl Serialize) -> Result<()> {
    print(|out| {
        serde_json::to_writer_pretty(&mut *out, value)?;
        writeln!(out)
    })
}

/// Writes a line to standard error.
pub(crate) fn tell(kind: &str, message: impl fmt::Display) {
    // If this fails there is nowhere left to say so.
    let _ = writeln!(io::stderr(), "{kind}: {}", printable(&message.to_string()));
}

pub(crate) fn tell_notes(notes: &[Notice]) {
    notes.iter().for_each(|note| tell("note", &note.message));
}

/// Column names come from files, and must not steer the terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}

/// Writes the files that were asked for, all or none, and then prints the summary or the JSON.
pub(crate) fn deliver(
    outputs: &Outputs,
    mut files: Files,
    summary: &Summary,
    json: &impl Serialize,
    csv: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    figures: impl FnOnce() -> Result<Figures>,
) -> Result<()> {
    if let Some(path) = &outputs.out {
        files.write(path, csv)?;
    }
    if let Some(path) = &outputs.report {
        let html = summary.to_page(figures()?).to_html();
        files.write(path, |out| out.write_all(html.as_bytes()))?;
    }
    summary.notes.iter().for_each(|note| tell("note", note));
    summary
        .warnings
        .iter()
        .for_each(|warning| tell("warning", warning));
    files.commit()?;
    if outputs.json {
        print_json(json)
    } else {
        print(|out| out.write_all(printable(&summary.to_text()).as_bytes()))
    }
}
