//! The table of layers.

use evt_report::{Table, number};

use crate::{
    results::{Answer, Quantity},
    spec::Layer,
    wording,
};

/// Each layer's costs, beside the chances that a loss reaches and exhausts it. `value` gives a
/// quantity at one of the `places`; a fit without covariates has a single one, with no name.
pub(super) fn table(
    answer: &Answer,
    places: &[String],
    is_yearly: bool,
    value: impl Fn(usize, Quantity) -> Option<f64>,
) -> Option<Table> {
    let (layers, unit) = (&answer.ask.layers, answer.transform.unit());
    let share =
        |share: Option<f64>| share.map_or("none".into(), |share| number(100.0 * share) + "%");
    let amount = |cost: Option<f64>| cost.map_or("none".into(), |cost| unit.show(cost));
    let width = if is_yearly { 6 } else { 4 };
    let line = |layer: Layer, place: usize| {
        let from = wording::amount(layer.from);
        let name = match layer.to {
            Some(to) => format!("{from} to {}", wording::amount(to)),
            None => format!("above {from}"),
        };
        let chance = |above: f64| value(place, Quantity::Exceedance(above));
        let yearly = is_yearly.then(|| value(place, Quantity::YearlyLayer(layer)));
        let yearly = yearly.flatten();
        let on_line = (yearly.zip(layer.to)).map(|(cost, to)| cost / (to - layer.from));
        let cells = [
            match &*places[place] {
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
