//! The keywords of each command.

use analysis::{Command, Setting, Shape};
use serde::Serialize;

use crate::failure::{Failure, Fault, Result};

/// A setting, as an interpreter offers it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Keyword {
    /// Such as `lower_tail`.
    pub name: String,
    /// What it does, with its choices and its default.
    pub help: String,
    /// Whether its command cannot do without it.
    pub is_required: bool,
    /// Whether it is on or off.
    pub is_switch: bool,
    /// Whether its values are columns of the data.
    pub names_columns: bool,
    /// The words that it takes, if it takes only some.
    pub choices: Vec<&'static str>,
}

/// Every keyword of a command, with help in the given spelling.
///
/// # Errors
/// If there is no such command.
pub fn keywords(command: &str, spelling: analysis::Spelling) -> Result<Vec<Keyword>> {
    let of_setting = |setting: Setting| Keyword {
        name: setting.name().replace('-', "_"),
        help: reworded(&spelling.spell(&setting.help_parts())),
        is_required: setting.is_required(),
        is_switch: setting.shape() == Shape::Switch,
        names_columns: matches!(setting.value_name(), "COL" | "COLS"),
        choices: setting.choices().iter().map(|choice| choice.0).collect(),
    };
    let of_running = |(name, help): (&str, &str)| Keyword {
        name: name.into(),
        help: help.into(),
        is_required: false,
        is_switch: false,
        names_columns: false,
        choices: Vec::new(),
    };
    let running = [
        ("seed", "Seed of whatever is random [default: 1]"),
        (
            "threads",
            "Threads to use; results do not depend on it [default: all cores]",
        ),
    ];
    let settings = named(command)?.settings().map(of_setting);
    Ok(settings.chain(running.map(of_running)).collect())
}

pub(crate) fn named(command: &str) -> Result<Command> {
    let unknown = |_| Failure::new(Fault::Setting, format!("there is no command {command}"));
    command.parse().map_err(unknown)
}

/// A flag is repeated where a keyword takes a list, and names a file where a keyword takes a table.
fn reworded(help: &str) -> String {
    help.replace("repeat it for several", "it takes several")
        .replace("a comma list", "a list")
        .replace("this file", "this table")
}
