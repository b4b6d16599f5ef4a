//! The four models of Gardes and Podgorny: `Y = U^(−γ(X)) ℓ(U, X)`.

use evt_core::random::halton;

/// The share of the rows that the inner box holds.
const INNER_SHARE: f64 = 0.9;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Published {
    Quartic,
    ScaledQuartic,
    Cosine,
    Bowl,
}

impl Published {
    pub(super) const ALL: [Self; 4] =
        [Self::Quartic, Self::ScaledQuartic, Self::Cosine, Self::Bowl];

    pub(super) fn basis(self, width: usize) -> Vec<Vec<f64>> {
        let direction = |first: f64, second: f64| {
            let mut direction = vec![first, second];
            direction.resize(width, 0.0);
            direction
        };
        match self {
            Self::Bowl => vec![direction(1.0, 0.0), direction(0.0, 1.0)],
            _ => vec![direction(2.0 / 5f64.sqrt(), 1.0 / 5f64.sqrt())],
        }
    }

    pub(super) fn tail_index(self, x: &[f64]) -> f64 {
        let sum = 2.0 * x[0] + x[1];
        match self {
            Self::Quartic | Self::ScaledQuartic => 0.1 + 0.9 * (sum / 3.0).powi(4),
            Self::Cosine => 0.1 + 0.9 * (2.0 * sum / 5f64.sqrt()).cos().abs(),
            Self::Bowl => 0.1 + 1.8 * ((x[0] - 0.5).powi(2) + (x[1] - 0.5).powi(2)),
        }
    }

    pub(super) fn exceeded_with(self, x: &[f64], probability: f64) -> f64 {
        let nuisance = 5.0 * (x[2] + x[3]);
        let slowly_varying = match self {
            Self::ScaledQuartic => nuisance * (-probability / 2.0).exp(),
            _ => 1.0 / (1.0 + (nuisance - 1.0 / probability).exp()),
        };
        probability.powf(-self.tail_index(x)) * slowly_varying
    }
}

/// Halton points of `[ε, 1 − ε]^p`. The paper misprints ε, with `0.9^p` for `0.9^(1/p)`.
pub(super) fn test_points(count: usize, width: usize) -> Vec<f64> {
    let side = INNER_SHARE.powf(1.0 / width as f64);
    let points = halton(count, width).into_iter();
    points
        .map(|unit| (1.0 - side) / 2.0 + side * unit)
        .collect()
}
