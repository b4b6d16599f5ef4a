//! The step that every model shares: from a measure of the noise to one of the response.

use evt_core::{Error, Estimate, Level, Result, Warning, WarningKind, check};

/// The location `g` and the positive scale `σ` of the response, at one point or time.
///
/// One that comes from a `new()` fit also carries how uncertain the two are, which [`Risk::at`]
/// adds to the interval.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LocationScale {
    location: f64,
    scale: f64,
    uncertainty: Uncertainty,
}

impl LocationScale {
    /// A location and a scale that are taken as known.
    pub fn new(location: f64, scale: f64) -> Result<Self> {
        check::finite("the location and scale", &[location, scale])?;
        if scale <= 0.0 {
            return Err(Error::ScaleNotPositive { scale });
        }
        Ok(Self::unchecked(location, scale))
    }

    pub(crate) fn unchecked(location: f64, scale: f64) -> Self {
        Self {
            location,
            scale,
            uncertainty: Uncertainty::default(),
        }
    }

    pub(crate) fn with_uncertainty(self, uncertainty: Uncertainty) -> Self {
        Self {
            uncertainty,
            ..self
        }
    }

    /// The location `g`: the conditional mean, in the built-in models.
    pub fn location(&self) -> f64 {
        self.location
    }

    /// The scale `σ`: a conditional standard deviation for a series, and a multiple of the
    /// conditional mean absolute deviation in a regression.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    pub(crate) fn response(&self, noise: f64) -> f64 {
        self.location + self.scale * noise
    }

    pub(crate) fn residual(&self, response: f64) -> f64 {
        (response - self.location) / self.scale
    }
}

/// The covariance of the errors in `g/σ` and `ln σ`, less the part that the residuals absorb.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Uncertainty {
    pub(crate) location: f64,
    pub(crate) log_scale: f64,
    pub(crate) covariance: f64,
}

impl Uncertainty {
    pub(crate) fn new(location: f64, log_scale: f64, correlation: f64) -> Self {
        Self {
            location,
            log_scale,
            covariance: correlation * (location * log_scale).sqrt(),
        }
    }

    /// The variance of `(g + σ · noise)/σ`.
    fn variance(&self, noise: f64) -> f64 {
        (self.location + 2.0 * noise * self.covariance + noise * noise * self.log_scale).max(0.0)
    }
}

/// How an interval for the noise's measure `ξ` becomes one for the response's.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum IntervalForm {
    /// `g + σ ·` the limits of `ξ`, widened by any uncertainty in `g` and `σ`. With the paper's
    /// settings it is the paper's interval 2.
    #[default]
    LocationScale,
    /// The estimate times the limits of `ξ` over `ξ`: the paper's interval 1. It changes with the
    /// origin of the response.
    Proportional,
}

/// One risk measure of the noise, ready to be placed at any location and scale.
///
/// A fit gives one, to serve many points at little cost. It is also the way in for residuals from
/// a model of your own:
///
/// ```
/// use expectile_reg::{Level, LocationScale, Risk, Tail};
///
/// let residuals: Vec<f64> = (1..=999).map(|i| (f64::from(i) / 1000.0).powf(-0.25) - 1.0).collect();
/// let noise = Tail::new().fit(&residuals)?.expectile(Level::new(0.995)?)?;
/// let tomorrow = Risk::new(noise.clone()).at(LocationScale::new(10.0, 2.0)?)?;
/// assert_eq!(tomorrow.value(), 10.0 + 2.0 * noise.value());
/// # Ok::<(), expectile_reg::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Risk {
    noise: Estimate,
    form: IntervalForm,
    /// The censoring point, below which the response cannot be.
    floor: f64,
    /// That of the interval's confidence, which is too slow to find again at every point.
    critical_value: f64,
}

impl Risk {
    /// From the estimate of a measure of the noise.
    pub fn new(noise: Estimate) -> Self {
        let confidence = noise.interval().map(|interval| interval.confidence());
        Self {
            critical_value: confidence.map_or(0.0, Level::critical_value),
            noise,
            form: IntervalForm::default(),
            floor: f64::NEG_INFINITY,
        }
    }

    /// Sets the form of the interval.
    #[must_use]
    pub fn interval_form(self, form: IntervalForm) -> Self {
        Self { form, ..self }
    }

    pub(crate) fn floored(self, floor: Option<f64>) -> Self {
        Self {
            floor: floor.unwrap_or(self.floor),
            ..self
        }
    }

    /// The same without the noise's warnings, which would be copied at every level of every point.
    pub(crate) fn without_warnings(self) -> Self {
        let noise = self.noise.without_warnings();
        Self { noise, ..self }
    }

    /// The measure of the noise itself.
    pub fn noise(&self) -> &Estimate {
        &self.noise
    }

    /// The value of [`Risk::at`] alone, for long paths.
    pub fn value_at(&self, place: LocationScale) -> f64 {
        place.response(self.noise.value()).max(self.floor)
    }

    /// The measure of the response, with its interval.
    pub fn at(&self, place: LocationScale) -> Result<Estimate> {
        let value = self.value_at(place);
        let warnings = self.noise.warnings().iter().cloned();
        let estimate = warnings.fold(Estimate::new(value)?, Estimate::with_warning);
        let Some(interval) = self.noise.interval() else {
            return Ok(estimate);
        };
        let (noise, confidence) = (self.noise.value(), interval.confidence());
        let [lower, upper] = match self.form {
            IntervalForm::LocationScale => {
                // The filter's error is asymptotically independent of the tail's, so margins add in
                // squares on each side. An error in the scale is a factor: more room above.
                let z = self.critical_value;
                let margin = z * place.uncertainty.variance(noise).sqrt();
                let skew = (0.5 * z * place.uncertainty.log_scale.sqrt()).exp();
                let below = (noise - interval.lower()).hypot(margin / skew);
                let above = (interval.upper() - noise).hypot(margin * skew);
                [noise - below, noise + above].map(|limit| place.response(limit))
            }
            IntervalForm::Proportional => {
                [interval.lower(), interval.upper()].map(|limit| value * limit / noise)
            }
        };
        if !(lower.is_finite() && upper.is_finite()) {
            let message = "the location and scale are too uncertain here to bound the estimate";
            return Ok(estimate.with_warning(Warning::new(WarningKind::NoInterval, message)));
        }
        Ok(estimate.with_interval(lower.max(self.floor), upper.max(self.floor), confidence))
    }
}
