//! The linear recursion that the ARMA mean and the GARCH variance share.

use std::ops::Range;

use evt_core::linalg::{add_scaled, dot};

/// `vₜ = c + Σ aᵢ uₜ₋ᵢ + Σ bⱼ wₜ₋ⱼ + Σ dₖ xₖ`, with its gradient in the coefficients `(c, a, b, d)`.
///
/// For the mean, `u` is the series and `w = u − v` its error. For the variance, `u` is the squared
/// error and `w = v`. The *extras* `x` are set by the owner at each step. The state is a few lags,
/// so memory does not grow with the series.
#[derive(Clone, Debug)]
pub(super) struct Recursion {
    pub(super) coefficients: Vec<f64>,
    /// The positions of the `b` among the coefficients.
    pub(super) feedback: Range<usize>,
    /// `∂w/∂v`.
    feedback_sign: f64,
    /// One, the lags of `u`, the lags of `w`, then the extras.
    pub(super) regressors: Vec<f64>,
    /// The gradients of the current value and of as many past ones as there are lags of `w`.
    gradients: Vec<f64>,
}

impl Recursion {
    /// A mean from `(intercept, AR…, MA…, effects…)`, as if the series had always been at `first`.
    pub(super) fn mean(coefficients: &[f64], orders: (usize, usize), first: f64) -> Self {
        let mut mean = Self::new(coefficients, orders, -1.0);
        mean.fill(first, 0.0);
        mean
    }

    /// A variance from `(ω, α…, β…, extras…)`, with all its lags at zero.
    pub(super) fn variance(coefficients: &[f64], orders: (usize, usize)) -> Self {
        Self::new(coefficients, orders, 1.0)
    }

    fn new(coefficients: &[f64], (inputs, feedbacks): (usize, usize), feedback_sign: f64) -> Self {
        let mut regressors = vec![0.0; coefficients.len()];
        regressors[0] = 1.0;
        Self {
            coefficients: coefficients.to_vec(),
            feedback: 1 + inputs..1 + inputs + feedbacks,
            feedback_sign,
            regressors,
            gradients: Vec::new(),
        }
    }

    /// Sets every lag of `u`, and every lag of `w`.
    pub(super) fn fill(&mut self, input: f64, feedback: f64) {
        self.regressors[1..self.feedback.start].fill(input);
        self.regressors[self.feedback.clone()].fill(feedback);
    }

    pub(super) fn extras(&mut self) -> &mut [f64] {
        &mut self.regressors[self.feedback.end..]
    }

    pub(super) fn value(&self) -> f64 {
        dot(&self.coefficients, &self.regressors)
    }

    /// Works out the gradient of the current value. Call it once at every step, or never.
    pub(super) fn next_gradient(&mut self) -> &[f64] {
        let width = self.coefficients.len();
        let kept = width * self.feedback.len();
        self.gradients.resize(width + kept, 0.0);
        self.gradients.copy_within(..kept, width);
        let (current, past) = self.gradients.split_at_mut(width);
        current.copy_from_slice(&self.regressors);
        for (b, lagged) in self.coefficients[self.feedback.clone()]
            .iter()
            .zip(past.chunks_exact(width))
        {
            add_scaled(current, self.feedback_sign * b, lagged);
        }
        current
    }

    /// What [`Self::next_gradient`] last gave.
    pub(super) fn gradient(&self) -> &[f64] {
        &self.gradients[..self.coefficients.len()]
    }

    /// Changes the coefficients a little, and the lags to what they would then have been.
    pub(super) fn nudge(&mut self, change: &[f64]) {
        add_scaled(&mut self.coefficients, 1.0, change);
        let past = self.gradients.chunks_exact(change.len()).skip(1);
        for (lag, gradient) in self.regressors[self.feedback.clone()].iter_mut().zip(past) {
            *lag += self.feedback_sign * dot(gradient, change);
        }
    }

    /// Everything that changes from step to step.
    #[cfg(feature = "serde")]
    pub(super) fn memory(&mut self) -> impl Iterator<Item = &mut f64> {
        self.regressors[1..].iter_mut().chain(&mut self.gradients)
    }

    /// Moves a mean past the series' next value, and gives its error.
    pub(super) fn observe(&mut self, value: f64) -> f64 {
        let error = value - self.value();
        self.push(value, error);
        error
    }

    /// Moves one step on, given this step's `u` and `w`.
    pub(super) fn push(&mut self, input: f64, feedback: f64) {
        let (inputs, feedbacks) =
            self.regressors[1..self.feedback.end].split_at_mut(self.feedback.start - 1);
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
