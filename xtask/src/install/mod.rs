//! `cargo xtask install-check`: what a stranger does first, done outside the checkout.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::process::{cargo, succeed};
use crate::workspace_root;

/// What a user of one method must not have to build.
const UNWANTED: [&str; 3] = ["argmin", "clap", "csv"];

/// The members of the workspace that never go to a registry.
const UNPUBLISHED: [&str; 5] = [
    "xtask",
    "benches",
    "evt-embed",
    "tailwise-python",
    "tailwise-r",
];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Install with optimisation, as users do; several times slower
    #[arg(long)]
    release: bool,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let stranger = Stranger {
        home: scratch.path(),
        release: args.release,
    };

    eprintln!("installing the last commit from its git URL");
    let url = format!("file://{}", workspace_root().display());
    let commit = succeed(
        Command::new("git")
            .args(["rev-parse", "HEAD"])
            .current_dir(workspace_root()),
    )?;
    let from_git = stranger.install(
        "from-git",
        &["--git", &url, "--rev", commit.trim(), "tailwise"],
    )?;

    eprintln!("installing from the packages");
    stranger.unpack_packages()?;
    let from_packages = stranger.install("from-packages", &["--path", "packages/tailwise"])?;

    eprintln!("building a project on fepls alone");
    stranger.use_fepls_alone()?;

    println!(
        "USD Value-at-Risk at 99.5%: {from_git:.4} from git, {from_packages:.4} from the packages"
    );
    println!(
        "a project on fepls alone runs, and needs none of {}",
        UNWANTED.join(", ")
    );
    Ok(())
}

/// A user with an empty directory.
struct Stranger<'a> {
    home: &'a Path,
    release: bool,
}

impl Stranger<'_> {
    /// All builds share one directory, so that the dependencies are compiled once.
    fn cargo(&self, directory: &str) -> Command {
        let mut command = cargo();
        command.current_dir(self.home.join(directory));
        command.env("CARGO_TARGET_DIR", build_directory());
        command.envs([
            ("CARGO_PROFILE_DEV_OPT_LEVEL", "0"),
            ("CARGO_PROFILE_DEV_DEBUG", "false"),
            ("CARGO_INCREMENTAL", "0"),
        ]);
        command
    }

    /// Installs the command, analyses real rates with it, and returns the Value-at-Risk.
    fn install(&self, root: &str, source: &[&str]) -> Result<f64> {
        let root = self.home.join(root);
        let profile = (!self.release).then_some("--debug");
        succeed(
            self.cargo("")
                .arg("install")
                .args(source)
                .args(profile)
                .arg("--root")
                .arg(&root),
        )?;

        fs::copy(
            workspace_root().join("data/ecb_euro_rates.csv"),
            root.join("rates.csv"),
        )?;
        let analysis = "tail rates.csv --y USD --prices --json --report report.html";
        let json = succeed(
            Command::new(root.join("bin/tailwise"))
                .args(analysis.split(' '))
                .current_dir(&root),
        )?;
        let json: Value = serde_json::from_str(&json)?;
        let mut estimates = json["estimates"].as_array().into_iter().flatten();
        let quantile = estimates.find(|estimate| estimate["measure"] == "quantile");
        let value = quantile
            .and_then(|estimate| estimate["value"].as_f64())
            .context("the JSON has no quantile")?;
        // One day in 200, the euro loses a little under 2% against the dollar.
        ensure!(
            (0.015..0.025).contains(&value),
            "the installed command gives a Value-at-Risk of {value}"
        );
        ensure!(
            fs::read_to_string(root.join("report.html"))?.contains("<svg"),
            "the report has no figure"
        );
        Ok(value)
    }

    /// Unpacks what would be published, and has Cargo take it in place of the registry's copies.
    fn unpack_packages(&self) -> Result<()> {
        // The installation that follows is the verification.
        let package = ["package", "--workspace", "--no-verify", "--allow-dirty"];
        let excluded = UNPUBLISHED.map(|name| format!("--exclude={name}"));
        let output = self.home.join("output");
        succeed(
            cargo()
                .args(package)
                .args(excluded)
                .arg("--target-dir")
                .arg(&output),
        )?;

        let packages = self.home.join("packages");
        let mut patches = String::from("[patch.crates-io]\n");
        let suffix = concat!("-", env!("CARGO_PKG_VERSION"), ".crate");
        for entry in fs::read_dir(output.join("package"))? {
            let entry = entry?;
            let file_name = entry.file_name();
            let Some(name) = file_name
                .to_str()
                .and_then(|file| file.strip_suffix(suffix))
            else {
                continue;
            };
            let directory = packages.join(name);
            fs::create_dir_all(&directory)?;
            let mut tar = Command::new("tar");
            succeed(
                tar.args(["-xzf", "-", "--strip-components=1"])
                    .stdin(File::open(entry.path())?)
                    .current_dir(&directory),
            )?;
            if name != "tailwise" {
                patches += &format!("{name} = {{ path = 'packages/{name}' }}\n");
            }
        }
        fs::create_dir(self.home.join(".cargo"))?;
        Ok(fs::write(self.home.join(".cargo/config.toml"), patches)?)
    }

    /// A new project whose only dependency is the packaged `fepls`.
    fn use_fepls_alone(&self) -> Result<()> {
        let project = self.home.join("project");
        fs::create_dir_all(project.join("src"))?;
        let manifest = format!(
            "[package]\nname = \"project\"\nedition = \"2024\"\n\n[dependencies]\nfepls = \"{}\"\n",
            env!("CARGO_PKG_VERSION")
        );
        fs::write(project.join("Cargo.toml"), manifest)?;
        fs::write(project.join("src/main.rs"), include_str!("project.rs"))?;
        succeed(self.cargo("project").arg("run"))?;

        let tree = succeed(self.cargo("project").args(["tree", "--prefix", "none"]))?;
        let crates: Vec<&str> = tree
            .lines()
            .filter_map(|line| line.split(' ').next())
            .collect();
        ensure!(
            crates.contains(&"fepls"),
            "`cargo tree` does not list fepls:\n{tree}"
        );
        let unwanted = crates
            .iter()
            .find(|name| UNWANTED.iter().any(|unwanted| name.starts_with(unwanted)));
        ensure!(
            unwanted.is_none(),
            "fepls brings in {}:\n{tree}",
            unwanted.unwrap_or(&"")
        );
        Ok(())
    }
}

fn build_directory() -> PathBuf {
    workspace_root().join("target/install-check")
}
