//! Running other programs.

use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::workspace_root;

/// The Cargo that runs this task, in the root of the checkout.
pub(crate) fn cargo() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(workspace_root());
    command
}

/// Runs a command to its end and returns its standard output. A failure carries its standard error.
pub(crate) fn succeed(command: &mut Command) -> Result<String> {
    let output = command
        .output()
        .with_context(|| format!("cannot run {command:?}"))?;
    let errors = String::from_utf8_lossy(&output.stderr);
    ensure!(
        output.status.success(),
        "{command:?} ended with {}:\n{}",
        output.status,
        errors.trim_end()
    );
    Ok(String::from_utf8(output.stdout)?)
}
