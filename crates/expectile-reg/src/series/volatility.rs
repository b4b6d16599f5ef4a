//! One running volatility recursion.

use evt_core::linalg::add_scaled;

use super::recursion::Recursion;

/// The share of its level that the threshold model's slow average keeps at each step.
pub(super) const SLOW_DECAY: f64 = 0.99;
/// The standard deviation of daily returns over their mean absolute value, roughly.
pub(super) const DEVIATION_PER_SIZE: f64 = 1.3;

/// What a recursion's level is, and which extras follow its `(ω, α…, β…)`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// The variance, from squared errors.
    Symmetric,
    /// The same with γ, on the last square if it was a loss.
    Leverage,
    /// The standard deviation, from absolute errors, with γ and then λ, on their slow average.
    Threshold,
}

impl Form {
    pub(super) fn extras(self) -> usize {
        self as usize
    }

    /// The power of `σ` that the level is.
    #[inline(always)]
    pub(super) fn power(self) -> f64 {
        if self == Self::Threshold { 1.0 } else { 2.0 }
    }

    /// That power of an error's size.
    #[inline(always)]
    pub(super) fn size(self, error: f64) -> f64 {
        if self == Self::Threshold {
            error.abs()
        } else {
            error * error
        }
    }

    /// The standard deviation at a level.
    #[inline(always)]
    pub(super) fn deviation(self, level: f64) -> f64 {
        if self == Self::Threshold {
            level
        } else {
            level.sqrt()
        }
    }

    /// `e²/σ²`, from the size over the level.
    #[inline(always)]
    pub(super) fn square(self, ratio: f64) -> f64 {
        if self == Self::Threshold {
            ratio * ratio
        } else {
            ratio
        }
    }

    /// The level that goes with this mean size.
    pub(super) fn level(self, size: f64) -> f64 {
        if self == Self::Threshold {
            DEVIATION_PER_SIZE * size
        } else {
            size
        }
    }
}

/// The number of first errors that a recursion starts from, as in Python's `arch`.
pub(super) const START_SPAN: usize = 75;

/// The size before the first observation: an exponentially weighted mean of the first ones.
pub(super) fn initial_size(sizes: impl Iterator<Item = f64>) -> f64 {
    /// As in Python's `arch`, so that the two start alike.
    const DECAY: f64 = 0.94;
    let (total, mass, _) = sizes
        .take(START_SPAN)
        .fold((0.0, 0.0, 1.0), |(total, mass, weight), size| {
            (total + weight * size, mass + weight, weight * DECAY)
        });
    total / mass
}

/// A recursion on *deflated* errors: errors over the covariates' factor `exp(δᵀz)`.
#[derive(Debug, Clone)]
pub(super) struct Volatility {
    pub(super) form: Form,
    pub(super) recursion: Recursion,
    /// The level's derivative in each δ. The level is linear in the sizes, so each is the same
    /// recursion without ω, run on the sizes' derivatives.
    shadows: Vec<Recursion>,
}

impl Volatility {
    /// Starts from the first deflated errors, each with its drivers `z`.
    pub(super) fn new(
        form: Form,
        orders: (usize, usize),
        coefficients: &[f64],
        first: &[(f64, impl AsRef<[f64]>)],
    ) -> Self {
        let started = |omega: f64, factor: &dyn Fn(&[f64]) -> f64| {
            let sizes = first
                .iter()
                .map(|(error, drivers)| factor(drivers.as_ref()) * form.size(*error));
            let size = initial_size(sizes);
            let mut recursion = Recursion::variance(coefficients, orders);
            recursion.coefficients[0] = omega;
            recursion.fill(size, form.level(size));
            recursion
                .extras()
                .copy_from_slice(&[0.5 * size, size][..form.extras()]);
            recursion
        };
        let shadow = |j: usize| started(0.0, &|drivers| -form.power() * drivers[j]);
        Self {
            form,
            recursion: started(coefficients[0], &|_| 1.0),
            shadows: (0..first[0].1.as_ref().len()).map(shadow).collect(),
        }
    }

    pub(super) fn deviation(&self) -> f64 {
        self.form.deviation(self.recursion.value())
    }

    /// Takes in a deflated error, and the drivers that it was deflated by.
    pub(super) fn observe(&mut self, error: f64, drivers: &[f64]) {
        let step = |recursion: &mut Recursion, size: f64| {
            recursion.push(size, recursion.value());
            if let [loss, rest @ ..] = recursion.extras() {
                *loss = f64::from(error > 0.0) * size;
                if let [slow] = rest {
                    *slow = SLOW_DECAY * *slow + (1.0 - SLOW_DECAY) * size;
                }
            }
        };
        let size = self.form.size(error);
        step(&mut self.recursion, size);
        for (shadow, driver) in self.shadows.iter_mut().zip(drivers) {
            step(shadow, -self.form.power() * driver * size);
        }
    }

    /// Appends `share` times the gradient of the deviation's logarithm in the coefficients to
    /// `own`, and adds that in the δ to `effects`. It needs [`Recursion::next_gradient`] first.
    pub(super) fn log_gradient(&self, share: f64, own: &mut Vec<f64>, effects: &mut [f64]) {
        let factor = share / self.form.power() / self.recursion.value();
        own.extend(self.recursion.gradient().iter().map(|slope| factor * slope));
        for (total, shadow) in effects.iter_mut().zip(&self.shadows) {
            *total += factor * shadow.value();
        }
    }

    /// Changes the coefficients and the δ a little, and the lags to what they would have been.
    pub(super) fn nudge(&mut self, own: &[f64], effects: &[f64]) {
        self.recursion.nudge(own);
        for (shadow, &change) in self.shadows.iter().zip(effects) {
            add_scaled(
                &mut self.recursion.regressors[1..],
                change,
                &shadow.regressors[1..],
            );
        }
    }

    #[cfg(feature = "serde")]
    pub(super) fn memory(&mut self) -> impl Iterator<Item = &mut f64> {
        let shadows = self.shadows.iter_mut().flat_map(Recursion::memory);
        self.recursion.memory().chain(shadows)
    }
}
