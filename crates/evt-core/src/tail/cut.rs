//! Where the tail begins, and what rounding does to the values above it.

use super::settings::Tail;
use crate::{Error, Result, check, rows::Rows};

/// No fit rests on fewer exactly known values, or on fewer distinct ones.
pub(super) const SMALLEST_TAIL_SIZE: usize = 5;
const FEWEST_DISTINCT: usize = 3;

/// A threshold, and the number of rows strictly above it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Cut {
    pub(super) threshold: f64,
    pub(super) tail_size: usize,
}

impl Cut {
    pub(super) fn at(rows: &Rows, threshold: f64) -> Self {
        Self {
            threshold,
            tail_size: rows.sorted().count_above(threshold),
        }
    }

    /// The cut that the settings name, if they name one.
    pub(super) fn requested(settings: Tail, rows: &Rows) -> Result<Option<Self>> {
        if let Some(threshold) = settings.threshold {
            check::finite("the threshold", &[threshold])?;
            return Ok(Some(Self::at(rows, threshold)));
        }
        let Some(tail_size) = settings.tail_size else {
            return Ok(None);
        };
        rows.sorted().check_tail_size(tail_size)?;
        Ok(Some(Self::at(rows, rows.values()[tail_size])))
    }

    /// Raises a threshold that several values share to the top of their rounding cell.
    pub(super) fn clear_of_ties(self, rows: &Rows) -> Self {
        let (above, rest) = rows.values().split_at(self.tail_size);
        let tied = rest.partition_point(|&value| value == self.threshold);
        let (Some(next), true) = (above.last(), tied > 1) else {
            return self;
        };
        let below = rest.get(tied).map_or(f64::INFINITY, |v| self.threshold - v);
        let raised = self.threshold + (next - self.threshold).min(below) / 2.0;
        if raised < *next {
            return Self::at(rows, raised);
        }
        self
    }

    /// Those of some decreasing values that lie in the tail.
    pub(super) fn above<'a>(&self, decreasing: &'a [f64]) -> &'a [f64] {
        &decreasing[..decreasing.partition_point(|&value| value > self.threshold)]
    }

    /// Refuses a tail whose exactly known values cannot support a fit.
    pub(super) fn check(self, rows: &Rows, uncensored: &[f64]) -> Result<Self> {
        let (exact, threshold) = (self.above(uncensored), self.threshold);
        let remedy = "use a lower threshold or a larger k, or more data";
        if exact.is_empty() && threshold == rows.values()[0] {
            let count = rows.values().partition_point(|&value| value == threshold);
            if count > 1 {
                let cause = format!("the {count} largest values all equal {threshold}");
                return Err(Error::unsuitable(cause, remedy));
            }
        }
        let kind = if rows.censored().is_empty() {
            ""
        } else {
            "uncensored "
        };
        if exact.len() < SMALLEST_TAIL_SIZE {
            let what = format!("{kind}values above the threshold {threshold}");
            return Err(Error::too_few(
                what,
                exact.len(),
                SMALLEST_TAIL_SIZE,
                remedy,
            ));
        }
        let distinct = exact.chunk_by(|a, b| a == b).take(FEWEST_DISTINCT).count();
        if distinct < FEWEST_DISTINCT {
            let what = format!("distinct {kind}values above the threshold {threshold}");
            let remedy = "use data that are measured more finely, or a lower threshold";
            return Err(Error::too_few(what, distinct, FEWEST_DISTINCT, remedy));
        }
        Ok(self)
    }
}

/// The first `count` values, with each run of equal ones spread evenly over its rounding cell, which
/// stays above `floor`. Left tied, rounded data would read as a tail that is not there.
pub(super) fn spread_ties(decreasing: &[f64], count: usize, floor: f64) -> Vec<f64> {
    let mut spread = Vec::with_capacity(count);
    let mut runs = decreasing.chunk_by(|a, b| a == b).peekable();
    let mut above = f64::INFINITY;
    while let Some(run) = runs.next().filter(|_| spread.len() < count) {
        if let [single] = run {
            spread.push(*single);
        } else {
            let below = runs.peek().map_or(floor, |next| next[0].max(floor));
            let cell = (above - run[0]).min(run[0] - below);
            let offset = |place: usize| 0.5 - (place as f64 + 0.5) / run.len() as f64;
            spread.extend((0..run.len()).map(|place| run[0] + cell * offset(place)));
        }
        above = run[0];
    }
    spread.truncate(count);
    spread
}
