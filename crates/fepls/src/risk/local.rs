//! Quantiles of one weighted sample, with their intervals.

use std::f64::consts::TAU;

use evt_core::{Estimate, Level, Result, Warning, WarningKind, WeightedTail, summary};

/// A Hill index is not worth having on fewer effective points.
const FEWEST_TAIL_POINTS: f64 = 3.0;

/// The tail holds this power of the positive points, which balances bias and variance when ρ = −1.
const TAIL_EXPONENT: f64 = 2.0 / 3.0;

/// A quantile with the limits of its interval.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Quantile {
    pub(super) value: f64,
    pub(super) lower: f64,
    pub(super) upper: f64,
    /// False when the level lies past the data and there was no tail to extrapolate.
    pub(super) supported: bool,
}

impl Quantile {
    pub(crate) fn into_estimate(self, confidence: Level) -> Result<Estimate> {
        let estimate = Estimate::new(self.value)?;
        if self.supported {
            return Ok(estimate.with_interval(self.lower, self.upper, confidence));
        }
        let message = "too few distinct positive responses lie near this score to extrapolate, so \
                       the estimate stays within them, has no interval and may be far too low";
        Ok(estimate.with_warning(Warning::new(WarningKind::FewTailPoints, message)))
    }
}

/// Where the sample's own quantiles give way to extrapolation.
#[derive(Clone, Copy)]
pub(super) enum Handover {
    /// At the threshold of the Hill index.
    AtThreshold,
    /// Where less than one effective point lies above.
    PastTheData,
}

#[derive(Debug, Clone)]
pub(super) struct LocalSample {
    /// Decreasing.
    values: Vec<f64>,
    /// The mass of each value and all before it.
    cumulative: Vec<f64>,
    effective_size: f64,
    handover_mass: f64,
    tail: Option<ParetoTail>,
}

#[derive(Debug, Clone, Copy)]
struct ParetoTail {
    mass: f64,
    threshold: f64,
    index: f64,
}

impl LocalSample {
    /// From decreasing values and their weights.
    pub(super) fn new(values: Vec<f64>, weights: &[f64], handover: Handover) -> Result<Self> {
        let total: f64 = weights.iter().sum();
        let effective_size = total * total / weights.iter().map(|w| w * w).sum::<f64>();
        let running = weights.iter().scan(0.0, |sum, weight| {
            *sum += weight;
            Some(*sum / total)
        });
        let cumulative: Vec<f64> = running.collect();

        let positive = values.partition_point(|&value| value > 0.0);
        let positive_size = cumulative[..positive]
            .last()
            .map_or(0.0, |mass| mass * effective_size);
        let tail_size = positive_size.powf(TAIL_EXPONENT);
        let mut tail = None;
        if tail_size >= FEWEST_TAIL_POINTS {
            let mass = tail_size / effective_size;
            let top = WeightedTail::from_decreasing(&values, weights, mass)?;
            let threshold = top.threshold();
            tail = top.hill().ok().map(|index| ParetoTail {
                mass,
                threshold,
                index,
            });
        }
        let handover_mass = match (handover, tail) {
            (Handover::AtThreshold, Some(tail)) => tail.mass,
            _ => effective_size.recip(),
        };
        Ok(Self {
            values,
            cumulative,
            effective_size,
            handover_mass,
            tail,
        })
    }

    /// The value exceeded with probability `mass`.
    pub(super) fn value(&self, mass: f64) -> f64 {
        match self.tail {
            Some(tail) if mass < self.handover_mass => {
                let weissman = tail.threshold * (tail.mass / mass).powf(tail.index);
                weissman.max(self.empirical(self.handover_mass))
            }
            _ => self.empirical(mass),
        }
    }

    /// The same with an interval of `critical` standard errors.
    pub(super) fn quantile(&self, mass: f64, critical: f64) -> Quantile {
        let value = self.value(mass);
        let (lower, upper) = match self.tail {
            Some(tail) if mass < tail.mass => {
                let (down, up) = tail.log_margins(mass, self.effective_size, critical);
                (value * (-down).exp(), value * up.exp())
            }
            _ => {
                let (least, most) = wilson(mass, self.effective_size, critical);
                (self.value(most), self.value(least))
            }
        };
        let supported = self.tail.is_some() || mass >= self.handover_mass;
        Quantile {
            value,
            lower,
            upper,
            supported,
        }
    }

    /// The smallest value with at most `mass` strictly above it.
    fn empirical(&self, mass: f64) -> f64 {
        let above = self.cumulative.partition_point(|&sum| sum <= mass);
        self.values[above.min(self.values.len() - 1)]
    }
}

impl ParetoTail {
    /// How far the log of Weissman's quantile may lie too high, and too low.
    ///
    /// Hill's estimate over the true index is a Gamma(k) variable over k, so an index that comes
    /// out low must not also shorten the interval. Its limits (by Wilson and Hilferty's cube) are
    /// combined with the error of the threshold on each side separately.
    ///
    /// A heavy-tailed response need not stay so once its score is known, and a window cannot tell
    /// a Pareto tail from a lognormal one. Each limit is the further of the two.
    fn log_margins(self, mass: f64, effective_size: f64, critical: f64) -> (f64, f64) {
        let tail_size = self.mass * effective_size;
        let pareto_reach = (self.mass / mass).ln();
        let threshold_margin = critical * self.index / tail_size.sqrt();
        let margin = |side: f64| {
            let root = 1.0 - 1.0 / (9.0 * tail_size) - side * critical / (3.0 * tail_size.sqrt());
            let index_margin = self.index / root.max(0.0).powi(3) - self.index;
            let under = |reach: f64| {
                let shift = side * self.index * (reach - pareto_reach);
                shift + (reach * index_margin).hypot(threshold_margin)
            };
            under(pareto_reach).max(under(self.lognormal_reach(mass)))
        };
        (margin(-1.0), margin(1.0))
    }

    /// The log of a lognormal quantile over the threshold, in mean log-excesses.
    fn lognormal_reach(self, mass: f64) -> f64 {
        let [start, end] = [self.mass, mass].map(|mass| -summary::normal_quantile(mass));
        let density = (-0.5 * start * start).exp() / TAU.sqrt();
        (end - start) / (density / self.mass - start)
    }
}

/// Wilson's limits for a proportion.
fn wilson(proportion: f64, size: f64, critical: f64) -> (f64, f64) {
    let prior = critical * critical / size;
    let centre = (proportion + prior / 2.0) / (1.0 + prior);
    let margin =
        (prior * proportion * (1.0 - proportion) + prior * prior / 4.0).sqrt() / (1.0 + prior);
    (centre - margin, centre + margin)
}
