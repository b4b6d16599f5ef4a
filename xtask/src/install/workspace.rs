//! What `cargo metadata` says of this workspace.

use std::path::PathBuf;

use anyhow::Result;
use serde::Deserialize;

use crate::process::{cargo, succeed};

#[derive(Deserialize)]
pub(super) struct Workspace {
    packages: Vec<Package>,
    /// Where Cargo keeps the crates that it has compiled.
    pub(super) build_directory: PathBuf,
}

#[derive(Deserialize)]
struct Package {
    name: String,
    /// The registries that it may go to, if not all.
    publish: Option<Vec<String>>,
}

impl Workspace {
    pub(super) fn read() -> Result<Self> {
        let json = succeed(cargo().args(["metadata", "--no-deps", "--format-version=1"]))?;
        Ok(serde_json::from_str(&json)?)
    }

    /// The names of the members that go to a registry.
    pub(super) fn published(&self) -> impl Iterator<Item = &str> {
        self.packages
            .iter()
            .filter(|package| package.publish.is_none())
            .map(|package| package.name.as_str())
    }
}
