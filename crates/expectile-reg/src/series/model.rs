//! What is needed to forecast a series, without the series.

use evt_core::{
    Estimate, Level, Matrix, Measure, Result, TailFit, Warning, WarningKind, check, summary,
};

use super::covariates::Observations;
use super::filter::SeriesFilter;
use super::parameters::SeriesParameters;
use super::paths::IndexDynamics;
use super::precision::{Precision, density};
use super::settings::Series;
use super::state::{Gradients, State};
use crate::leverage::Leverage;
use crate::risk::Uncertainty;
use crate::{LocationScale, NoiseLaw, Risk};

/// A mean residual this many standard errors from zero shows that an intercept is missing.
const MISSING_INTERCEPT: f64 = 5.0;

/// A fitted series that forecasts and moves on: the coefficients, the filter's last state, the
/// errors of both, and the tail of the residuals.
///
/// With the `serde` feature it can be saved. It loads with no refit, and gives the same estimates
/// and intervals to the last bit.
///
/// ```
/// use evt_core::random::Stream;
/// use expectile_reg::{Level, Measure, Series};
///
/// let mut stream = Stream::new(1, 0);
/// let losses: Vec<f64> = (0..1_000).map(|_| stream.normal()).collect();
/// let mut model = Series::auto().fit(&losses)?.into_model();
///
/// let level = Level::new(0.99)?;
/// let before = model.estimate(Measure::Quantile, level)?.value();
/// model.advance(&[6.0, 8.0])?;
/// assert!(model.estimate(Measure::Quantile, level)?.value() > before);
/// # Ok::<(), expectile_reg::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct SeriesModel {
    pub(super) parameters: SeriesParameters,
    /// The filter after the last observation; tracked if there are leverages.
    pub(super) state: State,
    /// Of the mean and of the scale; `None` when the filter is taken as known.
    pub(super) leverages: Option<[Leverage; 2]>,
    /// How the covariates' factor moves, if there is one.
    pub(super) dynamics: Option<IndexDynamics>,
    pub(super) tail: TailFit,
    pub(super) warnings: Vec<Warning>,
}

impl SeriesModel {
    /// Without `intervals` the filter is taken as known, which is quicker.
    pub(super) fn fit(
        settings: &Series,
        observations: Observations,
        intervals: bool,
    ) -> Result<Self> {
        let SeriesFilter {
            parameters,
            mut warnings,
        } = SeriesFilter::new(settings, observations)?;
        let mut state = State::new(&parameters, observations);
        let mut precision = None;
        if intervals && !settings.published {
            state = state.tracked();
            precision = Some(Precision::new(&state, settings.has_intercept()));
        }
        let mut residuals = Vec::with_capacity(observations.values.len());
        let mut indices = Vec::new();
        for (value, covariates) in observations.iter() {
            if let Some(precision) = &mut precision {
                precision.add(&state);
            }
            if !parameters.scale_effects.is_empty() {
                indices.push(state.index());
            }
            residuals.push(state.observe(value, covariates).residual(value));
        }
        check::finite("the series of residuals", &residuals)?;
        let dynamics = IndexDynamics::fit(&indices, &residuals);
        let residuals = &residuals[settings.burn_in_for(&parameters, residuals.len())..];

        let density = density(&parameters, settings.likelihood);
        let leverages = precision.map(|sums| sums.leverages(&parameters, density, residuals));
        let drift = summary::mean(residuals);
        if !settings.has_intercept()
            && drift.abs() * (residuals.len() as f64).sqrt() > MISSING_INTERCEPT
        {
            let message = format!(
                "the model has no intercept, but its residuals have mean {drift:.2}; fit one"
            );
            warnings.push(Warning::new(WarningKind::ModelCheck, message));
        }
        let tail = settings.tail.fit(residuals)?;
        warnings.extend_from_slice(tail.warnings());
        Ok(Self {
            parameters,
            state,
            leverages,
            dynamics,
            tail,
            warnings,
        })
    }

    /// The forecast of any measure for the next value. For the total of several, see
    /// [`Horizon`](crate::Horizon).
    pub fn estimate(&self, measure: Measure, level: Level) -> Result<Estimate> {
        let estimate = self.risk(measure, level)?.at(self.forecast())?;
        Ok(self
            .doubt()
            .into_iter()
            .fold(estimate, Estimate::with_warning))
    }

    /// A measure of the noise, to be placed at any forecast.
    pub fn risk(&self, measure: Measure, level: Level) -> Result<Risk> {
        Ok(Risk::new(self.tail.estimate(measure, level)?))
    }

    /// The law of the noise, which gives that of the next value at its
    /// [`forecast`](Self::forecast).
    pub fn noise(&self) -> NoiseLaw {
        NoiseLaw::new(self.tail.clone())
    }

    /// The location and scale of the next value.
    pub fn forecast(&self) -> LocationScale {
        self.forecast_from(&self.state)
    }

    /// Runs the filter over values that follow, without refitting, and gives the forecast that
    /// had been made of each. On an error the model stays where it was.
    pub fn advance(&mut self, later: &[f64]) -> Result<Vec<LocationScale>> {
        self.advance_over(Observations::aligned(later, None))
    }

    /// [`advance`](Self::advance) for a model with covariates, whose rows are aligned as in
    /// [`Series::fit_with`].
    pub fn advance_with(
        &mut self,
        later: &[f64],
        covariates: &Matrix,
    ) -> Result<Vec<LocationScale>> {
        self.advance_over(Observations::new(later, Some(covariates))?)
    }

    /// The same model with intervals of another confidence.
    #[must_use]
    pub fn with_confidence(self, confidence: Level) -> Self {
        Self {
            tail: self.tail.with_confidence(confidence),
            ..self
        }
    }

    /// The coefficients, which [`Series::given`] takes back.
    pub fn parameters(&self) -> &SeriesParameters {
        &self.parameters
    }

    /// The fitted tail of the residuals: its index, size and plots.
    pub fn tail(&self) -> &TailFit {
        &self.tail
    }

    /// The doubts about the filter and the tail.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Says if a covariate of the next forecast lies outside the range that was fitted.
    pub fn doubt(&self) -> Option<Warning> {
        self.state
            .effects()
            .find_map(|(effect, driver)| effect.doubt(driver))
    }

    pub(super) fn advance_over(&mut self, later: Observations) -> Result<Vec<LocationScale>> {
        let (forecasts, state) = self.run_over(later)?;
        self.state = state;
        Ok(forecasts)
    }

    /// The forecast of each later value, and the filter after them all.
    pub(super) fn run_over(&self, later: Observations) -> Result<(Vec<LocationScale>, State)> {
        check::finite("the continuation of the series", later.values)?;
        let mut state = self.state.clone();
        let step = |(value, covariates): (f64, &[f64])| {
            check::length(
                "a row of covariates",
                covariates.len(),
                self.parameters.covariate_count(),
            )?;
            let forecast = self.forecast_from(&state);
            state.observe(value, covariates);
            let next = state.forecast();
            LocationScale::new(next.location(), next.scale())?;
            Ok(forecast)
        };
        let forecasts = later.iter().map(step).collect::<Result<_>>()?;
        Ok((forecasts, state))
    }

    pub(super) fn forecast_from(&self, state: &State) -> LocationScale {
        let Some(leverages) = &self.leverages else {
            return state.forecast();
        };
        let mut gradients = Gradients::default();
        state.gradients(&mut gradients);
        let [location, log_scale] = [0, 1].map(|part| leverages[part].at(&gradients[part]));
        // The mean's gradient is odd in the past errors and the scale's nearly even: no correlation.
        state
            .forecast()
            .with_uncertainty(Uncertainty::new(location, log_scale, 0.0))
    }
}
