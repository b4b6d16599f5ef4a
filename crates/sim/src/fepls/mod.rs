//! The inverse model on which functional extreme PLS is judged (Girard and Pakzad, Section 4).

mod brownian;

use std::f64::consts::{SQRT_2, TAU};

use evt_core::{Error, Level, Matrix, Result, check, random::Stream};
use fda::{Curves, Grid, vector};

pub use self::brownian::FractionalBrownianMotion;
use crate::Law;

const RHO: f64 = -0.5;
const HURST: f64 = 1.0 / 3.0;

/// `X = Y^κ (β + σB) + μ`, with a Burr response `Y` (ρ = −½), `β = √2 sin 2πt`, and `B` a
/// fractional Brownian motion of Hurst index ⅓. As published, σ = 0.1 and μ = 200.
#[derive(Debug, Clone)]
pub struct Design {
    response: Law,
    link_exponent: f64,
    noise_scale: f64,
    noise_mean: f64,
    noise: FractionalBrownianMotion,
    grid: Grid,
    direction: Vec<f64>,
}

/// Independent draws of a [`Design`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Sample {
    /// `X`.
    pub curves: Curves,
    /// `Y`.
    pub response: Vec<f64>,
}

impl Design {
    /// The design with tail index γ and link exponent κ, on `nodes` evenly spaced times.
    pub fn new(tail_index: f64, link_exponent: f64, nodes: usize) -> Result<Self> {
        check::positive("the link exponent", link_exponent)?;
        let noise = FractionalBrownianMotion::new(HURST, nodes)?;
        let wave = |node: usize| SQRT_2 * (TAU * node as f64 / (nodes - 1) as f64).sin();
        Ok(Self {
            response: Law::burr(tail_index, RHO)?,
            link_exponent,
            noise_scale: 0.1,
            noise_mean: 200.0,
            noise,
            grid: Grid::uniform(nodes)?,
            direction: (0..nodes).map(wave).collect(),
        })
    }

    /// Sets σ and μ.
    pub fn noise(self, scale: f64, mean: f64) -> Result<Self> {
        check::positive("the noise scale", scale)?;
        check::finite("the noise mean", &[mean])?;
        Ok(Self {
            noise_scale: scale,
            noise_mean: mean,
            ..self
        })
    }

    /// The law of the response.
    pub fn response(&self) -> Law {
        self.response
    }

    /// β at each node.
    pub fn direction(&self) -> &[f64] {
        &self.direction
    }

    /// `count` observations.
    pub fn sample(&self, count: usize, stream: &mut Stream) -> Result<Sample> {
        let response = self.response.sample(count, stream);
        let mut values = Vec::with_capacity(count * self.grid.size());
        for y in &response {
            let (size, path) = (y.powf(self.link_exponent), self.noise.draw(stream)?);
            let value =
                |(beta, b): (&f64, f64)| size * (beta + self.noise_scale * b) + self.noise_mean;
            values.extend(self.direction.iter().zip(path).map(value));
        }
        let values = Matrix::from_row_major(values, count, self.grid.size())?;
        Ok(Sample {
            curves: Curves::new(self.grid.clone(), values)?,
            response,
        })
    }

    /// The integral of β over each cell (Remark 7). Its dot product with a direction of norm 1,
    /// read as a step function, is the cosine between the two.
    pub fn cell_integrals(&self) -> Vec<f64> {
        let primitive = |t: f64| -SQRT_2 * (TAU * t).cos() / TAU;
        let cells = self.grid.weights().iter().scan(0.0, |edge, width| {
            *edge += width;
            Some(primitive(*edge) - primitive(*edge - width))
        });
        cells.collect()
    }

    /// The true quantile of `Y` given that `⟨X, direction⟩` equals its value at `curve`.
    ///
    /// Up to a constant that score is `Y^κ W` with `W` normal, so Bayes' rule gives the density of
    /// `ln Y`, which is summed on a fine grid.
    pub fn quantile(&self, direction: &[f64], curve: &[f64], level: Level) -> Result<f64> {
        const STEPS: usize = 4_000;
        /// `W` stays within this many standard deviations of its mean.
        const REACH: f64 = 8.0;
        /// `ln Y` is followed this many tail indices beyond the bulk of its law.
        const DEPTH: f64 = 20.0;
        check::length("the curve", curve.len(), self.grid.size())?;
        let loadings = self.grid.loadings(direction)?;
        let score = vector::dot_from(curve, &vec![self.noise_mean; curve.len()], &loadings);
        check::positive("the size of the score", score.abs())?;
        let mean = vector::dot(&self.direction, &loadings) * score.signum();
        let deviation = self.noise_scale * self.noise.variance_of(&loadings)?.sqrt();

        let (tail_index, exponent) = (self.response.tail_index(), self.link_exponent);
        let log_response_at = |w: f64| (score.abs() / w).ln() / exponent;
        let lowest = log_response_at(mean + REACH * deviation);
        let highest =
            log_response_at(mean - REACH * deviation).min(lowest.max(0.0) + DEPTH * tail_index);
        let step = (highest - lowest) / STEPS as f64;
        let density = |index: usize| {
            let log_response = lowest + (index as f64 + 0.5) * step;
            let power = (-RHO / tail_index * log_response).exp();
            let burr = power * (1.0 + power).powf(RHO.recip() - 1.0);
            let size = (exponent * log_response).exp();
            burr * (-0.5 * ((score.abs() / size - mean) / deviation).powi(2)).exp() / size
        };
        let masses: Vec<f64> = (0..STEPS).map(density).collect();
        let mut remaining = level.tail() * masses.iter().sum::<f64>();
        for (index, mass) in masses.iter().enumerate().rev() {
            if remaining < *mass {
                return Ok((lowest + (index as f64 + 1.0 - remaining / mass) * step).exp());
            }
            remaining -= mass;
        }
        Err(Error::unsuitable(
            "the design never gives this score",
            "use a curve drawn from it",
        ))
    }
}

#[cfg(test)]
mod tests {
    use evt_core::summary;

    use super::*;

    #[test]
    fn paths_have_the_covariance_of_fractional_brownian_motion() -> Result<()> {
        let (motion, mut stream) = (FractionalBrownianMotion::new(HURST, 9)?, Stream::new(1, 0));
        let paths = (0..20_000)
            .map(|_| motion.draw(&mut stream))
            .collect::<Result<Vec<_>>>()?;
        for (from, to) in [(0, 8), (0, 1), (2, 5), (7, 8)] {
            let expected = ((to - from) as f64 / 8.0).powf(2.0 * HURST);
            let squares: Vec<f64> = paths.iter().map(|b| (b[to] - b[from]).powi(2)).collect();
            // The relative standard error is √(2/20,000) = 1%.
            assert!((summary::mean(&squares) / expected - 1.0).abs() < 0.04);
            let mut coefficients = [0.0; 9];
            (coefficients[from], coefficients[to]) = (-1.0, 1.0);
            assert!((motion.variance_of(&coefficients)? - expected).abs() < 1e-12);
        }
        Ok(())
    }

    #[test]
    fn the_true_direction_has_cosine_one_up_to_the_grid() -> Result<()> {
        let design = Design::new(0.5, 1.0, 101)?;
        assert!((vector::dot(&design.cell_integrals(), design.direction()) - 1.0).abs() < 1e-3);
        Ok(())
    }

    #[test]
    fn responses_exceed_their_true_conditional_quantile_as_often_as_they_should() -> Result<()> {
        for noise_scale in [0.1, 5.0] {
            let design = Design::new(0.5, 1.5, 11)?.noise(noise_scale, 200.0)?;
            let sample = design.sample(2_000, &mut Stream::new(1, 0))?;
            let mut exceedances = 0;
            for (curve, y) in sample.curves.values().rows().zip(&sample.response) {
                exceedances +=
                    i32::from(*y > design.quantile(design.direction(), curve, Level::new(0.8)?)?);
            }
            // 400 are expected, with standard deviation 18.
            assert!((exceedances - 400).abs() < 60, "{exceedances}");
        }
        Ok(())
    }
}
