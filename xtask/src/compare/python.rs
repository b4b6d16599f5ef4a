//! The virtual environment of the Python peers.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::process::succeed;
use crate::workspace_root;

/// The interpreter on the path.
const SYSTEM: &str = if cfg!(windows) { "python" } else { "python3" };

pub(super) fn script(name: &str) -> PathBuf {
    workspace_root().join("benches/peers").join(name)
}

/// Makes the environment, unless one with the current requirements exists, and returns its Python.
pub(super) fn environment() -> Result<PathBuf> {
    let directory = workspace_root().join("target/peers");
    let python = directory.join(if cfg!(windows) {
        "Scripts/python.exe"
    } else {
        "bin/python"
    });
    let (wanted, installed) = (
        script("requirements.txt"),
        directory.join("requirements.txt"),
    );
    if fs::read(&installed).ok() != Some(fs::read(&wanted)?) {
        eprintln!("installing the Python peers in {}", directory.display());
        succeed(Command::new(SYSTEM).args(["-m", "venv"]).arg(&directory))
            .context("the comparison needs Python 3.11 or later with its venv module")?;
        succeed(
            Command::new(&python)
                .args(["-m", "pip", "install", "--requirement"])
                .arg(&wanted),
        )?;
        fs::copy(wanted, installed)?;
    }
    Ok(python)
}

/// The same environment, with the Python package of this checkout.
pub(super) fn with_package() -> Result<PathBuf> {
    let python = environment()?;
    eprintln!("building the Python package");
    succeed(
        Command::new(&python)
            .args(["-m", "pip", "install", "--force-reinstall", "--no-deps"])
            .arg(workspace_root().join("crates/python")),
    )?;
    Ok(python)
}
