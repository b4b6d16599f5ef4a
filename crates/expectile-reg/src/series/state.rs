//! The running filter that a model's coefficients define.

use super::covariates::{Effect, Observations};
use super::parameters::SeriesParameters;
use super::recursion::Recursion;
use super::volatility::{Form, START_SPAN, Volatility};
use crate::LocationScale;

/// The gradients of `g/σ` in the mean's coefficients, and of `ln σ` in the scale's.
pub(super) type Gradients = [Vec<f64>; 2];

/// A filter that is ready to forecast the next value.
#[derive(Debug, Clone)]
pub(super) struct State {
    pub(super) mean: Recursion,
    pub(super) variance: Volatility,
    /// With its share of the scale.
    pub(super) threshold: Option<(f64, Volatility)>,
    mean_effects: Vec<Effect>,
    pub(super) scale_effects: Vec<Effect>,
    /// The drivers of the next value's scale.
    pub(super) drivers: Vec<f64>,
    tracked: bool,
}

impl State {
    /// The filter before the first observation, started from the first few.
    pub(super) fn new(parameters: &SeriesParameters, observations: Observations) -> Self {
        let SeriesParameters {
            ar,
            ma,
            alpha,
            beta,
            mean_effects,
            scale_effects,
            ..
        } = parameters;
        let mut mean = Recursion::mean(
            &parameters.mean_coefficients(),
            (ar.len(), ma.len()),
            observations.values[0],
        );
        let mut drivers = vec![0.0; scale_effects.len()];
        set_drivers(mean.extras(), mean_effects, observations.row(0));
        set_drivers(&mut drivers, scale_effects, observations.row(0));

        let (mut rehearsal, mut next) = (mean.clone(), drivers.clone());
        let rehearse = |(value, covariates): (f64, &[f64])| {
            let step = (
                rehearsal.observe(value) / factor(scale_effects, &next),
                next.clone(),
            );
            set_drivers(rehearsal.extras(), mean_effects, covariates);
            set_drivers(&mut next, scale_effects, covariates);
            step
        };
        let first: Vec<_> = observations.iter().take(START_SPAN).map(rehearse).collect();
        let form = if parameters.gamma.is_some() {
            Form::Leverage
        } else {
            Form::Symmetric
        };
        Self {
            mean,
            variance: Volatility::new(
                form,
                (alpha.len(), beta.len()),
                &parameters.variance_coefficients(),
                &first,
            ),
            threshold: parameters.threshold.map(|model| {
                (
                    model.weight,
                    Volatility::new(Form::Threshold, (1, 1), &model.coefficients(), &first),
                )
            }),
            mean_effects: mean_effects.clone(),
            scale_effects: scale_effects.clone(),
            drivers,
            tracked: false,
        }
    }

    /// Makes a new filter keep up its [`gradients`](Self::gradients).
    pub(super) fn tracked(mut self) -> Self {
        self.tracked = true;
        self.step_gradients();
        self
    }

    pub(super) fn forecast(&self) -> LocationScale {
        LocationScale::unchecked(self.mean.value(), self.factor() * self.deviation())
    }

    /// Takes in the next value and the covariates known with it, and gives the forecast that had
    /// been made of the value.
    pub(super) fn observe(&mut self, value: f64, covariates: &[f64]) -> LocationScale {
        let (location, factor) = (self.mean.value(), self.factor());
        let forecast = LocationScale::unchecked(location, factor * self.deviation());
        self.mean.push(value, value - location);
        let deflated = (value - location) / factor;
        self.variance.observe(deflated, &self.drivers);
        if let Some((_, threshold)) = &mut self.threshold {
            threshold.observe(deflated, &self.drivers);
        }
        set_drivers(self.mean.extras(), &self.mean_effects, covariates);
        set_drivers(&mut self.drivers, &self.scale_effects, covariates);
        if self.tracked {
            self.step_gradients();
        }
        forecast
    }

    /// The standardised residual of each of these observations, which it takes in.
    pub(super) fn residuals(&mut self, observations: Observations) -> Vec<f64> {
        observations
            .iter()
            .map(|(value, row)| self.observe(value, row).residual(value))
            .collect()
    }

    /// Writes the gradients of the next forecast. The filter must be [`tracked`](Self::tracked).
    pub(super) fn gradients(&self, [mean, scale]: &mut Gradients) {
        let deviation = self.deviation();
        // The mean's list serves first to add up the gradient in the covariates' effects.
        mean.clone_from(&self.drivers);
        scale.clear();
        match &self.threshold {
            None => self.variance.log_gradient(1.0, scale, mean),
            Some((weight, threshold)) => {
                let share = weight * threshold.deviation() / deviation;
                self.variance.log_gradient(1.0 - share, scale, mean);
                threshold.log_gradient(share, scale, mean);
                scale.push((threshold.deviation() - self.variance.deviation()) / deviation);
            }
        }
        scale.append(mean);
        let precision = (self.factor() * deviation).recip();
        mean.extend(self.mean.gradient().iter().map(|slope| precision * slope));
    }

    /// Changes the scale's coefficients a little, as if they had always been so.
    pub(super) fn nudge_scale(&mut self, change: &[f64]) {
        let (own, effects) = change.split_at(change.len() - self.drivers.len());
        let (variance, rest) = own.split_at(self.variance.recursion.coefficients.len());
        self.variance.nudge(variance, effects);
        if let (Some((weight, threshold)), [own @ .., by_weight]) = (&mut self.threshold, rest) {
            threshold.nudge(own, effects);
            *weight += by_weight;
        }
        for (effect, change) in self.scale_effects.iter_mut().zip(effects) {
            effect.coefficient += change;
        }
    }

    /// The logarithm of the factor by which the covariates multiply the next scale.
    pub(super) fn index(&self) -> f64 {
        index(&self.scale_effects, &self.drivers)
    }

    /// Each effect with its latest driver.
    pub(super) fn effects(&self) -> impl Iterator<Item = (&Effect, f64)> {
        let in_mean = &self.mean.regressors[self.mean.feedback.end..];
        let effects = self.scale_effects.iter().chain(&self.mean_effects);
        effects.zip(self.drivers.iter().chain(in_mean).copied())
    }

    /// Everything that changes from step to step.
    #[cfg(feature = "serde")]
    pub(super) fn memory(&mut self) -> impl Iterator<Item = &mut f64> {
        let threshold = self
            .threshold
            .iter_mut()
            .flat_map(|(_, model)| model.memory());
        self.mean
            .memory()
            .chain(self.variance.memory())
            .chain(threshold)
            .chain(&mut self.drivers)
    }

    fn factor(&self) -> f64 {
        factor(&self.scale_effects, &self.drivers)
    }

    /// The scale without the covariates' factor.
    fn deviation(&self) -> f64 {
        let deviation = self.variance.deviation();
        match &self.threshold {
            Some((weight, threshold)) => deviation + weight * (threshold.deviation() - deviation),
            None => deviation,
        }
    }

    fn step_gradients(&mut self) {
        self.mean.next_gradient();
        self.variance.recursion.next_gradient();
        if let Some((_, threshold)) = &mut self.threshold {
            threshold.recursion.next_gradient();
        }
    }
}

fn set_drivers(drivers: &mut [f64], effects: &[Effect], covariates: &[f64]) {
    for ((driver, effect), &covariate) in drivers.iter_mut().zip(effects).zip(covariates) {
        *driver = effect.driver(covariate);
    }
}

fn index(effects: &[Effect], drivers: &[f64]) -> f64 {
    effects
        .iter()
        .zip(drivers)
        .map(|(effect, driver)| effect.coefficient * driver)
        .sum()
}

fn factor(effects: &[Effect], drivers: &[f64]) -> f64 {
    if effects.is_empty() {
        1.0
    } else {
        index(effects, drivers).exp()
    }
}
