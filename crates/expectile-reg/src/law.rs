//! The whole law of the response, at one point or time.

use std::{cell::OnceCell, sync::OnceLock};

use evt_core::{
    Estimate, Level, Measure, Result, TailFit, Warning,
    law::{Bracket, Distribution, Functional, Law, Tabulated},
};

use crate::risk::{IntervalForm, LocationScale, Risk};

/// The law of a model's noise, which keeps the work that all its points share.
///
/// ```
/// use evt_core::{law::Law, random::Stream};
/// use expectile_reg::Series;
///
/// let mut stream = Stream::new(1, 0);
/// let losses: Vec<f64> = (0..5_000).map(|_| stream.normal()).collect();
/// let model = Series::new().fit(&losses)?.into_model();
///
/// let noise = model.noise();
/// let chance = noise.at(model.forecast()).exceedance(2.326)?;
/// assert!(chance.interval().is_some_and(|interval| interval.contains(0.01)));
/// # Ok::<(), expectile_reg::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct NoiseLaw {
    tail: TailFit,
    /// What censoring multiplies the tail by.
    factor: f64,
    /// The censoring point, below which the response cannot be.
    floor: Option<f64>,
    form: IntervalForm,
    prepared: Vec<((Measure, Level), Result<Risk>)>,
    /// The quantile at each tabulated level.
    quantiles: OnceLock<Result<Vec<Risk>>>,
}

impl NoiseLaw {
    /// From the tail of some residuals.
    pub fn new(tail: TailFit) -> Self {
        Self {
            tail,
            factor: 1.0,
            floor: None,
            form: IntervalForm::default(),
            prepared: Vec::new(),
            quantiles: OnceLock::new(),
        }
    }

    pub(crate) fn censored(self, factor: f64, floor: Option<f64>) -> Self {
        Self {
            factor,
            floor,
            ..self
        }
    }

    /// Sets the form of the intervals.
    #[must_use]
    pub fn interval_form(self, form: IntervalForm) -> Self {
        Self {
            form,
            ..Self::new(self.tail).censored(self.factor, self.floor)
        }
    }

    /// Works out these measures of the noise now, which spares each point nearly all of its time.
    #[must_use]
    pub fn prepared_for(self, targets: &[(Measure, Level)]) -> Self {
        let risk = |&(measure, level): &_| ((measure, level), self.risk(measure, level));
        Self {
            prepared: targets.iter().map(risk).collect(),
            ..self
        }
    }

    /// The [`Law`] of the response at a location and scale.
    pub fn at(&self, place: LocationScale) -> PlacedLaw<'_> {
        PlacedLaw {
            noise: self,
            place,
            doubt: None,
            bracket: OnceCell::new(),
        }
    }

    fn risk(&self, measure: Measure, level: Level) -> Result<Risk> {
        let estimate = self
            .tail
            .estimate(measure, level)?
            .rescaled(0.0, self.factor)?;
        Ok(Risk::new(estimate)
            .floored(self.floor)
            .interval_form(self.form))
    }

    fn quantiles(&self) -> Result<&[Risk]> {
        let bare = |level| Ok(self.risk(Measure::Quantile, level)?.without_warnings());
        let all = self
            .quantiles
            .get_or_init(|| Tabulated::levels().map(bare).collect());
        all.as_deref().map_err(Clone::clone)
    }
}

/// The law of `g + σ ε`, with the errors of all three.
#[derive(Debug, Clone)]
pub struct PlacedLaw<'a> {
    noise: &'a NoiseLaw,
    place: LocationScale,
    doubt: Option<Warning>,
    bracket: OnceCell<Result<Bracket>>,
}

impl PlacedLaw<'_> {
    /// Gives each of its estimates a warning, such as that the point lies outside the data.
    #[must_use]
    pub fn with_doubt(self, doubt: Option<Warning>) -> Self {
        Self {
            doubt,
            bracket: OnceCell::new(),
            ..self
        }
    }

    /// The same law as a table of quantiles with their limits.
    pub fn bracket(&self) -> Result<Bracket> {
        let (tail, mut risks) = (&self.noise.tail, self.noise.quantiles()?.iter());
        let band = |_| {
            let estimate = risks
                .next()
                .map_or(Estimate::new(f64::NAN), |risk| risk.at(self.place))?;
            let [lower, upper] = estimate
                .limits()
                .unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
            Ok([lower, estimate.value(), upper])
        };
        Ok(
            Bracket::tabulate(band, tail.confidence(), tail.sample_size())?
                .with_warnings(self.doubt.clone()),
        )
    }

    fn floor(&self) -> f64 {
        self.noise.floor.unwrap_or(f64::NEG_INFINITY)
    }

    fn residual(&self, value: f64) -> f64 {
        self.place.residual(value) / self.noise.factor
    }
}

impl Distribution for PlacedLaw<'_> {
    fn exceeded_with(&self, chance: f64) -> f64 {
        let noise = self.noise.factor * self.noise.tail.exceeded_with(chance);
        self.place.response(noise).max(self.floor())
    }

    fn survival(&self, value: f64) -> f64 {
        match value < self.floor() {
            true => 1.0,
            false => self.noise.tail.survival(self.residual(value)),
        }
    }

    fn area(&self, from: f64, to: f64) -> f64 {
        let (floor, scale) = (self.floor(), self.noise.factor * self.place.scale());
        let above = self
            .noise
            .tail
            .area(self.residual(from.max(floor)), self.residual(to));
        (to.min(floor) - from).max(0.0) + scale * above
    }

    fn mean(&self) -> f64 {
        let lowest = self.exceeded_with(1.0);
        lowest + self.area(lowest, f64::INFINITY)
    }

    fn precision(&self) -> f64 {
        self.noise.tail.precision()
    }
}

impl Law for PlacedLaw<'_> {
    fn best(&self) -> &dyn Distribution {
        self
    }

    fn infer(&self, quantity: Functional) -> Result<Estimate> {
        let bracket = self.bracket.get_or_init(|| self.bracket());
        bracket
            .as_ref()
            .map_err(Clone::clone)?
            .infer_around(self, quantity)
    }

    fn sample_size(&self) -> usize {
        self.noise.tail.sample_size()
    }

    /// As in the paper, a measure of the response is `g + σ ·` that of the noise.
    fn estimate(&self, measure: Measure, level: Level) -> Result<Estimate> {
        let mut prepared = self.noise.prepared.iter();
        let estimate = match prepared.find(|(target, _)| *target == (measure, level)) {
            Some((_, risk)) => risk.as_ref().map_err(Clone::clone)?.at(self.place),
            None => self.noise.risk(measure, level)?.at(self.place),
        };
        Ok(self
            .doubt
            .iter()
            .cloned()
            .fold(estimate?, Estimate::with_warning))
    }
}
