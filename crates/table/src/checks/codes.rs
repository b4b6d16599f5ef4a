//! Finds numbers that stand for "no value". One would pass for the most extreme observation.

use super::summary::range;
use crate::error::quoted;
use crate::message::{Message, Notation, column, flag_with, flag_written, say, value};
use crate::place::Places;
use crate::{Error, ErrorKind, Note, Result};

/// In fewer rows than this, standing apart proves nothing.
const FEWEST_ROWS: usize = 20;

/// Whether a number is one that suppliers write for "no value": a row of nines, or the limit of a type.
fn is_code(value: f64) -> bool {
    const OTHERS: [f64; 10] = [
        32_767.0,
        32_768.0,
        65_535.0,
        2_147_483_647.0,
        2_147_483_648.0,
        4_294_967_295.0,
        7777.0,
        8888.0,
        88_888.0,
        6999.0,
    ];
    // In single precision, since a code may have been stored so.
    let digits = (value.abs() as f32).to_string();
    let nines = digits.bytes().filter(|&byte| byte == b'9').count();
    let is_nines = nines + usize::from(digits.contains('.')) == digits.len()
        && nines >= if value < 0.0 { 1 } else { 2 };
    let is_long_nines = value.abs() > 1e6 && (value.abs() + 1.0).log10().fract() == 0.0;
    let is_fill =
        [1e20, 1e30, 1e35, 1e36, 1e37, 9.969_21e36, 1e38, f32::MAX].contains(&(value.abs() as f32));
    is_nines || is_long_nines || is_fill || OTHERS.contains(&value.abs())
}

struct Found {
    code: f64,
    is_certain: bool,
}

/// Refuses a code that cannot be data, and warns of one that may be. With `may_refuse` off, it only warns.
pub(crate) fn check(
    name: &str,
    values: &[f64],
    places: &Places,
    may_refuse: bool,
) -> Result<Option<Note>> {
    let mut found = at_extremes(values);
    if found.is_empty() {
        found.extend(heap(values));
    }
    if found.is_empty() {
        return Ok(None);
    }
    let spell = |code: f64| match code as f32 {
        _ if code.fract() == 0.0 && code.abs() < 1e15 => code.to_string(),
        single if code.abs() < 1e15 => single.to_string(),
        single if f64::from(single) == code => format!("{single:e}"),
        _ => format!("{code:e}"),
    };
    let codes: Vec<String> = found.iter().map(|found| spell(found.code)).collect();
    let declare =
        |advice: Message, code| say![advice, " ", flag_written("missing", code, Notation::Joined)];
    let advice = codes.iter().fold("pass".into(), declare);
    let rows = (0..values.len()).filter(|&row| found.iter().any(|found| found.code == values[row]));
    let message = say![
        "column ", column(quoted(name)), " holds ", value(codes.join(" and ")), " on ",
        value(places.list(rows)), ", which looks like a code for no value";
        advice, " if it is one, or ", flag_with("missing", "none"), " if it is data",
    ];
    if may_refuse && found.iter().any(|found| found.is_certain) {
        return Err(Error::new(ErrorKind::Ambiguous, message));
    }
    Ok(Some(Note::suspect(message)))
}

/// Peels codes off both ends of the range, and keeps those that stand apart from what is left.
fn at_extremes(values: &[f64]) -> Vec<Found> {
    let (mut least, mut greatest) = range(values);
    let mut codes = Vec::new();
    while least < greatest && codes.len() < 6 {
        let Some(code) = [least, greatest]
            .into_iter()
            .find(|&end| is_code(end) && (end == least) == (end < 0.0))
        else {
            break;
        };
        codes.push(code);
        let rest = values
            .iter()
            .copied()
            .filter(|value| !codes.contains(value));
        (least, greatest) = rest.fold(
            (f64::INFINITY, f64::NEG_INFINITY),
            |(least, greatest), value| (least.min(value), greatest.max(value)),
        );
    }
    let judge = |code: f64| {
        let count = values.iter().filter(|&&value| value == code).count();
        let others = values
            .iter()
            .filter(|value| (least..=greatest).contains(*value))
            .count();
        // How far out it lies, in lengths of the range of the data.
        let distance = (code - greatest).max(least - code) / (greatest - least);
        let is_out_of_sign = code < 0.0 && least >= 0.0;
        let is_long = code.abs() > 99.0;
        // A heavy tail puts its largest value far out, but not twice on the same nines.
        let is_certain = if count > 1 {
            distance > 1.0 || (is_out_of_sign && is_long)
        } else {
            distance > 10.0 && is_long
        };
        let is_likely =
            is_out_of_sign || distance > 1.0 || (count > 1 && is_long && distance > 0.1);
        if others >= FEWEST_ROWS {
            (is_certain || is_likely).then_some(Found { code, is_certain })
        } else {
            (code < -99.0 && is_likely).then_some(Found {
                code,
                is_certain: false,
            })
        }
    };
    codes.iter().copied().filter_map(judge).collect()
}

/// A code inside the range of the data shows as a heap, where other values seldom repeat.
fn heap(values: &[f64]) -> Option<Found> {
    const SAMPLE: usize = 4_000;
    let sample = values
        .iter()
        .copied()
        .step_by(values.len().div_ceil(SAMPLE).max(1));
    let is_nines =
        |value: &f64| [999.0, 999.9, 9999.0, 9999.9, 99_999.0, 999_999.0].contains(&value.abs());
    if sample.clone().filter(is_nines).count() < 5 {
        return None;
    }
    let mut sample: Vec<f64> = sample.filter(|value| value.abs() > 0.0).collect();
    sample.sort_unstable_by(f64::total_cmp);
    let mut heaps: Vec<&[f64]> = sample.chunk_by(|a, b| a == b).collect();
    heaps.sort_by_key(|heap| std::cmp::Reverse(heap.len()));
    let [highest, next, ..] = heaps[..] else {
        return None;
    };
    (is_nines(&highest[0]) && highest.len() >= 5.max(3 * next.len())).then(|| Found {
        code: highest[0],
        is_certain: false,
    })
}
