//! The scale on which covariates and levels are taken to shift the response.

use evt_core::summary;

/// The logarithm for a response that is never negative, and otherwise the response itself.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Scale {
    /// Of the response plus this, which is the median of the rest if some values are zero.
    Logarithmic(f64),
    /// Less this centre, and in units of this spread.
    Plain(f64, f64),
}

impl Scale {
    pub(crate) fn of(values: &[f64]) -> Self {
        let beyond = |centre: f64| {
            let distances = values.iter().map(|value| (value - centre).abs());
            summary::median(&Vec::from_iter(
                distances.filter(|&distance| distance > 0.0),
            ))
        };
        match summary::range(values).0 {
            least if least > 0.0 => Self::Logarithmic(0.0),
            0.0 => Self::Logarithmic(beyond(0.0)),
            _ => {
                let centre = summary::median(values);
                Self::Plain(centre, beyond(centre))
            }
        }
    }

    pub(crate) fn is_logarithmic(self) -> bool {
        matches!(self, Self::Logarithmic(_))
    }

    /// What a step of one on it adds to the logarithm, or to the response.
    pub(crate) fn unit(self) -> f64 {
        match self {
            Self::Logarithmic(_) => 1.0,
            Self::Plain(_, spread) => spread,
        }
    }

    pub(crate) fn apply(self, value: f64) -> f64 {
        match self {
            Self::Logarithmic(shift) => (value + shift).ln(),
            Self::Plain(centre, spread) => (value - centre) / spread,
        }
    }
}
