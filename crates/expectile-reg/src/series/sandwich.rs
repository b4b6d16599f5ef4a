//! Robust standard errors of a filter's coefficients.
//!
//! A fit solves one estimating equation `Σ ψₜ = 0` for each coefficient. With `J` the derivative
//! of those sums, the coefficients have covariance `J⁻¹ (Σ ψₜ ψₜᵀ) J⁻ᵀ` whatever the noise's law.

use evt_core::linalg::{Gram, add_scaled, inverse};
use nalgebra::DMatrix;

use super::covariates::Observations;
use super::likelihood::{Density, FREEDOM, Freedom};
use super::parameters::SeriesParameters;
use super::precision::density;
use super::settings::Series;
use super::state::{Gradients, State};

/// The step of the numerical derivative, in units that move a forecast by about its scale.
const STEP: f64 = 1e-6;
/// Degrees of freedom outside this range are on a bound, which is met only to rounding.
const FREE_FREEDOM: (f64, f64) = (1.001 * FREEDOM.0, 0.999 * FREEDOM.1);

pub(super) struct Sandwich<'a> {
    settings: &'a Series,
    parameters: &'a SeriesParameters,
    observations: Observations<'a>,
    density: Density,
}

impl<'a> Sandwich<'a> {
    pub(super) fn new(
        settings: &'a Series,
        parameters: &'a SeriesParameters,
        observations: Observations<'a>,
    ) -> Self {
        let density = match parameters.alpha.is_empty() {
            true => Density::Gaussian,
            false => density(parameters, settings.likelihood),
        };
        Self {
            settings,
            parameters,
            observations,
            density,
        }
    }

    pub(super) fn standard_errors(&self) -> Vec<Option<f64>> {
        let mut errors = vec![None; self.parameters.values().len()];
        if self.parameters.threshold.is_none() {
            for (position, error) in self.solve().into_iter().flatten() {
                if let Some(slot) = errors.get_mut(position) {
                    *slot = Some(error).filter(|error| error.is_normal());
                }
            }
        }
        errors
    }

    /// The position and standard error of each free unknown.
    fn solve(&self) -> Option<Vec<(usize, f64)>> {
        let point = self.point();
        let (mut gram, mut sums, mut reach) = (
            Gram::new(point.len()),
            vec![0.0; point.len()],
            vec![0.0; point.len()],
        );
        self.scores(&point, |scores, [mean, scale]| {
            gram.add(1.0, scores);
            add_scaled(&mut sums, 1.0, scores);
            for (total, slope) in reach.iter_mut().zip(mean.iter().chain(scale).chain(&[1.0])) {
                *total += slope * slope / self.observations.values.len() as f64;
            }
        });
        let gram = DMatrix::from_vec(point.len(), point.len(), gram.matrix());
        let free = self.free(&point);
        // Each unknown and each equation gets a unit of its own, so that `J` is well scaled.
        let unit = |i: usize| reach[i].sqrt().recip();
        let spread = |i: usize| gram[(i, i)].sqrt();
        let column = |&j: &usize| {
            let (mut nudged, mut moved) = (point.clone(), vec![0.0; point.len()]);
            nudged[j] += STEP * unit(j);
            self.scores(&nudged, |scores, _| add_scaled(&mut moved, 1.0, scores));
            let slope = |&i: &usize| (moved[i] - sums[i]) / STEP / spread(i);
            free.iter().map(slope).collect::<Vec<_>>()
        };
        let bread = inverse(free.iter().flat_map(column).collect())?;
        let bread = DMatrix::from_vec(free.len(), free.len(), bread);
        let filling = DMatrix::from_fn(free.len(), free.len(), |i, j| {
            gram[(free[i], free[j])] / spread(free[i]) / spread(free[j])
        });
        let covariance = &bread * filling * bread.transpose();
        let error = |(i, &position): (usize, &usize)| {
            (position, covariance[(i, i)].sqrt() * unit(position))
        };
        Some(free.iter().enumerate().map(error).collect())
    }

    /// The coefficients. The Laplace fit has one more unknown, the mean size of the noise, since
    /// it is rescaled to variance one.
    fn point(&self) -> Vec<f64> {
        let mut point = self.parameters.values();
        if self.density == Density::Laplace {
            let residuals =
                State::new(self.parameters, self.observations).residuals(self.observations);
            point.push(residuals.iter().map(|r| r.abs()).sum::<f64>() / residuals.len() as f64);
        }
        point
    }

    /// The positions of the unknowns that are neither fixed nor on a bound.
    fn free(&self, point: &[f64]) -> Vec<usize> {
        let SeriesParameters {
            alpha,
            gamma,
            degrees_of_freedom,
            ..
        } = self.parameters;
        let omega = self.parameters.mean_coefficients().len();
        let reactions = omega + 1..omega + self.parameters.variance_coefficients().len();
        let no_reaction_to_losses = gamma.is_some_and(|gamma| alpha[0] + gamma == 0.0);
        let freedom_on_bound =
            degrees_of_freedom.is_some_and(|nu| nu < FREE_FREEDOM.0 || nu > FREE_FREEDOM.1);
        let held = |&i: &usize| {
            (i == 0 && !self.settings.has_intercept())
                || (reactions.contains(&i) && point[i] == 0.0)
                || (i + 1 == reactions.end && no_reaction_to_losses)
                || (i + 1 == point.len() && freedom_on_bound)
        };
        (0..point.len()).filter(|i| !held(i)).collect()
    }

    /// Hands each observation's `ψₜ` at this point, and its gradients, to `visit`.
    fn scores(&self, point: &[f64], mut visit: impl FnMut(&[f64], &Gradients)) {
        let mut parameters = self.parameters.clone();
        parameters
            .values_mut()
            .zip(point)
            .for_each(|(slot, value)| *slot = *value);
        let last = point[point.len() - 1];
        let (density, freedom) = match self.density {
            Density::Student(_) => (Density::Student(last), Some(Freedom::new(last))),
            other => (other, None),
        };
        // A lone intercept is the plain mean. Any other mean is weighted by the variances.
        let weighted = parameters.mean_coefficients().len() > 1 && !parameters.alpha.is_empty();
        let mut state = State::new(&parameters, self.observations).tracked();
        let (mut gradients, mut scores) = (Gradients::default(), Vec::new());
        for (value, covariates) in self.observations.iter() {
            state.gradients(&mut gradients);
            let forecast = state.observe(value, covariates);
            let residual = forecast.residual(value);
            let term = density.term(residual * residual);
            let (pull, extra) = match (density, &freedom) {
                (Density::Laplace, _) => (term.pull / last, Some(residual * residual - 1.0)),
                (_, Some(freedom)) => (
                    term.pull,
                    Some(freedom.slope(1.0, density.cost(term.factor), term.pull)),
                ),
                _ => (term.pull, None),
            };
            let error = if weighted {
                residual
            } else {
                residual * forecast.scale().powi(2)
            };
            scores.clear();
            scores.extend(gradients[0].iter().map(|slope| error * slope));
            scores.extend(gradients[1].iter().map(|slope| (pull - 1.0) * slope));
            scores.extend(extra);
            visit(&scores, &gradients);
        }
    }
}
