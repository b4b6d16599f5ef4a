//! Rolling forecasts, and how well they did.

mod ranking;
mod run;
mod verdict;

use std::sync::Arc;

use evt_report::{Table, count};
use serde_json::{Value, json};

use self::{
    ranking::Ranking,
    run::{Book, Run},
    verdict::Verdict,
};
use super::series::{Feed, SeriesSettings};
use crate::{
    control::Control,
    error::Result,
    frame::Data,
    message::Message,
    notice::Notice,
    results::{Cells, Figures, Plain, Sheet, Summary},
    spec::{Ask, ModelKind},
    wording,
};

const GLOSSARY: [(&str, &str); 3] = [
    (
        "p-value",
        "How often correct forecasts would look at least this bad. Between two models, how often equally good ones would differ as much.",
    ),
    (
        "Traffic light",
        "The Basel grading of the count. Correct forecasts turn it yellow in 5% to 11% of samples, and red in 1 of 10,000 or so.",
    ),
    (
        "FZ0 score",
        "Scores Value-at-Risk and expected shortfall together. Lower is better, and only differences matter.",
    ),
];

/// The forecasts of a backtest, beside what then happened.
struct Trial {
    data: Data,
    ask: Ask,
    window: usize,
    runs: Vec<Run>,
    /// Of each model in turn, at each level.
    verdicts: Vec<Verdict>,
    /// One for each level, if there are several models.
    rankings: Vec<Ranking>,
}

pub(crate) struct BacktestPlan {
    pub(crate) models: Vec<(ModelKind, SeriesSettings)>,
    pub(crate) window: usize,
    pub(crate) refit_every: usize,
    pub(crate) paper: bool,
}

impl BacktestPlan {
    pub(crate) fn run(
        &self,
        data: Data,
        book: Option<Book>,
        ask: &Ask,
        control: &Control,
    ) -> Result<Plain> {
        let trial = Arc::new(Trial::new(self, data, book, ask.clone(), control)?);
        let (summary, drawn) = (trial.summary(self), trial.clone());
        Ok(Plain {
            json: trial.to_json(&summary),
            summary,
            leading: trial.featured().leading(),
            sheet: Box::new(move || trial.sheet()),
            figures: Box::new(move || drawn.draw()),
        })
    }
}

impl Trial {
    fn new(
        plan: &BacktestPlan,
        data: Data,
        book: Option<Book>,
        ask: Ask,
        control: &Control,
    ) -> Result<Self> {
        let (series, (_, covariates)) = (data.response(), Feed::start(&data)?);
        let (mut runs, mut verdicts) = (Vec::new(), Vec::new());
        for &model in &plan.models {
            let run = Run::new(
                plan,
                model,
                &ask,
                series,
                covariates.as_ref(),
                book,
                control,
            )?;
            for position in 0..ask.levels.len() {
                verdicts.push(Verdict::new(series, &run, &ask, position)?);
            }
            runs.push(run);
        }
        let compared = (0..ask.levels.len()).filter(|_| runs.len() > 1);
        let rankings = compared
            .map(|position| Ranking::new(series, &runs, &ask, position))
            .collect::<Result<_>>()?;
        Ok(Self {
            data,
            ask,
            window: plan.window,
            runs,
            verdicts,
            rankings,
        })
    }

    /// The model that the headline and the figures are about: the best at the first level.
    fn best(&self) -> usize {
        self.rankings.first().map_or(0, Ranking::best)
    }

    fn verdicts_of(&self, model: usize) -> &[Verdict] {
        &self.verdicts[model * self.ask.levels.len()..][..self.ask.levels.len()]
    }

    fn featured(&self) -> &Verdict {
        &self.verdicts_of(self.best())[0]
    }

    /// The name of a model, where there are several to tell apart.
    fn label(&self, run: &Run) -> Option<String> {
        (self.runs.len() > 1).then(|| run.model.to_string())
    }

    fn warnings(&self) -> Vec<Notice> {
        let mut warnings = Vec::new();
        for run in &self.runs {
            let about = |warning| Notice::from(warning).about(self.label(run).as_deref());
            warnings.extend(run.forecasts.warnings().iter().map(about));
        }
        warnings.extend(self.data.warnings().into_iter().chain(self.ask.doubts()));
        warnings.extend(
            self.verdicts_of(self.best())
                .iter()
                .filter_map(Verdict::doubt),
        );
        warnings
    }

    fn summary(&self, plan: &BacktestPlan) -> Summary {
        let mut tables = Vec::new();
        for (position, ranking) in self.rankings.iter().enumerate() {
            let at_level: Vec<_> = (0..self.runs.len())
                .map(|model| &self.verdicts_of(model)[position])
                .collect();
            tables.push(ranking.table(&at_level));
        }
        for (model, run) in self.runs.iter().enumerate() {
            let first = self
                .label(run)
                .map_or("Forecast".into(), |name| format!("Forecast by {name}"));
            let rows = self.verdicts_of(model).iter().flat_map(Verdict::table_rows);
            tables.push(Table::new([&first, "Question", "p-value", "Verdict"]).rows(rows));
        }
        Summary {
            title: format!("Backtest on {}", self.data.response_name()),
            headline: match self.rankings.first() {
                Some(ranking) => {
                    format!("{} {}", ranking.sentence(), self.featured().sentence(true))
                }
                None => self.featured().sentence(false),
            },
            tables,
            facts: self.facts(plan),
            warnings: self.warnings(),
            notes: self.data.remarks.notes.clone(),
            glossary: GLOSSARY[..2 + usize::from(self.runs.len() > 1)].to_vec(),
        }
    }

    fn facts(&self, plan: &BacktestPlan) -> Vec<(String, Message)> {
        let refits = match plan.refit_every {
            1 => "at every step".into(),
            steps => format!("every {steps} steps"),
        };
        let names: Vec<_> = self.runs.iter().map(|run| run.settings.name()).collect();
        let estimator = if plan.paper { ", as published" } else { "" };
        let models = format!(
            "{}{estimator}, refitted {refits} on the last {} values",
            names.join("; "),
            count(self.window)
        );
        let mut facts = self.data.facts();
        facts.push((
            if names.len() > 1 { "Models" } else { "Model" }.into(),
            models.into(),
        ));
        if self.ask.horizon > 1 {
            let totals = format!(
                "totals of {} periods that do not overlap, so that they can be tested as independent",
                self.ask.horizon
            );
            facts.push(("Horizon".into(), totals.into()));
        }
        facts.push((
            "Tests".into(),
            format!(
                "fail at a p-value below {}",
                wording::percent(self.ask.confidence.tail())
            )
            .into(),
        ));
        facts.extend(
            self.verdicts_of(self.best())
                .iter()
                .skip(1)
                .map(Verdict::fact),
        );
        facts
    }

    fn to_json(&self, summary: &Summary) -> Value {
        let rows = self.verdicts.iter().flat_map(Verdict::to_json);
        let shortfalls = self.verdicts.iter().filter_map(Verdict::shortfall_json);
        let mut json = json!({
            "method": "backtest",
            "n": self.data.response().len(),
            "window": self.window,
            "horizon": self.ask.horizon,
            "backtests": rows.chain(shortfalls).collect::<Vec<_>>(),
            "warnings": summary.warnings,
            "notes": summary.notes,
        });
        if !self.rankings.is_empty() {
            json["comparison"] = self.rankings.iter().map(Ranking::to_json).collect();
        }
        json
    }

    fn sheet(&self) -> Sheet {
        let (series, periods) = (self.data.response(), self.ask.horizon);
        let rows = (self.window..=series.len() - periods).step_by(periods);
        let observed = series[self.window..]
            .chunks_exact(periods)
            .map(|total| total.iter().sum());
        let mut sheet = Sheet::of_rows(&self.data.timeline, rows.clone(), "observation")
            .with("observed", Cells::Numbers(observed.collect()));
        for run in &self.runs {
            let prefix = self.label(run).map(|name| name + "_").unwrap_or_default();
            for ((measure, level), track) in run.targets.iter().zip(run.forecasts.tracks()) {
                let forecasts = rows.clone().map(|row| track.at(row).unwrap_or(f64::NAN));
                sheet = sheet.with(
                    format!("{prefix}{}_{level}", measure.name()),
                    Cells::Numbers(forecasts.collect()),
                );
            }
        }
        sheet
    }

    fn draw(&self) -> Figures {
        let run = &self.runs[self.best()];
        let own = self.verdicts_of(self.best()).iter().enumerate();
        let own = own.flat_map(|(position, verdict)| {
            verdict.draw(&self.data, run.tracks(position)[0], self.runs.len() > 1)
        });
        Figures {
            results: self
                .rankings
                .iter()
                .map(|ranking| ranking.draw(&self.data))
                .chain(own)
                .collect(),
            diagnostics: Vec::new(),
        }
    }
}
