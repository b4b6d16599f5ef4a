//! The designs on which the conditional marginal expected shortfall is judged. Its paper has none.

use std::f64::consts::PI;

use evt_core::{Error, Level, Result, random::Stream, summary};

use crate::{Law, quadrature::unit_integral};

const STUDENT_DEGREES: i32 = 4;
/// The correlation of the covariate's latent normal variable from one row of a series to the next.
const COVARIATE_MEMORY: f64 = 0.95;
const STUDENT_CORRELATION: f64 = 0.7;

/// A law of `(Y₁, Y₂)` given a covariate `x` that is uniform on [0, 1].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Design {
    /// `Y₁ = (1 + x) Z₁^γ(x)` with `γ(x) = 0.2 + 0.15 sin πx`, and `Y₂ = Z₂^0.4`. The `Z` have unit
    /// Fréchet margins and the logistic law with dependence `0.3 + 0.3x`.
    Logistic,
    /// `eˣ` times a bivariate Student vector with 4 degrees of freedom and correlation 0.7. Like
    /// daily returns it takes both signs and approaches a power law slowly.
    Student,
}

/// How the shock that both losses share persists in a series. Each row keeps the law of its design.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Memory {
    /// The shock stays as it is with this probability, so extremes come in runs.
    Runs(f64),
    /// Its latent normal variables have this autocorrelation, like a stochastic volatility.
    Volatility(f64),
}

/// Draws of a [`Design`].
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// `X`.
    pub covariate: Vec<f64>,
    /// `Y₁`, the firm's loss.
    pub response: Vec<f64>,
    /// `Y₂`, the market's loss.
    pub given: Vec<f64>,
}

impl Sample {
    fn push(&mut self, x: f64, [response, given]: [f64; 2]) {
        self.covariate.push(x);
        self.response.push(response);
        self.given.push(given);
    }
}

impl Design {
    /// `count` observations.
    pub fn sample(self, count: usize, stream: &mut Stream) -> Sample {
        let mut sample = Sample::default();
        for _ in 0..count {
            let x = stream.uniform();
            sample.push(x, self.draw(x, stream));
        }
        sample
    }

    /// `count` observations in time order. The covariate moves slowly, as a volatility index does.
    pub fn series(self, count: usize, memory: Memory, stream: &mut Stream) -> Sample {
        let follow = |last: f64, correlation: f64, stream: &mut Stream| {
            correlation * last + (1.0 - correlation * correlation).sqrt() * stream.normal()
        };
        let mut state = stream.normal();
        let mut latent = [(); STUDENT_DEGREES as usize].map(|()| stream.normal());
        let mut sample = Sample::default();
        for _ in 0..count {
            state = follow(state, COVARIATE_MEMORY, stream);
            let correlation = match memory {
                Memory::Runs(probability) => f64::from(stream.uniform() < probability),
                Memory::Volatility(correlation) => correlation,
            };
            latent = latent.map(|last| follow(last, correlation, stream));
            let x = summary::normal_survival(state);
            let [first, second] = [latent[0], latent[1]].map(summary::normal_survival);
            let shock = match self {
                Self::Logistic => positive_stable(logistic_parameters(x).1, first, -second.ln()),
                Self::Student => latent.iter().map(|z| z * z).sum(),
            };
            sample.push(x, self.losses(x, shock, stream));
        }
        sample
    }

    /// The true mean of `Y₁` when `Y₂` exceeds its quantile at `level`, given `x`.
    pub fn shortfall(self, x: f64, level: Level) -> Result<f64> {
        if !(0.0..=1.0).contains(&x) {
            return Err(Error::out_of_range("the covariate", x, "between 0 and 1"));
        }
        Ok(match self {
            Self::Logistic => logistic_shortfall(x, level.tail()),
            // In an elliptical law, E[Y₁ | Y₂] is the correlation times Y₂.
            Self::Student => {
                x.exp()
                    * STUDENT_CORRELATION
                    * Law::student(STUDENT_DEGREES.into())?.shortfall(level)?
            }
        })
    }

    fn draw(self, x: f64, stream: &mut Stream) -> [f64; 2] {
        let shock = match self {
            Self::Logistic => positive_stable(
                logistic_parameters(x).1,
                stream.uniform(),
                stream.exponential(),
            ),
            Self::Student => (0..STUDENT_DEGREES).map(|_| stream.normal().powi(2)).sum(),
        };
        self.losses(x, shock, stream)
    }

    /// Given the shock that they share: a positive stable variable, or a chi-squared one.
    fn losses(self, x: f64, shock: f64, stream: &mut Stream) -> [f64; 2] {
        match self {
            Self::Logistic => {
                let (tail_index, dependence) = logistic_parameters(x);
                let mut margin =
                    |power: f64| (shock / stream.exponential()).powf(dependence * power);
                [(1.0 + x) * margin(tail_index), margin(0.4)]
            }
            Self::Student => {
                let scale = x.exp() / (shock / f64::from(STUDENT_DEGREES)).sqrt();
                let (market, own) = (stream.normal(), stream.normal());
                let firm =
                    STUDENT_CORRELATION * market + (1.0 - STUDENT_CORRELATION.powi(2)).sqrt() * own;
                [scale * firm, scale * market]
            }
        }
    }
}

/// The tail index of `Y₁` and the dependence parameter.
fn logistic_parameters(x: f64) -> (f64, f64) {
    (0.2 + 0.15 * (PI * x).sin(), 0.3 + 0.3 * x)
}

/// Kanter's draw of the law with Laplace transform `exp(−s^index)`.
fn positive_stable(index: f64, uniform: f64, exponential: f64) -> f64 {
    let angle = PI * uniform;
    let mixing = ((1.0 - index) * angle).sin() / exponential;
    (index * angle).sin() / angle.sin().powf(index.recip()) * mixing.powf((1.0 - index) / index)
}

/// `(1/p) ∫₀^∞ P(Y₁ > y, Y₂ > Q₂) dy`, split where `y` is as rare as `Q₂`.
fn logistic_shortfall(x: f64, mass: f64) -> f64 {
    let (tail_index, dependence) = logistic_parameters(x);
    let market_rate = -(-mass).ln_1p();
    // P(Z₁ > 1/s, Z₂ > 1/t) is its value under independence plus an excess. In that form no
    // digits cancel.
    let joint = |ratio: f64| {
        let (s, t) = (
            (market_rate * ratio.powf(-tail_index.recip())).min(f64::MAX),
            market_rate,
        );
        let (low, high) = (s.min(t), s.max(t));
        let growth = (dependence * (low / high).powf(dependence.recip()).ln_1p()).exp_m1();
        -(-s).exp_m1() * mass + (-s - t).exp() * (low - high * growth).exp_m1()
    };
    let integral = unit_integral(|u, _| joint(u) + joint(u.recip()) / u / u);
    (1.0 + x) * market_rate.powf(-tail_index) * integral / mass
}

#[cfg(test)]
mod tests {
    use evt_core::summary;

    use super::*;

    #[test]
    fn the_truth_agrees_with_a_large_simulation() -> Result<()> {
        let (x, level, mut stream) = (0.25, Level::new(0.98)?, Stream::new(1, 0));
        for design in [Design::Logistic, Design::Student] {
            let pairs: Vec<[f64; 2]> = (0..1_000_000)
                .map(|_| design.draw(x, &mut stream))
                .collect();
            let given: Vec<f64> = pairs.iter().map(|pair| pair[1]).collect();
            let threshold = summary::quantile(&given, level.get());
            let stressed = pairs.iter().filter(|pair| pair[1] > threshold);
            let stressed: Vec<f64> = stressed.map(|pair| pair[0]).collect();
            let error = summary::standard_deviation(&stressed) / (stressed.len() as f64).sqrt();
            let miss = summary::mean(&stressed) - design.shortfall(x, level)?;
            assert!(miss.abs() < 4.0 * error, "{design:?} misses by {miss}");
        }
        Ok(())
    }
}
