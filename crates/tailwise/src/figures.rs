//! The figures that several commands draw.

use evt_core::{Estimate, Level, Matrix, Result, SortedSample, TailFit, summary};
use evt_report::{Axis, Color, Figure, Series};
use rayon::prelude::*;

use crate::{analysis::Analysis, estimates::Quantity, wording};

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

/// Each row's coordinate along a direction.
pub(crate) fn project(rows: &Matrix, direction: &[f64]) -> Vec<f64> {
    rows.rows()
        .map(|row| pairs(row, direction).map(|(x, weight)| x * weight).sum())
        .collect()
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

/// `[lower, value, upper]`, with NaN for what is not known.
pub(crate) fn limits(estimate: Option<&Estimate>) -> [f64; 3] {
    let interval = estimate.and_then(Estimate::interval);
    let (lower, upper) = interval.map_or((f64::NAN, f64::NAN), |interval| {
        (interval.lower(), interval.upper())
    });
    [lower, estimate.map_or(f64::NAN, Estimate::value), upper]
}

/// An estimate along `positions` as a line in its band, with gaps where it fails.
pub(crate) fn curve(
    label: impl Into<String>,
    positions: &[f64],
    estimate: impl Fn(f64) -> Result<Estimate> + Sync,
) -> [Series; 2] {
    let values: Vec<_> = positions
        .par_iter()
        .map(|&at| (at, limits(estimate(at).ok().as_ref())))
        .collect();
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

/// Hill's estimate against k, at least as far as `tail_size`.
pub(crate) fn hill(sample: &SortedSample, tail_size: usize, of: &str) -> Figure {
    let path = sample.hill_path();
    // Deep in the sample the threshold nears zero and the estimate explodes.
    let last = (path.len() / 2).max(tail_size * 5 / 4);
    let points = (1..)
        .zip(path)
        .take(last)
        .skip(4)
        .map(|(k, index)| (f64::from(k), index));
    Figure::new(
        format!("Hill plot of {of}"),
        Axis::log("Number of largest values, k"),
        Axis::linear("Tail index"),
    )
    .with(Series::line(points).label("Hill's estimate"))
    .caption(
        "A pure power law gives a level stretch. A drift with k is the bias of Hill's estimate.",
    )
}

/// The Hill plot with the fit's own k and index, and the quantile plot.
pub(crate) fn tail_diagnostics(fit: &TailFit, of: &str) -> Vec<Figure> {
    let hill = hill(fit.sample(), fit.tail_size(), of)
        .with(
            Series::horizontal(fit.tail_index().value())
                .color(Color::Red)
                .label("Fitted index"),
        )
        .with(Series::vertical(fit.tail_size() as f64).label("k used"));
    vec![hill, quantile_plot(fit, of)]
}

/// The largest values against the fitted quantiles at their ranks.
fn quantile_plot(fit: &TailFit, of: &str) -> Figure {
    let sample = fit.sample().decreasing();
    let point = |rank: usize| {
        let level = Level::new(1.0 - (rank as f64 - 0.5) / sample.len() as f64).ok()?;
        Some((fit.quantile(level).ok()?.value(), sample[rank - 1]))
    };
    let points: Vec<_> = ranks(fit.tail_size())
        .into_par_iter()
        .filter_map(point)
        .collect();
    Figure::new(format!("Quantile plot of {of}"), Axis::log("Fitted quantile"), Axis::log("Observed"))
        .with(Series::diagonal().label("Perfect fit"))
        .with(Series::points(points).label("Largest values"))
        .caption("Points above the line are larger than the fitted tail expects. The last few always scatter.")
}

/// Ranks from 1 to `last`: all of the first, and then ever fewer.
fn ranks(last: usize) -> Vec<usize> {
    let mut ranks: Vec<_> = geometrically(1.0, last as f64, 200)
        .iter()
        .map(|rank| rank.round() as usize)
        .collect();
    ranks.dedup();
    ranks
}

/// The estimates of one quantity as dots with whiskers, a row per point.
pub(crate) fn by_point(analysis: &Analysis, quantity: Quantity) -> Option<Figure> {
    let points = analysis.points.as_ref()?;
    let few = points.count() <= 12;
    let rows = || {
        analysis
            .rows
            .iter()
            .filter(move |row| row.quantity == quantity)
    };
    let mut responses: Vec<_> = rows().map(|row| row.response.as_ref()).collect();
    responses.sort_unstable();
    responses.dedup();
    let series = |response: &Option<&String>| {
        let own = rows().filter(|row| row.response.as_ref() == *response);
        let values =
            own.filter_map(|row| Some((row.point? as f64, limits(row.outcome.as_ref().ok()))));
        let series = if few {
            Series::intervals(values)
        } else {
            Series::points(values.map(|(point, [_, value, _])| (point, value)))
        };
        series.label(response.unwrap_or(&analysis.response))
    };
    let title = format!("{} at each point", wording::capitalised(&quantity.phrase()));
    let values = quantity
        .unit(analysis.transform.unit())
        .axis(quantity.phrase());
    let across = if few {
        Axis::categories(
            "Point",
            (0..points.count()).map(|point| points.label(point)),
        )
    } else {
        Axis::linear("Point")
    };
    Some(
        Figure::new(title, across, values)
            .with_all(responses.iter().map(series))
            .wide(),
    )
}
