//! Several backtests of one series, compared on the rows that all of them forecast.

use evt_core::{
    Level, Result,
    backtest::{Comparison, Forecaster},
};

use super::Track;

/// The scores of several models' forecasts at one level.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Rivals {
    /// The rows of the series that every model forecast.
    pub rows: Vec<usize>,
    /// Which is best, and whether by more than luck.
    pub comparison: Comparison,
    /// Each model's score on each of those rows.
    scores: Vec<Vec<f64>>,
}

impl Rivals {
    /// From each model's quantiles and shortfalls, in that order.
    pub fn new(series: &[f64], tracks: &[[&Track; 2]], level: Level) -> Result<Self> {
        let is_shared =
            |&(row, _): &(usize, f64)| tracks.iter().all(|[one, _]| one.at(row).is_some());
        let (rows, outcomes): (Vec<_>, Vec<_>) = match tracks.first() {
            Some([first, _]) => (first.rows())
                .zip(first.outcomes(series)?.iter().copied())
                .filter(is_shared)
                .unzip(),
            None => Default::default(),
        };
        let shared = |pair: &[&Track; 2]| pair.map(|track| track.at_rows(rows.iter().copied()));
        let forecasts: Vec<_> = tracks.iter().map(shared).collect();
        let forecasters = Vec::from_iter(forecasts.iter().map(|[quantiles, shortfalls]| {
            let forecaster = Forecaster::new(quantiles.as_deref().unwrap_or_default());
            (shortfalls.as_ref()).map_or(forecaster, |own| forecaster.shortfalls(own))
        }));
        let comparison = Comparison::new(&outcomes, &forecasters, level)?;
        let scores = |one: &Forecaster| one.scores(&outcomes, comparison.score(), level);
        Ok(Self {
            scores: forecasters.iter().map(scores).collect::<Result<_>>()?,
            rows,
            comparison,
        })
    }

    /// The score that a model has given away to the best one, up to each row.
    ///
    /// # Panics
    /// If there is no such model.
    pub fn deficit(&self, model: usize) -> impl Iterator<Item = f64> {
        let pairs = (self.scores[model].iter()).zip(&self.scores[self.comparison.best()]);
        pairs.scan(0.0, |total, (own, best)| {
            *total += own - best;
            Some(*total)
        })
    }
}
