//! Values that pile up at a cap, such as a policy limit or the end of a gauge.

use crate::{Error, Warning, WarningKind};

/// Fewer equal values than this are a coincidence.
const SMALLEST_PILE: usize = 3;

/// A pile must dwarf the ties among this many of the next distinct values, or it is rounding.
const NEIGHBOURS: usize = 8;

/// Below the maximum, round numbers attract values too, so it takes more to be a cap.
const SMALLEST_LOWER_PILE: usize = 2 * SMALLEST_PILE;

/// Only the top `1/TOP_DIVISOR` of the values is searched, since a pile in the body caps no tail.
const TOP_DIVISOR: usize = 10;

/// A run of equal values that rounding does not explain.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cap {
    pub(crate) value: f64,
    count: usize,
}

impl Cap {
    /// The highest pile among the top tenth of the values.
    pub(crate) fn find(decreasing: &[f64]) -> Option<Self> {
        let mut above = 0;
        while above <= decreasing.len() / TOP_DIVISOR {
            let mut runs = decreasing[above..].chunk_by(|a, b| a == b).map(<[_]>::len);
            let count = runs.next()?;
            let needed = if above == 0 {
                SMALLEST_PILE
            } else {
                SMALLEST_LOWER_PILE
            };
            if count >= needed.max(above) {
                let mut ties: Vec<usize> = runs.take(NEIGHBOURS).collect();
                ties.sort_unstable();
                // The longest is passed over, as it may be a lower cap.
                if ties.len() == NEIGHBOURS && count >= needed * ties[NEIGHBOURS - 2] {
                    return Some(Self {
                        value: decreasing[above],
                        count,
                    });
                }
            }
            above += count;
        }
        None
    }

    /// Says that the cap is behind a failure of the fit.
    pub(super) fn blame(&self, error: &Error) -> Error {
        let cause = format!(
            "the {} largest values all equal {}, which looks like a cap",
            self.count, self.value
        );
        Error::unsuitable(cause, format!("that leaves {error}"))
    }

    /// `lifted` says that the fit took the pile for censored values.
    pub(crate) fn warning(&self, lifted: bool) -> Warning {
        let Self { value, count, .. } = *self;
        let consequence = match lifted {
            true => "they were taken to be cut off there, and estimates are of the loss before it",
            false => "if so, the tail is understated",
        };
        let message =
            format!("{count} values equal {value}, which looks like a cap or limit; {consequence}");
        Warning::new(WarningKind::Capped, message)
    }
}
