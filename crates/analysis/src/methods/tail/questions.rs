//! Layers, exceedances and return levels.

use evt_core::TailFit;
use evt_report::number;

use crate::{
    error::{Result, require},
    message::{flag, flag_with, say, value},
    results::{Quantity, Row},
    spec::Ask,
};

/// The rows that were asked for beyond levels. Those by the year need `per_year`.
pub(super) fn rows(fit: &TailFit, ask: &Ask, per_year: Option<f64>) -> Result<Vec<Row>> {
    require(
        ask.return_periods.is_empty() || per_year.is_some(),
        say![
            flag("return-period"), " needs a time scale";
            "give the rows in a year with ", flag("per-year"), ", name the dates with ",
            flag("date"), ", or add ", flag("maxima"), " if each row is a year's largest",
        ],
    )?;
    let mut rows = Vec::new();
    let mut push = |quantity, outcome| rows.push(Row::new(None, quantity, outcome));
    for (&years, per_year) in ask.return_periods.iter().zip(per_year.iter().cycle()) {
        let shortest = 1.0 / fit.events_per_year(*per_year)?;
        require(
            years > shortest,
            say![
                flag_with("return-period", years), " is too short";
                "it must be above ", value(number(shortest)),
                " years, the mean time between events",
            ],
        )?;
        push(
            Quantity::ReturnLevel(years),
            fit.return_level(years, *per_year),
        );
    }
    for &layer in &ask.layers {
        let amounts = evt_core::Layer::new(layer.start(), layer.end())?;
        push(Quantity::Layer(layer), fit.layer(amounts));
        if let Some(per_year) = per_year.filter(|_| !fit.settings().is_of_maxima()) {
            push(
                Quantity::YearlyLayer(layer),
                fit.yearly_layer(amounts, per_year),
            );
        }
    }
    for &value in &ask.exceeds {
        push(Quantity::Exceedance(value), fit.exceedance(value));
        if let Some(per_year) = per_year {
            push(
                Quantity::ReturnPeriod(value),
                fit.return_period(value, per_year),
            );
        }
    }
    Ok(rows)
}
