//! One model's rolling forecasts.

use evt_core::{Level, Matrix, Measure};
use expectile_reg::{Backtest, Forecasts, Horizon, Track};
use portfolio::{History, Portfolio};

use super::BacktestPlan;
use crate::{
    control::Control,
    error::Result,
    methods::series::SeriesSettings,
    spec::{Ask, ModelKind},
};

/// The positions behind a series, and the amount of each.
pub(crate) type Book<'a> = (&'a History, &'a [f64]);

pub(super) struct Run {
    pub(super) model: ModelKind,
    pub(super) settings: SeriesSettings,
    pub(super) targets: Vec<(Measure, Level)>,
    pub(super) forecasts: Forecasts,
}

impl Run {
    pub(super) fn new(
        plan: &BacktestPlan,
        (model, settings): (ModelKind, SeriesSettings),
        ask: &Ask,
        series: &[f64],
        covariates: Option<&Matrix>,
        book: Option<Book>,
        control: &Control,
    ) -> Result<Self> {
        // Shortfalls come last, so that the other columns stay where programs expect them.
        let pairs = ask
            .levels
            .iter()
            .flat_map(|&level| [(Measure::Quantile, level), (Measure::Expectile, level)]);
        let targets: Vec<_> = pairs
            .chain(ask.levels.iter().map(|&level| (Measure::Shortfall, level)))
            .collect();
        let (horizon, progress) = (
            Horizon::new(ask.horizon)?.seed(control.seed()),
            control.progress("Refitting"),
        );
        let backtest = Backtest::new(settings.series(ask.confidence), plan.window)
            .refit_every(plan.refit_every)
            .horizon(horizon.clone())
            .progress(progress.clone());
        let forecasts = match (book, covariates.filter(|_| !settings.is_constant())) {
            (Some((history, amounts)), _) if model == ModelKind::Auto => {
                let windows = (plan.window, plan.refit_every);
                Portfolio::new().backtest(history, amounts, windows, horizon, &targets, progress)?
            }
            (_, Some(covariates)) => backtest.run_with(series, covariates, &targets)?,
            (_, None) => backtest.run(series, &targets)?,
        };
        Ok(Self {
            model,
            settings,
            targets,
            forecasts,
        })
    }

    /// The forecasts of the quantile, the expectile and the shortfall at one of the levels.
    pub(super) fn tracks(&self, level: usize) -> [&Track; 3] {
        let tracks = self.forecasts.tracks();
        [2 * level, 2 * level + 1, 2 * tracks.len() / 3 + level].map(|target| &tracks[target])
    }
}
