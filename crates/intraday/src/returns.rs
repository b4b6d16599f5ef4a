//! Returns between prices.

/// A return may span this many missing prices, which covers holidays. Over a longer gap it would
/// pass for an extreme move of a single period.
pub const LONGEST_BRIDGE: usize = 5;

/// ln(after / before) of two positive prices, finite even where their ratio is not.
#[inline]
pub fn log_return(before: f64, after: f64) -> f64 {
    let ratio = after / before;
    if ratio.is_normal() {
        ratio.ln()
    } else {
        after.ln() - before.ln()
    }
}
