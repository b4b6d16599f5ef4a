//! A fitted model and the questions that it answers.

use evt_core::{Error, Estimate, Level, Measure, Result, Warning, WarningKind, check};

use crate::conditional::Conditional;
use crate::covariate::Kind;
use crate::curve::{Band, RiskCurve};
use crate::model::{Model, STORED_CONFIDENCE};
use crate::response::Transform;
use crate::surface::Reading;

/// One term of a fit, in words.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Effect {
    /// What it moves: `occurrence`, `location`, `scale`, `tail rate` or `tail weight`.
    pub part: &'static str,
    /// Its form, such as "a curve in age".
    pub term: String,
}

/// The fitted law of the response at any point. It holds none of the rows.
///
/// A *point* has one value for each covariate. NaN is a missing value, or a level not seen before.
#[derive(Debug, Clone, PartialEq)]
pub struct FlexibleFit(pub(crate) Model);

impl FlexibleFit {
    /// The estimate of any measure at a point. Outside the covariates' range it has a warning.
    pub fn estimate(&self, point: &[f64], measure: Measure, level: Level) -> Result<Estimate> {
        let band = match measure {
            Measure::Quantile => self.bands(point)?(level),
            _ => self.curve(point)?.measure(measure, level)?,
        };
        if measure != Measure::Quantile && band.value().is_infinite() {
            let tail_index = self.0.tail_index.value().max(1.0);
            return Err(Error::InfiniteMean { tail_index });
        }
        let estimate = band.estimate(self.0.confidence)?;
        Ok((self.outside_range(point).into_iter()).fold(estimate, Estimate::with_warning))
    }

    /// The quantile (Value-at-Risk) at a point.
    pub fn quantile(&self, point: &[f64], level: Level) -> Result<Estimate> {
        self.estimate(point, Measure::Quantile, level)
    }

    /// The quantile function at a point, with limits.
    pub fn bands(&self, point: &[f64]) -> Result<impl Fn(Level) -> Band + use<'_>> {
        let law = Conditional::new(&self.0, &self.read(point)?);
        Ok(move |level: Level| law.band(level.tail()))
    }

    /// The quantile function at a point without limits, which is several times as quick.
    pub fn values(&self, point: &[f64]) -> Result<impl Fn(Level) -> f64 + use<'_>> {
        let law = Conditional::central(&self.0, &self.read(point)?);
        Ok(move |level: Level| law.value(level.tail()))
    }

    /// The whole law at a point, for layers, exceedances and several measures at once.
    pub fn curve(&self, point: &[f64]) -> Result<RiskCurve> {
        let band = self.bands(point)?;
        RiskCurve::new(|level| Ok(band(level)))
    }

    /// The same fit with intervals of another confidence.
    #[must_use]
    pub fn with_confidence(mut self, confidence: Level) -> Self {
        self.0.confidence = confidence;
        self
    }

    /// The terms that were chosen.
    pub fn effects(&self) -> Vec<Effect> {
        let names: Vec<&str> = self.0.covariates.iter().map(|seen| &*seen.name).collect();
        let name = |feature: usize| self.0.layout.name(feature, &names);
        let terms =
            (self.0.predictors()).flat_map(|(part, p)| p.terms.iter().map(move |t| (part, t)));
        let effects = terms.map(|(part, term)| Effect {
            part,
            term: term.describe(name),
        });
        effects.collect()
    }

    /// Whether any of those terms reads the covariate at this place.
    pub fn uses(&self, covariate: usize) -> bool {
        let mut features = self.0.predictors().flat_map(|(_, p)| p.features());
        features.any(|feature| self.0.layout.columns(feature).contains(&covariate))
    }

    /// The scale on which the effects were fitted.
    pub fn transform(&self) -> Transform {
        self.0.link.transform()
    }

    /// The log odds against the terms and their coefficients before the data were seen. Of two
    /// fits that explain the same rows, the less complex is the better.
    pub fn complexity(&self) -> f64 {
        self.0.complexity
    }

    /// The tail index γ of all the rows, once moved to the typical location and scale.
    pub fn tail_index(&self) -> Result<Estimate> {
        let stored = self.0.tail_index;
        let factor = self.0.confidence.critical_value() / STORED_CONFIDENCE.critical_value();
        let limit = |limit: f64| stored.value() + factor * (limit - stored.value());
        Band::new(stored.value(), limit(stored.lower()), limit(stored.upper()))
            .estimate(self.0.confidence)
    }

    /// The number k of largest residuals that the tail rests on.
    pub fn tail_size(&self) -> usize {
        self.0.tail_size
    }

    /// The doubts about the fit as a whole.
    pub fn warnings(&self) -> &[Warning] {
        &self.0.warnings
    }

    /// A warning if a covariate that matters lies outside the range of the data.
    pub fn outside_range(&self, point: &[f64]) -> Option<Warning> {
        let mut covariates = self.0.covariates.iter().zip(point).enumerate();
        covariates.find_map(|(column, (seen, &value))| {
            let (low, high) = seen.range?;
            let message = match seen.kind {
                _ if !(value < low || value > high) || !self.uses(column) => return None,
                Kind::Category(_) => return None,
                Kind::Time => format!("{} is outside the dates of the data", seen.name),
                Kind::Number => {
                    format!(
                        "{} is {value}, outside the data's range of {low} to {high}",
                        seen.name
                    )
                }
            };
            Some(Warning::new(WarningKind::OutsideRange, message))
        })
    }

    fn read(&self, point: &[f64]) -> Result<Vec<Reading>> {
        check::length("the point", point.len(), self.0.covariates.len())?;
        for (seen, &value) in self.0.covariates.iter().zip(point) {
            seen.kind.check(&seen.name, 0, value)?;
        }
        let mut readings = Vec::with_capacity(self.0.layout.features.len());
        self.0.layout.read(|column| point[column], &mut readings);
        Ok(readings)
    }
}
