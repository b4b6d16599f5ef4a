//! Input checks, so that every method refuses the same faults in the same words.
//!
//! `what` names the input as the subject of a sentence: "the response".

use crate::{Error, Result};

/// Refuses NaN and infinities, naming the first position.
pub fn finite(what: &str, values: &[f64]) -> Result<()> {
    match first_not_finite(values) {
        Some(index) => Err(Error::NotFinite {
            what: what.into(),
            index,
            value: values[index],
        }),
        None => Ok(()),
    }
}

/// Refuses values that are all equal.
pub fn varies(what: &str, values: &[f64]) -> Result<()> {
    if values.windows(2).all(|pair| pair[0] == pair[1]) {
        return Err(Error::Constant { what: what.into() });
    }
    Ok(())
}

/// Refuses a length other than the one expected.
pub fn length(what: &str, found: usize, expected: usize) -> Result<()> {
    if found != expected {
        return Err(Error::LengthMismatch {
            what: what.into(),
            found,
            expected,
        });
    }
    Ok(())
}

/// Refuses a number that is not finite and above zero.
pub fn positive(what: &str, value: f64) -> Result<()> {
    if !(value > 0.0 && value.is_finite()) {
        return Err(Error::out_of_range(what, value, "a positive number"));
    }
    Ok(())
}

/// Refuses a sample that is shorter than `needed`, not finite, or constant.
pub fn sample(what: &str, values: &[f64], needed: usize) -> Result<()> {
    if values.len() < needed {
        return Err(Error::too_few(
            "rows",
            values.len(),
            needed,
            "supply more data",
        ));
    }
    finite(what, values)?;
    varies(what, values)
}

/// Scans by blocks, because a loop with no early exit is vectorised.
pub(crate) fn first_not_finite(values: &[f64]) -> Option<usize> {
    const BLOCK: usize = 256;
    let all_finite = |block: &[f64]| block.iter().fold(true, |ok, v| ok & v.is_finite());
    let start = BLOCK * values.chunks(BLOCK).position(|block| !all_finite(block))?;
    Some(start + values[start..].iter().position(|v| !v.is_finite())?)
}
