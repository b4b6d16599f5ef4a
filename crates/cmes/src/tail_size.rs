//! The tail size that balances the bias and the variance of the local Hill index.

use evt_core::{Kernel, summary};

use crate::{
    hill::{AMPLE_TAIL_POINTS, local_hill},
    sample::RankedSample,
    window::Window,
};

/// The number of points of the covariates whose Hill paths are averaged.
const ANCHORS: usize = 16;
/// The tail holds at most this share of the positive responses.
const LARGEST_SHARE: f64 = 0.25;
/// The drift of the index is measured between the largest tail and one this many times smaller.
const DRIFT_RATIO: f64 = 4.0;
/// At the least squared error the bias is 0.7 standard errors, and a 95% interval covers 89%.
/// This share of that tail leaves 0.4 standard errors, and costs 5% in error.
const UNDERSMOOTHING: f64 = 0.7;

/// With bias `Bα` and variance `γ²/(α m)` on `m` effective rows, the best mass is
/// `(γ²/(2B²m))^⅓`. One window says little about `B`, so all of them share one, and its own
/// variance is added to `B²`: a drift too small to see is not taken for none.
pub(crate) fn choose(sample: &RankedSample, kernel: Kernel, radii: &[f64]) -> usize {
    let count = sample.size() as f64;
    let positive = sample.by_response.response.partition_point(|&y| y > 0.0);
    let largest = LARGEST_SHARE * positive as f64 / count;

    let window = |point: &Vec<f64>| Window::new(sample, kernel, point, radii);
    let windows: Vec<Window> = anchors(sample).iter().map(window).collect();
    let sizes: Vec<f64> = windows.iter().map(Window::effective_size).collect();
    let local_size = summary::median(&sizes);
    let path = |window: &Window| {
        let hill = |mass| local_hill(sample, window, mass).ok().map(|hill| hill.index);
        Some((hill(largest)?, hill(largest / DRIFT_RATIO)?))
    };
    let (shallow, deep): (Vec<f64>, Vec<f64>) = windows.iter().filter_map(path).unzip();

    let mut mass = largest;
    if !deep.is_empty() {
        let span = largest * (1.0 - DRIFT_RATIO.recip());
        let relative_drift = (summary::mean(&shallow) / summary::mean(&deep) - 1.0) / span;
        let drift_variance = (DRIFT_RATIO - 1.0) / (largest * count) / (span * span);
        let squared_drift = relative_drift.powi(2) + drift_variance;
        mass = UNDERSMOOTHING * (2.0 * squared_drift * local_size).recip().cbrt();
    }
    let mass = mass.max(AMPLE_TAIL_POINTS / local_size).min(largest);
    ((mass * count).ceil() as usize).max(1)
}

/// Rows spread through the sample: quantiles of a lone covariate.
fn anchors(sample: &RankedSample) -> Vec<Vec<f64>> {
    let columns = match &sample.lone_covariate {
        Some(sorted) => std::slice::from_ref(sorted),
        None => sample.by_given.covariates.as_slice(),
    };
    let count = if columns.is_empty() { 1 } else { ANCHORS };
    let point = |step: usize| {
        let row = (2 * step + 1) * sample.size() / (2 * count);
        columns.iter().map(|column| column[row]).collect()
    };
    (0..count).map(point).collect()
}
