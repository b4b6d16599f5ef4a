//! Smoothing kernels.

/// How weight falls off with distance. Weights are 1 at the centre and are not normalised.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Kernel {
    /// 1 on the closed unit ball.
    Uniform,
    /// `1 − u²` on the unit ball.
    Epanechnikov,
    /// `(1 − u²)²` on the unit ball.
    Biweight,
    /// `(1 − u²)³` on the unit ball.
    Triweight,
    /// `exp(−u²/2)`, everywhere.
    Gaussian,
}

impl Kernel {
    /// The weight at squared distance `u²`, with distance counted in bandwidths.
    #[inline]
    pub fn weight(self, squared_distance: f64) -> f64 {
        let bump = (1.0 - squared_distance).max(0.0);
        match self {
            Self::Uniform => f64::from(squared_distance <= 1.0),
            Self::Epanechnikov => bump,
            Self::Biweight => bump * bump,
            Self::Triweight => bump * bump * bump,
            Self::Gaussian => (-0.5 * squared_distance).exp(),
        }
    }

    /// Whether the weight is zero outside the unit ball.
    pub fn is_compact(self) -> bool {
        self != Self::Gaussian
    }
}
