//! A scratch directory in which to run the command.

use std::{
    fs,
    path::PathBuf,
    process::{Command, Output},
};

use serde_json::Value;
use tempfile::TempDir;

pub(crate) struct Desk(TempDir);

impl Desk {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A desk with a simulated `data.csv`, and the truth about it.
    pub(crate) fn simulate(design: &str) -> (Self, Value) {
        let desk = Self::new();
        let truth = desk.json(&format!("simulate {design} --out data.csv"));
        (desk, truth)
    }

    /// A desk with every file of a folder under `tests/data`.
    pub(crate) fn with_files(folder: &str) -> Self {
        let (desk, data) = (
            Self::new(),
            concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data"),
        );
        for file in fs::read_dir(format!("{data}/{folder}")).unwrap() {
            let file = file.unwrap();
            fs::copy(file.path(), desk.0.path().join(file.file_name())).unwrap();
        }
        desk
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tailwise"));
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path());
        command
    }

    fn run(&self, arguments: &str, code: i32) -> Output {
        let output = self.command(arguments).output().unwrap();
        assert_eq!(
            output.status.code(),
            Some(code),
            "{arguments}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        output
    }

    /// Standard output and standard error of a run that succeeds.
    pub(crate) fn succeed(&self, arguments: &str) -> (String, String) {
        let output = self.run(arguments, 0);
        (
            String::from_utf8(output.stdout).unwrap(),
            String::from_utf8(output.stderr).unwrap(),
        )
    }

    pub(crate) fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.succeed(&format!("{arguments} --json")).0).unwrap()
    }

    /// Checks that a run ends with `code`, says `words`, and leaves nothing behind.
    pub(crate) fn fail(&self, arguments: &str, code: i32, words: &str) {
        let before = self.files();
        let output = self.run(arguments, code);
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(message.contains(words), "{arguments}: {message}");
        assert!(output.stdout.is_empty(), "{arguments}");
        assert_eq!(self.files(), before, "{arguments}");
    }

    /// Dated lines of prices whose log-losses are a hundredth of the simulated `y`.
    pub(crate) fn prices(&self) -> Vec<String> {
        let mut price = 100.0;
        let line = |(day, loss): (usize, &str)| {
            price *= (-0.01 * loss.parse::<f64>().unwrap()).exp();
            format!(
                "{}-{:02}-{:02},{price}\n",
                2000 + day / 336,
                1 + day / 28 % 12,
                1 + day % 28
            )
        };
        self.read("data.csv")
            .lines()
            .skip(1)
            .enumerate()
            .map(line)
            .collect()
    }
}

pub(crate) fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap()
}

pub(crate) fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// The estimates of a result, or of each of its groups in turn.
pub(crate) fn estimates(result: &Value) -> Vec<Value> {
    match result["groups"].as_array() {
        Some(groups) => groups.iter().flat_map(estimates).collect(),
        None => items(&result["estimates"]).to_vec(),
    }
}

/// The first entry of a list of estimates, or of true values, for a measure.
pub(crate) fn entry<'a>(list: &'a Value, measure: &str) -> &'a Value {
    items(list)
        .iter()
        .find(|entry| entry["measure"] == measure)
        .unwrap()
}

pub(crate) fn has_code(list: &Value, code: &str) -> bool {
    items(list).iter().any(|notice| notice["code"] == code)
}

/// The message of the notice with this code.
#[track_caller]
pub(crate) fn said<'a>(list: &'a Value, code: &str) -> &'a str {
    let notice = items(list).iter().find(|notice| notice["code"] == code);
    notice.unwrap_or_else(|| panic!("no {code} in {list}"))["message"]
        .as_str()
        .unwrap()
}

#[track_caller]
pub(crate) fn assert_close(found: &Value, expected: &Value, tolerance: f64) {
    let (found, expected) = (number(found), number(expected));
    assert!(
        (found - expected).abs() <= tolerance * expected.abs(),
        "{found} is not near {expected}"
    );
}
