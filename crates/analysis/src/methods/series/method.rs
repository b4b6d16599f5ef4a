//! A fitted series model, which follows later values and forecasts the next.

use std::sync::Arc;

use evt_core::{Estimate, Level, Measure};
use evt_report::count;
use expectile_reg::{Horizon, SeriesModel};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{feed::Feed, figures, settings::SeriesSettings};
use crate::{
    control::Control,
    error::{Result, require},
    frame::{Continuation, Ending, NewRows},
    message::{flag, say},
    methods::{
        contract::{Input, Method},
        location_scale::Intervals,
        tail,
    },
    notice::Notice,
    results::{Answer, Row},
    spec::IntervalMethod,
};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct SeriesMethod {
    model: SeriesModel,
    settings: SeriesSettings,
    intervals: Intervals,
    ending: Ending,
    feed: Feed,
    /// The series, which only a bootstrap needs.
    values: Option<Arc<[f64]>>,
}

impl SeriesMethod {
    pub(crate) fn new(
        model: SeriesModel,
        settings: SeriesSettings,
        intervals: Intervals,
        ending: Ending,
        values: &[f64],
    ) -> Self {
        let values = intervals.is_bootstrap().then(|| values.into());
        Self {
            model,
            settings,
            intervals,
            ending,
            feed: Feed::default(),
            values,
        }
    }

    pub(super) fn fed_by(self, feed: Feed) -> Self {
        Self { feed, ..self }
    }

    /// Forecasts the next value.
    fn answer_next(&self, answer: &mut Answer, control: &Control) -> Result<()> {
        answer.rows = Row::risks(&answer.ask.targets(), |measure, level| {
            let noise = self
                .model
                .risk(measure, level)?
                .interval_form(self.intervals.form());
            let estimate = noise.at(self.model.forecast())?;
            Ok(self
                .model
                .doubt()
                .into_iter()
                .fold(estimate, Estimate::with_warning))
        });
        if let Some(values) = &self.values {
            self.resample(values, answer, control)?;
        } else if self.intervals.is_bootstrap() {
            let message = "a bootstrap cannot follow new observations, so these are the standard intervals; fit again for bootstrap ones";
            answer
                .record
                .warnings
                .push(Notice::new("standard_interval", message));
        }
        Ok(())
    }

    /// Forecasts the total of the next few values.
    fn answer_total(&self, answer: &mut Answer, control: &Control) -> Result<()> {
        require(
            self.intervals.method == IntervalMethod::Standard,
            say![flag("horizon"), " has intervals of its own"; "fit without ", flag("interval")],
        )?;
        let (periods, seed) = (answer.ask.horizon, self.intervals.seed.0);
        let horizon = Horizon::new(periods)?
            .seed(seed)
            .progress(control.progress("Simulating"));
        answer.rows.clear();
        for targets in answer.ask.targets().chunk_by(|a, b| a.1 == b.1) {
            let total = horizon.simulate(&self.model, targets[0].1);
            control.check()?;
            answer.rows.extend(Row::risks(targets, |measure, _| {
                total.as_ref().map_err(Clone::clone)?.estimate(measure)
            }));
        }
        let next = self.model.estimate(Measure::Quantile, answer.ask.levels[0]);
        let rule = next.map(|next| {
            answer
                .transform
                .unit()
                .show(next.value() * (periods as f64).sqrt())
        });
        let rule = rule.map(|value| {
            format!("; the square-root-of-time rule would give a Value-at-Risk of {value}")
        });
        answer.fact(
            "Horizon",
            format!(
                "the total of {periods} periods, simulated with seed {seed}{}",
                rule.unwrap_or_default()
            ),
        );
        Ok(())
    }

    /// Gives bootstrap intervals to the rows that have an estimate.
    fn resample(&self, values: &[f64], answer: &mut Answer, control: &Control) -> Result<()> {
        let estimated = answer.rows.iter_mut().filter(|row| row.outcome.is_ok());
        let (targets, estimated): (Vec<_>, Vec<_>) = estimated
            .filter_map(|row| Some((row.quantity.target()?, row)))
            .unzip();
        let confidence = answer.ask.confidence;
        let bootstrap = self.intervals.bootstrap(confidence, control);
        let resampled = bootstrap.series(&self.settings.series(confidence), values, &targets)?;
        for (row, estimate) in estimated.into_iter().zip(resampled) {
            row.outcome = Ok(estimate);
        }
        Ok(())
    }

    /// Says which value is forecast, and where its location and scale stand.
    fn describe_forecast(&self, answer: &mut Answer) {
        let (next, after) = (self.model.forecast(), self.ending.last_date.as_deref());
        let span = match answer.ask.horizon {
            1 => "for the period".into(),
            periods => format!("over the {periods} periods"),
        };
        answer.condition = format!(" {span} after {}", after.unwrap_or("the last row"));
        let [mean, volatility] =
            [next.location(), next.scale()].map(|value| answer.transform.unit().show(value));
        answer.fact(
            "Next period",
            format!("mean {mean}, volatility {volatility}"),
        );
        answer.detail(
            "forecast",
            json!({ "after": after, "location": next.location(), "scale": next.scale() }),
        );
    }
}

impl Method for SeriesMethod {
    fn input(&self) -> Input {
        if self.settings.is_constant() {
            Input::Nothing
        } else {
            Input::LaterValues
        }
    }

    fn has_horizon(&self) -> bool {
        true
    }

    fn with_confidence(&self, confidence: Level) -> Self {
        let mut method = self.clone();
        method.model = method.model.with_confidence(confidence);
        method
    }

    fn advance(&self, later: Option<NewRows>, answer: &mut Answer) -> Result<Option<Self>> {
        let follow = |rows| Continuation::new(rows, &self.ending, answer.transform);
        let later = later.map(follow).transpose()?.unwrap_or_default();
        let mut method = self.clone();
        let (feed, covariates) = self.feed.after(&later.covariates)?;
        let places = match covariates {
            Some(covariates) => method.model.advance_with(&later.values, &covariates)?,
            None => method.model.advance(&later.values)?,
        };
        method.feed = feed;
        method.ending = self.ending.after(&later);
        method.values = method.values.filter(|_| later.values.is_empty());

        answer.remark(&later.remarks);
        answer.record.warnings.extend(Feed::gaps(&later.covariates));
        answer.fact("Model", self.settings.name());
        answer.fact("New observations", count(later.values.len()));
        answer.detail("new_observations", later.values.len());
        let model = method.model.clone();
        answer.draw_with(move |answer| {
            let path = figures::Path {
                timeline: &later.timeline,
                rows: &later.rows,
                values: &later.values,
                places: &places,
            };
            Ok(path.draw(&model, answer))
        });
        Ok(Some(method))
    }

    fn answer(self: Arc<Self>, answer: &mut Answer, control: &Control) -> Result<()> {
        let periods = answer.ask.horizon;
        if periods == 1 {
            self.answer_next(answer, control)?;
        } else {
            self.answer_total(answer, control)?;
        }
        answer.rows.push(Row::tail_index(self.model.tail()));
        answer.detail("horizon", periods);
        if self.settings.is_constant() && periods == 1 {
            answer.title = tail::TITLE;
            answer.draw_with(move |answer| Ok(figures::constant(&self.model, answer)));
        } else {
            answer.title = "Risk forecast";
            self.describe_forecast(answer);
        }
        Ok(())
    }
}
