//! The two losses, both on the scale of a negative log-likelihood.

use evt_core::{Error, Result, summary};

/// The width of the rounded corner of the quantile loss, in local tail indices.
pub(super) const CORNER: f64 = 0.5;

/// A loss that is a sum over rows of a function of the fitted value.
pub(super) trait Loss: Sync {
    fn value(&self, row: usize, fitted: f64) -> f64;

    /// Minus the derivative of [`value`](Self::value) in the fitted value.
    fn score(&self, row: usize, fitted: f64) -> f64;

    /// The square root of the expected second derivative.
    fn root_information(&self, row: usize) -> f64;

    fn total(&self, fitted: &[f64]) -> f64 {
        fitted
            .iter()
            .enumerate()
            .map(|(row, &fitted)| self.value(row, fitted))
            .sum()
    }
}

/// Exponential log-excesses, whose mean is the tail index. The fitted value is `ln γ`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Exponential<'a>(pub(super) &'a [f64]);

impl Loss for Exponential<'_> {
    fn value(&self, row: usize, fitted: f64) -> f64 {
        fitted + self.0[row] * (-fitted).exp()
    }

    fn score(&self, row: usize, fitted: f64) -> f64 {
        self.0[row] * (-fitted).exp() - 1.0
    }

    fn root_information(&self, _: usize) -> f64 {
        1.0
    }
}

/// The quantile loss of `ln Y`, with its corner rounded on the lower side only.
///
/// The fit then depends on which rows exceed it but not on by how much, so what it learns is
/// independent of the excesses.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pinball<'a> {
    pub(super) logs: &'a [f64],
    /// One over the local tail index of each row.
    pub(super) rates: &'a [f64],
    pub(super) tail_fraction: f64,
}

impl Pinball<'_> {
    fn residual(&self, row: usize, fitted: f64) -> f64 {
        (self.logs[row] - fitted) * self.rates[row]
    }
}

impl Loss for Pinball<'_> {
    fn value(&self, row: usize, fitted: f64) -> f64 {
        let residual = self.residual(row, fitted);
        let in_corner = (residual + CORNER).clamp(0.0, CORNER);
        in_corner * in_corner / (2.0 * CORNER) + residual.max(0.0) - self.tail_fraction * residual
    }

    fn score(&self, row: usize, fitted: f64) -> f64 {
        let exceeds = (1.0 + self.residual(row, fitted) / CORNER).clamp(0.0, 1.0);
        (exceeds - self.tail_fraction) * self.rates[row]
    }

    /// The density of an exponential tail at its threshold is α/γ.
    fn root_information(&self, row: usize) -> f64 {
        self.tail_fraction.sqrt() * self.rates[row]
    }
}

/// Hill's estimate, refusing a tail that has no spread.
pub(super) fn mean_excess(excesses: &[f64]) -> Result<f64> {
    /// Less than this is rounding error in the logarithms.
    const LEAST: f64 = 1e-9;
    Some(summary::mean(excesses))
        .filter(|&mean| mean > LEAST)
        .ok_or_else(|| {
            Error::unsuitable(
                "the largest responses are all equal, so there is no tail to fit",
                "check the response for a cap or heavy rounding",
            )
        })
}
