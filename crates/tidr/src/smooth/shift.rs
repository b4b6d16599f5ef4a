//! The check that a change in the tail index is not a shift in location.
//!
//! A log-excess is an excess over the threshold's distance from zero. Moving a law away from zero
//! therefore lowers its mean log-excess, though its tail is as heavy as before. What a shift or a
//! stretch cannot change is the law's shape, so the shape must be seen to follow the fitted index.

use evt_core::{Matrix, Warning, WarningKind, summary};
use nalgebra::DMatrix;

use super::tail::SmoothTail;

/// Rows are cut into this many groups of equal size, by their fitted tail index.
const GROUPS: usize = 5;
/// The shape is read from this share of each group, or of its positive responses if that is less.
const UPPER_SHARE: f64 = 0.6;
const POSITIVE_SHARE: f64 = 0.75;
/// Each spacing runs from a rank to about this many times that rank.
const RANK_RATIO: f64 = 1.5;
/// The standard errors by which the shape must rise with the fitted index. They leave out the
/// threshold's error, so the bar is above the usual one.
const CRITICAL_VALUE: f64 = 2.5;

/// Warns unless the law's shape grows heavier where the fitted tail index does.
pub(super) fn doubt(tail: &SmoothTail, covariates: &Matrix, response: &[f64]) -> Option<Warning> {
    let at_rows = |x: &DMatrix<f64>| {
        let log_indices = tail.log_index.function.values(x).into_iter();
        log_indices.zip(tail.threshold.function.values(x))
    };
    let fitted = tail.whitening.map_rows(covariates, at_rows);
    // Were the covariates only to shift and stretch one law, these would all have the same law.
    let standardised = |row: usize| {
        let (log_index, log_threshold) = fitted[row];
        (response[row] * (-log_threshold).exp() - 1.0) * (-log_index).exp()
    };
    let order = summary::decreasing_order(&fitted.iter().map(|row| row.0).collect::<Vec<_>>());
    let groups = || order.chunks_exact(order.len() / GROUPS);
    let positive = |group: &[usize]| group.iter().filter(|&&row| response[row] > 0.0).count();
    let depth = (UPPER_SHARE * (order.len() / GROUPS) as f64)
        .min(POSITIVE_SHARE * groups().map(positive).min()? as f64);

    let describe = |group: &[usize]| {
        let index = group.iter().map(|&row| fitted[row].0.exp()).sum::<f64>() / group.len() as f64;
        let mut values: Vec<f64> = group.iter().map(|&row| standardised(row)).collect();
        values.sort_unstable_by(|a, b| b.total_cmp(a));
        Some((index, shape(&values[..depth as usize])?))
    };
    let (indices, shapes): (Vec<f64>, Vec<f64>) = groups().filter_map(describe).unzip();
    let centre = summary::mean(&indices);
    let offsets = || indices.iter().map(|index| index - centre);
    let trend: f64 = offsets()
        .zip(&shapes)
        .map(|(offset, shape)| offset * shape)
        .sum();
    let shape_error = (1.0 + summary::mean(&shapes).max(0.0)) / depth.sqrt();
    let error = shape_error * offsets().map(|offset| offset * offset).sum::<f64>().sqrt();
    if trend > CRITICAL_VALUE * error {
        return None;
    }
    let message = "the covariates may only shift or stretch the response: that would move the \
                   fitted tail index as it moves here, and the shape of the data does not show a \
                   heavier tail. Do not read the directions as drivers of heaviness; `risk` also \
                   tries models of location and scale";
    Some(Warning::new(WarningKind::ModelCheck, message))
}

/// The generalised Pareto shape of decreasing values, whatever their origin and unit: the rate at
/// which the log of their spacing grows with the log of their rarity. `None` if nearly all are tied.
fn shape(decreasing: &[f64]) -> Option<f64> {
    let next = |&rank: &usize| Some((rank as f64 * RANK_RATIO).ceil() as usize);
    let ranks = std::iter::successors(Some(2), next).take_while(|&rank| rank < decreasing.len());
    let ranks: Vec<usize> = ranks.chain([decreasing.len()]).collect();
    let point = |pair: &[usize]| {
        let [high, low] = [pair[0], pair[1]].map(|rank| (rank as f64 - 0.5).ln());
        let spacing = decreasing.get(pair[0] - 1)? - decreasing.get(pair[1].checked_sub(1)?)?;
        let (count, log_spacing) = (
            pair[1] as f64 - pair[0] as f64,
            (spacing / (low - high)).ln(),
        );
        log_spacing
            .is_finite()
            .then_some([count, -(high + low) / 2.0, log_spacing])
    };
    let points: Vec<[f64; 3]> = ranks.windows(2).filter_map(point).collect();
    let sum = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
        points.iter().map(|&[count, x, y]| count * term(x, y)).sum()
    };
    let centre = sum(&|x, _| x) / sum(&|_, _| 1.0);
    let slope = sum(&|x, y| (x - centre) * y) / sum(&|x, _| (x - centre).powi(2));
    (points.len() > 2).then_some(slope)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shape_of_a_shifted_and_stretched_pareto_law_is_its_index() {
        for index in [0.1, 0.7] {
            let quantile = |rank: i32| 50.0 + 3.0 * (f64::from(rank) - 0.5).powf(-index);
            let values: Vec<f64> = (1..=500).map(quantile).collect();
            assert!((shape(&values).unwrap() - index).abs() < 0.005);
        }
        assert_eq!(shape(&[1.0; 100]), None);
    }
}
