//! What a person reads: the same content as text for a terminal, or as a page with figures.

use evt_report::{Figure, Page, Table};
use textwrap::{Options, WordSeparator, WordSplitter, core::display_width};

use crate::{message::Message, notice::Notice, spelling::Spelling};

const LINE_WIDTH: usize = 96;

/// A longer name of a fact stands on a line of its own.
const WIDEST_NAME: usize = 32;

#[derive(Debug, Clone, Default)]
pub(crate) struct Summary {
    pub(crate) title: String,
    /// The answer in one sentence.
    pub(crate) headline: String,
    pub(crate) tables: Vec<Table>,
    pub(crate) facts: Vec<(String, Message)>,
    pub(crate) warnings: Vec<Notice>,
    pub(crate) notes: Vec<Notice>,
    /// What the terms mean. Only the page has room for it.
    pub(crate) glossary: Vec<(&'static str, &'static str)>,
}

#[derive(Debug, Default)]
pub(crate) struct Figures {
    pub(crate) results: Vec<Figure>,
    pub(crate) diagnostics: Vec<Figure>,
}

impl Summary {
    pub(crate) fn spelled(mut self, spelling: Spelling) -> Self {
        let notices = self.warnings.iter_mut().chain(&mut self.notes);
        let facts = self.facts.iter_mut().map(|(_, value)| value);
        for message in notices.map(|notice| &mut notice.message).chain(facts) {
            *message = spelling.spell(message).into();
        }
        self
    }

    pub(crate) fn to_text(&self) -> String {
        let mut parts = vec![wrap(&self.headline, "", "")];
        parts.extend(self.tables.iter().map(Table::to_string));
        let widths = self.facts.iter().map(|(name, _)| display_width(name));
        let indent = " ".repeat(
            widths
                .filter(|&width| width <= WIDEST_NAME)
                .max()
                .unwrap_or(0)
                + 3,
        );
        let line = |(name, value): &(String, Message)| match indent.get(display_width(name)..) {
            Some(padding) if !padding.is_empty() => {
                wrap(value.as_str(), &format!("{name}{padding}"), &indent)
            }
            _ => format!("{name}\n{}", wrap(value.as_str(), &indent, &indent)),
        };
        parts.push(self.facts.iter().map(line).collect());
        // Names come from the user's files, and must not steer the terminal.
        parts
            .join("\n")
            .replace(|c: char| c.is_control() && c != '\n', " ")
    }

    /// `call` is the command or the code that repeats the run.
    pub(crate) fn to_page(&self, figures: Figures, call: &str) -> Page {
        let mut page = Page::new(&self.title).headline(&self.headline);
        page = self.warnings.iter().map(sentence).fold(page, Page::warning);
        page = figures.results.into_iter().fold(page, Page::figure);
        if !self.tables.is_empty() {
            let tables = self.tables.iter().cloned();
            page = tables
                .fold(page.section("Results"), Page::table)
                .facts(self.glossary.iter().copied());
        }
        if !figures.diagnostics.is_empty() {
            page = figures
                .diagnostics
                .into_iter()
                .fold(page.section("Diagnostics"), Page::figure);
        }
        let notes = self.notes.iter().map(|note| ("Note", note.message()));
        let facts = self
            .facts
            .iter()
            .map(|(name, value)| (name.as_str(), value.as_str()));
        page.section("Data and settings")
            .facts(facts.chain(notes))
            .paragraph(concat!(
                "To repeat this run with Tailwise ",
                env!("CARGO_PKG_VERSION"),
                ":"
            ))
            .code(call)
    }
}

/// A message may begin with a column's name, so it keeps its letter case.
fn sentence(notice: &Notice) -> String {
    format!("{}.", notice.message().trim_end_matches('.'))
}

/// Breaks lines at spaces only, so that dates and flags stay whole.
fn wrap(text: &str, first_indent: &str, indent: &str) -> String {
    let options = Options::new(LINE_WIDTH)
        .initial_indent(first_indent)
        .subsequent_indent(indent)
        .word_separator(WordSeparator::AsciiSpace)
        .word_splitter(WordSplitter::NoHyphenation)
        .break_words(false);
    textwrap::fill(text, options) + "\n"
}
