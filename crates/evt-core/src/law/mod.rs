//! What every fitted model answers, and the measures that follow from it.
//!
//! | Piece | Is |
//! | --- | --- |
//! | [`Distribution`] | One law, taken as known: its quantile, survival and partial moment |
//! | [`Law`] | An estimated distribution, with its uncertainty |
//! | [`Year`] | A law with a [`Rate`](crate::Rate) of rows, for return levels and yearly costs |
//! | [`Bracket`] | A law made of any quantile function that has limits |
//!
//! A measure is a function of a distribution. Write it once, and every law estimates it with an
//! interval:
//!
//! ```
//! use evt_core::{Tail, law::{Distribution, Law}};
//!
//! let limited_mean = |law: &dyn Distribution| law.mean() - law.area(6.0, f64::INFINITY);
//!
//! let exponential: Vec<f64> = (1..=3_000).map(|rank| -(f64::from(rank) / 3_001.0).ln()).collect();
//! let estimate = Tail::new().fit(&exponential)?.infer(&limited_mean)?;
//! assert!(estimate.interval().is_some_and(|interval| interval.contains(1.0 - f64::exp(-6.0))));
//! # Ok::<(), evt_core::Error>(())
//! ```

mod bracket;
pub mod contrast;
mod distribution;
mod tabulated;
mod year;

pub use bracket::{Bracket, Pooled};
pub use distribution::Distribution;
pub use tabulated::Tabulated;
pub use year::Year;

use crate::{
    Error, Estimate, Layer, Level, Measure, Result, Warning, WarningKind, check, random::Stream,
};

/// An estimate earns a warning when it is this many times rarer than one row of the sample.
const FAR_EXTRAPOLATION: f64 = 100.0;

/// A number that a distribution determines, and that moves one way as its values grow.
pub type Functional<'a> = &'a dyn Fn(&dyn Distribution) -> f64;

/// An estimated distribution, with its uncertainty.
///
/// A method implements the first three functions and gets the rest. It replaces one of those only
/// where it has an estimator of its own, such as a published one, or a quicker way to the same.
pub trait Law {
    /// The distribution that gives the estimates.
    fn best(&self) -> &dyn Distribution;

    /// The value of `quantity` under that distribution, with its interval.
    fn infer(&self, quantity: Functional) -> Result<Estimate>;

    /// The number of rows that it rests on.
    fn sample_size(&self) -> usize;

    /// The quantile, expectile or shortfall.
    fn estimate(&self, measure: Measure, level: Level) -> Result<Estimate> {
        let estimate = self.infer(&|law| law.measure(measure, level))?;
        Ok(doubting_rarity(estimate, level.tail(), self.sample_size()))
    }

    /// The chance that a row exceeds `value`.
    fn exceedance(&self, value: f64) -> Result<Estimate> {
        check::finite("the value to exceed", &[value])?;
        let estimate = self.infer(&|law| law.survival(value))?.confined(0.0, 1.0);
        let chance = estimate.value();
        Ok(doubting_rarity(estimate, chance, self.sample_size()))
    }

    /// The expected payment of a layer, per row. Only an unlimited one needs a mean.
    fn layer(&self, layer: Layer) -> Result<Estimate> {
        let estimate = self.infer(&|law| law.area(layer.from(), layer.to()))?;
        Ok(estimate.confined(0.0, layer.to() - layer.from()))
    }

    /// A value drawn from the [`best`](Self::best) distribution.
    fn draw(&self, stream: &mut Stream) -> f64 {
        self.best().exceeded_with(stream.uniform())
    }
}

impl<L: Law + ?Sized> Law for &L {
    fn best(&self) -> &dyn Distribution {
        L::best(self)
    }

    fn infer(&self, quantity: Functional) -> Result<Estimate> {
        L::infer(self, quantity)
    }

    fn sample_size(&self) -> usize {
        L::sample_size(self)
    }

    fn estimate(&self, measure: Measure, level: Level) -> Result<Estimate> {
        L::estimate(self, measure, level)
    }

    fn exceedance(&self, value: f64) -> Result<Estimate> {
        L::exceedance(self, value)
    }

    fn layer(&self, layer: Layer) -> Result<Estimate> {
        L::layer(self, layer)
    }
}

/// Warns of an estimate whose `chance` lies far beyond what a sample of `rows` can show.
pub fn doubting_rarity(estimate: Estimate, chance: f64, rows: usize) -> Estimate {
    if chance == 0.0 || chance * rows as f64 * FAR_EXTRAPOLATION >= 1.0 {
        return estimate;
    }
    let message = format!(
        "a chance of {chance:.1e} is over {FAR_EXTRAPOLATION} times rarer than anything a sample of {rows} can show"
    );
    estimate.with_warning(Warning::new(WarningKind::FarExtrapolation, message))
}

/// A value that is infinite needed a mean.
pub(crate) fn finite(value: f64) -> Result<Estimate> {
    if value == f64::INFINITY {
        let cause = "the tail here is too heavy to have a mean";
        let remedy = "use a quantile, or a layer with an end";
        return Err(Error::unsuitable(cause, remedy));
    }
    Estimate::new(value)
}
