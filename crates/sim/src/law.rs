//! Laws of one variable, given by their quantile functions.

use std::f64::consts::TAU;

use evt_core::{Error, Layer, Level, Measure, Result, check, random::Stream, roots, summary};
use statrs::function::{beta::beta_reg, gamma::gamma_ur};

use crate::quadrature::unit_integral;

/// A law that can be drawn from, with exact risk measures.
///
/// `tail_index` is γ throughout: `P(Y > y) ≈ y^(−1/γ)`. It is zero for a light tail, and
/// negative for a bounded one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Law {
    shape: Shape,
    tail_index: f64,
    location: f64,
    scale: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Shape {
    Pareto,
    Frechet,
    Burr { rho: f64 },
    SymmetricBurr { rho: f64 },
    Student,
    LognormalPareto { sigma: f64, tail_share: f64 },
    LogPareto { power: f64 },
    Normal,
    Logistic,
    Lognormal { sigma: f64 },
    Weibull { shape: f64 },
    Gamma { shape: f64 },
    Beta { a: f64, b: f64 },
    ExtremeValue,
}

impl Law {
    /// `U^(−γ)`, for uniform `U`.
    pub fn pareto(tail_index: f64) -> Result<Self> {
        Self::new(Shape::Pareto, tail_index)
    }

    /// `(U^(−γ) − 1)/γ`.
    pub fn generalised_pareto(tail_index: f64) -> Result<Self> {
        Self::pareto(tail_index)?.rescaled(-1.0 / tail_index, 1.0 / tail_index)
    }

    /// `(−ln U)^(−γ)`.
    pub fn frechet(tail_index: f64) -> Result<Self> {
        Self::new(Shape::Frechet, tail_index)
    }

    /// `(U^ρ − 1)^(−γ/ρ)`, with second-order parameter `rho` < 0.
    pub fn burr(tail_index: f64, rho: f64) -> Result<Self> {
        check::positive("−ρ", -rho)?;
        Self::new(Shape::Burr { rho }, tail_index)
    }

    /// A Burr variable with a random sign.
    pub fn symmetric_burr(tail_index: f64, rho: f64) -> Result<Self> {
        Ok(Self {
            shape: Shape::SymmetricBurr { rho },
            ..Self::burr(tail_index, rho)?
        })
    }

    /// Student's t, whose tail index is one over its degrees of freedom.
    pub fn student(degrees_of_freedom: f64) -> Result<Self> {
        check::positive("the number of degrees of freedom", degrees_of_freedom)?;
        Self::new(Shape::Student, 1.0 / degrees_of_freedom)
    }

    /// A lognormal body `exp(σZ)` whose top `tail_share` is replaced by a Pareto tail: the
    /// spliced law of claims modelling.
    pub fn lognormal_pareto(tail_index: f64, sigma: f64, tail_share: f64) -> Result<Self> {
        check::positive("σ", sigma)?;
        let tail_share = Level::new(tail_share)?.get();
        Self::new(Shape::LognormalPareto { sigma, tail_share }, tail_index)
    }

    /// `U^(−γ) (1 − ln U)^power`, with `power` > 0. Like the log-gamma law it approaches a power
    /// law more slowly than any Burr law (ρ = 0).
    pub fn log_pareto(tail_index: f64, power: f64) -> Result<Self> {
        check::positive("the power", power)?;
        Self::new(Shape::LogPareto { power }, tail_index)
    }

    /// The standard normal law.
    pub fn normal() -> Self {
        Self::standard(Shape::Normal, 0.0)
    }

    /// `ln(1/U − 1)`.
    pub fn logistic() -> Self {
        Self::standard(Shape::Logistic, 0.0)
    }

    /// `exp(σZ)`, for normal `Z`.
    pub fn lognormal(sigma: f64) -> Result<Self> {
        check::positive("σ", sigma)?;
        Ok(Self::standard(Shape::Lognormal { sigma }, 0.0))
    }

    /// `(−ln U)^(1/shape)`. A shape of 1 is the exponential law.
    pub fn weibull(shape: f64) -> Result<Self> {
        check::positive("the shape", shape)?;
        Ok(Self::standard(Shape::Weibull { shape }, 0.0))
    }

    /// The gamma law of unit scale.
    pub fn gamma(shape: f64) -> Result<Self> {
        check::positive("the shape", shape)?;
        Ok(Self::standard(Shape::Gamma { shape }, 0.0))
    }

    /// The beta law on the unit interval, whose tail index is `−1/b`.
    pub fn beta(a: f64, b: f64) -> Result<Self> {
        check::positive("a", a)?;
        check::positive("b", b)?;
        Ok(Self::standard(Shape::Beta { a, b }, -1.0 / b))
    }

    /// The generalised extreme value law `((−ln U)^(−γ) − 1)/γ`, for γ of any sign. Zero gives
    /// Gumbel's.
    pub fn extreme_value(tail_index: f64) -> Result<Self> {
        check::finite("the tail index", &[tail_index])?;
        Ok(Self::standard(Shape::ExtremeValue, tail_index))
    }

    /// The law of `location + scale · Y`.
    pub fn rescaled(self, location: f64, scale: f64) -> Result<Self> {
        check::finite("the location", &[location])?;
        check::positive("the scale", scale)?;
        Ok(Self {
            location: location + scale * self.location,
            scale: scale * self.scale,
            ..self
        })
    }

    /// The tail index γ.
    pub fn tail_index(&self) -> f64 {
        self.tail_index
    }

    /// One draw.
    pub fn draw(&self, stream: &mut Stream) -> f64 {
        // Three of the quantile functions are slow, so their laws are drawn in other ways.
        match self.shape {
            Shape::Student => {
                // Bailey's polar method.
                let log = stream.uniform().ln();
                let radius = ((-2.0 * self.tail_index * log).exp_m1() / self.tail_index).sqrt();
                self.location + self.scale * radius * (TAU * stream.uniform()).cos()
            }
            Shape::Gamma { shape } => self.location + self.scale * stream.gamma(shape),
            Shape::Beta { a, b } => {
                let first = stream.gamma(a);
                self.location + self.scale * first / (first + stream.gamma(b))
            }
            _ => self.exceeded_with(stream.uniform()),
        }
    }

    /// `count` independent draws.
    pub fn sample(&self, count: usize, stream: &mut Stream) -> Vec<f64> {
        (0..count).map(|_| self.draw(stream)).collect()
    }

    /// The true value of any measure.
    pub fn truth(&self, measure: Measure, level: Level) -> Result<f64> {
        match measure {
            Measure::Quantile => Ok(self.quantile(level)),
            Measure::Expectile => self.expectile(level),
            Measure::Shortfall => self.shortfall(level),
            other => Err(Error::unsuitable(
                format!("no exact {}", other.name()),
                "use another measure",
            )),
        }
    }

    /// The quantile.
    pub fn quantile(&self, level: Level) -> f64 {
        self.exceeded_with(level.tail())
    }

    /// The mean. It needs a tail index below 1, as do the expectile and the shortfall.
    pub fn mean(&self) -> Result<f64> {
        self.require_mean()?;
        Ok(if self.is_symmetric() {
            self.location
        } else {
            self.top_integral(1.0)
        })
    }

    /// The mean beyond the quantile.
    pub fn shortfall(&self, level: Level) -> Result<f64> {
        self.require_mean()?;
        Ok(self.top_integral(level.tail()) / level.tail())
    }

    /// The expectile.
    pub fn expectile(&self, level: Level) -> Result<f64> {
        let (mean, tail) = (self.mean()?, level.tail());
        // Giving the top share s the larger weight yields a weighted mean, which equals the
        // quantile with s above it exactly at the expectile.
        let weighted_mean = |share: f64| {
            let extra = 1.0 - 2.0 * tail;
            (tail * mean + extra * self.top_integral(share)) / (tail + extra * share)
        };
        // The weighted mean is stationary there, so half the digits of s give all of its own.
        let share = bisect(-60.0, 0.0, 36, |log| {
            self.exceeded_with(log.exp()) > weighted_mean(log.exp())
        });
        Ok(weighted_mean(share.exp()))
    }

    /// The probability of exceeding `value`.
    pub fn survival(&self, value: f64) -> f64 {
        bisect(-60.0, 0.0, 52, |log| self.exceeded_with(log.exp()) > value).exp()
    }

    /// The expected payment of a layer. An unlimited one needs a tail index below 1.
    pub fn layer(&self, layer: Layer) -> Result<f64> {
        let reached = self.survival(layer.from());
        if layer.to().is_infinite() {
            self.require_mean()?;
            return Ok(self.top_integral(reached) - reached * layer.from());
        }
        let exhausted = self.survival(layer.to());
        let span = (reached / exhausted).ln();
        let partly = unit_integral(|u, _| {
            let survival = exhausted * (span * u).exp();
            span * survival * layer.payment(self.exceeded_with(survival))
        });
        Ok(partly + exhausted * layer.payment(layer.to()))
    }

    /// A series with this law in which each extreme dies away slowly. It is the max-autoregression
    /// `X = max(memory · X₋₁, (1 − memory) Z)` of unit Fréchet variables, carried over to this law.
    /// Its extremal index is `1 − memory`.
    pub fn max_autoregression(&self, memory: f64, count: usize, stream: &mut Stream) -> Vec<f64> {
        let mut state = stream.exponential().recip();
        let step = |_| {
            state = (memory * state).max((1.0 - memory) / stream.exponential());
            self.exceeded_with(-(-state.recip()).exp_m1())
        };
        (0..count).map(step).collect()
    }

    /// A series with this law whose normal scores are an autoregression of order 1. Its extremal
    /// index is 1, although at any level within reach its extremes cluster.
    pub fn autoregression(&self, memory: f64, count: usize, stream: &mut Stream) -> Vec<f64> {
        let mut state = stream.normal();
        let step = |_| {
            state = memory * state + (1.0 - memory * memory).sqrt() * stream.normal();
            self.exceeded_with(summary::normal_survival(state))
        };
        (0..count).map(step).collect()
    }

    fn new(shape: Shape, tail_index: f64) -> Result<Self> {
        check::positive("the tail index", tail_index)?;
        Ok(Self::standard(shape, tail_index))
    }

    fn standard(shape: Shape, tail_index: f64) -> Self {
        Self {
            shape,
            tail_index,
            location: 0.0,
            scale: 1.0,
        }
    }

    fn require_mean(&self) -> Result<()> {
        if self.tail_index >= 1.0 {
            return Err(Error::InfiniteMean {
                tail_index: self.tail_index,
            });
        }
        Ok(())
    }

    fn is_symmetric(&self) -> bool {
        matches!(
            self.shape,
            Shape::SymmetricBurr { .. } | Shape::Student | Shape::Normal | Shape::Logistic
        )
    }

    /// The value exceeded with probability `survival`, which keeps digits that `1 − τ` would lose.
    fn exceeded_with(&self, survival: f64) -> f64 {
        if self.is_symmetric() && survival > 0.5 {
            return 2.0 * self.location - self.exceeded_with(1.0 - survival);
        }
        let gamma = self.tail_index;
        let burr = |s: f64, rho: f64| {
            let log = s.ln();
            (-gamma * (log + (-(-rho * log).exp_m1()).ln() / rho)).exp()
        };
        let standard = match self.shape {
            Shape::Pareto => survival.powf(-gamma),
            Shape::Frechet => (-(-survival).ln_1p()).powf(-gamma),
            Shape::Burr { rho } => burr(survival, rho),
            Shape::SymmetricBurr { rho } => burr(2.0 * survival, rho),
            Shape::Student => student_exceeded_with(survival, 1.0 / gamma),
            Shape::LognormalPareto { sigma, tail_share } => {
                let body = (-sigma * summary::normal_quantile(survival.max(tail_share))).exp();
                body * (tail_share / survival).max(1.0).powf(gamma)
            }
            Shape::LogPareto { power } => survival.powf(-gamma) * (1.0 - survival.ln()).powf(power),
            Shape::Normal => -summary::normal_quantile(survival),
            Shape::Logistic => (1.0 / survival - 1.0).ln(),
            Shape::Lognormal { sigma } => (-sigma * summary::normal_quantile(survival)).exp(),
            Shape::Weibull { shape } => (-survival.ln()).powf(1.0 / shape),
            Shape::Gamma { shape } => {
                bisect(-40.0, 20.0, 48, |log| gamma_ur(shape, log.exp()) > survival).exp()
            }
            Shape::Beta { a, b } => bisect(0.0, 1.0, 44, |x| beta_reg(b, a, 1.0 - x) > survival),
            Shape::ExtremeValue => {
                let gumbel = -(-(-survival.min(1.0 - f64::EPSILON)).ln_1p()).ln();
                if gamma == 0.0 {
                    gumbel
                } else {
                    (gamma * gumbel).exp_m1() / gamma
                }
            }
        };
        self.location + self.scale * standard
    }

    /// The integral of the quantile function over the top `share` of the law.
    fn top_integral(&self, share: f64) -> f64 {
        let between = |from: f64, to: f64| {
            // A node that underflows to 0 has no weight left.
            let at = |u: f64| self.exceeded_with((from + (to - from) * u).max(f64::MIN_POSITIVE));
            (to - from) * unit_integral(|u, _| at(u))
        };
        match self.shape {
            _ if self.is_symmetric() && share > 0.5 => {
                self.top_integral(1.0 - share) + (2.0 * share - 1.0) * self.location
            }
            Shape::Student => {
                let (freedom, t) = (
                    1.0 / self.tail_index,
                    student_exceeded_with(share, 1.0 / self.tail_index),
                );
                let constant = freedom.sqrt() / statrs::function::beta::beta(freedom / 2.0, 0.5);
                let standard = constant / (freedom - 1.0)
                    * (1.0 + t * t / freedom).powf((1.0 - freedom) / 2.0);
                self.location * share + self.scale * standard
            }
            Shape::LognormalPareto { tail_share, .. } if share > tail_share => {
                between(0.0, tail_share) + between(tail_share, share)
            }
            _ => between(0.0, share),
        }
    }
}

/// For `survival` up to ½.
fn student_exceeded_with(survival: f64, freedom: f64) -> f64 {
    let exceeds = |t: f64| beta_reg(freedom / 2.0, 0.5, freedom / (freedom + t * t)) / 2.0;
    bisect(0.0, 300.0, 62, |x| exceeds(x.sinh()) > survival).sinh()
}

/// The middle of what is left of `low..high`, in which `is_below` turns false.
fn bisect(low: f64, high: f64, halvings: usize, is_below: impl Fn(f64) -> bool) -> f64 {
    let (low, high) = roots::bracket(low, high, halvings, is_below);
    low.midpoint(high)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn level(probability: f64) -> Level {
        Level::new(probability).unwrap()
    }

    #[test]
    fn burr_expectiles_match_the_published_design() {
        // By numerical integration of the survival function.
        for (gamma, expected) in [(0.1, 1.265493), (0.25, 2.389011), (0.4, 5.331278)] {
            let found = Law::symmetric_burr(gamma, -1.0)
                .unwrap()
                .expectile(level(0.995))
                .unwrap();
            assert!((found - expected).abs() < 1e-6, "{found}");
        }
    }

    #[test]
    fn measures_match_closed_forms() {
        // Student's law with two degrees of freedom is the one whose expectiles are its quantiles.
        let student = Law::student(2.0).unwrap();
        for tau in [0.2_f64, 0.9, 0.999] {
            let exact = (2.0 * tau - 1.0) / (2.0 * tau * (1.0 - tau)).sqrt();
            assert!((student.quantile(level(tau)) / exact - 1.0).abs() < 1e-9);
            assert!((student.expectile(level(tau)).unwrap() / exact - 1.0).abs() < 1e-9);
        }
        let exponential = Law::weibull(1.0).unwrap();
        for to in [3.0, f64::INFINITY] {
            let found = exponential.layer(Layer::new(1.0, to).unwrap()).unwrap();
            assert!((found - (-1.0_f64).exp() + (-to).exp()).abs() < 1e-9);
        }
        let pareto = Law::pareto(0.4).unwrap();
        assert!((pareto.shortfall(level(0.99)).unwrap() - 100.0_f64.powf(0.4) / 0.6).abs() < 1e-9);
        assert!((Law::generalised_pareto(0.25).unwrap().mean().unwrap() - 4.0 / 3.0).abs() < 1e-9);
        assert!(matches!(
            Law::pareto(1.0).unwrap().mean(),
            Err(Error::InfiniteMean { .. })
        ));
    }

    #[test]
    fn draws_agree_with_the_exact_measures() {
        let laws = [
            Law::frechet(0.2),
            Law::burr(0.2, -0.5),
            Law::student(5.0).and_then(|law| law.rescaled(1.0, 2.0)),
            Law::lognormal_pareto(0.2, 0.5, 0.1),
            Law::log_pareto(0.1, 0.5),
            Ok(Law::normal()),
            Ok(Law::logistic()),
            Law::lognormal(0.5),
            Law::weibull(1.5),
            Law::gamma(3.0),
            Law::beta(2.0, 4.0),
            Law::extreme_value(0.0),
            Law::extreme_value(-0.2),
        ];
        for law in laws.map(Result::unwrap) {
            let sample =
                evt_core::SortedSample::new(&law.sample(200_000, &mut Stream::new(1, 0))).unwrap();
            let at = level(0.95);
            let pairs = [
                (sample.quantile(at), law.quantile(at)),
                (sample.expectile(at), law.expectile(at).unwrap()),
                (sample.shortfall(at), law.shortfall(at).unwrap()),
            ];
            // The standard errors are at most 0.5%.
            assert!(
                pairs
                    .iter()
                    .all(|(found, exact)| (found / exact - 1.0).abs() < 0.02),
                "{law:?}: {pairs:?}"
            );
        }
    }
}
