//! Grids, curves and clouds: the parts that figures are made of.

use evt_core::{Estimate, Level, Result, summary};
use evt_report::{Color, Series};
use rayon::prelude::*;

use crate::{results::limits, wording};

/// Positions at which a smooth curve is evaluated.
pub(crate) const CURVE_STEPS: usize = 60;

pub(crate) fn evenly(low: f64, high: f64, steps: usize) -> Vec<f64> {
    (0..=steps)
        .map(|step| low + (high - low) * step as f64 / steps as f64)
        .collect()
}

pub(crate) fn geometrically(low: f64, high: f64, steps: usize) -> Vec<f64> {
    evenly(low.ln(), high.ln(), steps)
        .into_iter()
        .map(f64::exp)
        .collect()
}

/// The range of the values without their outer 1% on each side, where a curve has little to go by.
pub(crate) fn inner_range(values: &[f64]) -> (f64, f64) {
    let (low, high) = (
        summary::quantile(values, 0.01),
        summary::quantile(values, 0.99),
    );
    if low < high {
        (low, high)
    } else {
        summary::range(values)
    }
}

pub(crate) fn pairs<'a>(x: &'a [f64], y: &'a [f64]) -> impl Iterator<Item = (f64, f64)> + 'a {
    x.iter().copied().zip(y.iter().copied())
}

/// A series under its forecasts, with the values that exceeded them picked out.
pub(crate) fn exceedances(
    times: &[f64],
    values: &[f64],
    forecasts: &[f64],
    name: &str,
) -> [Series; 3] {
    let above = pairs(times, values)
        .zip(forecasts)
        .filter(|((_, value), forecast)| value > forecast);
    [
        cloud(pairs(times, values)).label("Observed"),
        Series::line(pairs(times, forecasts))
            .color(Color::Blue)
            .thin()
            .label(name),
        Series::points(above.map(|(point, _)| point))
            .color(Color::Red)
            .label("Exceeded"),
    ]
}

/// The observations, behind whatever was fitted to them.
pub(crate) fn cloud(points: impl IntoIterator<Item = (f64, f64)>) -> Series {
    Series::points(points).color(Color::Grey).thin()
}

/// An estimate along `positions` as a line in its band, with gaps where it fails.
pub(crate) fn curve(
    label: impl Into<String>,
    positions: &[f64],
    estimate: impl Fn(f64) -> Result<Estimate> + Sync,
) -> [Series; 2] {
    let estimates: Vec<_> = positions.par_iter().map(|&at| (at, estimate(at))).collect();
    band_and_line(label, estimates)
}

/// The same from estimates that are at hand, each with its position.
pub(crate) fn band_and_line(
    label: impl Into<String>,
    estimates: impl IntoIterator<Item = (f64, Result<Estimate>)>,
) -> [Series; 2] {
    let values = estimates
        .into_iter()
        .map(|(at, found)| (at, limits(found.ok().as_ref())));
    let values: Vec<_> = values.collect();
    [
        Series::band(
            values
                .iter()
                .map(|&(at, [lower, _, upper])| (at, lower, upper)),
        ),
        Series::line(values.iter().map(|&(at, [_, value, _])| (at, value))).label(label),
    ]
}

pub(crate) fn band_caption(confidence: Level) -> String {
    format!(
        "Shading is the {} interval at each position.",
        wording::level(confidence)
    )
}
