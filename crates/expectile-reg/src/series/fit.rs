//! A fitted series and the questions that it answers.

use evt_core::{Estimate, Level, Measure, Result, TailFit, Warning, WarningKind, check, summary};

use super::parameters::State;
use super::{Likelihood, Series, SeriesFilter, SeriesParameters};
use crate::algebra::{ErrorMoments, Gradients, Leverage};
use crate::risk::Uncertainty;
use crate::{Bootstrap, LocationScale, Risk};

/// A mean residual this many standard errors from zero shows that an intercept is missing.
const MISSING_INTERCEPT: f64 = 5.0;

/// A fitted filter, with the tail of its residuals.
#[derive(Debug, Clone)]
pub struct SeriesFit {
    parameters: SeriesParameters,
    series: Vec<f64>,
    burn_in: usize,
    /// The filter after the last observation.
    end: Tracker,
    /// Of the mean and of the variance; `None` when the filter is taken as known.
    leverages: Option<[Leverage; 2]>,
    tail: TailFit,
    warnings: Vec<Warning>,
}

impl SeriesFit {
    pub(super) fn new(settings: &Series, series: &[f64], filter: SeriesFilter) -> Result<Self> {
        let SeriesFilter {
            parameters,
            mut warnings,
        } = filter;
        let burn_in = settings.burn_in_for(series.len());
        let mut end = Tracker::new(parameters.start(series), settings.has_intercept());
        let widths = [
            1 + settings.arma.0 + settings.arma.1,
            1 + settings.garch.0 + settings.garch.1,
        ];
        let mut gradients = (!settings.published).then(|| widths.map(Gradients::new));
        let mut residuals = Vec::with_capacity(series.len());
        for &value in series {
            if let Some([mean, variance]) = &mut gradients {
                end.update_gradients();
                mean.add(1.0, &end.gradients[0]);
                variance.add(1.0, &end.gradients[1]);
            }
            residuals.push(end.state.observe(value).residual(value));
        }
        check::finite("the series of residuals", &residuals)?;
        residuals.drain(..burn_in);

        let leverages = gradients.map(|[mean, variance]| {
            let moments = error_moments(&residuals, settings.likelihood);
            [
                mean.leverage(moments.location),
                variance.leverage(moments.log_scale),
            ]
        });
        let drift = summary::mean(&residuals);
        if !settings.has_intercept()
            && drift.abs() * (residuals.len() as f64).sqrt() > MISSING_INTERCEPT
        {
            let message = format!(
                "the model has no intercept, but its residuals have mean {drift:.2}; fit one"
            );
            warnings.push(Warning::new(WarningKind::ModelCheck, message));
        }
        let tail = settings.tail.fit(&residuals)?;
        // Freed before the series is copied, which lowers the peak memory by a quarter.
        drop(residuals);
        warnings.extend_from_slice(tail.warnings());
        Ok(Self {
            parameters,
            series: series.to_vec(),
            burn_in,
            end,
            leverages,
            tail,
            warnings,
        })
    }

    /// The forecast of any measure for the next value.
    pub fn estimate(&self, measure: Measure, level: Level) -> Result<Estimate> {
        self.risk(measure, level)?.at(self.forecast())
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
        Ok(Risk::new(self.tail.estimate(measure, level)?))
    }

    /// The location and scale of the next value.
    pub fn forecast(&self) -> LocationScale {
        self.forecast_from(&mut self.end.clone())
    }

    /// Runs the filter over values that follow the fitted series, without refitting.
    ///
    /// Entry `i` is the forecast of `later[i]` from the values before it. One more entry, the last,
    /// is the forecast of the value after them all.
    pub fn forecasts(&self, later: &[f64]) -> Result<Vec<LocationScale>> {
        check::finite("the continuation of the series", later)?;
        let mut tracker = self.end.clone();
        let mut forecasts = vec![self.forecast_from(&mut tracker)];
        for &value in later {
            tracker.state.observe(value);
            let forecast = self.forecast_from(&mut tracker);
            LocationScale::new(forecast.location(), forecast.scale())?;
            forecasts.push(forecast);
        }
        Ok(forecasts)
    }

    /// The fitted location and scale of each observation, given those before it. The first
    /// [`burn_in`](Self::burn_in) of them reflect the start of the recursions.
    pub fn path(&self) -> impl ExactSizeIterator<Item = LocationScale> {
        let mut state = self.parameters.start(&self.series);
        self.series.iter().map(move |&value| state.observe(value))
    }

    /// The standardised residual of each observation, including the burn-in.
    pub fn residuals(&self) -> Vec<f64> {
        self.path()
            .zip(&self.series)
            .map(|(place, &value)| place.residual(value))
            .collect()
    }

    /// How many first residuals were kept from the tail step.
    pub fn burn_in(&self) -> usize {
        self.burn_in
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

    fn forecast_from(&self, tracker: &mut Tracker) -> LocationScale {
        let forecast = tracker.state.forecast();
        let Some(leverages) = &self.leverages else {
            return forecast;
        };
        tracker.update_gradients();
        let [location, log_scale] = [0, 1].map(|part| leverages[part].at(&tracker.gradients[part]));
        // The mean's gradient is odd in the past errors and the variance's even: no correlation.
        forecast.with_uncertainty(Uncertainty::new(location, log_scale, 0.0))
    }
}

impl Series {
    pub(crate) fn resample(
        &self,
        bootstrap: &Bootstrap,
        series: &[f64],
        targets: &[(Measure, Level)],
    ) -> Result<Vec<Estimate>> {
        let fit = self.fit(series)?;
        let estimates = targets
            .iter()
            .map(|&(measure, level)| fit.estimate(measure, level));
        let (start, kept) = series.split_at(fit.burn_in);
        let refit = |noise: Vec<f64>| {
            // The observed burn-in starts the simulation, so that it has the same length and start.
            let mut state = fit.parameters.start(series);
            let mut simulated = start.to_vec();
            for &value in start {
                state.observe(value);
            }
            for noise in noise {
                let value = state.forecast().response(noise);
                state.observe(value);
                simulated.push(value);
            }
            let parameters = self.fit_filter(&simulated)?.parameters;
            let mut state = parameters.start(&simulated);
            let residuals: Vec<f64> = simulated
                .iter()
                .map(|&v| state.observe(v).residual(v))
                .collect();
            let tail = self.tail.fit(&residuals[start.len()..])?;
            let mut state = parameters.start(series);
            for &value in start.iter().chain(kept) {
                state.observe(value);
            }
            let value = |&(measure, level)| {
                tail.estimate(measure, level)
                    .map_or(f64::NAN, |noise| state.forecast().response(noise.value()))
            };
            Ok(targets.iter().map(value).collect())
        };
        bootstrap.intervals(
            estimates.collect::<Result<_>>()?,
            &fit.residuals()[fit.burn_in..],
            refit,
        )
    }
}

/// A running filter with the gradients of `g/σ` and `ln σ` in their coefficients.
#[derive(Debug, Clone)]
struct Tracker {
    state: State,
    intercept: bool,
    gradients: [Vec<f64>; 2],
}

impl Tracker {
    fn new(state: State, intercept: bool) -> Self {
        Self {
            state,
            intercept,
            gradients: Default::default(),
        }
    }

    /// Call once before each observation, or never.
    fn update_gradients(&mut self) {
        let variance = self.state.variance.value();
        let parts = [
            (&mut self.state.mean, variance.sqrt().recip()),
            (&mut self.state.variance, 0.5 / variance),
        ];
        for (gradient, (recursion, factor)) in self.gradients.iter_mut().zip(parts) {
            gradient.clear();
            gradient.extend(recursion.next_gradient().iter().map(|slope| factor * slope));
        }
        if !self.intercept {
            self.gradients[0][0] = 0.0;
        }
    }
}

/// The sandwich's filling: what each residual says about the location and the log scale.
fn error_moments(residuals: &[f64], likelihood: Likelihood) -> ErrorMoments {
    let power = match likelihood {
        Likelihood::Gaussian => 2,
        Likelihood::Laplace => 1,
    };
    let size = |residual: f64| residual.abs().powi(power);
    let mean_size = residuals.iter().map(|&r| size(r)).sum::<f64>() / residuals.len() as f64;
    ErrorMoments::of(
        residuals
            .iter()
            .map(|&r| [r, (size(r) / mean_size - 1.0) / f64::from(power)]),
    )
}
