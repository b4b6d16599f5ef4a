//! `cargo xtask reproduce --check`, run as CI runs it.

use std::process::{Command, Output};

use anyhow::Result;

fn reproduce(arguments: &str) -> Result<Output> {
    let out = tempfile::tempdir()?;
    Ok(Command::new(env!("CARGO_BIN_EXE_xtask"))
        .arg("reproduce")
        .args(arguments.split(' '))
        .arg("--out")
        .arg(out.path())
        .output()?)
}

#[test]
fn a_study_without_its_data_fails_the_check_and_no_other_run() -> Result<()> {
    let listed = reproduce("tidr-ozone")?;
    assert!(listed.status.success());
    assert!(String::from_utf8(listed.stdout)?.contains("tidr-ozone: not run"));

    let checked = reproduce("tidr-ozone --check")?;
    assert!(!checked.status.success());
    assert!(String::from_utf8(checked.stderr)?.contains("nothing was checked in tidr-ozone"));
    Ok(())
}
