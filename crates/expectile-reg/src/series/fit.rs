//! A fitted series and the questions that it answers.

use evt_core::{Estimate, Level, Matrix, Measure, Result, TailFit, Warning};

use super::covariates::Observations;
use super::model::SeriesModel;
use super::parameters::SeriesParameters;
use super::sandwich::Sandwich;
use super::settings::Series;
use super::state::State;
use crate::{LocationScale, Risk};

/// A [`SeriesModel`] with the series that it was fitted to.
#[derive(Debug, Clone)]
pub struct SeriesFit {
    model: SeriesModel,
    settings: Series,
    series: Vec<f64>,
    covariates: Option<Matrix>,
}

impl Series {
    /// Fits the filter and the tail of its residuals to a series in time order, oldest first.
    pub fn fit(&self, series: &[f64]) -> Result<SeriesFit> {
        SeriesFit::new(self, series, None)
    }

    /// [`fit`](Self::fit) with covariates, such as an index of implied volatility.
    ///
    /// Row `t` holds what was known *at the end* of period `t`, and enters the forecast of period
    /// `t + 1`. So pass them as they stand beside the series, and the last row serves the next
    /// forecast. They add to an ARMA mean and multiply a GARCH scale; see [`Effect`](crate::Effect).
    /// One that seems to know the next value raises [`LookAhead`](crate::WarningKind::LookAhead).
    pub fn fit_with(&self, series: &[f64], covariates: &Matrix) -> Result<SeriesFit> {
        SeriesFit::new(self, series, Some(covariates))
    }
}

impl SeriesFit {
    fn new(settings: &Series, series: &[f64], covariates: Option<&Matrix>) -> Result<Self> {
        Ok(Self {
            // Fitted before the series is copied, which lowers the peak memory by a quarter.
            model: SeriesModel::fit(settings, Observations::new(series, covariates)?, true)?,
            settings: settings.clone(),
            series: series.to_vec(),
            covariates: covariates.cloned(),
        })
    }

    /// The forecast of any measure for the next value.
    pub fn estimate(&self, measure: Measure, level: Level) -> Result<Estimate> {
        self.model.estimate(measure, level)
    }

    /// The expectile of the next value.
    pub fn expectile(&self, level: Level) -> Result<Estimate> {
        self.estimate(Measure::Expectile, level)
    }

    /// The quantile (Value-at-Risk) of the next value.
    pub fn quantile(&self, level: Level) -> Result<Estimate> {
        self.estimate(Measure::Quantile, level)
    }

    /// The expected shortfall of the next value.
    pub fn shortfall(&self, level: Level) -> Result<Estimate> {
        self.estimate(Measure::Shortfall, level)
    }

    /// A measure of the noise, to be placed along [`path`](Self::path) or
    /// [`forecasts`](Self::forecasts).
    pub fn risk(&self, measure: Measure, level: Level) -> Result<Risk> {
        self.model.risk(measure, level)
    }

    /// The location and scale of the next value.
    pub fn forecast(&self) -> LocationScale {
        self.model.forecast()
    }

    /// Runs the filter over values that follow the fitted series, without refitting.
    ///
    /// Entry `i` is the forecast of `later[i]` from the values before it. One more entry, the last,
    /// is the forecast of the value after them all. With covariates, use
    /// [`SeriesModel::advance_with`].
    pub fn forecasts(&self, later: &[f64]) -> Result<Vec<LocationScale>> {
        let (mut forecasts, end) = self.model.run_over(Observations::aligned(later, None))?;
        forecasts.push(self.model.forecast_from(&end));
        Ok(forecasts)
    }

    /// The fitted location and scale of each observation, given those before it. The first
    /// [`burn_in`](Self::burn_in) of them reflect the start of the recursions.
    pub fn path(&self) -> impl ExactSizeIterator<Item = LocationScale> {
        let mut state = State::new(self.parameters(), self.observations());
        self.observations()
            .iter()
            .map(move |(value, covariates)| state.observe(value, covariates))
    }

    /// The standardised residual of each observation, including the burn-in.
    pub fn residuals(&self) -> Vec<f64> {
        State::new(self.parameters(), self.observations()).residuals(self.observations())
    }

    /// How many first residuals were kept from the tail step.
    pub fn burn_in(&self) -> usize {
        self.settings
            .burn_in_for(self.parameters(), self.series.len())
    }

    /// The coefficients, which [`Series::given`] takes back.
    pub fn parameters(&self) -> &SeriesParameters {
        self.model.parameters()
    }

    /// The robust standard error of each of [`SeriesParameters::coefficients`], in the sandwich
    /// form of Bollerslev and Wooldridge (1992). It takes one pass over the series for each.
    ///
    /// A coefficient has none if it is fixed, on a bound or not determined by the data. Nor have
    /// those of [`Series::auto`], which rest on a prior as well as on the data.
    pub fn standard_errors(&self) -> Vec<Option<f64>> {
        Sandwich::new(&self.settings, self.parameters(), self.observations()).standard_errors()
    }

    /// The fitted tail of the residuals: its index, size and plots.
    pub fn tail(&self) -> &TailFit {
        self.model.tail()
    }

    /// The doubts about the filter and the tail.
    pub fn warnings(&self) -> &[Warning] {
        self.model.warnings()
    }

    /// The part that forecasts.
    pub fn model(&self) -> &SeriesModel {
        &self.model
    }

    /// The part that forecasts, to be saved or advanced.
    pub fn into_model(self) -> SeriesModel {
        self.model
    }

    fn observations(&self) -> Observations<'_> {
        Observations::aligned(&self.series, self.covariates.as_ref())
    }
}
