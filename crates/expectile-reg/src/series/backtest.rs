//! Forecasts from a rolling window.

use std::sync::atomic::{AtomicUsize, Ordering};

use evt_core::{Error, Level, Measure, Progress, Result, Warning, WarningKind, check};
use rayon::prelude::*;

use super::{Series, Track};

/// Enough that the threads rarely wait for each other at the end of a batch.
const FITS_PER_THREAD: usize = 128;

/// Settings for forecasting each value of a series from the `window` values before it.
///
/// Every window is fitted on its own, so no forecast can depend on its own value or a later one.
/// Judge the result with [`evt_core::backtest`].
#[derive(Debug, Clone)]
pub struct Backtest {
    settings: Series,
    window: usize,
    refit_every: usize,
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
    /// Each target that could be estimated, with its value at every step.
    forecasts: Vec<(usize, Vec<f64>)>,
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

    /// Reports each finished fit.
    #[must_use]
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// Forecasts each target along a series in time order. Fails if no window can be fitted.
    pub fn run(&self, series: &[f64], targets: &[(Measure, Level)]) -> Result<Forecasts> {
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
        let origins: Vec<usize> = (self.window..series.len())
            .step_by(self.refit_every)
            .collect();
        let done = AtomicUsize::new(0);
        let mut tracks: Vec<_> = targets.iter().map(|_| Track::new(series.len())).collect();
        let mut tally = Tally::default();
        let forecast = |&origin: &usize| {
            let block = self.block(series, origin, targets);
            self.progress
                .report(done.fetch_add(1, Ordering::Relaxed) + 1, origins.len());
            block
        };
        // In batches, so that a long series does not hold the results of all its windows twice.
        for batch in origins.chunks(FITS_PER_THREAD * rayon::current_num_threads()) {
            let blocks: Vec<_> = batch.par_iter().with_max_len(4).map(forecast).collect();
            for (&origin, block) in batch.iter().zip(blocks) {
                for (target, values) in &block.forecasts {
                    tracks[*target].extend(origin, values);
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

    fn block(&self, series: &[f64], origin: usize, targets: &[(Measure, Level)]) -> Block {
        let steps = self.refit_every.min(series.len() - origin);
        let mut block = Block::default();
        let mut fill = || {
            let fit = self.settings.fit(&series[origin - self.window..origin])?;
            let places = fit.forecasts(&series[origin..origin + steps - 1])?;
            block.warnings = fit.warnings().to_vec();
            let mut outcome = Ok(());
            for (target, &(measure, level)) in targets.iter().enumerate() {
                match fit.risk(measure, level) {
                    Ok(risk) => {
                        let values = places.iter().map(|&place| risk.value_at(place));
                        block.forecasts.push((target, values.collect()));
                    }
                    Err(error) => outcome = Err(error),
                }
            }
            outcome
        };
        block.failure = fill().err();
        block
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
