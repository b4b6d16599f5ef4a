//! Guesses the parts of a sentence that came without them: a warning in version 2 of the model
//! file, or the argument of the deprecated `Spelling::apply`. No other message passes through here.

use crate::{
    message::{Message, Notation, flag, flag_written, say},
    spec::{Setting, Shape},
};

/// Words that follow a flag in a sentence without being its value.
const PROSE: &[&str] = &[
    "and", "as", "cannot", "for", "has", "holds", "if", "in", "is", "must", "names", "needs", "on",
    "or", "so", "takes", "that", "the", "to", "unless", "was", "when", "with", "columns", "column",
];

/// The warnings in a version 2 file whose remedy may name a setting.
const ADVISING: &[&str] = &[
    "capped",
    "dash_as_missing",
    "look_ahead",
    "looks_like_prices",
    "no_dates",
    "second_table",
    "several_series",
    "suspect_value",
    "unsorted",
];

/// A stored warning. Its cause holds the user's names, so only its remedy is read for flags.
pub(crate) fn of_warning(code: &str, text: &str) -> Message {
    match text.rsplit_once("; ").filter(|_| ADVISING.contains(&code)) {
        Some((cause, remedy)) => say![cause; guess_parts(remedy)],
        None => text.into(),
    }
}

/// A message that reads the same, with a setting for whatever looks like a flag.
pub(crate) fn guess_parts(text: &str) -> Message {
    let (mut message, mut rest) = (Message::default(), text);
    while let Some((before, after)) = rest.split_once("--") {
        let is_in_name = |letter: char| letter.is_ascii_alphanumeric() || letter == '-';
        let (name, after) = after.split_at(after.find(|c| !is_in_name(c)).unwrap_or(after.len()));
        let takes_value = |one: Setting| one.name() == name && one.shape() != Shape::Switch;
        let (setting, after) =
            match leading_value(after).filter(|_| Setting::all().any(takes_value)) {
                Some((value, notation, after)) => (flag_written(name, value, notation), after),
                None => (flag(name), after),
            };
        (message, rest) = (say![message, before, setting], after);
    }
    message.and(rest)
}

/// The value that follows a flag, how it is written, and the text after it.
fn leading_value(text: &str) -> Option<(&str, Notation, &str)> {
    for (quote, notation) in [
        ('\'', Notation::SingleQuoted),
        ('"', Notation::DoubleQuoted),
    ] {
        if let Some(quoted) = text
            .strip_prefix(' ')
            .and_then(|text| text.strip_prefix(quote))
        {
            let (value, after) = quoted.split_once(quote)?;
            return Some((value, notation, after));
        }
    }
    let (notation, text) = match text.strip_prefix('=') {
        Some(text) => (Notation::Joined, text),
        None => (Notation::Bare, text.strip_prefix(' ')?),
    };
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
    Some((word, notation, text.strip_prefix(word)?)).filter(|_| is_value)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::{Notice, Spelling};

    #[test]
    fn a_stored_warning_keeps_its_text_and_regains_the_settings_of_its_remedy() {
        for (code, text, python) in [
            (
                "looks_like_prices",
                "a--paper is odd; add --prices",
                "a--paper is odd; add prices=True",
            ),
            (
                "dash_as_missing",
                "a dash; pass --zero=- if so",
                r#"a dash; pass zero="-" if so"#,
            ),
            (
                "several_series",
                "two; pass --by 'a --x' to fit",
                r#"two; pass by="a --x" to fit"#,
            ),
            (
                "unseen_level",
                "no row has a; b--paper",
                "no row has a; b--paper",
            ),
        ] {
            let stored = json!({ "code": code, "message": text });
            let notice: Notice = serde_json::from_value(stored.clone()).unwrap();
            assert_eq!(Spelling::Python.spell(notice.parts()), python);
            assert_eq!(json!(notice), stored);
        }
    }
}
