//! Plain statistics of a slice, for authors of methods.
//!
//! These do not validate: like `f64`'s own functions, they give NaN where the result is undefined.
//! Check the input with [`check`](crate::check) first.

use std::f64::consts::SQRT_2;

use statrs::function::erf;

use crate::sort;

/// The arithmetic mean.
pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The standard deviation, with divisor `n − 1`.
pub fn standard_deviation(values: &[f64]) -> f64 {
    let centre = mean(values);
    let squares: f64 = values.iter().map(|v| (v - centre).powi(2)).sum();
    (squares / values.len().saturating_sub(1) as f64).sqrt()
}

/// The quantile by linear interpolation (R's type 7), in linear time.
pub fn quantile(values: &[f64], probability: f64) -> f64 {
    if values.is_empty() {
        return f64::NAN;
    }
    let position = probability.clamp(0.0, 1.0) * (values.len() - 1) as f64;
    let mut scratch = values.to_vec();
    let (_, &mut below, rest) = scratch.select_nth_unstable_by(position as usize, f64::total_cmp);
    if position.fract() == 0.0 {
        return below;
    }
    let above = rest.iter().copied().fold(f64::INFINITY, f64::min);
    (1.0 - position.fract()) * below + position.fract() * above
}

/// The median.
pub fn median(values: &[f64]) -> f64 {
    quantile(values, 0.5)
}

/// The smallest and the largest value.
pub fn range(values: &[f64]) -> (f64, f64) {
    values.iter().fold((f64::NAN, f64::NAN), |(low, high), &v| {
        (low.min(v), high.max(v))
    })
}

/// The indices that put the values in decreasing order. Ties keep their order.
pub fn decreasing_order(values: &[f64]) -> Vec<usize> {
    sort::decreasing_order(values)
}

/// The quantile function of the standard normal law.
pub fn normal_quantile(probability: f64) -> f64 {
    -SQRT_2 * erf::erfc_inv(2.0 * probability)
}

/// The probability that a standard normal variable exceeds `z`.
pub fn normal_survival(z: f64) -> f64 {
    erf::erfc(z / SQRT_2) / 2.0
}

/// Wilson's interval for a `share` of so many rows, `score` standard errors wide on each side.
pub fn wilson(share: f64, rows: f64, score: f64) -> [f64; 2] {
    let pull = score.powi(2) / rows;
    let margin = (pull * (share * (1.0 - share) + pull / 4.0)).sqrt();
    [-margin, margin].map(|margin| (share + pull / 2.0 + margin) / (1.0 + pull))
}
