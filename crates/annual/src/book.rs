//! Sizes that come from another model than the listing's own tail.

use evt_core::{
    Level, Measure, Result,
    law::{Distribution, Law, Tabulated},
};

/// A limit is held within this factor of its quantile, so that one which is missing or unbounded
/// still gives a law.
const WIDEST_FACTOR: f64 = 1e3;

/// A law's quantiles, with their errors.
#[derive(Debug, Clone)]
pub(crate) struct Book {
    pub(crate) sizes: Tabulated,
    /// How far the logarithm of each node moves down and up with one standard error.
    pub(crate) errors: Vec<[f64; 2]>,
}

impl Book {
    pub(crate) fn new(law: &dyn Law) -> Result<Self> {
        let node = |level: Level| {
            let estimate = law.estimate(Measure::Quantile, level)?;
            let (value, score) = (
                estimate.value().max(0.0),
                estimate.confidence().map_or(1.0, Level::critical_value),
            );
            let limits = estimate.limits().unwrap_or([0.0, f64::INFINITY]);
            let error = |limit: f64| {
                (limit / value)
                    .clamp(WIDEST_FACTOR.recip(), WIDEST_FACTOR)
                    .ln()
                    .abs()
                    / score
            };
            Ok((
                value,
                if value > 0.0 {
                    limits.map(error)
                } else {
                    [0.0; 2]
                },
            ))
        };
        let (values, errors): (Vec<_>, _) = Tabulated::levels().map(node).collect::<Result<_>>()?;
        Ok(Self {
            sizes: Tabulated::new(values)?,
            errors,
        })
    }

    /// The law whose quantiles have all moved by so many standard errors. They are not in truth
    /// that closely tied, so intervals err on the wide side.
    pub(crate) fn at(&self, score: f64) -> Tabulated {
        let moved = |(level, errors): (Level, &[f64; 2])| {
            self.sizes.exceeded_with(level.tail())
                * (score * errors[usize::from(score > 0.0)]).exp()
        };
        Tabulated::new(Tabulated::levels().zip(&self.errors).map(moved))
            .unwrap_or_else(|_| self.sizes.clone())
    }
}
