//! What a person reads: the same content as text for a terminal, or as a page with figures.

use std::env;

use evt_report::{Figure, Page, Table};

const LINE_WIDTH: usize = 96;

#[derive(Debug, Default)]
pub(crate) struct Summary {
    pub(crate) title: String,
    /// The answer in one sentence.
    pub(crate) headline: String,
    pub(crate) tables: Vec<Table>,
    pub(crate) facts: Vec<(String, String)>,
    pub(crate) warnings: Vec<String>,
    pub(crate) notes: Vec<String>,
    /// What the terms mean. Only the page has room for it.
    pub(crate) glossary: Vec<(&'static str, &'static str)>,
}

#[derive(Debug, Default)]
pub(crate) struct Figures {
    pub(crate) results: Vec<Figure>,
    pub(crate) diagnostics: Vec<Figure>,
}

impl Summary {
    pub(crate) fn to_text(&self) -> String {
        let mut parts = vec![wrap(&self.headline, 0)];
        parts.extend(self.tables.iter().map(Table::to_string));
        let indent = self
            .facts
            .iter()
            .map(|(name, _)| name.chars().count() + 3)
            .max()
            .unwrap_or(0);
        let line =
            |(name, value): &(String, String)| format!("{name:indent$}{}", wrap(value, indent));
        parts.push(self.facts.iter().map(line).collect());
        parts.join("\n")
    }

    pub(crate) fn to_page(&self, figures: Figures) -> Page {
        let mut page = Page::new(&self.title).headline(&self.headline);
        page = self
            .warnings
            .iter()
            .map(|warning| sentence(warning))
            .fold(page, Page::warning);
        page = figures.results.into_iter().fold(page, Page::figure);
        if !self.tables.is_empty() {
            page = self
                .tables
                .iter()
                .cloned()
                .fold(page.section("Results"), Page::table)
                .facts(self.glossary.iter().copied());
        }
        if !figures.diagnostics.is_empty() {
            page = figures
                .diagnostics
                .into_iter()
                .fold(page.section("Diagnostics"), Page::figure);
        }
        let notes = self
            .notes
            .iter()
            .map(|note| ("Note".to_owned(), note.clone()));
        page.section("Data and settings")
            .facts(self.facts.iter().cloned().chain(notes))
            .paragraph(concat!(
                "To repeat this run with Tailwise ",
                env!("CARGO_PKG_VERSION"),
                ":"
            ))
            .code(command_line())
    }
}

/// A message may begin with a column's name, so it keeps its letter case.
fn sentence(message: &str) -> String {
    format!("{}.", message.trim_end_matches('.'))
}

/// Breaks text that starts in column `indent` into lines that all do.
fn wrap(text: &str, indent: usize) -> String {
    let (mut wrapped, mut column) = (String::new(), indent);
    for word in text.split(' ') {
        let width = word.chars().count();
        if column > indent && column + width >= LINE_WIDTH {
            wrapped += &format!("\n{:indent$}", "");
            column = indent;
        } else if column > indent {
            wrapped.push(' ');
            column += 1;
        }
        wrapped += word;
        column += width;
    }
    wrapped + "\n"
}

/// The arguments of this run, quoted for a POSIX shell.
fn command_line() -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_./,:=+@%".contains(c);
    let quote = |word: &str| {
        if !word.is_empty() && word.chars().all(is_plain) {
            format!(" {word}")
        } else {
            format!(" '{}'", word.replace('\'', r"'\''"))
        }
    };
    let arguments = env::args_os()
        .skip(1)
        .map(|word| quote(&word.to_string_lossy()));
    format!("tailwise{}", arguments.collect::<String>())
}
