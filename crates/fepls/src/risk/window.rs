//! The choice of the local trend's window by cross-validation.

use evt_core::summary;

use super::{
    line::Row,
    trend::{Detrended, Knots},
};

/// The widest window, as a share of the rows: nearly even weights on all of them.
const WIDEST: f64 = 2.0;
/// The fewest rows in a chosen window.
const NARROWEST_ROWS: f64 = 60.0;
/// Larger samples are thinned to about this many rows.
const MOST_ROWS: usize = 10_000;
/// Windows are judged on the quantile with this mass above it.
const JUDGED_MASS: f64 = 0.1;
/// The best window of a local line shrinks like this power of the number of rows.
const WINDOW_RATE: f64 = -0.2;

/// The widest window whose held-out loss is within a standard error of the least.
pub(super) fn choose(rows: &[Row]) -> f64 {
    let step = rows.len().div_ceil(MOST_ROWS);
    let half = |first| {
        rows.iter()
            .copied()
            .skip(first)
            .step_by(2 * step)
            .collect::<Vec<_>>()
    };
    let halves = [half(0), half(step)];
    let size = (rows.len() / step) as f64;

    let magnitudes = rows
        .iter()
        .map(|row| row.response.abs())
        .filter(|&size| size > 0.0);
    let unit = summary::median(&magnitudes.collect::<Vec<_>>());
    let shares = std::iter::successors(Some(WIDEST), |share| {
        Some(share / 2.0).filter(|share| share * size >= NARROWEST_ROWS)
    });
    let judged: Vec<(f64, Vec<f64>)> = shares
        .filter_map(|share| Some((share, held_out_losses(&halves, share, unit)?)))
        .collect();

    let by_loss = |a: &&(f64, Vec<f64>), b: &&(f64, Vec<f64>)| {
        summary::mean(&a.1).total_cmp(&summary::mean(&b.1))
    };
    let Some((_, least)) = judged.iter().min_by(by_loss) else {
        return WIDEST;
    };
    let is_as_good = |losses: &[f64]| {
        let excess: Vec<f64> = losses.iter().zip(least).map(|(a, b)| a - b).collect();
        summary::mean(&excess) <= summary::standard_deviation(&excess) / size.sqrt()
    };
    let widest = judged.iter().find(|(_, losses)| is_as_good(losses));
    widest.map_or(WIDEST, |(share, _)| share * (step as f64).powf(WINDOW_RATE))
}

/// The pinball loss of each row when the other half predicts it. Quantiles commute with `asinh`,
/// which keeps the largest responses from deciding alone.
fn held_out_losses(halves: &[Vec<Row>; 2], share: f64, unit: f64) -> Option<Vec<f64>> {
    let mut losses = Vec::new();
    for (training, held_out) in [(&halves[0], &halves[1]), (&halves[1], &halves[0])] {
        let trend = Knots::new(training, share, Detrended::new).ok()?;
        losses.extend(held_out.iter().map(|row| {
            let forecast = trend.value(row.position, JUDGED_MASS);
            let miss = (row.response / unit).asinh() - (forecast / unit).asinh();
            miss * (f64::from(miss > 0.0) - JUDGED_MASS)
        }));
    }
    losses.iter().all(|loss| loss.is_finite()).then_some(losses)
}
