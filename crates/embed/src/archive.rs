//! Named parts in one compressed string of bytes.

use std::io::{self, BufWriter, Cursor, Write};

use zip::{ZipArchive, ZipWriter, result::ZipError, write::SimpleFileOptions};

use crate::failure::{Failure, Fault, Result};

pub(crate) struct Packer(ZipWriter<Cursor<Vec<u8>>>);

impl Packer {
    pub(crate) fn new() -> Self {
        Self(ZipWriter::new(Cursor::default()))
    }

    /// Adds what `write` writes. If it fails, its failure is kept for whoever asks for this part.
    pub(crate) fn add(
        &mut self,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<()> {
        let options = SimpleFileOptions::default()
            .compression_level(Some(3))
            .large_file(true);
        self.0.start_file(name, options).map_err(io::Error::from)?;
        let mut out = BufWriter::with_capacity(1 << 16, &mut self.0);
        let outcome = write(&mut out);
        out.flush()?;
        drop(out);
        if let Err(failure) = outcome {
            let started = self.0.start_file(failure_of(name), options);
            started.map_err(io::Error::from)?;
            serde_json::to_writer(&mut self.0, &failure).map_err(io::Error::from)?;
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<Vec<u8>> {
        Ok(self.0.finish().map_err(io::Error::from)?.into_inner())
    }
}

/// Writes out one part, or fails as its making did.
pub(crate) fn extract(archive: &[u8], name: &str, out: &mut dyn Write) -> Result<()> {
    let mut archive = ZipArchive::new(Cursor::new(archive)).map_err(damaged)?;
    match archive.by_name(&failure_of(name)) {
        Ok(failure) => return Err(serde_json::from_reader(failure).map_err(damaged)?),
        Err(ZipError::FileNotFound) => {}
        Err(error) => return Err(damaged(error)),
    }
    io::copy(&mut archive.by_name(name).map_err(damaged)?, out)?;
    Ok(())
}

fn failure_of(name: &str) -> String {
    format!("{name}.failure")
}

fn damaged(error: impl std::fmt::Display) -> Failure {
    let message = format!("the stored result is damaged ({error}); fit it again");
    Failure::new(Fault::ModelFile, message)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_that_failed_fails_again_and_leaves_the_others() {
        let failure = Failure::new(Fault::Fit, "no model");
        let mut packer = Packer::new();
        packer.add("first", |_| Err(failure.clone())).unwrap();
        packer
            .add("second", |out| Ok(out.write_all(b"kept")?))
            .unwrap();
        let (archive, mut text) = (packer.finish().unwrap(), Vec::new());

        assert_eq!(extract(&archive, "first", &mut text), Err(failure));
        extract(&archive, "second", &mut text).unwrap();
        assert_eq!(text, b"kept");
        let cut = extract(&archive[..archive.len() / 2], "second", &mut text);
        assert_eq!(cut.unwrap_err().fault, Fault::ModelFile);
    }
}
