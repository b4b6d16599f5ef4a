//! What a single cell says, before anything is known about its column.

pub(crate) mod date;
pub(crate) mod number;
pub(crate) mod short_number;

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

/// The marks for "no value" that spreadsheets, databases and statistical offices write.
const MISSING_MARKS: &[&str] = &[
    "", "na", "n/a", "n.a.", "n.a", "<na>", "nan", "-nan", "nat", "nd", "null", "(null)", "none",
    "nil", "missing", "\\n", ".", "..", "...", "-", "--", "---", "–", "—", "?", ":",
];

const SPREADSHEET_ERRORS: &[&str] = &[
    "#n/a", "#n/a n/a", "#na", "#nv", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Missing,
    /// A number, a date or a time of day.
    Value,
    Text,
}

pub(crate) fn kind(cell: &[u8]) -> Kind {
    /// The largest double has 309 digits.
    const LONGEST_VALUE: usize = 1_000;
    if cell.len() > LONGEST_VALUE {
        return Kind::Text;
    } else if number::parse_plain(cell).is_some() {
        return Kind::Value;
    }
    let cell = text(cell);
    if is_missing(&cell) || number::dash(&cell).is_some() {
        Kind::Missing
    } else if number::parse(&cell).is_some()
        || date::parse(&cell).is_some()
        || date::parse_clock(&cell).is_some()
    {
        Kind::Value
    } else {
        Kind::Text
    }
}

/// The cell as trimmed text. A stray byte in a UTF-8 file is most often Windows-1252.
pub(crate) fn text(cell: &[u8]) -> Cow<'_, str> {
    let is_padding = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}');
    match std::str::from_utf8(cell) {
        Ok(text) => Cow::Borrowed(text.trim_matches(is_padding)),
        Err(_) => {
            let (text, _) = encoding_rs::WINDOWS_1252.decode_without_bom_handling(cell);
            Cow::Owned(text.trim_matches(is_padding).to_owned())
        }
    }
}

/// A name without its letter case, spaces and underscores, and in one Unicode form.
pub(crate) fn folded(name: &str) -> String {
    if name.is_ascii() {
        return name
            .replace(|c: char| c.is_whitespace() || c == '_', "")
            .to_ascii_lowercase();
    }
    let letters = name.nfkc().filter(|&c| !c.is_whitespace() && c != '_');
    letters.flat_map(char::to_lowercase).collect()
}

pub(crate) fn is_missing(text: &str) -> bool {
    let mut marks = MISSING_MARKS.iter().chain(SPREADSHEET_ERRORS);
    !text.ends_with(|c: char| c.is_ascii_digit())
        && marks.any(|mark| mark.eq_ignore_ascii_case(text))
}

/// Tells a line that begins with `#N/A` from a comment.
pub(crate) fn starts_with_spreadsheet_error(line: &[u8]) -> bool {
    SPREADSHEET_ERRORS.iter().any(|mark| {
        line.split_at_checked(mark.len())
            .is_some_and(|(start, rest)| {
                start.eq_ignore_ascii_case(mark.as_bytes())
                    && !rest.first().is_some_and(u8::is_ascii_alphanumeric)
            })
    })
}
