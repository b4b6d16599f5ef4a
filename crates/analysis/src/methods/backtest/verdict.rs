//! Judges one model's forecasts at one level, and says the result in words, JSON and figures.

use evt_core::{
    Estimate, Level, Measure,
    backtest::{
        ExpectileBacktest, QuantileBacktest, ShortfallBacktest, Test, TrafficLight, Zone,
        expected_count,
    },
};
use evt_report::{Axis, Cell, Figure, Series, count};
use expectile_reg::Track;
use serde_json::{Value, json};

use super::run::Run;
use crate::{
    error::{Error, Result},
    figures,
    frame::Data,
    message::{Message, flag, say, value},
    notice::Notice,
    results::{Leading, Quantity},
    spec::{Ask, ModelKind},
    wording::{self, Unit},
};

/// With fewer expected exceedances than this, passing a test says little.
const FEW_EXCEEDANCES: f64 = 5.0;

/// How the forecasts at one level did.
pub(super) struct Verdict {
    model: ModelKind,
    level: Level,
    confidence: Level,
    horizon: usize,
    quantile: QuantileBacktest,
    /// Of all the forecasts, and of the latest as supervisors grade them.
    lights: [TrafficLight; 2],
    /// Each with its number of forecasts. A tail without a mean has neither to forecast.
    expectile: Option<(ExpectileBacktest, usize)>,
    shortfall: Option<(ShortfallBacktest, usize)>,
}

/// A p-value as a table shows it.
pub(super) fn shown(test: Test) -> String {
    format!("{:.3}", test.p_value())
}

impl Verdict {
    /// At the level in this position among those asked for.
    pub(super) fn new(series: &[f64], run: &Run, ask: &Ask, position: usize) -> Result<Self> {
        let (level, [quantiles, expectiles, shortfalls]) =
            (ask.levels[position], run.tracks(position));
        let outcomes = quantiles.outcomes(series)?;
        let quantile =
            QuantileBacktest::new(&outcomes, quantiles.values(), level).map_err(|_| {
                Error::fit(say![
                    "too few forecasts to judge";
                    "use a shorter ", flag("window"),
                ])
            })?;
        let light = |latest| TrafficLight::of_latest(&outcomes, quantiles.values(), latest, level);
        let expectile =
            ExpectileBacktest::new(&expectiles.outcomes(series)?, expectiles.values(), level);
        let beside = quantiles.at_rows(shortfalls.rows()).unwrap_or_default();
        let shortfall = ShortfallBacktest::new(
            &shortfalls.outcomes(series)?,
            &beside,
            shortfalls.values(),
            level,
        );
        Ok(Self {
            model: run.model,
            level,
            confidence: ask.confidence,
            horizon: ask.horizon,
            quantile,
            lights: [
                light(outcomes.len())?,
                light(TrafficLight::SUPERVISORY_WINDOW)?,
            ],
            expectile: expectile.ok().map(|test| (test, expectiles.values().len())),
            shortfall: shortfall.ok().map(|test| (test, beside.len())),
        })
    }

    pub(super) fn exceedances(&self) -> usize {
        self.quantile.exceedances()
    }

    fn forecasts(&self) -> usize {
        self.lights[0].forecasts()
    }

    fn passes(&self, test: Test) -> bool {
        test.p_value() >= self.confidence.tail()
    }

    fn name(&self, measure: Measure) -> String {
        let name = Quantity::Risk(measure, self.level).phrase();
        match self.horizon {
            1 => name,
            periods => format!("{periods}-period {name}"),
        }
    }

    fn owner(&self, named: bool) -> String {
        if named {
            format!(" of {}", self.model)
        } else {
            String::new()
        }
    }

    fn expected(&self) -> f64 {
        self.level.tail() * self.forecasts() as f64
    }

    fn tally(&self) -> String {
        format!(
            "exceeded in {} of {} {} ({:.2}%, against a target of {})",
            count(self.exceedances()),
            count(self.forecasts()),
            if self.horizon == 1 {
                "periods"
            } else {
                "totals"
            },
            100.0 * self.quantile.exceedance_rate(),
            wording::percent(self.level.tail()),
        )
    }

    pub(super) fn fact(&self) -> (String, Message) {
        (self.name(Measure::Quantile), self.tally().into())
    }

    pub(super) fn leading(&self) -> Option<Leading> {
        Some(Leading {
            sign: 1.0,
            phrase: format!("rate of exceeding the {}", self.name(Measure::Quantile)),
            unit: Unit::Percent,
            estimate: Estimate::new(self.quantile.exceedance_rate()).ok()?,
            rows: self.forecasts(),
        })
    }

    /// With the model `named` or not.
    pub(super) fn sentence(&self, named: bool) -> String {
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
        let beyond = match &self.shortfall {
            Some((test, _)) if !self.passes(test.calibration()) => format!(
                " The excess over it came to {:.1} times what the expected shortfall foresaw.",
                test.calibration().statistic()
            ),
            _ => String::new(),
        };
        format!(
            "The {}{} {verdict}: it was {}.{beyond}",
            self.name(Measure::Quantile),
            self.owner(named),
            self.tally()
        )
    }

    pub(super) fn doubt(&self) -> Option<Notice> {
        let message = say![
            "only ", value(format!("{:.1}", self.expected())), " exceedances are expected at ",
            value(wording::level(self.level)), ", so the tests have little power";
            "use a lower ", flag("level"), " or a longer series",
        ];
        (self.expected() < FEW_EXCEEDANCES).then(|| Notice::new("few_exceedances", message))
    }

    pub(super) fn table_rows(&self) -> Vec<[Cell; 4]> {
        let row = |name: String, question: &str, test: Test| {
            let verdict = if self.passes(test) {
                Cell::good("passes")
            } else {
                Cell::bad("fails")
            };
            [name.into(), question.into(), shown(test).into(), verdict]
        };
        let light = |light: &TrafficLight, span: &str| {
            let question = format!(
                "Traffic light: {} in {span} {}",
                count(light.exceedances()),
                count(light.forecasts())
            );
            let zone = match light.zone() {
                Zone::Green => Cell::good("green"),
                other => Cell::bad(other.name()),
            };
            ["".into(), question.into(), "".into(), zone]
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
            light(&self.lights[0], "all"),
        ];
        rows.extend((self.lights[1] != self.lights[0]).then(|| light(&self.lights[1], "the last")));
        rows.extend(self.shortfall.iter().map(|(test, _)| {
            row(
                self.name(Measure::Shortfall),
                "Large enough?",
                test.calibration(),
            )
        }));
        rows.extend(self.expectile.iter().map(|(test, _)| {
            row(
                self.name(Measure::Expectile),
                "Right on average?",
                test.calibration(),
            )
        }));
        rows
    }

    /// The entries of the quantile and the expectile.
    pub(super) fn to_json(&self) -> Vec<Value> {
        let mut light = json!(self.lights[0]);
        light["latest"] = json!(self.lights[1]);
        let quantile = json!({
            "model": self.model.to_string(),
            "measure": "quantile",
            "level": self.level.get(),
            "forecasts": self.forecasts(),
            "exceedances": self.exceedances(),
            "exceedance_rate": self.quantile.exceedance_rate(),
            "coverage": self.quantile.coverage(),
            "independence": self.quantile.independence(),
            "conditional_coverage": self.quantile.conditional_coverage(),
            "traffic_light": light,
            "loss": self.quantile.loss(),
            "verdict": self.sentence(false),
        });
        let expectile = self.expectile.iter().map(|(test, forecasts)| {
            self.entry(
                Measure::Expectile,
                *forecasts,
                test.calibration(),
                Some(test.loss()),
            )
        });
        std::iter::once(quantile).chain(expectile).collect()
    }

    pub(super) fn shortfall_json(&self) -> Option<Value> {
        let (test, forecasts) = self.shortfall.as_ref()?;
        let mut entry = self.entry(
            Measure::Shortfall,
            *forecasts,
            test.calibration(),
            test.loss(),
        );
        entry["z2"] = test.z2().into();
        Some(entry)
    }

    fn entry(
        &self,
        measure: Measure,
        forecasts: usize,
        calibration: Test,
        loss: Option<f64>,
    ) -> Value {
        json!({
            "model": self.model.to_string(),
            "measure": measure.name(),
            "level": self.level.get(),
            "forecasts": forecasts,
            "calibration": calibration,
            "loss": loss,
        })
    }

    pub(super) fn draw(&self, data: &Data, track: &Track, named: bool) -> [Figure; 2] {
        let times: Vec<_> = track
            .rows()
            .map(|row| data.timeline.position(row))
            .collect();
        let (outcomes, forecasts) = (
            &track.outcomes(data.response()).unwrap_or_default(),
            track.values(),
        );
        let name = self.name(Measure::Quantile);
        let path = Figure::new(
            format!("{name}{}, forecast from the past alone", self.owner(named)),
            data.timeline.axis(),
            data.response_axis(),
        )
        .with_all(figures::exceedances(&times, outcomes, forecasts, &name));

        let running =
            figures::pairs(outcomes, forecasts).scan(0.0, |total, (outcome, forecast)| {
                *total += f64::from(outcome > forecast);
                Some(*total)
            });
        let expected = (times.iter().zip(1..))
            .map(|(&time, seen)| (time, expected_count(seen, self.level, self.confidence)));
        let band = expected
            .clone()
            .map(|(time, [low, _, high])| (time, low, high));
        let tally = Figure::new(format!("Exceedances of the {name} so far"), data.timeline.axis(), Axis::linear("Exceedances"))
            .with(Series::band(band))
            .with(Series::line(expected.map(|(time, [_, mean, _])| (time, mean))).dashed().label("Expected"))
            .with(Series::line(times.iter().copied().zip(running)).label("Observed"))
            .caption(format!("At any one date, correct forecasts are inside the shading about {} of the time. A steep rise is a cluster.", wording::level(self.confidence)));
        [path.wide(), tally.wide()]
    }
}
