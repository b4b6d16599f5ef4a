//! A tail that bends towards a power law.
//!
//! Let `t` be the survival probability relative to the threshold's. The local tail index there,
//! `−d ln Q / d ln t`, is `γ / (1 − c tʳ)`. That is exact for Pareto laws (`c = 0`), for Burr laws
//! (`r = −ρ`) and for generalised and shifted Pareto laws (`r = γ`), and it is the usual
//! second-order expansion of the others.

/// Newton's method for an expectile stops when its share moves by less than this. At a maximum, the
/// error in the value is the square of that.
const SHARE_TOLERANCE: f64 = 1e-5;
const MOST_STEPS: usize = 30;

/// A series stops at a term below this share of its sum. A bend near 1 takes very many.
const SERIES_TOLERANCE: f64 = 1e-10;
const MOST_TERMS: i32 = 10_000;

/// One such tail, in units of its threshold.
#[derive(Debug, Clone, Copy)]
pub(super) struct BentTail {
    /// γ, the limit of the local index.
    pub(super) tail_index: f64,
    /// `c` < 1. It is positive when the local index falls towards its limit.
    pub(super) bend: f64,
    /// `r` > 0.
    pub(super) rate: f64,
    /// The probability of exceeding the threshold.
    pub(super) mass: f64,
    /// The mean below the threshold.
    pub(super) body_mean: f64,
}

impl BentTail {
    /// The value exceeded with probability `tail`.
    pub(super) fn quantile(&self, tail: f64) -> f64 {
        self.point(tail).0
    }

    /// The mean beyond that value; infinite unless γ < 1.
    pub(super) fn shortfall(&self, tail: f64) -> f64 {
        let (quantile, bend) = self.point(tail);
        quantile * self.shortfall_ratio(bend)
    }

    /// The expectile at level `1 − tail`; infinite unless γ < 1.
    pub(super) fn expectile(&self, tail: f64) -> f64 {
        let mean = self.mass * self.shortfall_ratio(self.bend) + (1.0 - self.mass) * self.body_mean;
        if !mean.is_finite() {
            return f64::INFINITY;
        }
        // Giving the top share s the larger weight yields a weighted mean. That is largest, and is
        // the expectile, where it equals the quantile at s; Newton's method finds that s.
        let extra = 1.0 - 2.0 * tail;
        let (mut share, mut expectile) = (tail.min(self.mass), f64::NAN);
        for _ in 0..MOST_STEPS {
            let (quantile, bend) = self.point(share);
            let top = share * quantile * self.shortfall_ratio(bend);
            expectile = (tail * mean + extra * top) / (tail + extra * share);
            let local_index = self.tail_index / (1.0 - bend);
            let step = ((1.0 - expectile / quantile) / local_index).clamp(-1.0, 1.0);
            let next = (share * step.exp()).min(self.mass);
            if (next / share - 1.0).abs() < SHARE_TOLERANCE {
                break;
            }
            share = next;
        }
        expectile
    }

    /// The quantile, and the bend `c tʳ` that remains there.
    fn point(&self, tail: f64) -> (f64, f64) {
        let log_t = (tail / self.mass).ln();
        if log_t > 0.0 {
            // The mass is uncertain, so a level can fall just short of the threshold.
            return (
                (-log_t * self.tail_index / (1.0 - self.bend)).exp(),
                self.bend,
            );
        }
        let bend = self.bend * (self.rate * log_t).exp();
        let detour = ((1.0 - bend) / (1.0 - self.bend)).ln() / self.rate;
        ((self.tail_index * (detour - log_t)).exp(), bend)
    }

    /// Shortfall over quantile: a hypergeometric function of the remaining bend, summed in Euler's
    /// form when that is positive and in Pfaff's when it is negative.
    fn shortfall_ratio(&self, bend: f64) -> f64 {
        let Self {
            tail_index: gamma,
            rate,
            ..
        } = *self;
        if gamma >= 1.0 {
            return f64::INFINITY;
        }
        let (first, offset, argument) = match bend >= 0.0 {
            true => (1.0 - bend, 1.0, bend),
            false => (1.0, -gamma - rate, bend / (bend - 1.0)),
        };
        let (mut term, mut sum) = (first, first);
        for j in 1..MOST_TERMS {
            let shift = f64::from(j) * rate;
            term *= argument * (offset + shift) / (1.0 - gamma + shift);
            sum += term;
            if term.abs() < SERIES_TOLERANCE * sum {
                break;
            }
        }
        sum / (1.0 - gamma)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `Y = t^(−γ) − shift`, over a threshold that is exceeded with probability 1.
    fn shifted_pareto(gamma: f64, shift: f64) -> BentTail {
        BentTail {
            tail_index: gamma,
            bend: shift,
            rate: gamma,
            mass: 1.0,
            body_mean: 0.0,
        }
    }

    #[test]
    fn a_shifted_pareto_law_is_exact() {
        let (gamma, tail) = (0.3, 0.01_f64);
        for shift in [-4.0, 0.0, 0.9] {
            let law = shifted_pareto(gamma, shift);
            let unshifted = |value: f64| value * (1.0 - shift) + shift;
            assert!((unshifted(law.quantile(tail)) - tail.powf(-gamma)).abs() < 1e-9);
            assert!(
                (unshifted(law.shortfall(tail)) - tail.powf(-gamma) / (1.0 - gamma)).abs() < 1e-8
            );

            let expectile = unshifted(law.expectile(tail));
            let excess = gamma / (1.0 - gamma) * expectile.powf(1.0 - 1.0 / gamma);
            let imbalance = (1.0 - 2.0 * tail) * excess - tail * (expectile - 1.0 / (1.0 - gamma));
            assert!(imbalance.abs() < 1e-9, "{imbalance}");
        }
    }
}
