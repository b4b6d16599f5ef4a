//! What actuaries and engineers ask of a fit: layers, probabilities and return levels.

use super::{fit::TailFit, lattice, law::TailLaw, model::Model};
use crate::{Error, Estimate, Layer, Level, Measure, Result, check};

impl TailFit {
    /// The expected payment of a layer, per row. It may start below the threshold.
    ///
    /// Only an unlimited layer needs a mean, and fails with [`Error::InfiniteMean`] without one.
    pub fn layer(&self, layer: Layer) -> Result<Estimate> {
        self.require_mean(layer.to().is_infinite())?;
        let body_error = (self.inside()).area_error(self.cut(), layer.from(), layer.to());
        let estimate = self.infer("unlimited layer", &|law| law.layer(layer), body_error)?;
        Ok(estimate.confined(0.0, layer.to() - layer.from()))
    }

    /// The expected payment of a layer in a year of `per_year` rows, a number that is taken as known.
    pub fn yearly_layer(&self, layer: Layer, per_year: f64) -> Result<Estimate> {
        self.layer(layer)?
            .rescaled(0.0, self.losses_per_year(per_year)?)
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
            _ => self.infer("probability", &survival, 0.0)?,
        };
        let estimate = estimate.confined(0.0, 1.0);
        Ok(match Level::new(1.0 - probability) {
            Ok(level) => self.doubting_rarity(estimate, level),
            Err(_) => estimate,
        })
    }

    /// The level that is exceeded once in `years` on average, with `per_year` rows to a year.
    ///
    /// If the fit [allows for clusters](Self::allows_for_clusters), each counts as one event. For
    /// yearly maxima it is the level that a year exceeds with probability `1 / years`.
    pub fn return_level(&self, years: f64, per_year: f64) -> Result<Estimate> {
        check::positive("the return period", years)?;
        let events = self.events_per_year(per_year)?;
        let level = Level::new(1.0 - 1.0 / (years * events)).map_err(|_| {
            let allowed = format!(
                "between {:.3e} and {:.0e} years",
                1.0 / events,
                1e15 / events
            );
            Error::out_of_range("the return period", years, allowed)
        })?;
        if self.clusters().is_none() || self.is_inside(Measure::Quantile, level) {
            return self.quantile(level);
        }
        let draws = self.draws().iter().zip(self.event_errors());
        let draws = draws.map(|(law, error)| law.exceeded_with(level.tail() / error));
        let value = self.law().exceeded_with(level.tail());
        let estimate = self.interval(value, &draws.collect::<Vec<_>>())?;
        Ok(self.doubting_rarity(estimate, level))
    }

    /// The mean number of years between the times that `value` is exceeded: the inverse of
    /// [`TailFit::return_level`].
    pub fn return_period(&self, value: f64, per_year: f64) -> Result<Estimate> {
        let events = self.events_per_year(per_year)?;
        let mut probability = self.exceedance(value)?;
        if probability.value() == 0.0 {
            let cause = format!("the fitted tail ends below {value}, which has no return period");
            return Err(Error::unsuitable(cause, "ask about a lower value"));
        }
        if self.clusters().is_some() && !self.is_in_body(value) {
            let draws = self.draws().iter().zip(self.event_errors());
            let draws: Vec<f64> = draws
                .map(|(law, error)| law.survival(value) * error)
                .collect();
            let [lower, upper] = lattice::limits(&draws, self.settings.confidence);
            let (lower, upper) = (lower.clamp(0.0, 1.0), upper.max(probability.value()));
            probability = probability.with_interval(lower, upper, self.settings.confidence);
        }
        probability.mapped(|probability| 1.0 / (probability * events))
    }

    /// The separate chances that a year of `per_year` rows has of exceeding a high value: fewer than
    /// the rows if they cluster, and more if some losses stay below their own deductibles.
    pub fn events_per_year(&self, per_year: f64) -> Result<f64> {
        let clustering = self.clusters().map_or(1.0, |found| found.extremal_index);
        Ok(self.losses_per_year(per_year)? * clustering)
    }

    fn is_in_body(&self, value: f64) -> bool {
        !self.settings.maxima && value <= self.threshold()
    }

    fn losses_per_year(&self, per_year: f64) -> Result<f64> {
        check::positive("the number of rows per year", per_year)?;
        Ok(per_year * self.rows.losses_per_row())
    }

    /// Each draw's extremal index, over the estimate.
    fn event_errors(&self) -> impl Iterator<Item = f64> {
        let (index, error) =
            (self.clusters()).map_or((1.0, 0.0), |c| (c.extremal_index, c.log_error));
        (0..).map(move |draw| {
            (lattice::scores(draw).clusters * error)
                .exp()
                .min(1.0 / index)
        })
    }
}
