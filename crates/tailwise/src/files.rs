//! Output files, which appear together once all of them are written.

use std::{
    io::Write,
    path::{self, Path, PathBuf},
};

use evt_table::OutputFile;

use crate::{
    arguments::Request,
    failure::{Failure, require},
    streams,
};

pub(crate) struct Files<'a> {
    inputs: Vec<&'a Path>,
    written: Vec<(PathBuf, OutputFile)>,
}

impl<'a> Files<'a> {
    /// Checks that the outputs can be written, so that a long fit is not lost to a mistyped path.
    pub(crate) fn plan(request: &'a Request) -> Result<Self, Failure> {
        let mut inputs: Vec<_> = request.inputs().collect();
        let piped = inputs.iter().filter(|path| path.as_os_str() == "-").count();
        require(
            piped < 2,
            "only one file can come from standard input; name the other",
        )?;
        if piped == 1 && Path::new("/dev/stdin").is_file() {
            inputs.push(Path::new("/dev/stdin"));
        }
        require(
            !(request.prints_csv() && request.json),
            "--out - and --json both write to standard output; give --out a file name",
        )?;
        let mut taken = Vec::new();
        for output in request.outputs().skip(usize::from(request.prints_csv())) {
            require(
                output.as_os_str() != "-",
                "only --out can write to standard output; give a file name",
            )?;
            // Opening a named pipe only to close it would send its reader away.
            if output.is_file() || output.is_dir() || !output.exists() {
                drop(OutputFile::create(output, &inputs)?);
            }
            let (place, name) = (resolve(output), output.display());
            require(
                !taken.contains(&place),
                format!("{name} is named for two outputs; give each its own file"),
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
        write: impl FnOnce(&mut dyn Write) -> analysis::Result<()>,
    ) -> Result<(), Failure> {
        let mut file = OutputFile::create(path, &self.inputs)?;
        match write(&mut file)
            .and_then(|()| Ok(file.flush()?))
            .map_err(|error| Failure::writing(path.display(), error))
        {
            // A pipe whose reader has left is no reason to lose the other files.
            Err(Failure::ClosedPipe) => Ok(()),
            outcome => outcome.map(|()| self.written.push((path.into(), file))),
        }
    }

    pub(crate) fn commit(self) -> Result<(), Failure> {
        for (path, file) in self.written {
            file.commit()?;
            streams::tell("wrote", path.display());
        }
        Ok(())
    }
}

/// One spelling for all the names of a file that may not exist yet.
fn resolve(path: &Path) -> PathBuf {
    let path = path::absolute(path).unwrap_or_else(|_| path.into());
    let in_directory = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize()
        .ok()
        .or_else(in_directory)
        .unwrap_or(path)
}
