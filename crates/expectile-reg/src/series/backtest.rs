//! Forecasts from a rolling window.

use std::sync::atomic::{AtomicUsize, Ordering};

use evt_core::{
    Error, Level, Matrix, Measure, Progress, Result, Warning, WarningKind, check, summary,
};
use rayon::prelude::*;

use super::covariates::Observations;
use super::horizon::{Horizon, measured};
use super::model::SeriesModel;
use super::noise::Noise;
use super::settings::Series;
use super::state::State;
use super::track::Track;
use crate::LocationScale;

/// Gives the factors of [`Backtest::run_rescaled`].
type Rescale<'a> = &'a (dyn Fn(usize, &[LocationScale]) -> Result<Vec<f64>> + Sync);

/// Enough that the threads rarely wait for each other at the end of a batch.
const FITS_PER_THREAD: usize = 128;
/// A thread takes no more fits than this at once, so that slow windows are shared out.
const FITS_PER_TASK: usize = 4;

/// Settings for forecasting each value of a series from the `window` values before it.
///
/// Every window is fitted on its own, so no forecast can depend on its own value or a later one.
/// Judge the result with [`evt_core::backtest`].
#[derive(Debug, Clone)]
pub struct Backtest {
    settings: Series,
    window: usize,
    refit_every: usize,
    horizon: Option<Horizon>,
    progress: Progress,
}

/// The forecasts of a [`Backtest`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Forecasts {
    tracks: Vec<Track>,
    warnings: Vec<Warning>,
}

impl Forecasts {
    /// The forecasts of each target in turn.
    pub fn tracks(&self) -> &[Track] {
        &self.tracks
    }

    /// Each kind of doubt or failure once, with the number of windows that had it.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// What one fit forecasts.
#[derive(Default)]
struct Block {
    /// Runs of forecasts: the target, the first row, and the values.
    forecasts: Vec<(usize, usize, Vec<f64>)>,
    warnings: Vec<Warning>,
    failure: Option<Error>,
}

impl Backtest {
    /// Refits `settings` at every step, on the last `window` values.
    pub fn new(settings: Series, window: usize) -> Self {
        Self {
            settings,
            window,
            refit_every: 1,
            horizon: None,
            progress: Progress::default(),
        }
    }

    /// Refits only every so many steps. In between, the filter runs on with the same coefficients.
    #[must_use]
    pub fn refit_every(self, steps: usize) -> Self {
        Self {
            refit_every: steps,
            ..self
        }
    }

    /// Forecasts totals over a horizon. The totals do not overlap: each starts where the last
    /// one ended, so that their exceedances are independent when the model is right.
    #[must_use]
    pub fn horizon(self, horizon: Horizon) -> Self {
        Self {
            horizon: Some(horizon).filter(|horizon| horizon.periods() > 1),
            ..self
        }
    }

    /// Reports each finished fit, and lets the work be cancelled.
    #[must_use]
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// Forecasts each target along a series in time order. Fails if no window can be fitted.
    pub fn run(&self, series: &[f64], targets: &[(Measure, Level)]) -> Result<Forecasts> {
        self.run_over(Observations::aligned(series, None), targets, None)
    }

    /// [`run`](Self::run), with each forecast's distance from its mean multiplied by a factor that
    /// comes from other information.
    ///
    /// For each fit, `factors` is given the first row of the window, and the location and scale of
    /// each row from there to the last that the fit forecasts. It returns one factor for each of
    /// those rows after the window, which must rest on earlier rows alone.
    pub fn run_rescaled(
        &self,
        series: &[f64],
        targets: &[(Measure, Level)],
        factors: impl Fn(usize, &[LocationScale]) -> Result<Vec<f64>> + Sync,
    ) -> Result<Forecasts> {
        self.run_over(Observations::aligned(series, None), targets, Some(&factors))
    }

    /// [`run`](Self::run) with covariates, whose rows are aligned as in [`Series::fit_with`].
    pub fn run_with(
        &self,
        series: &[f64],
        covariates: &Matrix,
        targets: &[(Measure, Level)],
    ) -> Result<Forecasts> {
        self.run_over(Observations::new(series, Some(covariates))?, targets, None)
    }

    fn periods(&self) -> usize {
        self.horizon.as_ref().map_or(1, Horizon::periods)
    }

    /// The rows that the fit made at `origin` forecasts from.
    fn rows(&self, origin: usize, length: usize) -> impl Iterator<Item = usize> {
        let first = self.window + (origin - self.window).next_multiple_of(self.periods());
        let end = origin
            .saturating_add(self.refit_every)
            .min(length + 1 - self.periods());
        (first..end).step_by(self.periods())
    }

    fn run_over(
        &self,
        observations: Observations,
        targets: &[(Measure, Level)],
        rescale: Option<Rescale>,
    ) -> Result<Forecasts> {
        let series = observations.values;
        check::finite("the series", series)?;
        check::positive(
            "the number of steps between refits",
            self.refit_every as f64,
        )?;
        let fewest = self.settings.fewest_rows()?;
        if self.window < fewest || self.window >= series.len() {
            let allowed = format!(
                "at least {fewest}, and less than the series' {} values",
                series.len()
            );
            return Err(Error::out_of_range(
                "the window",
                self.window as f64,
                allowed,
            ));
        }
        if series.len() - self.window < self.periods() {
            let remedy = "use a shorter window or horizon";
            return Err(Error::too_few(
                "values after the first window",
                series.len() - self.window,
                self.periods(),
                remedy,
            ));
        }
        let origins: Vec<usize> = (self.window..series.len())
            .step_by(self.refit_every)
            .filter(|&origin| self.rows(origin, series.len()).next().is_some())
            .collect();
        let done = AtomicUsize::new(0);
        let mut tracks: Vec<_> = targets
            .iter()
            .map(|_| Track::new(series.len(), self.periods()))
            .collect();
        let mut tally = Tally::default();
        let forecast = |&origin: &usize| {
            self.progress.check()?;
            let mut block = Block::default();
            match self.fill(&mut block, observations, origin, targets, rescale) {
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                Err(error) => block.failure = Some(error),
                Ok(()) => {}
            }
            self.progress
                .report(done.fetch_add(1, Ordering::Relaxed) + 1, origins.len());
            Ok(block)
        };
        // In batches, so that a long series does not hold the results of all its windows twice.
        for batch in origins.chunks(FITS_PER_THREAD * rayon::current_num_threads()) {
            let blocks: Result<Vec<_>> = batch
                .par_iter()
                .with_max_len(FITS_PER_TASK)
                .map(forecast)
                .collect();
            for block in blocks? {
                for (target, row, values) in &block.forecasts {
                    tracks[*target].extend(*row, values);
                }
                tally.add(block);
            }
        }
        match tally.first_failure {
            Some(error) if tracks.iter().all(|track| track.values().is_empty()) => Err(error),
            _ => Ok(Forecasts {
                tracks,
                warnings: tally.warnings(origins.len()),
            }),
        }
    }

    /// Fits the window before `origin` and forecasts up to the next refit. A target that fails
    /// costs the others nothing.
    fn fill(
        &self,
        block: &mut Block,
        observations: Observations,
        origin: usize,
        targets: &[(Measure, Level)],
        rescale: Option<Rescale>,
    ) -> Result<()> {
        let window = observations.slice(origin - self.window..origin);
        let mut model = SeriesModel::fit(&self.settings, window, false)?;
        block.warnings.clone_from(&model.warnings);
        let mut usable = Vec::new();
        for (target, &(measure, level)) in targets.iter().enumerate() {
            match model.tail.value(measure, level) {
                Ok(noise) => usable.push((target, noise)),
                Err(error) => block.failure = Some(error),
            }
        }
        let length = observations.values.len();
        let last = origin.saturating_add(self.refit_every).min(length) - 1;
        let mut factors = Vec::new();
        if let Some(rescale) = rescale {
            let first = origin - self.window;
            let (mut state, rows) = (
                State::new(&model.parameters, window),
                observations.slice(first..last + 1),
            );
            let places = rows.iter().map(|(value, row)| state.observe(value, row));
            factors = rescale(first, &places.collect::<Vec<_>>())?;
            check::length("the list of factors", factors.len(), last + 1 - origin)?;
        }
        let rescaled = |row: usize, mean: f64, value: f64| match factors.get(row - origin) {
            Some(factor) => mean + factor * (value - mean),
            None => value,
        };
        let Some(horizon) = &self.horizon else {
            let mut places = model.advance_over(observations.slice(origin..last))?;
            places.push(model.forecast());
            for (target, noise) in usable {
                let values = (origin..)
                    .zip(&places)
                    .map(|(row, place)| rescaled(row, place.location(), place.response(noise)));
                block.forecasts.push((target, origin, values.collect()));
            }
            return Ok(());
        };

        let rarest = targets
            .iter()
            .map(|&(_, level)| level)
            .max_by(|a, b| (a.get() - 0.5).abs().total_cmp(&(b.get() - 0.5).abs()));
        let (tail, mut seen) = (model.tail.clone(), origin);
        let noise = Noise::new(&tail);
        for (row, rarest) in self
            .rows(origin, length)
            .filter_map(|row| Some((row, rarest?)))
        {
            self.progress.check()?;
            model.advance_over(observations.slice(seen..row))?;
            seen = row;
            let totals = horizon.rough_totals(&model, &noise, rarest, row)?;
            let mean = summary::mean(totals.decreasing());
            for &(target, _) in &usable {
                let (measure, level) = targets[target];
                let value = rescaled(row, mean, measured(&totals, measure, level)?);
                block.forecasts.push((target, row, vec![value]));
            }
        }
        Ok(())
    }
}

/// The first warning of each kind, with the number of windows that had that kind.
#[derive(Default)]
struct Tally {
    kinds: Vec<(Warning, usize)>,
    first_failure: Option<Error>,
}

impl Tally {
    fn add(&mut self, block: Block) {
        let mut warnings = block.warnings;
        if let Some(error) = block.failure {
            warnings.push(Warning::new(
                WarningKind::FailedRefits,
                format!("no forecast, because {error}"),
            ));
            self.first_failure.get_or_insert(error);
        }
        for (position, warning) in warnings.iter().enumerate() {
            if warnings[..position]
                .iter()
                .any(|earlier| earlier.kind() == warning.kind())
            {
                continue;
            }
            match self
                .kinds
                .iter_mut()
                .find(|(first, _)| first.kind() == warning.kind())
            {
                Some((_, count)) => *count += 1,
                None => self.kinds.push((warning.clone(), 1)),
            }
        }
    }

    fn warnings(&self, windows: usize) -> Vec<Warning> {
        let counted = |(first, count): &(Warning, usize)| {
            Warning::new(
                first.kind(),
                format!(
                    "{first} (in {count} of {windows} windows; any figures are from the first)"
                ),
            )
        };
        self.kinds.iter().map(counted).collect()
    }
}
