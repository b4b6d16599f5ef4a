//! Messages name a setting by its flag. Here they are put into a front end's own words.

use crate::spec::{Setting, Shape};

/// Words that follow a flag in a sentence without being its value.
const PROSE: &[&str] = &[
    "and", "as", "cannot", "for", "has", "holds", "if", "in", "is", "must", "names", "needs", "on",
    "or", "so", "takes", "that", "the", "to", "unless", "was", "when", "with", "columns", "column",
];

/// How a front end spells a setting.
///
/// ```
/// use analysis::Spelling;
///
/// let message = "add --prices and --skip 3, or pass --date none; --lag needs covariates";
/// assert_eq!(
///     Spelling::Python.apply(message),
///     r#"add prices=True and skip=3, or pass date="none"; lag= needs covariates"#
/// );
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Spelling {
    /// `--lower-tail`
    #[default]
    Flags,
    /// `lower_tail=True`
    Python,
    /// `lower_tail = TRUE`
    R,
}

impl Spelling {
    /// The message with each flag spelled this way.
    pub fn apply(self, message: &str) -> String {
        let (mut spelled, mut rest) = (String::new(), message);
        while let Some((before, after)) = rest.split_once("--").filter(|_| self != Self::Flags) {
            let is_in_name = |letter: char| letter.is_ascii_alphanumeric() || letter == '-';
            let (name, after) =
                after.split_at(after.find(|c| !is_in_name(c)).unwrap_or(after.len()));
            let (words, after) = self
                .keyword(name, after)
                .unwrap_or_else(|| (format!("--{name}"), after));
            spelled.extend([before, &words]);
            rest = after;
        }
        spelled + rest
    }

    /// The keyword with any value that `after` begins with, and what is left of `after`.
    fn keyword<'a>(self, name: &str, after: &'a str) -> Option<(String, &'a str)> {
        let is_python = self == Self::Python;
        let pick = |python: &'static str, r: &'static str| if is_python { python } else { r };
        let (equals, yes, no) = (
            pick("=", " = "),
            pick("True", "TRUE"),
            pick("False", "FALSE"),
        );
        let keyword = name.replace('-', "_");
        let setting = match name {
            "out" => return Some((pick(".estimates", "as.data.frame()").into(), after)),
            "json" => return Some((pick(".to_dict()", "as.list()").into(), after)),
            "save" => return Some((pick(".save()", "save_model()").into(), after)),
            "seed" | "threads" => return Some((keyword + equals.trim_end(), after)),
            _ => Setting::all().find(|setting| setting.name() == name)?,
        };
        if setting.shape() == Shape::Switch {
            return Some((format!("{keyword}{equals}{yes}"), after));
        }
        let Some((value, after)) = leading_value(after) else {
            return Some((keyword + equals.trim_end(), after));
        };
        let value = match (name, value) {
            ("header", "yes") => yes.into(),
            ("header", "no") => no.into(),
            _ if value.parse::<f64>().is_ok() => value.into(),
            _ => format!("{value:?}"),
        };
        Some((format!("{keyword}{equals}{value}"), after))
    }
}

/// The value that follows a flag, without its quotes, and the text after it.
fn leading_value(text: &str) -> Option<(&str, &str)> {
    let text = text.strip_prefix(' ')?;
    if let Some(quote) = text
        .chars()
        .next()
        .filter(|first| ['\'', '"'].contains(first))
    {
        return text[1..].split_once(quote);
    }
    let word = text.split_whitespace().next()?;
    let word = word.trim_end_matches([',', ';', ':', ')']);
    let word = word
        .strip_suffix('.')
        .filter(|rest| !rest.ends_with('.'))
        .unwrap_or(word);
    let is_value = !(word.is_empty()
        || word.starts_with("--")
        || word.starts_with('(')
        || PROSE.contains(&word));
    Some((word, text.strip_prefix(word)?)).filter(|_| is_value)
}
