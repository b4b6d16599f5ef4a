//! Finding where a condition turns, for authors of methods.
//!
//! The condition must hold up to some point and fail beyond it, which is not checked. It is asked
//! only between the ends.

/// The least number above `low` at which `is_below` is false, or else `high`. It is NaN if an end
/// is.
///
/// Each step halves the count of floating-point numbers between the ends, so 64 steps give every
/// digit on any scale, and an end may be infinite. Most of those numbers are tiny: if the range
/// reaches zero, the condition is asked about such values as 10⁻¹⁵⁰.
///
/// ```
/// let root = evt_core::roots::bisect(0.0, f64::INFINITY, |x| x * x < 9.0);
/// assert_eq!(root, 3.0);
/// ```
pub fn bisect(low: f64, high: f64, is_below: impl Fn(f64) -> bool) -> f64 {
    if low.is_nan() || high.is_nan() {
        return f64::NAN;
    }
    let (mut low, mut high) = (rank(low), rank(high));
    while low + 1 < high {
        let middle = low.midpoint(high);
        if is_below(with_rank(middle)) {
            low = middle;
        } else {
            high = middle;
        }
    }
    with_rank(high)
}

/// The ends of the range in which `is_below` turns false, after so many halvings of its width. It
/// is for a costly condition, where fewer digits than those of [`bisect`] will do.
///
/// ```
/// let ends = evt_core::roots::bracket(0.0, 8.0, 4, |x| x * x < 2.0);
/// assert_eq!(ends, (1.0, 1.5));
/// ```
pub fn bracket(low: f64, high: f64, halvings: usize, is_below: impl Fn(f64) -> bool) -> (f64, f64) {
    (0..halvings).fold((low, high), |(low, high), _| {
        let middle = low.midpoint(high);
        if is_below(middle) {
            (middle, high)
        } else {
            (low, middle)
        }
    })
}

/// The place of a value among the floating-point numbers, counted from zero.
fn rank(value: f64) -> i64 {
    let steps = value.abs().to_bits().cast_signed();
    if value < 0.0 { -steps } else { steps }
}

fn with_rank(rank: i64) -> f64 {
    f64::from_bits(rank.unsigned_abs()).copysign(rank as f64)
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn bisection_is_exact_on_any_scale_within_64_steps() {
        for root in [-1e300, -0.1, -5e-324, 0.0, 1e-200, 0.3, f64::MAX] {
            let steps = Cell::new(0);
            let found = bisect(f64::NEG_INFINITY, f64::INFINITY, |x| {
                steps.set(steps.get() + 1);
                x < root
            });
            assert_eq!(found, root);
            assert!(steps.get() <= 64);
        }
    }

    #[test]
    fn a_condition_that_never_turns_gives_an_end() {
        assert_eq!(bisect(1.0, 2.0, |_| true), 2.0);
        assert_eq!(bisect(1.0, 2.0, |_| false), 1f64.next_up());
        assert_eq!(bisect(2.0, 2.0, |_| false), 2.0);
        assert!(bisect(f64::NAN, 2.0, |_| true).is_nan());
    }
}
