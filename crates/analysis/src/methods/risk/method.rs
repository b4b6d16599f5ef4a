//! The averaged model, and its estimates at points.

use std::sync::Arc;

use evt_core::{Error, Estimate, Level, Measure, Warning, WarningKind};
use evt_report::Table;
use flexreg::{Band, RiskCurve};
use serde::{Deserialize, Serialize};

use super::mixture::{Curves, Mixture};
use super::year::Calendar;
use crate::{
    control::Control,
    error::{Result, require},
    message::{flag, say},
    methods::{
        Scope,
        contract::{Input, Method},
        layers,
    },
    results::{Answer, Quantity, Row},
    spec::Ask,
};

/// A level earns a warning when it is this many times rarer than one row of the sample.
const FAR_EXTRAPOLATION: f64 = 100.0;

/// With more points than this, the layers are left to the list of estimates.
const MOST_POINTS_TABLED: usize = 10;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct RiskMethod {
    pub(super) mixture: Mixture,
    pub(super) rows: usize,
    pub(super) scope: Scope,
    /// One over the mean size of a cluster of exceedances.
    pub(super) extremal_index: f64,
    pub(super) calendar: Option<Calendar>,
}

impl Method for RiskMethod {
    fn input(&self) -> Input {
        Input::Points
    }

    fn goes_beyond_levels(&self) -> bool {
        true
    }

    fn with_confidence(&self, confidence: Level) -> Self {
        Self {
            mixture: self.mixture.with_confidence(confidence),
            scope: self.scope.clone(),
            calendar: self.calendar.clone(),
            ..*self
        }
    }

    fn answer(self: Arc<Self>, answer: &mut Answer, _: &Control) -> Result<()> {
        answer.title = "Risk given the covariates";
        self.scope.describe(answer);
        let index = self
            .mixture
            .members
            .iter()
            .find_map(|(_, member)| member.tail_index());
        answer
            .rows
            .extend(index.map(|(index, _)| Row::new(None, Quantity::TailIndex, Ok(index))));
        let oracle = Oracle::new(self, &answer.ask);
        require(
            answer.ask.return_periods.is_empty() || oracle.per_year.is_some(),
            say![
                flag("return-period"), " needs a time scale";
                "give ", flag("per-year"), ", or a column of dates",
            ],
        )?;
        if let Some(table) = oracle.layer_table(answer) {
            answer.tables.insert(0, table);
        }
        let quantities = oracle.quantities(&answer.ask);
        answer.at_coded_points(move |point, coded, rows| {
            let estimates = quantities.iter().zip(oracle.estimates(coded, &quantities));
            rows.extend(estimates.map(|(&quantity, found)| Row::new(Some(point), quantity, found)));
        });
        Ok(())
    }
}

/// Estimates any quantity at any point.
pub(super) struct Oracle {
    pub(super) method: Arc<RiskMethod>,
    curves: Curves,
    confidence: Level,
    pub(super) per_year: Option<f64>,
}

impl Oracle {
    pub(super) fn new(method: Arc<RiskMethod>, ask: &Ask) -> Self {
        Self {
            curves: Curves::new(&method.mixture, ask.confidence),
            confidence: ask.confidence,
            per_year: method.scope.per_year(ask),
            method,
        }
    }

    /// What is asked. The user's own questions come before the measures that are always given.
    pub(super) fn quantities(&self, ask: &Ask) -> Vec<Quantity> {
        let (mut all, yearly) = (Vec::new(), self.per_year.is_some());
        all.extend(
            ask.return_periods
                .iter()
                .map(|&years| Quantity::ReturnLevel(years)),
        );
        for &layer in &ask.layers {
            all.push(Quantity::Layer(layer));
            all.extend(yearly.then_some(Quantity::YearlyLayer(layer)));
        }
        for &value in &ask.exceeds {
            all.push(Quantity::Exceedance(value));
            all.extend(yearly.then_some(Quantity::ReturnPeriod(value)));
        }
        all.extend(
            ask.targets()
                .into_iter()
                .map(|(measure, level)| Quantity::Risk(measure, level)),
        );
        all
    }

    fn layer_table(&self, answer: &Answer) -> Option<Table> {
        let points = answer.points.as_ref();
        let points = points.filter(|points| points.count() <= MOST_POINTS_TABLED)?;
        let name = |point: usize| match points.are_typical() {
            true => points.label(point),
            false => format!("point {point}"),
        };
        let places: Vec<String> = (0..points.count()).map(name).collect();
        layers::table(
            answer,
            &places,
            self.per_year.is_some(),
            |point, quantity| {
                let coded: Vec<f64> = points.coded(point).collect();
                Some(self.estimates(&coded, &[quantity]).pop()?.ok()?.value())
            },
        )
    }

    pub(super) fn estimates(
        &self,
        coded: &[f64],
        quantities: &[Quantity],
    ) -> Vec<evt_core::Result<Estimate>> {
        let mixture = &self.method.mixture;
        let point = mixture.encoder.point(coded.iter().copied());
        let own = self.curves.at(mixture, &point).map(|curve| vec![curve]);
        let year = quantities
            .iter()
            .any(is_yearly)
            .then(|| self.year(coded))
            .flatten();
        let outside = mixture.outside_range(&point);
        let estimate = |quantity: &Quantity| {
            let curves = year
                .as_ref()
                .filter(|_| is_yearly(quantity))
                .unwrap_or(&own);
            let found = self.estimate(curves.as_ref().map_err(Error::clone)?, *quantity)?;
            Ok(outside.iter().cloned().fold(found, Estimate::with_warning))
        };
        quantities.iter().map(estimate).collect()
    }

    /// The curves through the year of a point; `None` if it has no date.
    pub(super) fn year(&self, coded: &[f64]) -> Option<evt_core::Result<Vec<RiskCurve>>> {
        let (mixture, rows) = (
            &self.method.mixture,
            self.method.calendar.as_ref()?.rows_of_year(coded)?,
        );
        let curves = rows
            .into_iter()
            .map(|row| self.curves.at(mixture, &mixture.encoder.point(row)));
        Some(curves.collect())
    }

    /// The estimate for a row that follows any of the curves, of which there is at least one.
    pub(super) fn estimate(
        &self,
        curves: &[RiskCurve],
        quantity: Quantity,
    ) -> evt_core::Result<Estimate> {
        let per_year = self.per_year.unwrap_or(f64::NAN);
        let clusters = per_year * self.method.extremal_index;
        let mean = |of_curve: &dyn Fn(&RiskCurve) -> Band| {
            let bands: Vec<Band> = curves.iter().map(of_curve).collect();
            [Band::value, Band::lower, Band::upper]
                .map(|part| bands.iter().map(|&band| part(band)).sum::<f64>() / bands.len() as f64)
        };
        let parts = |band: Band| [band.value(), band.lower(), band.upper()];
        let mut chance = 1.0;
        let [value, lower, upper] = match quantity {
            Quantity::Risk(measure, level) => {
                chance = level.tail();
                parts(match (measure, curves) {
                    (Measure::Quantile, [_, _, ..]) => RiskCurve::pooled_quantile(curves, level),
                    _ => curves[0].measure(measure, level)?,
                })
            }
            Quantity::ReturnLevel(years) => {
                chance = (years * clusters).recip();
                let allowed = "long enough to hold more than one row, and below 10¹⁵ rows";
                let refusal = |_| Error::out_of_range("the return period", years, allowed);
                parts(RiskCurve::pooled_quantile(
                    curves,
                    Level::new(1.0 - chance).map_err(refusal)?,
                ))
            }
            Quantity::Exceedance(value) => {
                let found = mean(&|curve| curve.exceedance(value));
                chance = found[0];
                found
            }
            Quantity::ReturnPeriod(value) => {
                let found = mean(&|curve| curve.exceedance(value));
                chance = found[0];
                if chance == 0.0 {
                    return Err(Error::unsuitable(
                        "the value lies beyond the fitted endpoint",
                        "ask about a smaller one",
                    ));
                }
                [found[0], found[2], found[1]].map(|chance| (chance * clusters).recip())
            }
            Quantity::Layer(layer) | Quantity::YearlyLayer(layer) => {
                let rows = if is_yearly(&quantity) { per_year } else { 1.0 };
                let to = layer.to.unwrap_or(f64::INFINITY);
                mean(&|curve| curve.layer(layer.from, to)).map(|cost| rows * cost)
            }
            _ => [f64::NAN; 3],
        };
        if value == f64::INFINITY
            && !matches!(
                quantity,
                Quantity::ReturnLevel(_) | Quantity::Risk(Measure::Quantile, _)
            )
        {
            return Err(Error::unsuitable(
                "the tail here is too heavy to have a mean",
                "use a quantile, or a layer with an end",
            ));
        }
        let estimate = Band::new(value, lower, upper).estimate(self.confidence)?;
        Ok(self
            .far(chance)
            .into_iter()
            .fold(estimate, Estimate::with_warning))
    }

    fn far(&self, chance: f64) -> Option<Warning> {
        let rows = self.method.rows;
        (chance * rows as f64 * FAR_EXTRAPOLATION < 1.0).then(|| {
            let message = format!(
                "an estimate is over {FAR_EXTRAPOLATION} times rarer than anything a sample of {rows} can show"
            );
            Warning::new(WarningKind::FarExtrapolation, message)
        })
    }
}

/// Whether a quantity is about the whole year of a point, and not about its own date.
fn is_yearly(quantity: &Quantity) -> bool {
    matches!(
        quantity,
        Quantity::ReturnLevel(_) | Quantity::ReturnPeriod(_) | Quantity::YearlyLayer(_)
    )
}
