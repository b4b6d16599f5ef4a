//! The default: an average over every [curve](super::curve) that the largest values allow.
//!
//! No test decides whether the tail is bounded, light or heavy. The three are one family, so doubt
//! about the kind goes into the interval like any other. So does doubt about the threshold.

mod ladder;
mod posterior;
mod prior;

use ladder::Ladder;
use posterior::Peaks;

use super::{
    curves::Curves,
    cut::{Cut, SMALLEST_TAIL_SIZE, spread_ties},
    dependence::Inflation,
    settings::Tail,
};
use crate::{Result, rows::Rows};

/// The widest tail holds this many times `n^⅔` values, so that its share vanishes as the sample
/// grows.
const WIDEST_FACTOR: f64 = 3.0;

/// It holds at most this share of the values above the median, to stay well clear of the body.
const WIDEST_SHARE: f64 = 2.0 / 3.0;

/// The lowest threshold tried.
pub(super) fn widest_cut(rows: &Rows, uncensored: &[f64]) -> Cut {
    let n = uncensored.len();
    let Some(&median) = uncensored.get(n / 2) else {
        return Cut::at(rows, rows.values()[0]);
    };
    let upper_half = uncensored.partition_point(|&value| value > median);
    let growing = (WIDEST_FACTOR * (n as f64).cbrt().powi(2)).round() as usize;
    let clear = (WIDEST_SHARE * upper_half as f64) as usize;
    let size = growing.min(clear).max(SMALLEST_TAIL_SIZE);
    Cut::at(rows, uncensored[size.min(n - 1)]).clear_of_ties(rows)
}

pub(super) fn fit(
    settings: Tail,
    rows: &Rows,
    uncensored: &[f64],
    inflation: Inflation,
) -> Result<Curves> {
    let asked = Cut::requested(settings, rows)?.map(|cut| match settings.threshold {
        Some(_) => cut,
        None => cut.clear_of_ties(rows),
    });
    let widest = asked.unwrap_or_else(|| widest_cut(rows, uncensored));
    let widest = widest.check(rows, uncensored)?;
    let count = widest.above(uncensored).len();
    let mut values = spread_ties(uncensored, count, f64::NEG_INFINITY);
    // A threshold given by value may run through a rounding cell.
    for value in &mut values {
        *value = value.max(widest.threshold.next_up());
    }
    let peaks = Peaks {
        rows,
        values,
        inflation,
    };
    let ladder = match asked {
        Some(_) => Ladder::fixed(&peaks, widest),
        None => Ladder::climbed(&peaks, widest, uncensored),
    };
    ladder.curves(rows.values()[0])
}
