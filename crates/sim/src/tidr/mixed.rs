//! Designs with the awkward covariates of real tables.

use evt_core::random::Stream;

/// The correlation of neighbouring covariates' latent normal variables.
const CORRELATION: f64 = 0.5;

/// The law of one covariate, as a function of a latent normal variable.
#[derive(Debug, Clone, Copy)]
enum Margin {
    Lognormal,
    Normal,
    Binary,
    HalfSquare,
}

impl Margin {
    fn of(covariate: usize) -> Self {
        [
            Self::Lognormal,
            Self::Normal,
            Self::Binary,
            Self::HalfSquare,
        ][covariate % 4]
    }

    fn value(self, latent: f64) -> f64 {
        match self {
            Self::Lognormal => 100.0 * (latent / 2.0).exp(),
            Self::Normal => 15.0 + 8.0 * latent,
            Self::Binary => f64::from(latent > 0.0),
            // Zero in half the rows, like rainfall.
            Self::HalfSquare => latent.max(0.0).powi(2) / 10.0,
        }
    }

    fn mean_and_deviation(self) -> (f64, f64) {
        match self {
            Self::Lognormal => {
                let mean = 100.0 * 0.125f64.exp();
                (mean, mean * 0.25f64.exp_m1().sqrt())
            }
            Self::Normal => (15.0, 8.0),
            Self::Binary => (0.5, 0.5),
            Self::HalfSquare => (0.05, 1.25f64.sqrt() / 10.0),
        }
    }
}

pub(super) fn draw_covariates(point: &mut [f64], stream: &mut Stream) {
    let mut latent = stream.normal();
    for (covariate, value) in point.iter_mut().enumerate() {
        *value = Margin::of(covariate).value(latent);
        latent = CORRELATION * latent + (1.0 - CORRELATION.powi(2)).sqrt() * stream.normal();
    }
}

/// A direction whose weights on the standardised covariates follow a cosine of this frequency.
#[derive(Debug, Clone, Copy)]
struct Wave(f64);

const FIRST: Wave = Wave(0.9);
const SECOND: Wave = Wave(1.7);
const SCALE: Wave = Wave(0.35);

impl Wave {
    /// The weight per unit of the covariate. Projections get a variance near 1.
    fn weight(self, covariate: usize, width: usize) -> f64 {
        let deviation = Margin::of(covariate).mean_and_deviation().1;
        (self.0 * covariate as f64 + 0.4).cos() * (2.0 / width as f64).sqrt() / deviation
    }

    fn project(self, point: &[f64]) -> f64 {
        let term = |(covariate, value): (usize, &f64)| {
            let mean = Margin::of(covariate).mean_and_deviation().0;
            self.weight(covariate, point.len()) * (value - mean)
        };
        point.iter().enumerate().map(term).sum()
    }

    fn direction(self, width: usize) -> Vec<f64> {
        let weights = (0..width).map(|covariate| self.weight(covariate, width));
        let length = weights
            .clone()
            .map(|weight| weight * weight)
            .sum::<f64>()
            .sqrt();
        weights.map(|weight| weight / length).collect()
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Mixed {
    Slope,
    Valley,
    Saddle,
    Flat,
}

impl Mixed {
    pub(super) fn basis(self, width: usize) -> Vec<Vec<f64>> {
        let waves: &[Wave] = match self {
            Self::Flat => &[],
            Self::Slope | Self::Valley => &[FIRST],
            Self::Saddle => &[FIRST, SECOND],
        };
        waves.iter().map(|wave| wave.direction(width)).collect()
    }

    pub(super) fn tail_index(self, point: &[f64]) -> f64 {
        match self {
            Self::Flat => 0.35,
            Self::Slope => 0.45 + 0.3 * (0.7 * FIRST.project(point)).tanh(),
            Self::Valley => 0.8 - 0.65 * (-FIRST.project(point).powi(2) / 2.0).exp(),
            Self::Saddle => 0.5 + 0.4 * (FIRST.project(point) * SECOND.project(point)).tanh(),
        }
    }

    pub(super) fn exceeded_with(self, point: &[f64], probability: f64) -> f64 {
        let (unit_tail, scale_slope) = match self {
            Self::Slope | Self::Flat => (1.0 / probability - 1.0, 0.3),
            Self::Valley => (-1.0 / (-probability).ln_1p(), 0.0),
            Self::Saddle => (1.0 / probability, 0.2),
        };
        (scale_slope * SCALE.project(point)).exp() * unit_tail.powf(self.tail_index(point))
    }
}
