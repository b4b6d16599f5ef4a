//! How numbers and names are put to the reader.

use evt_core::{Estimate, Level};
use evt_report::{Axis, count, number};

/// A share as a percentage with no needless zeros, such as `99.5%`.
pub(crate) fn percent(share: f64) -> String {
    let digits = format!("{:.10}", 100.0 * share);
    format!("{}%", digits.trim_end_matches('0').trim_end_matches('.'))
}

pub(crate) fn level(level: Level) -> String {
    match percent(level.get()) {
        rounded if rounded == "0%" || rounded == "100%" => level.get().to_string(),
        shown => shown,
    }
}

/// A number that the user gave, with no zeros that they did not.
pub(crate) fn amount(value: f64) -> String {
    let is_whole = value.fract() == 0.0 && (0.0..1e15).contains(&value);
    if is_whole {
        count(value as usize)
    } else {
        value.to_string()
    }
}

/// A weight between -1 and 1, to two decimals.
pub(crate) fn weight(value: f64) -> String {
    format!("{value:.2}").replace("-0.00", "0.00")
}

pub(crate) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(letters)
        .collect()
}

/// Names joined by commas, with a long list cut to its ends.
pub(crate) fn list(names: &[String]) -> String {
    match names {
        [first, .., last] if names.len() > 8 => {
            format!("{first} to {last} ({} columns)", count(names.len()))
        }
        _ => names.join(", "),
    }
}

/// The first few names, and how many more there are.
pub(crate) fn some(names: &[impl AsRef<str>]) -> String {
    const MOST: usize = 8;
    let shown: Vec<&str> = names.iter().take(MOST).map(AsRef::as_ref).collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {} more", shown.join(", "), count(more)),
    }
}

/// How the values of a variable are shown.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unit {
    Plain,
    /// Log-returns, which analysts read in percent.
    Percent,
}

impl Unit {
    pub(crate) fn show(self, value: f64) -> String {
        match self {
            Self::Plain => number(value),
            Self::Percent if value.abs() >= 0.001 => format!("{:.2}%", 100.0 * value),
            Self::Percent => number(100.0 * value) + "%",
        }
    }

    pub(crate) fn interval(self, estimate: &Estimate) -> Option<String> {
        let show = |limit: f64| {
            if limit.is_finite() {
                self.show(limit)
            } else {
                "unbounded".into()
            }
        };
        Some(estimate.limits()?.map(show).join(" to "))
    }

    /// Such as `8.3 (95% interval 7.1 to 9.9)`.
    pub(crate) fn with_interval(self, estimate: &Estimate) -> String {
        let value = self.show(estimate.value());
        match estimate.confidence().zip(self.interval(estimate)) {
            Some((confidence, limits)) => {
                format!("{value} ({} interval {limits})", level(confidence))
            }
            None => format!("{value} (no interval)"),
        }
    }

    pub(crate) fn axis(self, label: impl Into<String>) -> Axis {
        match self {
            Self::Plain => Axis::linear(label),
            Self::Percent => Axis::percent(label),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_near_one_is_not_rounded_to_it() {
        let shown = [0.995, 0.9, 0.999_999, 1.0 - 1e-15].map(|p| level(Level::new(p).unwrap()));
        assert_eq!(shown, ["99.5%", "90%", "99.9999%", "0.999999999999999"]);
    }
}
