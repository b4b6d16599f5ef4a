//! The number of claims in a year.

use evt_core::{Error, Result, check, random::Stream};
use num_complex::Complex64;

/// Below this contagion the logarithm in the negative binomial's formulas loses more digits than
/// the Poisson's would.
const LEAST_CONTAGION: f64 = 1e-9;

/// A Poisson count, or a negative binomial one: a Poisson count whose mean is drawn anew each year
/// from a gamma law.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Count {
    pub(crate) mean: f64,
    pub(crate) mixing: Mixing,
}

impl Count {
    /// A Poisson count.
    pub fn poisson(mean: f64) -> Result<Self> {
        Self::negative_binomial(mean, mean)
    }

    /// A count whose variance is at least its mean.
    pub fn negative_binomial(mean: f64, variance: f64) -> Result<Self> {
        check::positive("the mean count", mean)?;
        if !(variance >= mean && variance.is_finite()) {
            let allowed = format!("finite and at least the mean, {mean}");
            return Err(Error::out_of_range(
                "the count's variance",
                variance,
                allowed,
            ));
        }
        let contagion = (variance / mean - 1.0) / mean;
        let mixing = Mixing(if contagion < LEAST_CONTAGION {
            0.0
        } else {
            contagion
        });
        Ok(Self { mean, mixing })
    }

    /// The mean.
    pub fn mean(self) -> f64 {
        self.mean
    }

    /// The variance over the mean, which is 1 for a Poisson count.
    pub fn dispersion(self) -> f64 {
        1.0 + self.mixing.0 * self.mean
    }

    /// Whether it is a Poisson count.
    pub fn is_poisson(self) -> bool {
        self.mixing.0 == 0.0
    }

    /// One year's count.
    pub fn draw(self, stream: &mut Stream) -> usize {
        let mean = self.mean * self.mixing.draw(stream);
        let arrivals = std::iter::successors(Some(0.0), |time| Some(time + stream.exponential()));
        arrivals.skip(1).take_while(|&time| time < mean).count()
    }
}

/// The *contagion*: the variance of the gamma factor, of mean 1, that all of a year's claims share.
/// It is the same for the claims of any size, and at any exposure.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Mixing(pub(crate) f64);

impl Mixing {
    /// The logarithm of a total's transform, given what it would be under a Poisson count.
    pub(crate) fn exponent(self, poisson: Complex64) -> Complex64 {
        if self.0 == 0.0 {
            return poisson;
        }
        let base = 1.0 - self.0 * poisson;
        Complex64::new(0.5 * base.norm_sqr().ln(), base.arg()) / -self.0
    }

    /// The chance of at least one claim of a kind, of which so many are `expected`.
    pub(crate) fn chance_of_any(self, expected: f64) -> f64 {
        match self.0 {
            0.0 => -(-expected).exp_m1(),
            contagion => -(-(contagion * expected).ln_1p() / contagion).exp_m1(),
        }
    }

    /// One year's factor.
    pub(crate) fn draw(self, stream: &mut Stream) -> f64 {
        match self.0 {
            0.0 => 1.0,
            contagion => contagion * stream.gamma(contagion.recip()),
        }
    }

    /// The factor at a normal score, in Wilson and Hilferty's form.
    pub(crate) fn factor(self, score: f64) -> f64 {
        (1.0 - self.0 / 9.0 + score * self.0.sqrt() / 3.0)
            .max(0.0)
            .powi(3)
    }
}
