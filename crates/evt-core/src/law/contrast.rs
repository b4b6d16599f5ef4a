//! Compares two estimates that are known only by their own intervals.
//!
//! Their errors are taken to be independent. Two points of one fit share its tail, so that is the
//! cautious side: a model that knows its joint errors should give shorter intervals itself.

use crate::{Error, Estimate, Result};

/// `first − second`.
pub fn difference(first: &Estimate, second: &Estimate) -> Result<Estimate> {
    contrast(first, second, |value| value, |value| value)
}

/// `first / second`, of two chances.
pub fn ratio(first: &Estimate, second: &Estimate) -> Result<Estimate> {
    if first.value() <= 0.0 || second.value() <= 0.0 {
        let cause = "the event lies beyond the end of the fitted law at one of the points";
        return Err(Error::unsuitable(cause, "ask about a milder one"));
    }
    contrast(first, second, f64::ln, f64::exp)
}

/// The margins on each side add in squares (Zou and Donner, 2008).
fn contrast(
    first: &Estimate,
    second: &Estimate,
    to: fn(f64) -> f64,
    back: fn(f64) -> f64,
) -> Result<Estimate> {
    let (a, b) = (to(first.value()), to(second.value()));
    let mut estimate = Estimate::new(back(a - b))?;
    if let (Some(of_a), Some(of_b), Some(confidence)) =
        (first.limits(), second.limits(), first.confidence())
    {
        let ([a_low, a_high], [b_low, b_high]) = (of_a.map(to), of_b.map(to));
        let (below, above) = ((a - a_low).hypot(b_high - b), (a_high - a).hypot(b - b_low));
        estimate = estimate.with_interval(back(a - b - below), back(a - b + above), confidence);
    }
    let warnings = first.warnings().iter().chain(second.warnings());
    Ok(warnings.cloned().fold(estimate, Estimate::with_warning))
}
