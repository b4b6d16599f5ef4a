//! A fitted model of maxima, and its law at a point.

use std::{borrow::Cow, sync::Arc};

use super::{
    gev::{Climate, Gev},
    profile,
    record::{Axes, Record},
    surface::Surface,
};
use crate::{
    Error, Estimate, Level, Rate, Result, Warning, WarningKind, check,
    law::{self, Distribution, Functional, Law, Year},
    tail::{assuming_a_mean, percentiles},
};

/// The law of a year's maximum at every point of the covariates, with its uncertainty.
#[derive(Debug, Clone)]
pub struct MaximaModel {
    pub(super) axes: Axes,
    pub(super) doubt: Arc<Doubt>,
    pub(super) years: usize,
    pub(super) confidence: Level,
}

/// What the intervals come from.
#[derive(Debug)]
pub(super) enum Doubt {
    Draws(Vec<Climate>),
    Likelihood { record: Record, peak: Vec<f64> },
}

impl MaximaModel {
    /// The law at a point, which has a value for each covariate.
    pub fn law(&self, point: &[f64]) -> Result<MaximaLaw> {
        check::length("the point", point.len(), self.axes.0.len())?;
        check::finite("the point", point)?;
        let point = self.axes.standard(point);
        let (draws, best) = match &*self.doubt {
            Doubt::Draws(draws) => {
                let draws = Vec::from_iter(draws.iter().map(|draw| draw.at(&point)));
                let best = Gev::middle(&draws);
                (draws, best)
            }
            Doubt::Likelihood { record, peak } => {
                (Vec::new(), Surface::linear(record).climate(peak).at(&point))
            }
        };
        if Gev::new(best.location, best.scale, best.shape).is_err() {
            let cause = "the fitted law overflows at this point";
            return Err(Error::unsuitable(cause, "use a point nearer the data"));
        }
        let model = self.clone();
        Ok(MaximaLaw {
            model,
            point,
            best,
            draws,
            warnings: Vec::new(),
        })
    }

    /// The confidence of its intervals.
    pub fn confidence(&self) -> Level {
        self.confidence
    }

    /// The same model, with intervals of another confidence.
    #[must_use]
    pub fn with_confidence(self, confidence: Level) -> Self {
        Self { confidence, ..self }
    }
}

/// The estimated law of a year's maximum at one point.
#[derive(Debug, Clone)]
pub struct MaximaLaw {
    model: MaximaModel,
    point: Vec<f64>,
    best: Gev,
    /// Empty for maximum likelihood.
    draws: Vec<Gev>,
    warnings: Vec<Warning>,
}

impl MaximaLaw {
    /// The law that gives the estimates.
    pub fn gev(&self) -> Gev {
        self.best
    }

    pub(crate) fn draws(&self) -> &[Gev] {
        &self.draws
    }

    /// Adds warnings that each of its estimates carries.
    #[must_use]
    pub fn with_warnings(mut self, warnings: impl IntoIterator<Item = Warning>) -> Self {
        self.warnings.extend(warnings);
        self
    }

    /// The level that a year exceeds with probability `1 / years`.
    pub fn return_level(&self, years: f64) -> Result<Estimate> {
        Year::new(self, Rate::known(1.0)?).return_level(years)
    }

    /// The shape ξ.
    pub fn tail_index(&self) -> Result<Estimate> {
        self.compare(self, &|law, _| law.shape)
    }

    /// The largest possible value, if the interval of the shape lies below zero.
    pub fn endpoint(&self) -> Option<Estimate> {
        let is_bounded = self.tail_index().ok()?.interval()?.upper() < 0.0;
        is_bounded.then(|| self.compare(self, &|law, _| law.endpoint()).ok())?
    }

    /// How far the level of so many `years` lies above that of an `other` law.
    pub fn change(&self, other: &Self, years: f64) -> Result<Estimate> {
        if !(years > 1.0 && years.is_finite()) {
            return Err(Error::out_of_range(
                "the return period",
                years,
                "above 1 year",
            ));
        }
        let level = |law: &Gev| law.exceeded_with(years.recip());
        self.compare(other, &|here, there| level(here) - level(there))
    }

    /// How many times likelier a year is to exceed `value` than under an `other` law.
    ///
    /// If the other law ends below the value, the ratio is infinite. The estimate is then its lower
    /// limit, and a warning says so.
    pub fn ratio(&self, other: &Self, value: f64) -> Result<Estimate> {
        check::finite("the value to exceed", &[value])?;
        let ratio = |here: &Gev, there: &Gev| here.survival(value) / there.survival(value);
        // This share of the two chances stays finite where the ratio does not.
        let share = |here: &Gev, there: &Gev| 1.0 / (1.0 + ratio(there, here));
        let [lower, upper] = self
            .limits(other, &share)
            .map(|share| share / (1.0 - share));
        let best = ratio(&self.best, &other.best);
        if best.is_finite() {
            let estimate = Estimate::new(best)?;
            return Ok(self.finish(estimate, [lower.min(best), upper.max(best)]));
        }
        if best.is_nan() || !lower.is_finite() {
            let place = if best.is_nan() {
                "both points"
            } else {
                "the other point, so the ratio is infinite"
            };
            let cause = format!("the event lies beyond the end of the fitted law at {place}");
            return Err(Error::unsuitable(cause, "ask about a milder one"));
        }
        let message = "the event lies beyond the end of the fitted law at the other point, so the ratio may be infinite; its lower limit is given";
        let warning = Warning::new(WarningKind::OnBoundary, message);
        Ok(self.finish(
            Estimate::new(lower)?.with_warning(warning),
            [lower, f64::INFINITY],
        ))
    }

    fn compare(&self, other: &Self, quantity: &dyn Fn(&Gev, &Gev) -> f64) -> Result<Estimate> {
        let value = quantity(&self.best, &other.best);
        let [lower, upper] = self.limits(other, quantity);
        Ok(self.finish(law::finite(value)?, [lower.min(value), upper.max(value)]))
    }

    /// Two laws of one model share its errors, and those of different models do not.
    fn limits(&self, other: &Self, quantity: &dyn Fn(&Gev, &Gev) -> f64) -> [f64; 2] {
        let is_shared = Arc::ptr_eq(&self.model.doubt, &other.model.doubt);
        if let Doubt::Likelihood { record, peak } = &*self.model.doubt {
            let surface = Surface::linear(record);
            let of_parameters = |at: &[f64]| {
                let climate = surface.climate(at);
                quantity(&climate.at(&self.point), &climate.at(&other.point))
            };
            return match is_shared {
                true => profile::limits(&surface, peak, self.model.confidence, &of_parameters),
                false => [f64::NAN; 2],
            };
        }
        // Draws are in the order of their shapes, which a stride of no common factor undoes.
        let mixed = |count| {
            (0..count)
                .map(|draw| other.draws[draw * 151 % count])
                .collect()
        };
        let others = if is_shared {
            Cow::from(&other.draws)
        } else {
            Cow::Owned(mixed(other.draws.len()))
        };
        let values = self
            .draws
            .iter()
            .zip(&*others)
            .map(|(here, there)| quantity(here, there));
        let values = Vec::from_iter(
            values
                .filter(|value| !value.is_nan())
                .map(|value| value.min(f64::MAX)),
        );
        match values.is_empty() {
            true => [f64::NAN; 2],
            false => percentiles(&values, self.model.confidence),
        }
    }

    fn finish(&self, estimate: Estimate, [lower, upper]: [f64; 2]) -> Estimate {
        // Limits that are unknown have closed on the value.
        let lower = if lower == upper && self.draws.is_empty() {
            f64::NAN
        } else {
            lower
        };
        let estimate = estimate.with_interval(lower, upper, self.model.confidence);
        self.warnings
            .iter()
            .cloned()
            .fold(estimate, Estimate::with_warning)
    }
}

impl Law for MaximaLaw {
    fn best(&self) -> &dyn Distribution {
        &self.best
    }

    fn infer(&self, quantity: Functional) -> Result<Estimate> {
        if self.draws.is_empty() {
            return self.compare(self, &|law, _| quantity(law));
        }
        let (value, confidence) = (quantity(&self.best), self.model.confidence);
        let estimate = law::finite(value)?;
        let draws = self.draws.iter().map(|law| quantity(law)).collect();
        assuming_a_mean(draws, "estimate", confidence, |draws| {
            let [lower, upper] = percentiles(draws, confidence);
            Ok(self.finish(estimate, [lower.min(value), upper.max(value)]))
        })
    }

    fn sample_size(&self) -> usize {
        self.model.years
    }
}
