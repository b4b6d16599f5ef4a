//! `tailwise backtest`: rolling forecasts, and how well they did.

use std::io::{self, Write};

use anyhow::Result;
use clap::Args;
use evt_core::{
    Level, Measure,
    backtest::{ExpectileBacktest, QuantileBacktest, Test},
};
use evt_report::{Axis, Cell, Figure, Series, Table, count};
use evt_table::CsvWriter;
use expectile_reg::{Backtest, Forecasts};
use serde_json::{Value, json};

use super::expectile::Filter;
use crate::{
    data::{Data, Request},
    estimates::{Notice, Quantity},
    figures,
    options::{Input, Outputs, Risk, Usage},
    output::{self, Figures, Files, Summary, with_progress},
    wording,
};

/// A test fails below this p-value.
const SIGNIFICANCE: f64 = 0.05;

/// With fewer expected exceedances than this, passing a test says little.
const FEW_EXCEEDANCES: f64 = 5.0;

#[derive(Debug, Args)]
#[command(mut_arg("confidence", |confidence| confidence.hide(true)))]
#[command(mut_arg("model", |model| model.hide_possible_values(true).help("constant, arma, garch or arma-garch")))]
#[command(mut_arg("out", |out| out.help("Write each forecast beside its date and outcome, as CSV")))]
pub(crate) struct Options {
    /// Column of losses, by name or number
    #[arg(long, value_name = "COL")]
    y: String,

    /// Number of past values behind each forecast
    #[arg(long, value_name = "W")]
    window: usize,

    /// Refit only every so many steps, and run the filter on in between
    #[arg(long, value_name = "STEPS", default_value_t = 1)]
    refit_every: usize,

    #[command(flatten)]
    filter: Filter,

    #[command(flatten)]
    risk: Risk,

    #[command(flatten)]
    outputs: Outputs,

    #[command(flatten, next_help_heading = "Response")]
    input: Input,
}

pub(super) fn run(options: &Options) -> Result<()> {
    let Options {
        risk,
        outputs,
        input,
        ..
    } = options;
    let not_a_series =
        || Usage("backtest needs --model constant, arma, garch or arma-garch".into());
    let settings = options.filter.series()?.ok_or_else(not_a_series)?;
    let files = Files::plan(&[Some(&input.file)], &[&outputs.out, &outputs.report])?;
    let data = Data::read(
        input,
        Request {
            y: &options.y,
            in_time_order: true,
            ..Request::default()
        },
        0,
    )?;

    let targets: Vec<_> = risk
        .levels
        .iter()
        .flat_map(|&level| [(Measure::Quantile, level), (Measure::Expectile, level)])
        .collect();
    let backtest =
        Backtest::new(settings.series(risk), options.window).refit_every(options.refit_every);
    let forecasts = data.explain(with_progress("Refitting", |progress| {
        backtest.progress(progress).run(data.response(), &targets)
    }))?;
    let judge = |(&level, pair): (&Level, &[Vec<Option<f64>>])| {
        Verdict::new(&data, forecasts.start(), level, &pair[0], &pair[1])
    };
    let verdicts: Vec<_> = risk
        .levels
        .iter()
        .zip(forecasts.values().chunks(2))
        .map(judge)
        .collect::<Result<_>>()?;

    let mut warnings: Vec<_> = forecasts.warnings().iter().map(Notice::from).collect();
    warnings.extend(verdicts.iter().filter_map(Verdict::doubt));
    let mut facts = data.facts();
    let refits = if options.refit_every == 1 {
        "at every step".into()
    } else {
        format!("every {} steps", options.refit_every)
    };
    let estimator = if risk.paper { ", as published" } else { "" };
    facts.push((
        "Model".into(),
        format!(
            "{}{estimator}, refitted {refits} on the last {} values",
            settings.name(),
            count(options.window)
        ),
    ));
    let summary = Summary {
        title: format!("Backtest on {}", data.response_name()),
        headline: verdicts[0].sentence(),
        tables: vec![
            Table::new(["Forecast", "Question", "p-value", "Verdict"])
                .rows(verdicts.iter().flat_map(Verdict::table_rows)),
        ],
        facts: [facts, verdicts.iter().map(Verdict::fact).collect()].concat(),
        warnings: warnings
            .iter()
            .map(|warning| warning.message.clone())
            .collect(),
        notes: data.notes.iter().map(|note| note.message.clone()).collect(),
        glossary: vec![(
            "p-value",
            "How often correct forecasts would look at least this bad. A test fails below 0.05.",
        )],
    };
    let json = json!({
        "n": data.response().len(),
        "window": options.window,
        "backtests": verdicts.iter().flat_map(Verdict::to_json).collect::<Vec<_>>(),
        "warnings": warnings,
        "notes": data.notes,
    });
    let figures = || {
        Ok(Figures {
            results: verdicts
                .iter()
                .flat_map(|verdict| verdict.draw(&data))
                .collect(),
            diagnostics: Vec::new(),
        })
    };
    output::deliver(
        outputs,
        files,
        &summary,
        &json,
        |out| write_csv(out, &data, &forecasts, &targets),
        figures,
    )
}

/// The forecasts of one measure that could be made, beside what then happened.
#[derive(Default)]
struct Track {
    times: Vec<f64>,
    outcomes: Vec<f64>,
    forecasts: Vec<f64>,
}

impl Track {
    fn new(data: &Data, start: usize, forecasts: &[Option<f64>]) -> Self {
        let mut track = Self::default();
        for (row, forecast) in (start..)
            .zip(forecasts)
            .filter_map(|(row, forecast)| Some((row, (*forecast)?)))
        {
            track.times.push(data.timeline.position(row));
            track.outcomes.push(data.response()[row]);
            track.forecasts.push(forecast);
        }
        track
    }
}

/// How the forecasts at one level did.
struct Verdict {
    level: Level,
    track: Track,
    quantile: QuantileBacktest,
    /// With its number of forecasts. A tail without a mean has no expectile to forecast.
    expectile: Option<(ExpectileBacktest, usize)>,
}

fn passes(test: Test) -> bool {
    test.p_value() >= SIGNIFICANCE
}

impl Verdict {
    fn new(
        data: &Data,
        start: usize,
        level: Level,
        quantiles: &[Option<f64>],
        expectiles: &[Option<f64>],
    ) -> Result<Self> {
        let (track, other) = (
            Track::new(data, start, quantiles),
            Track::new(data, start, expectiles),
        );
        let quantile = QuantileBacktest::new(&track.outcomes, &track.forecasts, level)?;
        let expectile = ExpectileBacktest::new(&other.outcomes, &other.forecasts, level).ok();
        Ok(Self {
            level,
            track,
            quantile,
            expectile: expectile.map(|test| (test, other.forecasts.len())),
        })
    }

    fn name(&self, measure: Measure) -> String {
        Quantity::Risk(measure, self.level).phrase()
    }

    fn expected(&self) -> f64 {
        self.level.tail() * self.track.forecasts.len() as f64
    }

    fn tally(&self) -> String {
        format!(
            "exceeded in {} of {} periods ({:.2}%, against a target of {})",
            count(self.quantile.exceedances()),
            count(self.track.forecasts.len()),
            100.0 * self.quantile.exceedance_rate(),
            wording::percent(self.level.tail()),
        )
    }

    fn fact(&self) -> (String, String) {
        (self.name(Measure::Quantile), self.tally())
    }

    fn sentence(&self) -> String {
        let too_low = self.quantile.exceedance_rate() > self.level.tail();
        let verdict = match (
            passes(self.quantile.coverage()),
            passes(self.quantile.independence()),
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

    fn doubt(&self) -> Option<Notice> {
        let message = format!(
            "only {:.1} exceedances are expected at {}, so the tests have little power; use a lower --level or a longer series",
            self.expected(),
            wording::level(self.level),
        );
        (self.expected() < FEW_EXCEEDANCES).then(|| Notice::new("few_exceedances", message))
    }

    fn table_rows(&self) -> Vec<[Cell; 4]> {
        let row = |name: String, question: &str, test: Test| {
            let p_value = format!("{:.3}", test.p_value());
            [
                name.into(),
                question.into(),
                p_value.into(),
                if passes(test) {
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

    fn to_json(&self) -> Vec<Value> {
        let test = |test: Test| json!({ "statistic": test.statistic(), "p_value": test.p_value() });
        let quantile = json!({
            "measure": "quantile",
            "level": self.level.get(),
            "forecasts": self.track.forecasts.len(),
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

    fn draw(&self, data: &Data) -> [Figure; 2] {
        let (
            Track {
                times,
                outcomes,
                forecasts,
            },
            name,
        ) = (&self.track, self.name(Measure::Quantile));
        let path = Figure::new(
            format!("{name}, forecast from the past alone"),
            data.timeline.axis(),
            data.response_axis(),
        )
        .with_all(figures::exceedances(times, outcomes, forecasts, &name));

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
        let spread = |mean: f64| {
            Level::DEFAULT_CONFIDENCE.critical_value() * (mean * self.level.get()).sqrt()
        };
        let band = expected()
            .map(|(time, mean)| (time, (mean - spread(mean)).max(0.0), mean + spread(mean)));
        let tally = Figure::new(format!("Exceedances of the {name} so far"), data.timeline.axis(), Axis::linear("Exceedances"))
            .with(Series::band(band))
            .with(Series::line(expected()).dashed().label("Expected"))
            .with(Series::line(times.iter().copied().zip(running)).label("Observed"))
            .caption("At any one date, correct forecasts are inside the shading about 95% of the time. A steep rise is a cluster.");
        [path.wide(), tally.wide()]
    }
}

fn write_csv(
    out: &mut dyn Write,
    data: &Data,
    forecasts: &Forecasts,
    targets: &[(Measure, Level)],
) -> io::Result<()> {
    use evt_table::Cell;
    let first = if data.timeline.date(0).is_some() {
        "date"
    } else {
        "observation"
    };
    let measures = targets
        .iter()
        .map(|(measure, level)| format!("{}_{}", measure.name(), level.get()));
    let mut writer = CsvWriter::new(
        out,
        [first.into(), "observed".into()]
            .into_iter()
            .chain(measures),
    )?;
    for (row, &observed) in data.response().iter().enumerate().skip(forecasts.start()) {
        let when = data
            .timeline
            .date(row)
            .unwrap_or_else(|| (row + 1).to_string());
        let cells = forecasts
            .values()
            .iter()
            .map(|values| values[row - forecasts.start()].map_or(Cell::Empty, Cell::Number));
        writer.row(
            [Cell::Text(&when), Cell::Number(observed)]
                .into_iter()
                .chain(cells),
        )?;
    }
    writer.finish()
}
