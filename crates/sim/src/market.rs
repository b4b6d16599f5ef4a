//! Series of daily losses whose risk is known, for one day and for several.

use evt_core::{Error, Level, Measure, Result, SortedSample, check, random::Stream};
use statrs::function::gamma::gamma;

use crate::Law;

/// Values drawn and dropped, so that a sample does not remember its start.
const WARM_UP: usize = 500;

/// Losses `Yₜ = σₜ εₜ` with `σₜ² = ω + (α + γ 1{Yₜ₋₁ > 0}) Yₜ₋₁² + β σₜ₋₁²`, where the noise has
/// mean zero and variance one, and `ω = 1 − α − γ/2 − β`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct MarketDesign {
    alpha: f64,
    gamma: f64,
    beta: f64,
    noise: Law,
}

/// A series from a [`MarketDesign`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct MarketSample {
    /// The losses, oldest first.
    pub losses: Vec<f64>,
    /// The true scale of each.
    pub scales: Vec<f64>,
    /// That of the loss after them.
    pub next_scale: f64,
}

/// Noise for the paths of a horizon, drawn once to serve the truth of many samples.
#[derive(Debug, Clone)]
pub struct Futures {
    design: MarketDesign,
    /// Each period's noise on every path.
    noise: Vec<Vec<f64>>,
}

impl MarketDesign {
    /// With Student noise, of more than two degrees of freedom.
    pub fn new(alpha: f64, gamma: f64, beta: f64, degrees_of_freedom: f64) -> Result<Self> {
        check::finite("the list of coefficients", &[alpha, gamma, beta])?;
        let persistence = alpha + 0.5 * gamma + beta;
        if alpha.min(alpha + gamma).min(beta) < 0.0 || persistence >= 1.0 {
            return Err(Error::out_of_range(
                "alpha + gamma/2 + beta",
                persistence,
                "below 1, with no negative reaction",
            ));
        }
        check::positive(
            "the number of degrees of freedom less 2",
            degrees_of_freedom - 2.0,
        )?;
        let noise = Law::student(degrees_of_freedom)?
            .rescaled(0.0, (1.0 - 2.0 / degrees_of_freedom).sqrt())?;
        Ok(Self {
            alpha,
            gamma,
            beta,
            noise,
        })
    }

    /// The same with Fréchet noise, whose losses are heavy and whose gains are bounded.
    pub fn skewed(self, tail_index: f64) -> Result<Self> {
        check::positive("½ less the tail index", 0.5 - tail_index)?;
        let (noise, mean) = (Law::frechet(tail_index)?, gamma(1.0 - tail_index));
        let deviation = (gamma(1.0 - 2.0 * tail_index) - mean * mean).sqrt();
        Ok(Self {
            noise: noise.rescaled(-mean / deviation, deviation.recip())?,
            ..self
        })
    }

    /// The law of the noise. A measure of a loss is its scale times that measure of this law.
    pub fn noise(&self) -> Law {
        self.noise
    }

    /// A stationary series of `count` losses.
    pub fn sample(&self, count: usize, stream: &mut Stream) -> MarketSample {
        let mut variance = 1.0_f64;
        let steps = std::iter::repeat_with(|| {
            let scale = variance.sqrt();
            (self.step(&mut variance, self.noise.draw(stream)), scale)
        });
        let (losses, scales) = steps.take(WARM_UP + count).skip(WARM_UP).unzip();
        MarketSample {
            losses,
            scales,
            next_scale: variance.sqrt(),
        }
    }

    /// Draws the noise of `paths` futures of `periods` days each.
    pub fn futures(&self, periods: usize, paths: usize, stream: &mut Stream) -> Futures {
        Futures {
            design: *self,
            noise: (0..periods)
                .map(|_| self.noise.sample(paths, stream))
                .collect(),
        }
    }

    /// The loss with this noise, after which the variance moves on.
    fn step(&self, variance: &mut f64, noise: f64) -> f64 {
        let loss = variance.sqrt() * noise;
        let omega = 1.0 - self.alpha - 0.5 * self.gamma - self.beta;
        *variance = omega
            + self.alpha * loss * loss
            + self.gamma * loss.max(0.0).powi(2)
            + self.beta * *variance;
        loss
    }
}

impl Futures {
    /// The total loss on each path that starts from this scale.
    pub fn totals(&self, scale: f64) -> Result<SortedSample> {
        let paths = self.noise.first().map_or(0, Vec::len);
        let (mut variances, mut totals) = (vec![scale * scale; paths], vec![0.0; paths]);
        for noise in &self.noise {
            for ((total, variance), &noise) in totals.iter_mut().zip(&mut variances).zip(noise) {
                *total += self.design.step(variance, noise);
            }
        }
        SortedSample::new(&totals)
    }

    /// The quantile, expectile and shortfall of those totals: true up to the simulation's error.
    pub fn truths(&self, scale: f64, level: Level) -> Result<[(Measure, f64); 3]> {
        let totals = self.totals(scale)?;
        Ok([
            (Measure::Quantile, totals.quantile(level)),
            (Measure::Expectile, totals.expectile(level)),
            (Measure::Shortfall, totals.shortfall(level)),
        ])
    }
}

#[cfg(test)]
mod tests {
    use evt_core::summary;

    use super::*;

    #[test]
    fn both_noises_have_mean_zero_and_variance_one() {
        let student = MarketDesign::new(0.02, 0.1, 0.9, 8.0).unwrap();
        for design in [student, student.skewed(0.1).unwrap()] {
            let sample = design.sample(100_000, &mut Stream::new(1, 0));
            let noise: Vec<f64> = sample
                .losses
                .iter()
                .zip(&sample.scales)
                .map(|(loss, scale)| loss / scale)
                .collect();
            assert!(summary::mean(&noise).abs() < 0.01);
            assert!((summary::standard_deviation(&noise) - 1.0).abs() < 0.02);
        }
    }

    #[test]
    fn the_variance_of_a_total_reverts_at_the_rate_of_persistence() {
        let futures = MarketDesign::new(0.02, 0.1, 0.8, 10.0).unwrap().futures(
            10,
            100_000,
            &mut Stream::new(1, 0),
        );
        let exact: f64 = (0..10).map(|day| 1.0 + 3.0 * 0.87_f64.powi(day)).sum();
        let found = summary::standard_deviation(futures.totals(2.0).unwrap().decreasing()).powi(2);
        assert!((found / exact - 1.0).abs() < 0.02);
    }
}
