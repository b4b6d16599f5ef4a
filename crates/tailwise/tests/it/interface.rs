//! Help, completions and pipes.

use std::{fs::File, process::Stdio};

use crate::support::Desk;

const COMMANDS: [&str; 13] = [
    "risk",
    "tail",
    "expectile",
    "backtest",
    "curves",
    "fepls",
    "tidr",
    "cmes",
    "portfolio",
    "annual",
    "predict",
    "simulate",
    "completions",
];

#[test]
fn every_help_has_an_example_that_parses() {
    let desk = Desk::new();
    for command in COMMANDS {
        let (help, _) = desk.succeed(&format!("{command} --help"));
        let examples: Vec<_> = help
            .lines()
            .filter_map(|line| line.strip_prefix("  tailwise "))
            .collect();
        assert!(
            examples
                .first()
                .is_some_and(|example| example.starts_with(command)),
            "{help}"
        );
        for example in examples {
            let arguments = example.split(['|', '>']).next().unwrap();
            // Its files do not exist, which is a failure but not a misuse.
            let code = desk.command(arguments).output().unwrap().status.code();
            assert!(matches!(code, Some(0 | 1)), "{example}");
        }
    }
}

#[test]
fn completions_know_every_command() {
    let (script, _) = Desk::new().succeed("completions fish");
    for command in COMMANDS {
        assert!(script.contains(&format!("-a \"{command}\"")), "{command}");
    }
    assert!(script.contains("-l censored-at") && script.contains("single-index"));
}

#[test]
fn a_dash_reads_standard_input() {
    let (desk, _) = Desk::simulate("burr --n 300");
    assert_eq!(
        desk.succeed("simulate burr --n 300").0,
        desk.read("data.csv")
    );
    let piped = desk
        .command("tail - --y y --json")
        .stdin(File::open(desk.path("data.csv")).unwrap())
        .output()
        .unwrap();
    assert_eq!(
        String::from_utf8(piped.stdout).unwrap(),
        desk.succeed("tail data.csv --y y --json").0
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let (desk, _) = Desk::simulate("burr --n 300");
    for arguments in [
        "simulate burr --n 100000",
        "tail data.csv --y y",
        "tail data.csv --y y --json",
        "completions zsh",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = desk
            .command(arguments)
            .stdout(writer)
            .stderr(Stdio::piped())
            .output()
            .unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{arguments}: {message}");
        assert!(
            message.lines().all(|line| line.starts_with("warning:")),
            "{arguments}: {message}"
        );
    }
}
