//! A law whose uncertainty is a lower and an upper distribution.

use super::{Distribution, Functional, Law, Tabulated};
use crate::{Error, Estimate, Level, Result, Warning, roots, summary};

/// A distribution between two others, whose quantiles are the limits of its own.
///
/// Every measure moves one way with the values, so its limits are what it is under those two.
#[derive(Debug, Clone)]
pub struct Bracket<D = Tabulated> {
    /// The lower, the best and the upper distribution.
    sides: [D; 3],
    confidence: Level,
    sample_size: usize,
    warnings: Vec<Warning>,
}

impl Bracket {
    /// From `[lower, value, upper]` of the quantile at each of [`Tabulated::levels`] in turn. A
    /// limit may be infinite.
    pub fn tabulate(
        quantile: impl FnMut(Level) -> Result<[f64; 3]>,
        confidence: Level,
        sample_size: usize,
    ) -> Result<Self> {
        let bands: Vec<_> = Tabulated::levels().map(quantile).collect::<Result<_>>()?;
        let side = |side: usize| Tabulated::new(bands.iter().map(|band| band[side]));
        let sides = [side(0)?, side(1)?, side(2)?];
        Ok(Self::new(sides, confidence, sample_size))
    }
}

impl<D: Distribution> Bracket<D> {
    /// From the lower, the best and the upper distribution.
    pub fn new(sides: [D; 3], confidence: Level, sample_size: usize) -> Self {
        Self {
            sides,
            confidence,
            sample_size,
            warnings: Vec::new(),
        }
    }

    /// Adds warnings that each of its estimates carries.
    #[must_use]
    pub fn with_warnings(mut self, warnings: impl IntoIterator<Item = Warning>) -> Self {
        self.warnings.extend(warnings);
        self
    }

    /// Those warnings.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The law of a row that follows any of these with equal chances, without their warnings.
    pub fn pooled(parts: Vec<Self>) -> Result<Bracket<Pooled<D>>> {
        let none = || Error::too_few("laws to pool", 0, 1, "supply one");
        let first = parts.first().ok_or_else(none)?;
        let sides = [(); 3].map(|()| Pooled(Vec::with_capacity(parts.len())));
        let mut pooled = Bracket::new(sides, first.confidence, first.sample_size);
        for part in parts {
            let pairs = pooled.sides.iter_mut().zip(part.sides);
            pairs.for_each(|(pooled, side)| pooled.0.push(side));
        }
        Ok(pooled)
    }

    /// The estimate of `quantity` under a `best` distribution that is more exact than its own.
    pub fn infer_around(&self, best: &dyn Distribution, quantity: Functional) -> Result<Estimate> {
        let value = quantity(best);
        let ends = [0, 2].map(|side| quantity(&self.sides[side]));
        let (lower, upper) = summary::range(&[ends[0], value, ends[1]]);
        let estimate = super::finite(value)?.with_interval(lower, upper, self.confidence);
        Ok((self.warnings.iter().cloned()).fold(estimate, Estimate::with_warning))
    }
}

impl<D: Distribution> Law for Bracket<D> {
    fn best(&self) -> &dyn Distribution {
        &self.sides[1]
    }

    fn infer(&self, quantity: Functional) -> Result<Estimate> {
        self.infer_around(self.best(), quantity)
    }

    fn sample_size(&self) -> usize {
        self.sample_size
    }
}

/// The distribution of a row that follows any of several with equal chances.
#[derive(Debug, Clone)]
pub struct Pooled<D>(Vec<D>);

impl<D> FromIterator<D> for Pooled<D> {
    fn from_iter<I: IntoIterator<Item = D>>(parts: I) -> Self {
        Self(parts.into_iter().collect())
    }
}

impl<D> Pooled<D> {
    fn average(&self, of_part: impl Fn(&D) -> f64) -> f64 {
        self.0.iter().map(of_part).sum::<f64>() / self.0.len() as f64
    }
}

impl<D: Distribution> Distribution for Pooled<D> {
    fn exceeded_with(&self, chance: f64) -> f64 {
        let own: Vec<f64> = self.0.iter().map(|law| law.exceeded_with(chance)).collect();
        let (low, high) = summary::range(&own);
        roots::bisect(low, high, |value| self.survival(value) > chance)
    }

    fn survival(&self, value: f64) -> f64 {
        self.average(|law| law.survival(value))
    }

    fn area(&self, from: f64, to: f64) -> f64 {
        self.average(|law| law.area(from, to))
    }

    fn mean(&self) -> f64 {
        self.average(D::mean)
    }
}
