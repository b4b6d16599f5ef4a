//! Compares the models at one level, and says which to use or that the data cannot tell.

use evt_core::{Level, Measure, backtest::Score};
use evt_report::{Axis, Cell, Figure, Series, Table, count, number};
use expectile_reg::Rivals;
use serde_json::{Value, json};

use super::{
    run::Run,
    verdict::{Verdict, shown},
};
use crate::{
    error::{Error, Result},
    frame::Data,
    results::Quantity,
    spec::Ask,
};

/// The models' scores on the rows that all of them forecast.
pub(super) struct Ranking {
    level: Level,
    confidence: Level,
    names: Vec<String>,
    rivals: Rivals,
}

impl Ranking {
    pub(super) fn new(series: &[f64], runs: &[Run], ask: &Ask, position: usize) -> Result<Self> {
        let level = ask.levels[position];
        let tracks = runs.iter().map(|run| run.tracks(position));
        let tracks =
            Vec::from_iter(tracks.map(|[quantiles, _, shortfalls]| [quantiles, shortfalls]));
        Ok(Self {
            level,
            confidence: ask.confidence,
            names: runs.iter().map(|run| run.model.to_string()).collect(),
            rivals: Rivals::new(series, &tracks, level)
                .map_err(|error| Error::from(error).during("in comparing the models"))?,
        })
    }

    pub(super) fn best(&self) -> usize {
        self.rivals.comparison.best()
    }

    /// The models from the best score to the worst.
    fn order(&self) -> Vec<usize> {
        let mut order: Vec<_> = (0..self.names.len()).collect();
        let means = self.rivals.comparison.means();
        order.sort_by(|&a, &b| means[a].total_cmp(&means[b]));
        order
    }

    fn is_beaten(&self, model: usize) -> bool {
        self.rivals.comparison.is_beaten(model, self.confidence)
    }

    /// Its key, and its name in a table.
    fn score_names(&self) -> (&'static str, &'static str) {
        match self.rivals.comparison.score() {
            Score::Fz0 => ("fz0", "FZ0 score"),
            _ => ("pinball", "Pinball loss"),
        }
    }

    pub(super) fn sentence(&self) -> String {
        let (beaten, alive): (Vec<_>, Vec<_>) = self
            .order()
            .into_iter()
            .partition(|&model| self.is_beaten(model));
        let joined = |models: &[usize], word: &str| {
            let names: Vec<_> = models
                .iter()
                .map(|&model| self.names[model].as_str())
                .collect();
            match &names[..] {
                [others @ .., last] if !others.is_empty() => {
                    format!("{} {word} {last}", others.join(", "))
                }
                _ => names.concat(),
            }
        };
        let (best, losers) = (&self.names[self.best()], joined(&beaten, "and"));
        if self.rivals.comparison.tests().iter().all(Option::is_none) {
            let cause = if self.rivals.comparison.has_enough_data() {
                "their forecasts are the same"
            } else {
                "too few exceedances are expected at this level"
            };
            format!(
                "The data cannot tell {} apart: {cause}.",
                joined(&alive, "and")
            )
        } else if beaten.is_empty() {
            format!(
                "The data cannot tell {} apart: {best} scored best, but by no more than luck allows.",
                joined(&alive, "and")
            )
        } else if alive.len() == 1 {
            format!("Use {best}: it scored clearly better than {losers}.")
        } else {
            format!(
                "Use {}: the data cannot tell them apart, but {best} scored best, and clearly better than {losers}.",
                joined(&alive, "or")
            )
        }
    }

    /// `verdicts` has each model's own at this level.
    pub(super) fn table(&self, verdicts: &[&Verdict]) -> Table {
        let row = |model: usize| -> [Cell; 5] {
            let test = self.rivals.comparison.tests()[model];
            let standing = match test {
                _ if model == self.best() => Cell::good("best score"),
                Some(_) if self.is_beaten(model) => Cell::bad("worse"),
                _ => "cannot tell".into(),
            };
            [
                self.names[model].clone().into(),
                count(verdicts[model].exceedances()).into(),
                number(self.rivals.comparison.means()[model]).into(),
                test.map(shown).unwrap_or_default().into(),
                standing,
            ]
        };
        let title = format!("Model at {}", crate::wording::level(self.level));
        Table::new([
            &title,
            "Exceedances",
            self.score_names().1,
            "p-value against the best",
            "Verdict",
        ])
        .rows(self.order().into_iter().map(row))
    }

    pub(super) fn to_json(&self) -> Value {
        let entry = |model: usize| {
            let test = self.rivals.comparison.tests()[model];
            json!({
                "name": self.names[model],
                "score": self.rivals.comparison.means()[model],
                "statistic": test.map(|test| test.statistic()),
                "p_value": test.map(|test| test.p_value()),
                "beaten": self.is_beaten(model),
            })
        };
        json!({
            "level": self.level.get(),
            "score": self.score_names().0,
            "forecasts": self.rivals.rows.len(),
            "best": self.names[self.best()],
            "models": self.order().into_iter().map(entry).collect::<Vec<_>>(),
            "verdict": self.sentence(),
        })
    }

    pub(super) fn draw(&self, data: &Data) -> Figure {
        let lead = |model: usize| {
            let times = self
                .rivals
                .rows
                .iter()
                .map(|&row| data.timeline.position(row));
            Series::line(times.zip(self.rivals.deficit(model))).label(&self.names[model])
        };
        let title = format!(
            "The lead of {} so far, on the {}",
            self.names[self.best()],
            Quantity::Risk(Measure::Quantile, self.level).phrase()
        );
        Figure::new(title, data.timeline.axis(), Axis::linear(format!("{} given away", self.score_names().1)))
            .with(Series::horizontal(0.0))
            .with_all(self.order().into_iter().filter(|&model| model != self.best()).map(lead))
            .caption("A line rises while its model does worse. A steady rise is evidence; a single jump is one lucky day.")
            .wide()
    }
}
