//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{self, Path, PathBuf};

use tempfile::TempPath;

use crate::message::{say, value};
use crate::{Error, ErrorKind, Result};

/// A file that is written without a name and takes its own on [`commit`](Self::commit).
///
/// If it is dropped before that, or the process is killed, nothing is left behind and an older file
/// stays as it was. A link is followed. A pipe, a device or an open descriptor such as
/// `/dev/stdout` is written in place.
#[derive(Debug)]
pub struct OutputFile {
    file: BufWriter<File>,
    path: PathBuf,
    is_staged: bool,
}

impl OutputFile {
    /// Starts a file at `path`.
    ///
    /// # Errors
    /// If `path` is a directory or one of `inputs` under any name, or if its directory cannot be
    /// written to.
    pub fn create(path: impl AsRef<Path>, inputs: &[&Path]) -> Result<Self> {
        let given = path.as_ref();
        let refuse = |problem| {
            Error::new(
                ErrorKind::Setting,
                say![value(given.display()), " ", problem],
            )
        };
        if names_directory(given) {
            return Err(refuse(
                say!["names a directory"; "give the output a file name"],
            ));
        }
        let is_input = |real: PathBuf| {
            real.is_file()
                && inputs
                    .iter()
                    .any(|input| real_path(input).is_ok_and(|input| input == real))
        };
        if fs::canonicalize(given).is_ok_and(is_input) {
            return Err(refuse(
                say!["is an input and would be overwritten"; "choose another name for the output"],
            ));
        }
        Self::open(given).map_err(|error| cannot_write(given, &error))
    }

    fn open(given: &Path) -> io::Result<Self> {
        let path = follow_links(given)?;
        let is_special = fs::metadata(&path).is_ok_and(|metadata| !metadata.is_file());
        let is_staged = !is_special && !is_descriptor(&path);
        let file = if is_staged {
            tempfile::tempfile_in(directory_of(&path))?
        } else {
            open_in_place(&path)?
        };
        Ok(Self {
            file: BufWriter::with_capacity(1 << 16, file),
            path,
            is_staged,
        })
    }

    /// Gives the finished file its name.
    ///
    /// # Errors
    /// If the last bytes cannot be written, or the file cannot be renamed.
    pub fn commit(self) -> Result<()> {
        let Self {
            file,
            path,
            is_staged,
        } = self;
        let finish = || {
            let file = file.into_inner()?;
            if !is_staged {
                return Ok(());
            }
            let named = name(file, directory_of(&path))?;
            if let Ok(older) = fs::metadata(&path) {
                fs::set_permissions(&named, older.permissions())?;
            }
            named.persist(&path).map_err(io::Error::from)
        };
        finish().map_err(|error| cannot_write(&path, &error))
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

fn names_directory(path: &Path) -> bool {
    let text = path.to_string_lossy();
    matches!(
        text.rsplit(path::is_separator).next(),
        Some("" | "." | "..")
    ) || path.is_dir()
}

/// On Linux this also finds the file that was redirected to standard input.
fn real_path(input: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(if input == Path::new("-") {
        Path::new("/dev/stdin")
    } else {
        input
    })
}

fn directory_of(path: &Path) -> &Path {
    let parent = path
        .parent()
        .filter(|parent| !parent.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}

/// Where a path leads, even if nothing is there yet. It stops at a descriptor, since the file
/// behind one is being written by someone else.
fn follow_links(given: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = given.to_owned();
    for _ in 0..MOST_LINKS {
        if !path.is_symlink() || is_descriptor(&path) {
            return Ok(path);
        }
        path = directory_of(&path).join(fs::read_link(&path)?);
    }
    Err(io::Error::other("its links form a loop"))
}

fn is_descriptor(path: &Path) -> bool {
    fs::canonicalize(directory_of(path)).is_ok_and(|directory| {
        directory.ends_with("fd")
            && (directory.starts_with("/proc") || directory.starts_with("/dev"))
    })
}

fn open_in_place(path: &Path) -> io::Result<File> {
    // A copy of the descriptor shares its position with whatever else is printed.
    #[cfg(unix)]
    if is_descriptor(path) {
        use std::os::fd::AsFd;
        if path.ends_with("1") {
            return Ok(io::stdout().as_fd().try_clone_to_owned()?.into());
        } else if path.ends_with("2") {
            return Ok(io::stderr().as_fd().try_clone_to_owned()?.into());
        }
    }
    File::options().append(true).open(path)
}

/// Gives a file a temporary name, which it keeps only until it is renamed.
fn name(mut file: File, directory: &Path) -> io::Result<TempPath> {
    let mut builder = tempfile::Builder::new();
    builder.suffix(".part");
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{AtFlags, CWD, linkat};
        use std::os::fd::AsRawFd;
        file.sync_all()?;
        let unnamed = format!("/proc/self/fd/{}", file.as_raw_fd());
        let link = |name: &Path| Ok(linkat(CWD, &unnamed, CWD, name, AtFlags::SYMLINK_FOLLOW)?);
        if let Ok(linked) = builder.make_in(directory, link) {
            return Ok(linked.into_temp_path());
        }
    }
    // Opened by hand to get the usual permissions, since temporary files are private by default.
    let (mut copy, name) = builder
        .make_in(directory, |name| File::create_new(name))?
        .into_parts();
    file.rewind()?;
    io::copy(&mut file, &mut copy)?;
    copy.sync_all()?;
    Ok(name)
}

fn cannot_write(path: &Path, error: &io::Error) -> Error {
    let message = say![
        "cannot write ", value(path.display()), ": ", value(error);
        "check that its directory exists and is writable",
    ];
    Error::new(ErrorKind::Io, message)
}
