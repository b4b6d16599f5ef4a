//! `cargo xtask`: development tasks, one module each.

mod compare;
mod install;
mod process;
mod reproduce;

use std::path::PathBuf;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about = "Development tasks")]
enum Task {
    /// Regenerate the papers' tables and figures, and check them against the published numbers
    Reproduce(reproduce::Args),
    /// Time Tailwise and its peers on the same inputs
    Compare(compare::Args),
    /// Install and use the packages outside the checkout, as a new user would
    InstallCheck(install::Args),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Reproduce(args) => reproduce::run(&args),
        Task::Compare(args) => compare::run(&args),
        Task::InstallCheck(args) => install::run(&args),
    }
}

/// The root of the checkout.
fn workspace_root() -> PathBuf {
    let mut root = PathBuf::from(env!("CARGO_MANIFEST_DIR"));
    root.pop();
    root
}
