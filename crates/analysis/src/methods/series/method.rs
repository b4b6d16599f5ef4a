//! A fitted series model, which follows later values and forecasts the next.

use std::sync::Arc;

use evt_core::{Level, Measure, Rate, TailOutline};
use evt_report::count;
use expectile_reg::{Horizon, SeriesModel};
use serde_json::json;

use super::{feed::Feed, figures, laws::SeriesLaws, settings::SeriesSettings};
use crate::{
    control::Control,
    error::{Result, require},
    frame::{Continuation, Ending, NewRows},
    message::{flag, say},
    methods::{
        contract::{Input, Method},
        location_scale::Intervals,
        oracle::Oracle,
        tail,
    },
    notice::Notice,
    results::{Answer, Row},
    spec::IntervalMethod,
};

#[derive(Debug, Clone)]
pub(crate) struct SeriesMethod {
    pub(crate) model: SeriesModel,
    pub(crate) settings: SeriesSettings,
    pub(crate) intervals: Intervals,
    pub(crate) ending: Ending,
    pub(crate) feed: Feed,
    /// The series, which only a bootstrap needs.
    pub(crate) values: Option<Arc<[f64]>>,
    /// The law of one row over the whole fitted series. A file of an earlier release has none.
    pub(crate) long_run: Option<Arc<TailOutline>>,
    pub(crate) rate: Option<Rate>,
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
            long_run: None,
            rate: None,
        }
    }

    /// Gives the next value's levels the bootstrap's intervals, if they were asked for.
    fn heed_bootstrap(&self, answer: &mut Answer, control: &Control) -> Result<()> {
        self.intervals.warn_beyond_levels(answer);
        if let Some(values) = &self.values {
            self.resample(values, answer, control)?;
        } else if self.intervals.is_bootstrap() {
            let message = "a bootstrap cannot follow new observations, so these are the standard intervals; fit again for bootstrap ones";
            answer
                .findings
                .record
                .warnings
                .push(Notice::new("standard_interval", message));
        }
        Ok(())
    }

    /// The simulation of a total, if one is asked for.
    fn horizon(&self, periods: usize, control: &Control) -> Result<Option<Horizon>> {
        require(
            periods == 1 || self.intervals.method == IntervalMethod::Standard,
            say![flag("horizon"), " has intervals of its own"; "fit without ", flag("interval")],
        )?;
        let horizon = Horizon::new(periods)?.seed(self.intervals.seed);
        Ok((periods > 1).then(|| horizon.progress(control.progress("Simulating"))))
    }

    /// Forecasts the levels of the total, each from as many paths as it needs.
    fn answer_total(
        &self,
        horizon: &Horizon,
        answer: &mut Answer,
        control: &Control,
    ) -> Result<()> {
        let (periods, seed) = (horizon.periods(), self.intervals.seed);
        answer.rows.retain(|row| row.quantity.target().is_none());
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
                .findings
                .transform
                .unit()
                .show(next.value() * (periods as f64).sqrt())
        });
        let rule = rule.map(|value| {
            format!("; the square-root-of-time rule would give a Value-at-Risk of {value}")
        });
        answer.findings.fact(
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
        let estimated = answer
            .rows
            .iter_mut()
            .filter_map(|row| Some((row.target()?, row)));
        let (targets, estimated): (Vec<_>, Vec<_>) = estimated.unzip();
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
        if answer.per_year.is_some() {
            answer.yearly_condition = Some(" in the long run".into());
            let fact = "return levels, return periods and yearly costs come from the long-run law \
                        of one period, and not from this forecast";
            answer.findings.fact("Long run", fact);
            answer.findings.detail("yearly_law", "long_run");
        }
        let [mean, volatility] = [next.location(), next.scale()]
            .map(|value| answer.findings.transform.unit().show(value));
        answer.findings.fact(
            "Next period",
            format!("mean {mean}, volatility {volatility}"),
        );
        answer.findings.detail(
            "forecast",
            json!({ "after": after, "location": next.location(), "scale": next.scale() }),
        );
    }
}

impl Method for SeriesMethod {
    fn name(&self) -> (&'static str, &'static str) {
        match self.settings.is_constant() {
            true => (
                "series",
                "a constant location and scale, and the tail of the residuals",
            ),
            false => ("series", "a forecast from the series' own past"),
        }
    }

    fn has_law(&self) -> bool {
        true
    }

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
        let renewed = |law: Arc<TailOutline>| Arc::unwrap_or_clone(law).with_confidence(confidence);
        method.long_run = method.long_run.map(|law| renewed(law).into());
        method
    }

    fn advance(&self, later: Option<NewRows>, answer: &mut Answer) -> Result<Option<Self>> {
        let follow = |rows| Continuation::new(rows, &self.ending, answer.findings.transform);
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

        answer.findings.remark(&later.remarks);
        answer
            .findings
            .record
            .warnings
            .extend(Feed::gaps(&later.covariates));
        answer.findings.fact("Model", self.settings.name());
        answer
            .findings
            .fact("New observations", count(later.values.len()));
        answer
            .findings
            .detail("new_observations", later.values.len());
        let model = method.model.clone();
        answer.findings.draw_with(move |answer| {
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
        let horizon = self.horizon(periods, control)?;
        let needs_law = !(answer.ask.layers.is_empty() && answer.ask.exceeds.is_empty())
            || answer.draws_asked.is_some();
        let total = horizon
            .as_ref()
            .filter(|_| needs_law)
            .map(|horizon| horizon.law(&self.model));
        let laws = SeriesLaws {
            method: self.clone(),
            noise: self.model.noise().interval_form(self.intervals.form()),
            total: total.transpose()?,
        };
        let oracle = Oracle::consulted(Arc::new(laws), answer, control)?;
        oracle.rows(None, &[], &mut answer.rows);
        match &horizon {
            Some(horizon) => self.answer_total(horizon, answer, control)?,
            None => self.heed_bootstrap(answer, control)?,
        }
        answer.rows.push(Row::tail_index(self.model.tail()));
        answer.findings.detail("horizon", periods);
        if self.settings.is_constant() && periods == 1 {
            answer.title = tail::TITLE;
            answer
                .findings
                .draw_with(move |answer| Ok(figures::constant(&self.model, answer)));
        } else {
            answer.title = "Risk forecast";
            self.describe_forecast(answer);
        }
        Ok(())
    }
}
