//! What the few rows of a level say of it, beside what the other levels of its category do.
//!
//! A level's effect is normal, with a spread that the levels share, or else rarely one of any size.
//! So noise is shrunk away, and five huge losses of a refinery among houses are believed.

use evt_core::summary;

/// The spreads of the effects that are weighed, in those of a row, each with its prior chance.
const SPREADS: [(f64, f64); 9] = [
    (0.0, 0.5),
    (0.1, 0.12),
    (0.17, 0.1),
    (0.28, 0.08),
    (0.45, 0.07),
    (0.7, 0.05),
    (1.1, 0.04),
    (1.8, 0.03),
    (3.0, 0.01),
];

/// The prior chance that a level stands apart from the others, and the spread of its effect then.
const APART: f64 = 0.002;
const SPREAD_APART: f64 = 6.0;

/// A row has Student's law with these degrees of freedom, so one wild row says little.
const FREEDOM: f64 = 4.0;

/// A row counts as at most this far from its level's median.
const FURTHEST: f64 = 2.5;

/// The effects of one category's levels, in spreads of a row.
pub(crate) struct Credibility {
    /// The variance of the effects that do not stand apart.
    pub(crate) variance: f64,
}

/// The rows of one level.
#[derive(Clone, Copy, Default)]
pub(crate) struct Evidence {
    rows: f64,
    total: f64,
}

impl Evidence {
    /// From their residuals, which are first brought within reach of their median.
    pub(crate) fn new(residuals: &mut [f64]) -> Self {
        let median = summary::median(residuals);
        for residual in &mut *residuals {
            *residual = residual.max(median - FURTHEST).min(median + FURTHEST);
        }
        Self {
            rows: residuals.len() as f64,
            total: residuals.iter().sum(),
        }
    }

    /// That of the other rows.
    pub(crate) fn without(self, residual: f64) -> Self {
        Self {
            rows: self.rows - 1.0,
            total: self.total - residual,
        }
    }

    /// For a level that does not stand apart and for one that does: the chance of these rows, up to
    /// a factor, and the mean and variance of the effect.
    fn explanations(self, variance: f64) -> [[f64; 3]; 2] {
        let (mean, noise, freedom) = (
            self.total / self.rows,
            self.rows.recip(),
            FREEDOM * self.rows,
        );
        [
            (1.0 - APART, variance),
            (APART, variance + SPREAD_APART.powi(2)),
        ]
        .map(|(prior, variance)| {
            let (whole, trust) = (variance + noise, variance / (variance + noise));
            let density = (1.0 + mean * mean / whole / freedom).powf(-(freedom + 1.0) / 2.0);
            [
                (prior * density / whole.sqrt()).max(f64::MIN_POSITIVE),
                trust * mean,
                trust * noise,
            ]
        })
    }
}

impl Credibility {
    pub(crate) fn new(levels: &[Evidence]) -> Self {
        let fit = |(spread, prior): (f64, f64)| {
            let seen = levels.iter().filter(|level| level.rows > 0.0);
            let chances = seen.map(|level| level.explanations(spread * spread));
            prior.ln()
                + chances
                    .map(|[usual, apart]| (usual[0] + apart[0]).ln())
                    .sum::<f64>()
        };
        let fits = SPREADS.map(fit);
        let best = summary::range(&fits).1;
        let weights = fits.map(|fit| (fit - best).exp());
        let squares = weights
            .iter()
            .zip(SPREADS)
            .map(|(weight, own)| weight * own.0 * own.0);
        Self {
            variance: squares.sum::<f64>() / weights.iter().sum::<f64>(),
        }
    }

    /// The mean and the variance of a level's effect.
    pub(crate) fn effect(&self, level: Evidence) -> (f64, f64) {
        if level.rows < 1.0 {
            return (0.0, self.variance);
        }
        let [usual, apart] = level.explanations(self.variance);
        let share = apart[0] / (usual[0] + apart[0]);
        let mixed = |part: usize| (1.0 - share) * usual[part] + share * apart[part];
        (
            mixed(1),
            mixed(2) + share * (1.0 - share) * (apart[1] - usual[1]).powi(2),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn several_huge_rows_are_believed_and_one_is_not() {
        let effect =
            |rows: &mut [f64]| Credibility { variance: 0.01 }.effect(Evidence::new(rows)).0;
        assert!(effect(&mut [5.0, 6.0, 5.5, 4.5, 6.5]) > 5.3);
        assert!(effect(&mut [5.5]) < 1.0);
        assert!(effect(&mut [0.1, -0.3, 40.0, 0.2, 0.0]) < 0.1);
    }
}
