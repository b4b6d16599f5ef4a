//! Numbers and labels as people read them.

/// A number to four significant digits, with thousands marks, or in scientific notation when it is
/// very large or small. Whole digits are never rounded away.
///
/// ```
/// use evt_report::number;
///
/// assert_eq!(number(0.012_345_6), "0.01235");
/// assert_eq!(number(-1_234_567.8), "-1,234,568");
/// assert_eq!(number(2.5e-7), "2.500e-7");
/// ```
pub fn number(value: f64) -> String {
    if value == 0.0 {
        return "0".into();
    }
    let scientific = format!("{value:.3e}");
    // Read after rounding, so that 9.9999 counts as 10.00.
    let exponent = scientific
        .split_once('e')
        .and_then(|(_, e)| e.parse::<i32>().ok());
    match exponent {
        Some(exponent @ -4..12) => fixed(value, (3 - exponent).max(0) as usize),
        _ => scientific,
    }
}

/// A whole number with thousands marks, such as `7,142`.
pub fn count(value: usize) -> String {
    fixed(value as f64, 0)
}

pub(crate) fn fixed(value: f64, decimals: usize) -> String {
    let mut text = format!("{:.decimals$}", value.abs());
    let whole_digits = text.find('.').unwrap_or(text.len());
    for at in (1..whole_digits).rev().skip(2).step_by(3) {
        text.insert(at, ',');
    }
    if value < 0.0 && text.contains(|digit| matches!(digit, '1'..='9')) {
        text.insert(0, '-');
    }
    text
}

/// Average width of a character in a figure. The reader's font is unknown, so this errs wide.
const CHARACTER_WIDTH: f64 = 7.0;

pub(crate) fn width(text: &str) -> f64 {
    let of = |letter| match letter {
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | ' ' | '.' | ',' | '-' | '\'' => 0.6,
        'm' | 'w' | 'M' | 'W' | '%' | '\u{2e80}'.. => 1.65,
        'A'..='Z' => 1.2,
        _ => 1.07,
    };
    text.chars().map(of).sum::<f64>() * CHARACTER_WIDTH
}

/// Shortens `text` to about `room` pixels, without the control characters that XML forbids.
pub(crate) fn fit(text: &str, room: f64) -> String {
    let most = ((room / CHARACTER_WIDTH) as usize).max(2);
    let printable = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    if text.chars().count() <= most {
        printable.collect()
    } else {
        printable.take(most - 1).chain(['…']).collect()
    }
}
