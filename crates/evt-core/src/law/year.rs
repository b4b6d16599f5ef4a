//! The measures that count in years.

use super::Law;
use crate::{Error, Estimate, Layer, Level, Measure, Rate, Result, check};

/// The rows of a year: how many there are, and the law of each.
///
/// Its intervals count the errors of both, which are taken to be independent.
///
/// ```
/// use evt_core::{Rate, Tail, law::Year};
///
/// // Exponential values with mean 1, one for each day of ten years.
/// let days: Vec<f64> = (1..=3_650).map(|rank| -(f64::from(rank) / 3_651.0).ln()).collect();
/// let year = Year::new(Tail::new().fit(&days)?, Rate::known(365.0)?);
///
/// let level = year.return_level(50.0)?;
/// assert!(level.interval().is_some_and(|interval| interval.contains(f64::ln(50.0 * 365.0))));
/// assert!((year.return_period(level.value())?.value() - 50.0).abs() < 1e-6);
/// # Ok::<(), evt_core::Error>(())
/// ```
pub struct Year<'a> {
    law: Box<dyn Law + 'a>,
    rows: Rate,
    /// The separate chances to exceed a high value.
    events: Rate,
}

impl<'a> Year<'a> {
    /// A year of independent rows. With deductibles, the rate must count the losses that the law
    /// describes, seen or not.
    pub fn new(law: impl Law + 'a, rows: Rate) -> Self {
        Self {
            law: Box::new(law),
            rows,
            events: rows,
        }
    }

    /// Counts a cluster of exceedances as one event, given the
    /// [extremal index](crate::Clusters::extremal_index) and the standard error of its logarithm.
    #[must_use]
    pub fn clustered(self, extremal_index: f64, log_error: f64) -> Self {
        let events = self.rows.scaled(extremal_index, log_error);
        Self { events, ..self }
    }

    /// The same rows and clusters, under another law.
    #[must_use]
    pub fn with_law(self, law: impl Law + 'a) -> Self {
        let law = Box::new(law);
        Self { law, ..self }
    }

    /// The law of any one of its rows.
    pub fn law(&self) -> &dyn Law {
        &*self.law
    }

    /// How many rows it holds.
    pub fn rows(&self) -> Rate {
        self.rows
    }

    /// How many separate chances it has to exceed a high value: fewer than its rows, if they cluster.
    pub fn events(&self) -> Rate {
        self.events
    }

    /// The level that is exceeded once in `years`, on average.
    pub fn return_level(&self, years: f64) -> Result<Estimate> {
        check::positive("the return period", years)?;
        let events = self.events.per_year();
        let level = Level::new(1.0 - 1.0 / (years * events)).map_err(|_| {
            let (shortest, longest) = (1.0 / events, 1e15 / events);
            let allowed = format!("between {shortest:.3e} and {longest:.0e} years");
            Error::out_of_range("the return period", years, allowed)
        })?;
        let estimate = self.law.estimate(Measure::Quantile, level)?;
        Ok(estimate.widened(self.events.log_error(), |margin| {
            let at = |margin: f64| {
                let chance = (level.tail() * margin.exp()).min(1.0_f64.next_down());
                self.law.best().exceeded_with(chance)
            };
            [at(0.0) - at(margin), at(-margin) - at(0.0)]
        }))
    }

    /// The mean number of years between the times that `value` is exceeded: the inverse of
    /// [`return_level`](Self::return_level).
    pub fn return_period(&self, value: f64) -> Result<Estimate> {
        let chance = self.law.exceedance(value)?;
        if chance.value() == 0.0 {
            let cause = format!("the fitted tail ends below {value}, which has no return period");
            return Err(Error::unsuitable(cause, "ask about a lower value"));
        }
        self.events.times(chance)?.mapped(f64::recip)
    }

    /// The expected payment of a layer.
    pub fn layer(&self, layer: Layer) -> Result<Estimate> {
        self.rows.times(self.law.layer(layer)?)
    }
}
