//! Output files, which appear together once all of them are written.

use std::{
    io::{self, Write},
    path::{self, Path, PathBuf},
};

use anyhow::{Context, Result};
use evt_table::OutputFile;

use crate::options::require;

pub(crate) struct Files<'a> {
    inputs: Vec<&'a Path>,
    written: Vec<(PathBuf, OutputFile)>,
}

impl<'a> Files<'a> {
    /// Checks that the outputs can be written, so that a long fit is not lost to a mistyped path.
    pub(crate) fn plan(
        inputs: &[Option<&'a PathBuf>],
        outputs: &[&Option<PathBuf>],
    ) -> Result<Self> {
        let mut inputs: Vec<_> = inputs.iter().flatten().map(|path| path.as_path()).collect();
        let piped = inputs.iter().filter(|path| path.as_os_str() == "-").count();
        require(
            piped < 2,
            "only one file can come from standard input; name the other",
        )?;
        if piped == 1 && Path::new("/dev/stdin").is_file() {
            inputs.push(Path::new("/dev/stdin"));
        }
        let mut taken = Vec::new();
        for output in outputs.iter().copied().flatten() {
            require(
                output.as_os_str() != "-",
                "an output needs a file name; for standard output, use --json",
            )?;
            // Opening a named pipe only to close it would send its reader away.
            if output.is_file() || output.is_dir() || !output.exists() {
                drop(OutputFile::create(output, &inputs)?);
            }
            let place = resolve(output)?;
            require(
                !taken.contains(&place),
                format!(
                    "{} is named for two outputs; give each its own file",
                    output.display()
                ),
            )?;
            taken.push(place);
        }
        Ok(Self {
            inputs,
            written: Vec::new(),
        })
    }

    pub(crate) fn write(
        &mut self,
        path: &Path,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let mut file = OutputFile::create(path, &self.inputs)?;
        write(&mut file)
            .and_then(|()| file.flush())
            .with_context(|| format!("cannot write {}", path.display()))?;
        self.written.push((path.into(), file));
        Ok(())
    }

    pub(crate) fn commit(self) -> Result<()> {
        for (path, file) in self.written {
            file.commit()?;
            super::tell("wrote", path.display());
        }
        Ok(())
    }
}

/// One spelling for all the names of a file that may not exist yet.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let path = path::absolute(path)?;
    path.canonicalize()
        .or_else(|error| match path.parent().zip(path.file_name()) {
            Some((directory, name)) => Ok(directory.canonicalize()?.join(name)),
            None => Err(error),
        })
}
