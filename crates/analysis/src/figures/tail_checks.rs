//! The figures that check a fitted tail.

use evt_core::{Level, Measure, SortedSample, TailFit};
use evt_report::{Axis, Color, Figure, Series};
use rayon::prelude::*;

use super::{
    marks::{curve, geometrically},
    tail::spans_decades,
};
use crate::results::limits;

/// No check is drawn from fewer values than this.
const FEWEST_VALUES: f64 = 10.0;

/// The checks that suit the fit. Only a power law gets a Hill plot, and maxima have no threshold.
pub(crate) fn tail_diagnostics(fit: &TailFit, of: &str) -> Vec<Figure> {
    let mut figures = vec![quantile_plot(fit, of)];
    if !fit.settings().is_of_maxima() {
        figures.extend([mean_excess(fit, of), stability(fit, of)]);
    }
    if fit.settings().is_power_law() {
        let plot = hill(fit.sample(), fit.tail_size(), of);
        figures.push(plot.with_all(fitted_index(fit)));
    }
    figures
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

/// The largest values against the fitted quantiles at their ranks.
fn quantile_plot(fit: &TailFit, of: &str) -> Figure {
    let rows: Vec<_> = fit.observations().take(fit.tail_size()).collect();
    let point = |rank: usize| {
        let (value, probability, censored) = rows[rank - 1];
        let level = Level::new(1.0 - probability).ok().filter(|_| !censored)?;
        Some((fit.value(Measure::Quantile, level).ok()?, value))
    };
    let points: Vec<_> = ranks(1.0, rows.len(), 200)
        .into_par_iter()
        .filter_map(point)
        .collect();
    let axis = |label: &str| value_axis(fit, label);
    Figure::new(format!("Quantile plot of {of}"), axis("Fitted quantile"), axis("Observed"))
        .with(Series::diagonal().label("Perfect fit"))
        .with(Series::points(points).label("Largest values"))
        .caption("Points above the line are larger than the fitted tail expects. The last few always scatter.")
}

fn mean_excess(fit: &TailFit, of: &str) -> Figure {
    let values = fit.sample().decreasing();
    let ranks = ranks(FEWEST_VALUES / 2.0, deepest_rank(fit), 80)
        .into_iter()
        .rev();
    let mut thresholds: Vec<f64> = ranks.map(|rank| values[rank]).collect();
    thresholds.dedup();
    let excesses: Vec<_> = (thresholds.into_par_iter())
        .filter_map(|at| {
            fit.mean_excess(at)
                .ok()
                .map(|(seen, fitted)| (at, limits(Some(&seen)), fitted))
        })
        .collect();
    let modelled = excesses.iter().filter(|point| point.0 >= fit.threshold());
    Figure::new(format!("Mean excess of {of}"), Axis::linear("Threshold"), Axis::linear("Mean excess"))
        .with(Series::band(excesses.iter().map(|&(at, [lower, _, upper], _)| (at, lower, upper))))
        .with(Series::line(excesses.iter().map(|point| (point.0, point.1[1]))).label("Observed"))
        .with(Series::line(modelled.map(|point| (point.0, point.2))).color(Color::Red).label("Fitted"))
        .with(Series::vertical(fit.threshold()).label("Threshold used"))
        .caption("The mean excess rises with the threshold in a heavy tail, is level in an exponential one, and falls in a bounded one.")
}

fn stability(fit: &TailFit, of: &str) -> Figure {
    // With fewer values the band would dwarf the rest of the plot.
    let censored = fit.observations().take_while(|row| row.2).count() as f64;
    let first = 2.0 * censored + (fit.tail_size() as f64 / 20.0).max(2.0 * FEWEST_VALUES);
    let sizes = ranks(first, deepest_rank(fit), 30).into_iter();
    let sizes: Vec<f64> = sizes.map(|size| size as f64).collect();
    let index = |size: f64| fit.textbook_index(size as usize);
    Figure::new(
        format!("Threshold stability of {of}"),
        Axis::log("Number of largest values, k"),
        Axis::linear("Tail index"),
    )
    .with_all(curve("Generalised Pareto fit", &sizes, index))
    .with_all(fitted_index(fit))
    .caption("The textbook fit at each threshold. A drift with k shows that the tail bends; the fitted index is the limit that it bends towards.")
}

fn fitted_index(fit: &TailFit) -> [Series; 2] {
    let index = Series::horizontal(fit.tail_index().value());
    [
        index.color(Color::Red).label("Fitted index"),
        Series::vertical(fit.tail_size() as f64).label("k used"),
    ]
}

fn value_axis(fit: &TailFit, label: &str) -> Axis {
    if spans_decades(fit) {
        Axis::log(label)
    } else {
        Axis::linear(label)
    }
}

/// A little below the threshold, to show what was left out.
fn deepest_rank(fit: &TailFit) -> usize {
    let rows = fit.sample().decreasing().len();
    (fit.tail_size() * 3 / 2)
        .max(100.min(rows / 2))
        .min(rows - 1)
}

/// Ranks up to `last`: all of the first, and then ever fewer.
fn ranks(first: f64, last: usize, steps: usize) -> Vec<usize> {
    let ranks = geometrically(first.min(last as f64), last as f64, steps).into_iter();
    let mut ranks: Vec<_> = ranks.map(|rank| rank.round() as usize).collect();
    ranks.dedup();
    ranks
}
