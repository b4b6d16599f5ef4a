//! Judges the forecasts at one level, and says the result in words, JSON and figures.

use std::borrow::Cow;

use anyhow::{Context, Result};
use evt_core::{
    Level, Measure,
    backtest::{ExpectileBacktest, QuantileBacktest, Test},
};
use evt_report::{Axis, Cell, Figure, Series, count};
use expectile_reg::Track;
use serde_json::{Value, json};

use crate::{
    data::Data,
    estimates::{Notice, Quantity},
    figures, wording,
};

/// With fewer expected exceedances than this, passing a test says little.
const FEW_EXCEEDANCES: f64 = 5.0;

/// How the forecasts at one level did.
pub(super) struct Verdict<'a> {
    level: Level,
    confidence: Level,
    /// The quantile's forecasts, and what then happened.
    track: &'a Track,
    outcomes: Cow<'a, [f64]>,
    quantile: QuantileBacktest,
    /// With its number of forecasts. A tail without a mean has no expectile to forecast.
    expectile: Option<(ExpectileBacktest, usize)>,
}

impl<'a> Verdict<'a> {
    pub(super) fn new(
        series: &'a [f64],
        level: Level,
        confidence: Level,
        [quantiles, expectiles]: &'a [Track; 2],
    ) -> Result<Self> {
        let outcomes = quantiles.outcomes(series)?;
        let quantile = QuantileBacktest::new(&outcomes, quantiles.values(), level)
            .context("too few forecasts to judge; use a shorter --window")?;
        let expectile =
            ExpectileBacktest::new(&expectiles.outcomes(series)?, expectiles.values(), level).ok();
        Ok(Self {
            level,
            confidence,
            track: quantiles,
            outcomes,
            quantile,
            expectile: expectile.map(|test| (test, expectiles.values().len())),
        })
    }

    fn passes(&self, test: Test) -> bool {
        test.p_value() >= self.confidence.tail()
    }

    fn name(&self, measure: Measure) -> String {
        Quantity::Risk(measure, self.level).phrase()
    }

    fn expected(&self) -> f64 {
        self.level.tail() * self.track.values().len() as f64
    }

    fn tally(&self) -> String {
        format!(
            "exceeded in {} of {} periods ({:.2}%, against a target of {})",
            count(self.quantile.exceedances()),
            count(self.track.values().len()),
            100.0 * self.quantile.exceedance_rate(),
            wording::percent(self.level.tail()),
        )
    }

    pub(super) fn fact(&self) -> (String, String) {
        (self.name(Measure::Quantile), self.tally())
    }

    pub(super) fn sentence(&self) -> String {
        let too_low = self.quantile.exceedance_rate() > self.level.tail();
        let verdict = match (
            self.passes(self.quantile.coverage()),
            self.passes(self.quantile.independence()),
        ) {
            (false, _) if too_low => "understates the risk",
            (false, _) => "overstates the risk",
            (true, false) => "is right on average, but its exceedances come in clusters",
            (true, true) if self.expected() < FEW_EXCEEDANCES => {
                "is not rejected, on too few forecasts to tell"
            }
            (true, true) => "passes its backtest",
        };
        format!(
            "The {} {verdict}: it was {}.",
            self.name(Measure::Quantile),
            self.tally()
        )
    }

    pub(super) fn doubt(&self) -> Option<Notice> {
        let message = format!(
            "only {:.1} exceedances are expected at {}, so the tests have little power; use a lower --level or a longer series",
            self.expected(),
            wording::level(self.level),
        );
        (self.expected() < FEW_EXCEEDANCES).then(|| Notice::new("few_exceedances", message))
    }

    pub(super) fn table_rows(&self) -> Vec<[Cell; 4]> {
        let row = |name: String, question: &str, test: Test| {
            let p_value = format!("{:.3}", test.p_value());
            [
                name.into(),
                question.into(),
                p_value.into(),
                if self.passes(test) {
                    Cell::good("passes")
                } else {
                    Cell::bad("fails")
                },
            ]
        };
        let mut rows = vec![
            row(
                self.name(Measure::Quantile),
                "Right number of exceedances? (Kupiec)",
                self.quantile.coverage(),
            ),
            row(
                String::new(),
                "Free of clusters? (Christoffersen)",
                self.quantile.independence(),
            ),
            row(
                String::new(),
                "Both together?",
                self.quantile.conditional_coverage(),
            ),
        ];
        rows.extend(self.expectile.iter().map(|(test, _)| {
            row(
                self.name(Measure::Expectile),
                "Right on average?",
                test.calibration(),
            )
        }));
        rows
    }

    pub(super) fn to_json(&self) -> Vec<Value> {
        let test = |test: Test| json!({ "statistic": test.statistic(), "p_value": test.p_value() });
        let quantile = json!({
            "measure": "quantile",
            "level": self.level.get(),
            "forecasts": self.track.values().len(),
            "exceedances": self.quantile.exceedances(),
            "exceedance_rate": self.quantile.exceedance_rate(),
            "coverage": test(self.quantile.coverage()),
            "independence": test(self.quantile.independence()),
            "conditional_coverage": test(self.quantile.conditional_coverage()),
            "loss": self.quantile.loss(),
            "verdict": self.sentence(),
        });
        let expectile = self.expectile.iter().map(|(expectile, forecasts)| {
            json!({
                "measure": "expectile",
                "level": self.level.get(),
                "forecasts": forecasts,
                "calibration": test(expectile.calibration()),
                "loss": expectile.loss(),
            })
        });
        std::iter::once(quantile).chain(expectile).collect()
    }

    pub(super) fn draw(&self, data: &Data) -> [Figure; 2] {
        let times: Vec<_> = self
            .track
            .rows()
            .map(|row| data.timeline.position(row))
            .collect();
        let (outcomes, forecasts) = (&self.outcomes, self.track.values());
        let name = self.name(Measure::Quantile);
        let path = Figure::new(
            format!("{name}, forecast from the past alone"),
            data.timeline.axis(),
            data.response_axis(),
        )
        .with_all(figures::exceedances(&times, outcomes, forecasts, &name));

        let running =
            figures::pairs(outcomes, forecasts).scan(0.0, |total, (outcome, forecast)| {
                *total += f64::from(outcome > forecast);
                Some(*total)
            });
        let expected = || {
            times
                .iter()
                .zip(1..)
                .map(|(&time, seen)| (time, self.level.tail() * f64::from(seen)))
        };
        let spread =
            |mean: f64| self.confidence.critical_value() * (mean * self.level.get()).sqrt();
        let band = expected()
            .map(|(time, mean)| (time, (mean - spread(mean)).max(0.0), mean + spread(mean)));
        let tally = Figure::new(format!("Exceedances of the {name} so far"), data.timeline.axis(), Axis::linear("Exceedances"))
            .with(Series::band(band))
            .with(Series::line(expected()).dashed().label("Expected"))
            .with(Series::line(times.iter().copied().zip(running)).label("Observed"))
            .caption(format!("At any one date, correct forecasts are inside the shading about {} of the time. A steep rise is a cluster.", wording::level(self.confidence)));
        [path.wide(), tally.wide()]
    }
}
