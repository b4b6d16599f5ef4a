//! `cargo xtask install-check`: what a stranger does first, done outside the checkout.

mod workspace;

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::process::{cargo, succeed};
use crate::workspace_root;
use workspace::Workspace;

/// What a user of one method must not have to build.
const UNWANTED: [&str; 3] = ["argmin", "clap", "csv"];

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
        workspace: Workspace::read()?,
        release: args.release,
    };

    #[cfg(unix)]
    std::os::unix::fs::symlink("/usr/bin/env", scratch.path().join("env"))?;

    eprintln!("installing the last commit from its git URL");
    let url = format!("file://{}", workspace_root().display());
    let commit = succeed(
        Command::new("git")
            .args(["rev-parse", "HEAD"])
            .current_dir(workspace_root()),
    )?;
    let from_git = stranger.install(
        "from-git",
        &[
            "--locked",
            "--git",
            &url,
            "--rev",
            commit.trim(),
            "tailwise",
        ],
    )?;

    eprintln!("installing from the packages, with the newest dependencies");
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
    workspace: Workspace,
    release: bool,
}

impl Stranger<'_> {
    /// The builds share the workspace's directory, to take the dependencies that it has compiled.
    fn cargo(&self, directory: &str) -> Command {
        let mut command = cargo();
        command
            .current_dir(self.home.join(directory))
            .env("CARGO_BUILD_BUILD_DIR", &self.workspace.build_directory)
            .env("CARGO_TARGET_DIR", self.home.join("target"))
            // As in the workspace, whose profiles a package does not carry.
            .env("CARGO_PROFILE_RELEASE_CODEGEN_UNITS", "1")
            .env("CARGO_PROFILE_DEV_DEBUG", "false")
            .env("CARGO_INCREMENTAL", "0");
        command
    }

    /// Installs the command, analyses real rates with it, and returns the Value-at-Risk.
    fn install(&self, root: &str, source: &[&str]) -> Result<f64> {
        let root = self.home.join(root);
        let unoptimised = self
            .workspace
            .published()
            .filter(|_| !self.release)
            .map(|name| format!("--config=profile.release.package.{name}.opt-level=0"));
        succeed(
            self.cargo("")
                // Cargo never looks at a Git checkout's files again, and would take the crates of an earlier
                // commit as fresh. A wrapper's path is hashed into their names, and `env` does nothing.
                .envs(cfg!(unix).then(|| ("RUSTC_WORKSPACE_WRAPPER", self.home.join("env"))))
                .arg("install")
                .args(source)
                .args(unoptimised)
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
        let package = ["package", "--no-verify", "--allow-dirty"];
        let published = self
            .workspace
            .published()
            .map(|name| format!("--package={name}"));
        let output = self.home.join("output");
        succeed(
            cargo()
                .args(package)
                .args(published)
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
