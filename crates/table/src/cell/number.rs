//! Numbers as people write them: grouped, signed in several ways, and with a unit.

use crate::Decimal;

/// Longer spellings come before those that they end with.
const UNITS: &[&str] = &[
    "%", "US$", "A$", "C$", "R$", "HK$", "NZ$", "$", "€", "£", "¥", "₹", "₩", "₽", "₺", "₪", "USD",
    "EUR", "GBP", "JPY", "CHF", "CAD", "AUD", "CNY", "SEK", "NOK", "DKK", "PLN", "kr.", "kr", "zł",
    "Kč",
];

/// What the marks in a number say about the decimal mark of its column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Marks {
    /// It has neither a point nor a comma.
    Absent,
    /// It makes sense with this decimal mark only.
    Prove(Decimal),
    /// It has this one mark before three digits, as in 1,234. The value is that of the digits
    /// alone, so it is a thousand times too large if the mark proves to be decimal.
    Either(Decimal),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Number {
    pub(crate) value: f64,
    pub(crate) marks: Marks,
    pub(crate) unit: Option<&'static str>,
}

/// Reads a finite number as programs write it, with a decimal point and no decoration.
pub(crate) fn parse_plain(cell: &[u8]) -> Option<f64> {
    fast_float2::parse(cell)
        .ok()
        .filter(|value: &f64| value.is_finite())
}

/// Reads a finite number from trimmed text.
pub(crate) fn parse(text: &str) -> Option<Number> {
    if text.is_ascii() {
        return parse_decorated(text);
    }
    parse_decorated(&text.chars().map(plain_form).collect::<String>())
}

/// Whether a lone dash has a unit beside it, as in `$ -`. `None` for any other text.
pub(crate) fn dash(text: &str) -> Option<bool> {
    let is_dash = |text: &str| matches!(text, "-" | "–" | "—" | "−");
    if is_dash(text) {
        return Some(false);
    }
    let (_, rest) = strip_unit(text).filter(|_| text.contains(['-', '–', '—', '−']))?;
    is_dash(rest.trim()).then_some(true)
}

/// The ASCII twin of a typographic or full-width character.
fn plain_form(c: char) -> char {
    const FULL_WIDTH_OFFSET: u32 = 0xfee0;
    match c {
        '−' | '–' | '‐' | '‑' => '-',
        '’' => '\'',
        '￥' => '¥',
        '！'..='～' => char::from_u32(u32::from(c) - FULL_WIDTH_OFFSET).unwrap_or(c),
        _ if c.is_whitespace() => ' ',
        _ => c,
    }
}

/// Peels at most one sign and one unit, in any order: `-$5`, `$-5`, `($5)`, `5- €`.
fn parse_decorated(mut text: &str) -> Option<Number> {
    let is_bare = |text: &str| {
        text.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == ',')
            && text.ends_with(|c: char| c.is_ascii_digit())
    };
    let (mut sign, mut unit) = (None, None);
    while !is_bare(text) {
        if let (None, Some((found, rest))) = (sign, strip_sign(text)) {
            (sign, text) = (Some(found), rest.trim_ascii());
        } else if let (None, Some((found, rest))) = (unit, strip_unit(text)) {
            (unit, text) = (Some(found), rest.trim_ascii());
        } else {
            break;
        }
    }
    let (magnitude, marks) = parse_unsigned(text)?;
    Some(Number {
        value: sign.unwrap_or(1.0) * magnitude,
        marks,
        unit,
    })
}

fn strip_sign(text: &str) -> Option<(f64, &str)> {
    let negated = text
        .strip_prefix('-')
        .or_else(|| text.strip_suffix('-'))
        .or_else(|| text.strip_prefix('(')?.strip_suffix(')'));
    negated
        .map(|rest| (-1.0, rest))
        .or_else(|| Some((1.0, text.strip_prefix('+')?)))
}

fn strip_unit(text: &str) -> Option<(&'static str, &str)> {
    UNITS.iter().find_map(|&unit| {
        Some((
            unit,
            text.strip_prefix(unit)
                .or_else(|| text.strip_suffix(unit))?,
        ))
    })
}

fn parse_unsigned(text: &str) -> Option<(f64, Marks)> {
    let (mantissa, exponent) = text.split_at(text.find(['e', 'E']).unwrap_or(text.len()));
    let (whole, fraction, marks) = split_mantissa(mantissa, exponent.is_empty())?;
    let is_whole = whole.bytes().all(|byte| byte.is_ascii_digit()) || is_grouped(whole);
    if !is_whole || !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let mut plain = Vec::with_capacity(text.len() + 1);
    plain.extend(whole.bytes().filter(u8::is_ascii_digit));
    plain.push(b'.');
    plain.extend_from_slice(fraction.as_bytes());
    plain.extend_from_slice(exponent.as_bytes());
    let value: f64 = fast_float2::parse(plain).ok()?;
    value.is_finite().then_some((value, marks))
}

/// The whole part, with any grouping marks still in it, and the fraction.
fn split_mantissa(mantissa: &str, may_group: bool) -> Option<(&str, &str, Marks)> {
    let Some(position) = mantissa.rfind(['.', ',']) else {
        return Some((mantissa, "", Marks::Absent));
    };
    let (before, after) = (&mantissa[..position], &mantissa[position + 1..]);
    let symbol = char::from(mantissa.as_bytes()[position]);
    let mark = if symbol == '.' {
        Decimal::Point
    } else {
        Decimal::Comma
    };
    if before.contains(symbol) {
        is_grouped(mantissa).then_some((mantissa, "", Marks::Prove(mark.other())))
    } else if may_group && is_grouped(mantissa) {
        Some((mantissa, "", Marks::Either(mark)))
    } else {
        Some((before, after, Marks::Prove(mark)))
    }
}

/// Whether one mark splits the digits into thousands (1,234,567) or into lakhs (12,34,567).
fn is_grouped(digits: &str) -> bool {
    let Some(mark) = digits.chars().find(|c| !c.is_ascii_digit()) else {
        return false;
    };
    let has_length = |group: &str, length| {
        group.len() == length && group.bytes().all(|byte| byte.is_ascii_digit())
    };
    let mut groups = digits.split(mark);
    let (Some(first), Some(last)) = (groups.next(), groups.next_back()) else {
        return false;
    };
    let in_thousands = groups.clone().all(|group| has_length(group, 3));
    let in_lakhs = mark == ',' && first.len() <= 2 && groups.all(|group| has_length(group, 2));
    matches!(mark, ',' | '.' | ' ' | '\'')
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && has_length(last, 3)
        && (in_thousands || in_lakhs)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Decimal::{Comma, Point};

    #[test]
    fn reads_signs_units_and_groups() {
        for (text, value, marks) in [
            ("12", 12.0, Marks::Absent),
            ("1 234 567", 1_234_567.0, Marks::Absent),
            ("($1,234.50)", -1234.5, Marks::Prove(Point)),
            ("1.234,5- €", -1234.5, Marks::Prove(Comma)),
            ("CHF 1’234.567", 1234.567, Marks::Prove(Point)),
            ("−0,125%", -0.125, Marks::Prove(Comma)),
            ("12,34,567", 1_234_567.0, Marks::Prove(Point)),
            ("1.234.567", 1_234_567.0, Marks::Prove(Comma)),
            ("1,234E-2", 0.01234, Marks::Prove(Comma)),
            ("１２．５", 12.5, Marks::Prove(Point)),
            ("1,234", 1234.0, Marks::Either(Comma)),
            ("-12.345", -12345.0, Marks::Either(Point)),
        ] {
            let number = parse(text).unwrap();
            assert_eq!((number.value, number.marks), (value, marks), "{text}");
        }
    }

    #[test]
    fn refuses_what_only_resembles_a_number() {
        for text in [
            "", "-", "$", "--5", "1,2,3", "1.2.2024", "12 34", "1-2", "5k", "inf", "1e999", "e5",
            "1e", "1,23.4", "$5%", "0x10", "<5",
        ] {
            assert_eq!(parse(text), None, "{text}");
        }
    }
}
