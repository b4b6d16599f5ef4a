//! The table of layers.

use evt_report::{Table, number};

use super::oracle::Oracle;
use crate::{
    frame::Points,
    results::{Answer, Quantity},
    spec::Layer,
};

/// With more points than this, the layers are left to the list of estimates.
const MOST_POINTS: usize = 10;

/// Each layer's costs at each point, beside the chances that a loss reaches and exhausts it.
pub(super) fn table(oracle: &Oracle, answer: &Answer) -> Option<Table> {
    let place = |points: &Points, point: usize| match points.are_typical() {
        true => (points.label(point), points.coded(point).collect()),
        false => (format!("point {point}"), points.coded(point).collect()),
    };
    let places: Vec<(String, Vec<f64>)> = match &answer.findings.points {
        None => vec![Default::default()],
        Some(points) if points.count() > MOST_POINTS => return None,
        Some(points) => (0..points.count())
            .map(|point| place(points, point))
            .collect(),
    };
    let value =
        |place: usize, quantity| Some(oracle.estimate(&places[place].1, quantity).ok()?.value());
    let is_yearly = (oracle.quantities.iter()).any(|one| matches!(one, Quantity::YearlyLayer(_)));
    let (layers, unit) = (&answer.ask.layers, answer.findings.transform.unit());
    let share =
        |share: Option<f64>| share.map_or("none".into(), |share| number(100.0 * share) + "%");
    let amount = |cost: Option<f64>| cost.map_or("none".into(), |cost| unit.show(cost));
    let width = if is_yearly { 6 } else { 4 };
    let line = |layer: Layer, place: usize| {
        let name = layer.phrase();
        let chance = |above: f64| value(place, Quantity::Exceedance(above));
        let yearly = is_yearly.then(|| value(place, Quantity::YearlyLayer(layer)));
        let yearly = yearly.flatten();
        let on_line = (yearly.zip(layer.to)).map(|(cost, to)| cost / (to - layer.from));
        let cells = [
            match &*places[place].0 {
                "" => name,
                place => format!("{name}, {place}"),
            },
            share(chance(layer.from)),
            share(layer.to.and_then(chance)),
            amount(value(place, Quantity::Layer(layer))),
            amount(yearly),
            share(on_line),
        ];
        cells.into_iter().take(width)
    };
    let lines = (layers.iter()).flat_map(|&layer| (0..places.len()).map(move |at| line(layer, at)));
    let header = [
        "Layer",
        "Reached",
        "Exhausted",
        "Per claim",
        "Per year",
        "Loss on line",
    ];
    (!layers.is_empty()).then(|| Table::new(header.into_iter().take(width)).rows(lines))
}
