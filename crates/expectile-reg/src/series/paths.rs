//! Many futures of a filter at once, one to a vector lane.

use std::array::from_fn;
use std::ops::Range;

use evt_core::linalg::{Gram, add_scaled, dot};
use multiversion::multiversion;

use super::recursion::Recursion;
use super::state::State;
use super::volatility::{Form, SLOW_DECAY, Volatility};

pub(super) const LANES: usize = 64;
pub(super) type Lanes = [f64; LANES];

/// How the logarithm `m` of the covariates' factor moves with the noise `ε`:
/// `mₜ₊₁ = c + ρ mₜ + a εₜ + b |εₜ|`, plus a normal shock.
///
/// Holding it still would take away the rise in implied volatility that follows a loss.
#[derive(Debug, Clone, Copy)]
pub(super) struct IndexDynamics {
    pub(super) coefficients: [f64; 4],
    pub(super) shock: f64,
}

impl IndexDynamics {
    /// By least squares, from each observation's index and residual.
    pub(super) fn fit(indices: &[f64], residuals: &[f64]) -> Option<Self> {
        let rows = || {
            let steps = indices.windows(2).zip(residuals).skip(1);
            steps.map(|(index, &noise)| ([1.0, index[0], noise, noise.abs()], index[1]))
        };
        let (mut gram, mut moments) = (Gram::new(4), [0.0; 4]);
        for (row, next) in rows() {
            gram.add(1.0, &row);
            add_scaled(&mut moments, next, &row);
        }
        let coefficients: [f64; 4] = gram.solve(&moments)?.try_into().ok()?;
        let squares: f64 = rows()
            .map(|(row, next)| (next - dot(&coefficients, &row)).powi(2))
            .sum();
        Some(Self {
            coefficients,
            shock: (squares / indices.len() as f64).sqrt(),
        })
    }
}

/// A [`Recursion`] in every lane.
#[derive(Clone)]
struct Fan {
    coefficients: Vec<f64>,
    feedback: Range<usize>,
    regressors: Vec<Lanes>,
}

impl Fan {
    fn new(recursion: &Recursion) -> Self {
        Self {
            coefficients: recursion.coefficients.clone(),
            feedback: recursion.feedback.clone(),
            regressors: recursion
                .regressors
                .iter()
                .map(|&value| [value; LANES])
                .collect(),
        }
    }

    #[inline(always)]
    fn value(&self) -> Lanes {
        let mut value = [self.coefficients[0]; LANES];
        for (coefficient, lanes) in self.coefficients.iter().zip(&self.regressors).skip(1) {
            add_scaled(&mut value, *coefficient, lanes);
        }
        value
    }

    #[inline(always)]
    fn push(&mut self, input: &Lanes, feedback: &Lanes) {
        for (lags, newest) in [
            (1..self.feedback.start, input),
            (self.feedback.clone(), feedback),
        ] {
            if !lags.is_empty() {
                self.regressors
                    .copy_within(lags.start..lags.end - 1, lags.start + 1);
                self.regressors[lags.start] = *newest;
            }
        }
    }

    /// [`Volatility::observe`], given the current levels.
    #[inline(always)]
    fn observe(&mut self, form: Form, errors: &Lanes, levels: &Lanes) {
        let sizes = from_fn(|i| form.size(errors[i]));
        self.push(&sizes, levels);
        if let [loss, rest @ ..] = &mut self.regressors[self.feedback.end..] {
            *loss = from_fn(|i| form.size(errors[i].max(0.0)));
            if let [slow] = rest {
                *slow = from_fn(|i| SLOW_DECAY * slow[i] + (1.0 - SLOW_DECAY) * sizes[i]);
            }
        }
    }
}

/// A [`State`] in every lane.
#[derive(Clone)]
pub(super) struct Paths {
    mean: Fan,
    variance: Fan,
    threshold: Option<(f64, Fan)>,
    dynamics: Option<IndexDynamics>,
    index: Lanes,
    /// The index goes no further than the covariates' effects can.
    limits: (f64, f64),
}

impl Paths {
    pub(super) fn new(state: &State, dynamics: Option<IndexDynamics>) -> Self {
        let fan = |volatility: &Volatility| Fan::new(&volatility.recursion);
        let limits = state
            .scale_effects
            .iter()
            .fold((0.0, 0.0), |(low, high), effect| {
                let (a, b) = effect.limits();
                let (a, b) = (effect.coefficient * a, effect.coefficient * b);
                (low + a.min(b), high + a.max(b))
            });
        Self {
            mean: Fan::new(&state.mean),
            variance: fan(&state.variance),
            threshold: state
                .threshold
                .as_ref()
                .map(|(weight, model)| (*weight, fan(model))),
            dynamics,
            index: [state.index(); LANES],
            limits,
        }
    }

    /// Each lane's total over as many steps as there is `noise`. The `shocks` move the index, and
    /// are as many if it has dynamics.
    pub(super) fn totals(&self, noise: &[Lanes], shocks: &[Lanes]) -> Lanes {
        run(self.clone(), noise, shocks)
    }
}

#[multiversion(targets("x86_64+avx2+fma", "aarch64+neon"))]
fn run(mut paths: Paths, noise: &[Lanes], shocks: &[Lanes]) -> Lanes {
    let mut totals = [0.0; LANES];
    let mut factors = [paths.index[0].exp(); LANES];
    for (step, noise) in noise.iter().enumerate() {
        let variances = paths.variance.value();
        // A nudged coefficient may have crossed zero.
        let mut errors: Lanes = from_fn(|i| variances[i].max(0.0).sqrt() * noise[i]);
        if let Some((weight, threshold)) = &mut paths.threshold {
            let deviations = threshold.value();
            errors = from_fn(|i| errors[i] + *weight * (deviations[i] * noise[i] - errors[i]));
            threshold.observe(Form::Threshold, &errors, &deviations);
        }
        paths.variance.observe(Form::Leverage, &errors, &variances);

        let (locations, errors) = (paths.mean.value(), from_fn(|i| factors[i] * errors[i]));
        let values = from_fn(|i| locations[i] + errors[i]);
        paths.mean.push(&values, &errors);
        add_scaled(&mut totals, 1.0, &values);
        if let Some(IndexDynamics {
            coefficients,
            shock,
        }) = paths.dynamics
        {
            for (i, index) in paths.index.iter_mut().enumerate() {
                let next = dot(&coefficients, &[1.0, *index, noise[i], noise[i].abs()])
                    + shock * shocks[step][i];
                *index = next.max(paths.limits.0).min(paths.limits.1);
                factors[i] = index.exp();
            }
        }
    }
    totals
}

#[cfg(test)]
mod tests {
    use super::super::covariates::Observations;
    use super::super::parameters::{SeriesParameters, ThresholdParameters};
    use super::*;

    #[test]
    fn each_lane_follows_the_plain_filter() {
        let threshold = ThresholdParameters {
            omega: 0.02,
            alpha: 0.05,
            beta: 0.8,
            gamma: 0.1,
            lambda: 0.1,
            weight: 0.6,
        };
        let higher_orders = SeriesParameters {
            intercept: 0.1,
            ar: vec![0.4, -0.2],
            ma: vec![0.3],
            omega: 0.1,
            alpha: vec![0.05, 0.1],
            beta: vec![0.5, 0.2],
            ..SeriesParameters::default()
        };
        let averaged = SeriesParameters {
            alpha: vec![0.05],
            beta: vec![0.9],
            gamma: Some(0.08),
            threshold: Some(threshold),
            ..higher_orders.clone()
        };
        let noise: Vec<Lanes> = (0..7)
            .map(|t| from_fn(|i| 2.0 * ((t * 100 + i * i) as f64).sin()))
            .collect();
        for parameters in [higher_orders, averaged] {
            let past = Observations::aligned(&noise[0], None);
            let mut start = State::new(&parameters, past);
            start.residuals(past);
            for (lane, total) in Paths::new(&start, None)
                .totals(&noise, &[])
                .into_iter()
                .enumerate()
            {
                let mut state = start.clone();
                let values = noise.iter().map(|noise| {
                    let value = state.forecast().response(noise[lane]);
                    state.observe(value, &[]);
                    value
                });
                assert!((values.sum::<f64>() - total).abs() < 1e-10);
            }
        }
    }
}
