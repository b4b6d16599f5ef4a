//! The tables of figures, on the terminal and in docs/speed.md.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::process::succeed;

const BEGIN: &str = "<!-- `cargo xtask compare` writes from here -->\n";
const END: &str = "<!-- to here -->";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    Met,
    Missed,
    NoTarget,
    Skipped(&'static str),
    Failed,
}

impl Verdict {
    pub(super) fn of(is_met: bool) -> Self {
        if is_met { Self::Met } else { Self::Missed }
    }

    fn text(self) -> String {
        match self {
            Self::Met => "met".to_owned(),
            Self::Missed => "**missed**".to_owned(),
            Self::NoTarget => String::new(),
            Self::Skipped(reason) => format!("skipped: {reason}"),
            Self::Failed => "**failed**".to_owned(),
        }
    }
}

/// A Markdown table that is also printed as it grows.
pub(super) struct Section {
    width: usize,
    markdown: String,
    verdicts: Vec<Verdict>,
}

impl Section {
    pub(super) fn new(title: &str, columns: &[&str]) -> Self {
        let rule = "| --- ".repeat(columns.len() + 1);
        let markdown = format!(
            "\n## {title}\n\n| {} | Verdict |\n{rule}|\n",
            columns.join(" | ")
        );
        print!("{markdown}");
        Self {
            width: columns.len(),
            markdown,
            verdicts: Vec::new(),
        }
    }

    /// A row that fails is shown as such, and the others still run.
    pub(super) fn add(&mut self, labels: &[&str], outcome: Result<(Vec<String>, Verdict)>) {
        let (figures, verdict) = outcome.unwrap_or_else(|error| {
            eprintln!("{}: {error:#}", labels.join(", "));
            (Vec::new(), Verdict::Failed)
        });
        let mut cells: Vec<&str> = labels
            .iter()
            .copied()
            .chain(figures.iter().map(String::as_str))
            .collect();
        cells.resize(self.width, "");
        let line = format!("| {} | {} |\n", cells.join(" | "), verdict.text());
        print!("{line}");
        self.markdown += &line;
        self.verdicts.push(verdict);
    }

    pub(super) fn missed(&self) -> usize {
        self.verdicts
            .iter()
            .filter(|&&verdict| verdict == Verdict::Missed)
            .count()
    }

    pub(super) fn failed(&self) -> usize {
        self.verdicts
            .iter()
            .filter(|&&verdict| verdict == Verdict::Failed)
            .count()
    }
}

/// Replaces the figures of the page and keeps its prose.
pub(super) fn rewrite(path: &Path, sections: &[Section], versions: &[String]) -> Result<()> {
    let rustc = succeed(Command::new("rustc").arg("--version"))?;
    let rustc = rustc.split(" (").next().unwrap_or_default().trim();
    let mut figures = format!(
        "\nMeasured on {}, with {rustc}; {}.\n",
        machine()?,
        versions.join("; ")
    );
    figures.extend(sections.iter().map(|section| section.markdown.as_str()));
    let page = spliced(&fs::read_to_string(path)?, &figures);
    fs::write(
        path,
        page.with_context(|| format!("{} has lost its markers", path.display()))?,
    )?;
    eprintln!("wrote {}", path.display());
    Ok(())
}

fn spliced(page: &str, figures: &str) -> Option<String> {
    let (before, rest) = page.split_once(BEGIN)?;
    let (_, after) = rest.split_once(END)?;
    Some(format!("{before}{BEGIN}{figures}\n{END}{after}"))
}

fn machine() -> Result<String> {
    let details = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |name: &str| {
        details.lines().find_map(|line| {
            Some(
                line.split_once(':')
                    .filter(|(key, _)| key.trim() == name)?
                    .1
                    .trim(),
            )
        })
    };
    let mut processor = field("model name")
        .unwrap_or(std::env::consts::ARCH)
        .to_owned();
    if let (Some(family), Some(model), Some(flags)) =
        (field("cpu family"), field("model"), field("flags"))
    {
        let vectors = if flags.contains("avx512f") {
            "with"
        } else {
            "without"
        };
        processor += &format!(" (family {family}, model {model}, {vectors} AVX-512)");
    }
    let cores = std::thread::available_parallelism()?;
    Ok(format!(
        "{cores} cores of {processor} under {}",
        std::env::consts::OS
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn new_figures_replace_the_old_and_leave_the_prose() {
        let page = |figures| format!("intro\n{BEGIN}{figures}\n{END}\nmethod\n");
        assert_eq!(spliced(&page("old"), "new"), Some(page("new")));
        assert_eq!(spliced("intro", "new"), None);
    }
}
