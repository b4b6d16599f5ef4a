//! What actuaries and engineers ask of a fit: layers, probabilities and return levels.

use super::{dependence::Dependence, fit::TailFit, lattice, law::TailLaw, model::Model};
use crate::{
    Estimate, Layer, Level, Measure, Rate, Result, check,
    law::{self, Distribution, Functional, Law, Year},
};

impl TailFit {
    /// The expected payment of a layer, per row. It may start below the threshold.
    ///
    /// Only an unlimited layer needs a mean, and fails with
    /// [`InfiniteMean`](crate::Error::InfiniteMean) without one.
    pub fn layer(&self, layer: Layer) -> Result<Estimate> {
        self.require_mean(layer.to().is_infinite())?;
        let body_error = (self.inside()).area_error(self.cut(), layer.from(), layer.to());
        let estimate = self.infer_named("unlimited layer", &|law| law.layer(layer), body_error)?;
        Ok(estimate.confined(0.0, layer.to() - layer.from()))
    }

    /// The expected payment of a layer in a year of `per_year` rows, a number that is taken as known.
    pub fn yearly_layer(&self, layer: Layer, per_year: f64) -> Result<Estimate> {
        self.year(Rate::known(per_year)?).layer(layer)
    }

    /// The probability that a row exceeds `value`: the inverse of [`TailFit::quantile`].
    pub fn exceedance_probability(&self, value: f64) -> Result<f64> {
        check::finite("the value to exceed", &[value])?;
        Ok(match &self.model {
            _ if self.is_in_body(value) => self.rows.survival(value),
            Model::Frozen(frozen) => frozen.survival(value, self.rows.share(self.tail_size())),
            _ => self.law().survival(value),
        })
    }

    /// That probability with its interval.
    pub fn exceedance(&self, value: f64) -> Result<Estimate> {
        let probability = self.exceedance_probability(value)?;
        let survival = |law: &TailLaw| law.survival(value);
        let estimate = match self.model {
            _ if self.is_in_body(value) => {
                let count = self.sample().count_above(value);
                self.between(probability, self.inside().wilson(probability, count))?
            }
            Model::Frozen(_) => {
                let draws: Vec<f64> = self.draws().iter().map(survival).collect();
                self.interval(probability, &draws)?
            }
            _ => self.infer_named("probability", &survival, 0.0)?,
        };
        let estimate = estimate.confined(0.0, 1.0);
        Ok(law::doubting_rarity(estimate, probability, self.rows.len()))
    }

    /// A year of rows at this rate. It counts the losses that stayed below their own deductibles,
    /// and [each cluster once](Self::counts_clusters).
    pub fn year(&self, rows: Rate) -> Year<'_> {
        let losses = rows.scaled(self.rows.losses_per_row(), 0.0);
        match self.clusters() {
            Some(clusters) if self.allows_for_clusters() => {
                let episodes = Episodes {
                    fit: self,
                    clusters,
                };
                Year::new(episodes, losses).clustered(clusters.extremal_index, 0.0)
            }
            Some(found) => Year::new(self, losses).clustered(found.extremal_index, found.log_error),
            None => Year::new(self, losses),
        }
    }

    /// The level that is exceeded once in `years` on average, with `per_year` rows to a year.
    ///
    /// For yearly maxima it is the level that a year exceeds with probability `1 / years`.
    pub fn return_level(&self, years: f64, per_year: f64) -> Result<Estimate> {
        self.year(Rate::known(per_year)?).return_level(years)
    }

    /// The mean number of years between the times that `value` is exceeded: the inverse of
    /// [`TailFit::return_level`].
    pub fn return_period(&self, value: f64, per_year: f64) -> Result<Estimate> {
        self.year(Rate::known(per_year)?).return_period(value)
    }

    /// The separate chances that a year of `per_year` rows has of exceeding a high value: fewer than
    /// the rows if they cluster, and more if some losses stay below their own deductibles.
    pub fn events_per_year(&self, per_year: f64) -> Result<f64> {
        Ok(self.year(Rate::known(per_year)?).events().per_year())
    }

    fn is_in_body(&self, value: f64) -> bool {
        !self.settings.maxima && value <= self.threshold()
    }
}

/// The fit's own estimates of each, which a power law does not take from its [`TailFit::law`].
impl Distribution for TailFit {
    fn exceeded_with(&self, chance: f64) -> f64 {
        match &self.model {
            Model::Frozen(_) if chance < self.rows.share(self.tail_size()) => {
                Level::new(1.0 - chance)
                    .and_then(|level| self.value(Measure::Quantile, level))
                    .unwrap_or_else(|_| self.law().exceeded_with(chance))
            }
            _ => self.law().exceeded_with(chance),
        }
    }

    fn survival(&self, value: f64) -> f64 {
        (self.exceedance_probability(value)).unwrap_or_else(|_| self.law().survival(value))
    }

    fn area(&self, from: f64, to: f64) -> f64 {
        self.law().area(from, to)
    }

    fn mean(&self) -> f64 {
        self.law().mean()
    }

    fn precision(&self) -> f64 {
        self.law().precision()
    }
}

/// Inside the data the sample speaks for itself, and the published estimators have their own forms.
impl Law for TailFit {
    fn best(&self) -> &dyn Distribution {
        self
    }

    fn infer(&self, quantity: Functional) -> Result<Estimate> {
        self.infer_named("measure", &|law| quantity(law), 0.0)
    }

    fn sample_size(&self) -> usize {
        self.rows.len()
    }

    fn estimate(&self, measure: Measure, level: Level) -> Result<Estimate> {
        self.estimate(measure, level)
    }

    fn exceedance(&self, value: f64) -> Result<Estimate> {
        self.exceedance(value)
    }

    fn layer(&self, layer: Layer) -> Result<Estimate> {
        self.layer(layer)
    }
}

/// A fit whose draws carry the error of the extremal index too, in the chance of a high value.
struct Episodes<'a> {
    fit: &'a TailFit,
    clusters: Dependence,
}

impl Episodes<'_> {
    /// `quantity` of each draw, given its extremal index over the estimate.
    fn draws(&self, quantity: impl Fn(&TailLaw, f64) -> f64) -> Vec<f64> {
        let Dependence {
            extremal_index,
            log_error,
            ..
        } = self.clusters;
        let error = |draw| (lattice::scores(draw).clusters * log_error).exp();
        let draws = self.fit.draws().iter().enumerate();
        draws
            .map(|(draw, law)| quantity(law, error(draw).min(1.0 / extremal_index)))
            .collect()
    }
}

impl Law for Episodes<'_> {
    fn best(&self) -> &dyn Distribution {
        self.fit
    }

    fn infer(&self, quantity: Functional) -> Result<Estimate> {
        self.fit.infer(quantity)
    }

    fn sample_size(&self) -> usize {
        self.fit.sample_size()
    }

    fn estimate(&self, measure: Measure, level: Level) -> Result<Estimate> {
        if measure != Measure::Quantile || self.fit.is_inside(measure, level) {
            return self.fit.estimate(measure, level);
        }
        let draws = self.draws(|law, error| law.exceeded_with(level.tail() / error));
        let estimate = self
            .fit
            .interval(self.fit.exceeded_with(level.tail()), &draws)?;
        Ok(self.fit.doubting_rarity(estimate, level))
    }

    fn exceedance(&self, value: f64) -> Result<Estimate> {
        let (chance, confidence) = (self.fit.exceedance(value)?, self.fit.settings.confidence);
        if self.fit.is_in_body(value) {
            return Ok(chance);
        }
        let draws = self.draws(|law, error| law.survival(value) * error);
        let [lower, upper] = lattice::limits(&draws, confidence);
        let upper = upper.max(chance.value());
        Ok(chance.with_interval(lower.clamp(0.0, 1.0), upper, confidence))
    }

    fn layer(&self, layer: Layer) -> Result<Estimate> {
        self.fit.layer(layer)
    }
}
