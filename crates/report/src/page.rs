//! The HTML page.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::{
    Figure, Table,
    figure::{NARROW, WIDE},
};

/// One self-contained HTML page. Its parts appear in the order they are added, and neighbouring
/// figures share a row where the screen allows.
#[derive(Debug, Clone)]
pub struct Page {
    title: String,
    parts: Vec<Part>,
}

#[derive(Debug, Clone)]
struct Part {
    markup: Markup,
    is_figure: bool,
}

impl Page {
    /// An empty page under `title`.
    pub fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            parts: Vec::new(),
        }
    }

    /// Adds the sentence that the reader came for, in large type.
    #[must_use]
    pub fn headline(self, sentence: impl AsRef<str>) -> Self {
        // Browsers would break a date or a negative number at its hyphen.
        let is_unbreakable = |word: &str| word.contains('-') && !word.contains(char::is_alphabetic);
        self.push(html! { p.headline { (keep_whole(sentence.as_ref(), is_unbreakable)) } })
    }

    /// Adds a highlighted warning.
    #[must_use]
    pub fn warning(self, message: impl AsRef<str>) -> Self {
        self.push(html! { p.warning role="note" { strong { "Warning:" } " " (message.as_ref()) } })
    }

    /// Starts a section.
    #[must_use]
    pub fn section(self, heading: impl AsRef<str>) -> Self {
        self.push(html! { h2 { (heading.as_ref()) } })
    }

    /// Adds a paragraph.
    #[must_use]
    pub fn paragraph(self, text: impl AsRef<str>) -> Self {
        self.push(html! { p { (text.as_ref()) } })
    }

    /// Adds text in a fixed-width font, such as a command.
    #[must_use]
    pub fn code(self, text: impl AsRef<str>) -> Self {
        let is_flag = |word: &str| word.starts_with("--");
        self.push(html! { pre { (keep_whole(text.as_ref(), is_flag)) } })
    }

    /// Adds a list of names with their values.
    #[must_use]
    pub fn facts(
        self,
        facts: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Self {
        self.push(html! {
            dl { @for (name, value) in facts { dt { (name.as_ref()) } dd { (value.as_ref()) } } }
        })
    }

    /// Adds a table.
    #[must_use]
    pub fn table(self, table: Table) -> Self {
        self.push(table.draw())
    }

    /// Adds a figure with its title and caption.
    #[must_use]
    pub fn figure(mut self, figure: Figure) -> Self {
        let markup = html! {
            figure.wide[figure.wide] {
                h3 { (figure.title_text()) }
                // A wide figure shrunk to a phone is illegible, so it is drawn at both widths.
                @if figure.wide { div.large { (figure.draw(WIDE, false)) } }
                div.small { (figure.draw(NARROW, false)) }
                @if let Some(caption) = figure.caption_text() { figcaption { (caption) } }
            }
        };
        self.parts.push(Part {
            markup,
            is_figure: true,
        });
        self
    }

    /// Adds a link to an image file, laid out like a figure. The page then needs that file.
    #[must_use]
    pub fn image(mut self, source: impl AsRef<str>, caption: impl AsRef<str>) -> Self {
        let (source, caption) = (source.as_ref(), caption.as_ref());
        let markup = html! { figure { img src=(source) alt=(caption); figcaption { (caption) } } };
        self.parts.push(Part {
            markup,
            is_figure: true,
        });
        self
    }

    /// The whole document.
    pub fn to_html(&self) -> String {
        let document = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (self.title) }
                    style { (PreEscaped(include_str!("page.css"))) }
                }
                body { main {
                    h1 { (self.title) }
                    @for run in self.parts.chunk_by(|a, b| a.is_figure && b.is_figure) {
                        @if run[0].is_figure {
                            div.figures { @for part in run { (part.markup) "\n" } }
                        } @else {
                            (run[0].markup) "\n"
                        }
                    }
                } }
            }
        };
        document.into_string() + "\n"
    }

    fn push(mut self, markup: Markup) -> Self {
        self.parts.push(Part {
            markup,
            is_figure: false,
        });
        self
    }
}

/// The text, with no line break inside the chosen words.
fn keep_whole(text: &str, is_chosen: impl Fn(&str) -> bool) -> Markup {
    html! {
        @for word in text.split_inclusive(' ') {
            @if is_chosen(word) { span.whole { (word) } } @else { (word) }
        }
    }
}
