//! The linear recursion that the ARMA mean and the GARCH variance share.

use crate::algebra::{add_scaled, dot};

/// `vₜ = c + Σ aᵢ uₜ₋ᵢ + Σ bⱼ wₜ₋ⱼ`, with its gradient in the coefficients `(c, a, b)`.
///
/// For the mean, `u` is the series and `w = u − v` its error. For the variance, `u` is the squared
/// error and `w = v`. The state is a few lags, so memory does not grow with the series.
#[derive(Clone, Debug)]
pub(super) struct Recursion {
    coefficients: Vec<f64>,
    /// The position of `b₁` among the coefficients.
    feedback_start: usize,
    /// `∂w/∂v`.
    feedback_sign: f64,
    /// One, the lags of `u`, then the lags of `w`.
    regressors: Vec<f64>,
    /// The gradients of the current value and of as many past ones as there are lags of `w`.
    gradients: Vec<f64>,
}

impl Recursion {
    /// A mean from `(intercept, AR…, MA…)`, as if the series had always been at `first`.
    pub(super) fn mean(coefficients: &[f64], ar_order: usize, first: f64) -> Self {
        Self::new(coefficients, ar_order, -1.0, first, 0.0)
    }

    /// A variance from `(ω, α…, β…)`, as if the variance had always been `first`.
    pub(super) fn variance(coefficients: &[f64], arch_order: usize, first: f64) -> Self {
        Self::new(coefficients, arch_order, 1.0, first, first)
    }

    fn new(
        coefficients: &[f64],
        inputs: usize,
        feedback_sign: f64,
        input: f64,
        feedback: f64,
    ) -> Self {
        let (width, feedback_start) = (coefficients.len(), 1 + inputs);
        let mut regressors = vec![feedback; width];
        regressors[0] = 1.0;
        regressors[1..feedback_start].fill(input);
        Self {
            coefficients: coefficients.to_vec(),
            feedback_start,
            feedback_sign,
            regressors,
            gradients: vec![0.0; width * (1 + width - feedback_start)],
        }
    }

    pub(super) fn value(&self) -> f64 {
        dot(&self.coefficients, &self.regressors)
    }

    /// The gradient of the current value. Call it once at every step, or never.
    pub(super) fn next_gradient(&mut self) -> &[f64] {
        let width = self.coefficients.len();
        let kept = self.gradients.len() - width;
        self.gradients.copy_within(..kept, width);
        let (current, past) = self.gradients.split_at_mut(width);
        current.copy_from_slice(&self.regressors);
        for (b, lagged) in self.coefficients[self.feedback_start..]
            .iter()
            .zip(past.chunks_exact(width))
        {
            add_scaled(current, self.feedback_sign * b, lagged);
        }
        current
    }

    /// Moves a mean past the series' next value, and gives its error.
    pub(super) fn observe(&mut self, value: f64) -> f64 {
        let error = value - self.value();
        self.push(value, error);
        error
    }

    /// Moves one step on, given this step's `u` and `w`.
    pub(super) fn push(&mut self, input: f64, feedback: f64) {
        let (inputs, feedbacks) = self.regressors[1..].split_at_mut(self.feedback_start - 1);
        for (lags, mut newest) in [(inputs, input), (feedbacks, feedback)] {
            for lag in lags {
                std::mem::swap(lag, &mut newest);
            }
        }
    }
}

/// Whether `1 − Σ cᵢ zⁱ` has all its roots outside the circle of this radius (Schur–Cohn test).
pub(super) fn roots_beyond(coefficients: impl Iterator<Item = f64>, radius: f64) -> bool {
    let mut current: Vec<f64> = coefficients
        .zip(1..)
        .map(|(c, lag)| c * radius.powi(lag))
        .collect();
    while let Some(last) = current.pop() {
        if last.is_nan() || last.abs() >= 1.0 {
            return false;
        }
        let mirrored = current.iter().zip(current.iter().rev());
        current = mirrored
            .map(|(c, mirror)| (c + last * mirror) / (1.0 - last * last))
            .collect();
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_nearest_root() {
        // (1 − 0.8 z)(1 − 0.5 z) has its nearest root at 1.25.
        let polynomial = || [1.3, -0.4].into_iter();
        assert!(roots_beyond(polynomial(), 1.24));
        assert!(!roots_beyond(polynomial(), 1.26));
    }
}
