//! The designs of Girard, Stupfler and Usseglio-Carleve (2021, Section 4 and Appendix F).
//!
//! Each is `Y = g + σ ε`, with symmetric Burr noise whose second-order parameter is −1.

use evt_core::{Error, Level, Matrix, Measure, Result, check, random::Stream};
use statrs::function::gamma::gamma;

use crate::Law;

/// Simulated values that are dropped so that a series forgets its start.
const WARM_UP: usize = 200;

/// The noise divided by `(E|ε|^power)^(1/power)`, which exists while `power · γ < 1`.
fn unit_noise(tail_index: f64, power: f64) -> Result<Law> {
    let (law, order) = (Law::symmetric_burr(tail_index, -1.0)?, power * tail_index);
    if order >= 1.0 {
        let allowed = format!("below {} for the noise to have a scale", power.recip());
        return Err(Error::out_of_range("the tail index", tail_index, allowed));
    }
    law.rescaled(
        0.0,
        (gamma(1.0 - order) * gamma(1.0 + order)).powf(-power.recip()),
    )
}

/// A regression on three uniform covariates and a Beta(2, 1) one, through their sum `s`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RegressionDesign {
    linear: bool,
    noise: Law,
}

impl RegressionDesign {
    /// The point at which the paper measures errors.
    pub const CENTRAL: [f64; 4] = [0.5, 0.5, 0.5, 1.0 / 3.0];
    /// The paper's other point. Its `s` is below that of every row in five samples of six.
    pub const NON_CENTRAL: [f64; 4] = [0.1; 4];

    /// G1: `Y = 1 + s + (1/2 + s) ε`, with `E|ε| = 1`.
    pub fn linear(tail_index: f64) -> Result<Self> {
        Ok(Self {
            linear: true,
            noise: unit_noise(tail_index, 1.0)?,
        })
    }

    /// G2: `Y = 1 + e^(s−2) + (3/2 + e^(s−2)) ε`, with `E|ε| = 1`.
    pub fn single_index(tail_index: f64) -> Result<Self> {
        Ok(Self {
            linear: false,
            ..Self::linear(tail_index)?
        })
    }

    /// The same location and scale with other noise.
    #[must_use]
    pub fn with_noise(self, noise: Law) -> Self {
        Self { noise, ..self }
    }

    /// The true location and scale at a point.
    pub fn location_scale(&self, point: &[f64]) -> (f64, f64) {
        let sum: f64 = point.iter().sum();
        if self.linear {
            (1.0 + sum, 0.5 + sum)
        } else {
            (1.0 + (sum - 2.0).exp(), 1.5 + (sum - 2.0).exp())
        }
    }

    /// The covariates and the response of `count` rows.
    pub fn sample(&self, count: usize, stream: &mut Stream) -> Result<(Matrix, Vec<f64>)> {
        let draw = |_| {
            let row = [
                stream.uniform(),
                stream.uniform(),
                stream.uniform(),
                stream.uniform().sqrt(),
            ];
            let (location, scale) = self.location_scale(&row);
            (row, location + scale * self.noise.draw(stream))
        };
        let (rows, response): (Vec<[f64; 4]>, Vec<f64>) = (0..count).map(draw).unzip();
        Ok((Matrix::from_rows(&rows)?, response))
    }

    /// The true value of a measure at a point.
    pub fn truth(&self, point: &[f64], measure: Measure, level: Level) -> Result<f64> {
        let (location, scale) = self.location_scale(point);
        Ok(location + scale * self.noise.truth(measure, level)?)
    }
}

/// A series with an ARMA(1, 1) mean and a GARCH(1, 1) variance, either of which may be constant.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SeriesDesign {
    intercept: f64,
    ar: f64,
    ma: f64,
    omega: f64,
    alpha: f64,
    beta: f64,
    noise: Law,
}

/// A simulated series, with what only a simulation can know.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SeriesSample {
    /// The series, oldest first.
    pub values: Vec<f64>,
    /// The noise behind each value.
    pub noise: Vec<f64>,
    /// The true location of the next value.
    pub next_location: f64,
    /// The true scale of the next value.
    pub next_scale: f64,
}

impl SeriesDesign {
    /// Table F.7: independent values `2 + ε`, with variance one.
    pub fn constant(tail_index: f64) -> Result<Self> {
        let noise = unit_noise(tail_index, 2.0)?;
        Ok(Self {
            intercept: 2.0,
            ar: 0.0,
            ma: 0.0,
            omega: 1.0,
            alpha: 0.0,
            beta: 0.0,
            noise,
        })
    }

    /// T1: `Yₜ = ar · Yₜ₋₁ + ma · εₜ₋₁ + εₜ`, with the noise not rescaled.
    pub fn arma(ar: f64, ma: f64, tail_index: f64) -> Result<Self> {
        let noise = Law::symmetric_burr(tail_index, -1.0)?;
        Self {
            intercept: 0.0,
            ar: 0.0,
            ma: 0.0,
            omega: 1.0,
            alpha: 0.0,
            beta: 0.0,
            noise,
        }
        .with_mean(ar, ma)
    }

    /// T2: `σₜ² = 0.1 + alpha · Yₜ₋₁² + beta · σₜ₋₁²`, with noise of variance one.
    pub fn garch(alpha: f64, beta: f64, tail_index: f64) -> Result<Self> {
        check::finite("the list of coefficients", &[alpha, beta])?;
        if alpha < 0.0 || beta < 0.0 || alpha + beta >= 1.0 {
            return Err(Error::out_of_range(
                "alpha + beta",
                alpha + beta,
                "below 1, with neither negative",
            ));
        }
        Ok(Self {
            intercept: 0.0,
            omega: 0.1,
            alpha,
            beta,
            ..Self::constant(tail_index)?
        })
    }

    /// The same variance with an ARMA(1, 1) mean.
    pub fn with_mean(self, ar: f64, ma: f64) -> Result<Self> {
        match [ar, ma]
            .into_iter()
            .find(|value| value.is_nan() || value.abs() >= 1.0)
        {
            Some(value) => Err(Error::out_of_range(
                "an ARMA coefficient",
                value,
                "between −1 and 1",
            )),
            None => Ok(Self { ar, ma, ..self }),
        }
    }

    /// The law of the noise.
    pub fn noise(&self) -> Law {
        self.noise
    }

    /// A stationary series of `count` values.
    pub fn sample(&self, count: usize, stream: &mut Stream) -> SeriesSample {
        let mut noise = self.noise.sample(WARM_UP + count, stream);
        let (mut location, mut variance) =
            (self.intercept, self.omega / (1.0 - self.alpha - self.beta));
        let step = |noise: &f64| {
            let error = variance.sqrt() * noise;
            let value = location + error;
            location = self.intercept + self.ar * value + self.ma * error;
            variance = self.omega + self.alpha * error * error + self.beta * variance;
            value
        };
        let values = noise
            .iter()
            .map(step)
            .collect::<Vec<_>>()
            .split_off(WARM_UP);
        SeriesSample {
            values,
            noise: noise.split_off(WARM_UP),
            next_location: location,
            next_scale: variance.sqrt(),
        }
    }

    /// The true value of a measure for the value that follows `sample`.
    pub fn truth(&self, sample: &SeriesSample, measure: Measure, level: Level) -> Result<f64> {
        Ok(sample.next_location + sample.next_scale * self.noise.truth(measure, level)?)
    }
}

#[cfg(test)]
mod tests {
    use evt_core::summary;

    use super::*;

    #[test]
    fn the_noise_has_the_stated_scale() {
        let size = |power: i32| {
            let draws = unit_noise(0.2, f64::from(power))
                .unwrap()
                .sample(100_000, &mut Stream::new(1, 0));
            summary::mean(
                &draws
                    .iter()
                    .map(|draw| draw.abs().powi(power))
                    .collect::<Vec<_>>(),
            )
        };
        assert!((size(1) - 1.0).abs() < 0.01);
        assert!((size(2) - 1.0).abs() < 0.02);
    }

    #[test]
    fn the_true_quantile_is_exceeded_as_often_as_it_should_be() {
        let (level, mut stream) = (Level::new(0.9).unwrap(), Stream::new(1, 0));
        let design = RegressionDesign::single_index(0.3).unwrap();
        let (covariates, response) = design.sample(20_000, &mut stream).unwrap();
        let rows = covariates.rows().zip(&response);
        let above = rows
            .filter(|(x, y)| **y > design.truth(x, Measure::Quantile, level).unwrap())
            .count();
        assert!(above.abs_diff(2_000) < 150);
    }

    #[test]
    fn the_next_location_and_scale_are_those_of_a_longer_series() {
        let design = SeriesDesign::garch(0.1, 0.85, 0.2)
            .unwrap()
            .with_mean(0.5, 0.3)
            .unwrap();
        let [short, long] = [50, 51].map(|count| design.sample(count, &mut Stream::new(1, 0)));
        assert_eq!(
            long.values[50],
            short.next_location + short.next_scale * long.noise[50]
        );
    }
}
