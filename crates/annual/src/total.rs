//! The law of one total, however it is computed.

use std::fmt;

use evt_core::law::Distribution;

/// The law of a year's total at known parameters. Its measures are those of a [`Distribution`].
///
/// A chance below 10⁻⁹ is lost in rounding, and a quantile that rare is NaN. For a total that is
/// [simulated](crate::Part::is_simulated), so is one below 10⁻⁶.
pub struct Total(Box<dyn Distribution + Send + Sync>);

impl Total {
    pub(crate) fn new(law: impl Distribution + Send + Sync + 'static) -> Self {
        Self(Box::new(law))
    }
}

impl Distribution for Total {
    fn exceeded_with(&self, chance: f64) -> f64 {
        self.0.exceeded_with(chance)
    }

    fn survival(&self, value: f64) -> f64 {
        self.0.survival(value)
    }

    fn area(&self, from: f64, to: f64) -> f64 {
        self.0.area(from, to)
    }

    fn mean(&self) -> f64 {
        self.0.mean()
    }

    fn precision(&self) -> f64 {
        self.0.precision()
    }
}

impl fmt::Debug for Total {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Total").finish_non_exhaustive()
    }
}
