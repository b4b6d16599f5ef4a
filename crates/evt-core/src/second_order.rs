//! The second-order parameters of a tail (Fraga Alves, Gomes and de Haan; Gomes and Martins).

use crate::{Error, Result, summary};

/// With fewer positive values the moments below say nothing.
const FEWEST_VALUES: usize = 10;

/// Beyond these sizes an estimate reflects ties or a near-exact power law, not a rate.
const RHO_RANGE: std::ops::RangeInclusive<f64> = -20.0..=-0.05;
const LARGEST_B: f64 = 20.0;

/// How the local tail index approaches its limit: as `γ (1 + b s^(−ρ))`, where `s` is the share of
/// the *positive* values that lie higher.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct SecondOrder {
    rho: f64,
    b: f64,
    positive_count: usize,
}

impl SecondOrder {
    /// The rate ρ < 0. The nearer to zero, the slower the approach.
    pub fn rho(&self) -> f64 {
        self.rho
    }

    /// The size `b` of the departure from a power law.
    pub fn b(&self) -> f64 {
        self.b
    }

    /// Parameters that correct nothing.
    pub(crate) const NONE: Self = Self {
        rho: -1.0,
        b: 0.0,
        positive_count: 1,
    };

    /// Estimates both from positive values in decreasing order.
    pub(crate) fn estimate(positive: &[f64]) -> Result<Self> {
        let m = positive.len();
        if m < FEWEST_VALUES {
            return Err(Error::too_few(
                "positive values",
                m,
                FEWEST_VALUES,
                "supply more data",
            ));
        }
        let (first, last) = (
            (m as f64).powf(0.995) as usize,
            (m as f64).powf(0.999) as usize,
        );
        let top = positive[0].ln();
        let logs: Vec<f64> = positive[..=last].iter().map(|v| v.ln() - top).collect();
        let rho = estimate_rho(&logs, first);
        let b = estimate_b(&logs, m, rho);
        if !(RHO_RANGE.contains(&rho) && b.abs() <= LARGEST_B) {
            return Err(Error::unsuitable(
                format!("the second-order estimates (ρ = {rho:.3}, b = {b:.3}) are unusable"),
                "do without the bias correction",
            ));
        }
        Ok(Self {
            rho,
            b,
            positive_count: m,
        })
    }

    pub(crate) fn reduce_bias(&self, hill: f64, tail_size: usize) -> f64 {
        let depth = self.positive_count as f64 / tail_size as f64;
        hill * (1.0 - self.b / (1.0 - self.rho) * depth.powf(self.rho))
    }

    /// `b` for shares of all `n` values.
    pub(crate) fn b_among(&self, n: usize) -> f64 {
        self.b * (self.positive_count as f64 / n as f64).powf(self.rho)
    }

    /// The `k` that minimises the asymptotic mean squared error of Hill's estimator on `n` values.
    pub(crate) fn amse_tail_size(&self, n: usize) -> usize {
        let Self { rho, b, .. } = *self;
        let constant = (1.0 - rho).powi(2) / (-2.0 * rho * b * b);
        let exponent = 1.0 / (1.0 - 2.0 * rho);
        (constant.powf(exponent) * (n as f64).powf(-2.0 * rho * exponent)) as usize
    }
}

/// Of the two estimators of ρ, the last value of the one that is steadier from `first` on.
fn estimate_rho(logs: &[f64], first: usize) -> f64 {
    let mut paths = [Vec::new(), Vec::new()];
    let (mut s1, mut s2, mut s3) = (0.0, 0.0, 0.0);
    for (index, pair) in logs.windows(2).enumerate() {
        let (log, u) = (pair[0], pair[1]);
        (s1, s2, s3) = (s1 + log, s2 + log * log, s3 + log * log * log);
        if index + 1 < first {
            continue;
        }
        // The moments of the log-excesses over u, each scaled to estimate γ.
        let j = (index + 1) as f64;
        let m1 = s1 / j - u;
        let m2 = (((s2 - 2.0 * u * s1) / j + u * u) / 2.0).sqrt();
        let m3 = (((s3 - 3.0 * u * s2 + 3.0 * u * u * s1) / j - u * u * u) / 6.0).cbrt();
        let ratios = [(m1 / m2).ln() / (m2 / m3).ln(), (m1 - m2) / (m2 - m3)];
        for (path, w) in paths.iter_mut().zip(ratios) {
            path.push(-(3.0 * (w - 1.0) / (w - 3.0)).abs());
        }
    }
    let scatter = |path: &[f64]| {
        let centre = summary::median(path);
        path.iter().map(|rho| (rho - centre).powi(2)).sum::<f64>()
    };
    let steadier = usize::from(scatter(&paths[1]) < scatter(&paths[0]));
    paths[steadier].last().copied().unwrap_or(f64::NAN)
}

fn estimate_b(logs: &[f64], positive_count: usize, rho: f64) -> f64 {
    let count = (logs.len() - 1) as f64;
    let (mut weights, mut d0, mut d1, mut d2) = (0.0, 0.0, 0.0, 0.0);
    let (powers, unit) = (powers(logs.len() - 1, -rho), count.powf(rho));
    for (index, (pair, power)) in logs.windows(2).zip(powers).enumerate() {
        let (spacing, weight) = ((index + 1) as f64 * (pair[0] - pair[1]), power * unit);
        weights += weight;
        d0 += spacing;
        d1 += weight * spacing;
        d2 += weight * weight * spacing;
    }
    let c = weights / count;
    (count / positive_count as f64).powf(rho) * (c * d0 - d1) / (c * d1 - d2)
}

/// `1, 2, …, count` to a power. Most are products of earlier ones, which is far cheaper.
fn powers(count: usize, exponent: f64) -> Vec<f64> {
    let mut powers: Vec<f64> = Vec::with_capacity(count);
    for base in 1..=count {
        let factor = [2, 3, 5]
            .into_iter()
            .find(|&factor| base > factor && base % factor == 0);
        powers.push(match factor {
            Some(factor) => powers[factor - 1] * powers[base / factor - 1],
            None => (base as f64).powf(exponent),
        });
    }
    powers
}
