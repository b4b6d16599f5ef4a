//! The sources name each setting by a part, and name only those that exist.

use std::{
    fs,
    path::{Path, PathBuf},
};

use analysis::{Command, Spelling, message::flag};

/// The crates whose messages reach Python and R.
const SOURCES: [&str; 5] = [
    "table/src",
    "analysis/src",
    "embed/src",
    "python/src",
    "r/src/rust",
];

/// The one file that turns a part into a flag.
const WRITES_FLAGS: &str = "table/src/message.rs";

fn files(path: PathBuf) -> Vec<PathBuf> {
    if path.is_file() {
        return vec![path];
    }
    let entries = fs::read_dir(path).unwrap();
    entries.flat_map(|one| files(one.unwrap().path())).collect()
}

/// Each file's code, without its comments and its tests.
fn sources() -> Vec<(PathBuf, String)> {
    let crates = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let is_checked = |path: &PathBuf| {
        path.extension().is_some_and(|one| one == "rs")
            && !path.ends_with("tests.rs")
            && !path.ends_with(WRITES_FLAGS)
    };
    let read = |path: PathBuf| {
        let text = fs::read_to_string(&path).unwrap();
        let lines = text.lines().take_while(|line| *line != "mod tests {");
        let code = lines.filter(|line| !line.trim_start().starts_with("//"));
        (path, code.collect::<Vec<_>>().join("\n"))
    };
    let all = SOURCES.iter().flat_map(|one| files(crates.join(one)));
    all.filter(is_checked).map(read).collect()
}

fn has_plain_flag(line: &str) -> bool {
    let is_name = |rest: &str| rest.starts_with(|c: char| c.is_ascii_lowercase() || c == '{');
    line.split("--").skip(1).any(is_name)
}

/// The names that are written out in calls of `flag` and its kin.
fn named_settings(code: &str) -> impl Iterator<Item = &str> {
    let calls = ["flag(", "flag_with(", "flag_written("].into_iter();
    calls
        .flat_map(|call| code.split(call).skip(1))
        .filter_map(|rest| rest.trim_start().strip_prefix('"')?.split('"').next())
}

fn exists(name: &str) -> bool {
    !has_plain_flag(&Spelling::Python.spell(&flag(name).into()))
}

#[test]
fn no_flag_is_written_as_plain_text() {
    assert!(has_plain_flag(r#""add --prices""#) && has_plain_flag(r#""--{name} is wrong""#));
    for (path, code) in sources() {
        let plain = code.lines().find(|line| has_plain_flag(line));
        assert_eq!(plain, None, "use `flag` in {}", path.display());
    }
}

#[test]
fn every_setting_that_is_named_exists() {
    assert!(exists("lower-tail") && !exists("lower_tail"));
    let mut seen = 0;
    for (path, code) in sources() {
        for name in named_settings(&code) {
            assert!(exists(name), "{} names --{name}", path.display());
            seen += 1;
        }
    }
    assert!(seen > 100, "the search found only {seen} settings");
}

#[test]
fn help_reads_the_same_in_parts_and_is_respelled() {
    for setting in Command::Fepls.settings().chain(Command::Tidr.settings()) {
        assert_eq!(setting.help_parts().as_str(), setting.help());
    }
    let keywords = embed::keywords("fepls", Spelling::R).unwrap();
    let tau = keywords.iter().find(|one| one.name == "tau").unwrap();
    assert!(tau.help.ends_with("-1 with paper = TRUE]"), "{}", tau.help);
}
