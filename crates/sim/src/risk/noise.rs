//! The law of the response at one point.

use evt_core::{Level, random::Stream, summary};

use crate::Law;

/// Noise with any kind of tail.
#[derive(Debug, Clone, Copy)]
pub(super) enum Noise {
    Heavy(Law),
    Normal,
    /// `exp(σZ)`, with this σ.
    Lognormal(f64),
    /// Survival `exp(−y^shape)`, with this shape.
    Weibull(f64),
    /// Kumaraswamy's law on [0, 1], with survival `(1 − y²)³` and tail index −1/3.
    Bounded,
}

impl Noise {
    pub(super) fn at(self, location: f64, scale: f64) -> Response {
        Response {
            location,
            scale,
            noise: self,
        }
    }

    fn exceeded_with(self, survival: f64) -> f64 {
        match self {
            Self::Heavy(law) => Level::new(1.0 - survival).map_or(f64::NAN, |at| law.quantile(at)),
            Self::Normal => -summary::normal_quantile(survival),
            Self::Lognormal(sigma) => (-sigma * summary::normal_quantile(survival)).exp(),
            Self::Weibull(shape) => (-survival.ln()).powf(shape.recip()),
            Self::Bounded => (1.0 - survival.cbrt()).sqrt(),
        }
    }
}

/// `location + scale · noise`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Response {
    location: f64,
    scale: f64,
    noise: Noise,
}

impl Response {
    pub(super) fn draw(&self, stream: &mut Stream) -> f64 {
        let noise = match self.noise {
            Noise::Heavy(law) => law.draw(stream),
            other => other.exceeded_with(stream.uniform()),
        };
        self.location + self.scale * noise
    }

    pub(super) fn quantile(&self, level: Level) -> f64 {
        self.location + self.scale * self.noise.exceeded_with(level.tail())
    }
}
