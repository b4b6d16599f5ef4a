//! Blocks of a fixed number of returns.

use crate::error::Error;
use crate::pairs::Pairs;

/// Pairs `rows` returns of one series with the largest absolute one among the next `rows` of
/// another, and leaves out `gap` blocks between pairs.
///
/// # Errors
/// If the series differ in length or are not finite, or do not fill two blocks of two rows or more.
pub fn by_rows(curves: &[f64], responses: &[f64], rows: usize, gap: usize) -> Result<Pairs, Error> {
    if curves.len() != responses.len()
        || !curves
            .iter()
            .chain(responses)
            .all(|value| value.is_finite())
    {
        return Err(Error::Input);
    } else if rows < 2 {
        return Err(Error::ShortBlock);
    } else if curves.len() / rows < 2 {
        return Err(Error::ShortSeries);
    }
    let stride = gap.saturating_add(2);
    let mut pairs = Pairs {
        grid: (1..=rows).map(|row| row as f64).collect(),
        ..Pairs::default()
    };
    for start in (0..curves.len() / rows - 1)
        .step_by(stride)
        .map(|block| block * rows)
    {
        pairs.starts.push(start as i64);
        pairs.values.extend(&curves[start..][..rows]);
        pairs.responses.push(
            responses[start + rows..][..rows]
                .iter()
                .fold(0.0, |most, value| value.abs().max(most)),
        );
    }
    pairs.dropped.unanswered = curves
        .len()
        .div_ceil(rows)
        .saturating_sub(pairs.starts.len().saturating_mul(stride));
    Ok(pairs)
}
