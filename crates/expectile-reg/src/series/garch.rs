//! Quasi-maximum likelihood for a GARCH variance, on errors of mean square one.
//!
//! Coefficients are laid out as `(ω, α…, β…)`.

use multiversion::multiversion;
use nalgebra::{DMatrix, DVector};

use super::Likelihood;
use super::newton::{Local, Minimum, minimise};
use super::recursion::Recursion;
use crate::algebra::{Gram, add_scaled};

/// The lower bound of `ω`, relative to the mean square.
pub(super) const SMALLEST_OMEGA: f64 = 1e-10;
/// The upper bound of `Σ β`. At one the recursion would never forget its start.
pub(super) const LARGEST_BETA: f64 = 0.9999;
/// Starting values of `(Σ α, Σ β)`: four of short memory, then four of long memory.
const STARTS: [(f64, f64); 8] = [
    (0.1, 0.1),
    (0.4, 0.1),
    (0.1, 0.5),
    (0.3, 0.55),
    (0.15, 0.8),
    (0.08, 0.88),
    (0.05, 0.94),
    (0.015, 0.975),
];
/// The likelihood can have a mode of each memory. The other one is searched as well when its start
/// is within this much log-likelihood of the mode already found.
const RIVAL_MARGIN: f64 = 4.0;
/// One logarithm serves the product of this many variances, which the bounds keep within range.
const BLOCK: usize = 16;

/// The variance before the first observation: an exponentially weighted mean of the first squares.
pub(super) fn initial_variance(errors: impl Iterator<Item = f64>) -> f64 {
    const DECAY: f64 = 0.94;
    const SPAN: usize = 75;
    let (total, mass, _) = errors
        .take(SPAN)
        .fold((0.0, 0.0, 1.0), |(total, mass, weight), e| {
            (total + weight * e * e, mass + weight, weight * DECAY)
        });
    total / mass
}

/// One quasi-likelihood problem.
pub(super) struct Garch<'a> {
    errors: &'a [f64],
    arch_order: usize,
    garch_order: usize,
    likelihood: Likelihood,
    initial: f64,
}

impl<'a> Garch<'a> {
    pub(super) fn new(
        errors: &'a [f64],
        (arch_order, garch_order): (usize, usize),
        likelihood: Likelihood,
    ) -> Self {
        let initial = initial_variance(errors.iter().copied());
        Self {
            errors,
            arch_order,
            garch_order,
            likelihood,
            initial,
        }
    }

    pub(super) fn fit(&self) -> Minimum {
        let values = start_values(self.errors, self.initial, self.likelihood);
        let best_of = |range: std::ops::Range<usize>| {
            range.clone().fold(
                range.start,
                |best, i| if values[i] < values[best] { i } else { best },
            )
        };
        let (short, long) = (best_of(0..4), best_of(4..8));
        let (first, second) = if values[short] <= values[long] {
            (short, long)
        } else {
            (long, short)
        };
        let mut minimum = self.search(STARTS[first]);
        if !minimum.converged || values[second] < minimum.value + RIVAL_MARGIN {
            let rival = self.search(STARTS[second]);
            // Two searches that end at one mode must not be told apart by rounding error.
            if rival.value < minimum.value - 1e-4 {
                minimum = rival;
            }
        }
        self.normalise(&mut minimum);
        minimum
    }

    /// The conditional variances at these coefficients.
    pub(super) fn variances(&self, coefficients: &[f64]) -> impl Iterator<Item = f64> {
        let mut recursion = Recursion::variance(coefficients, self.arch_order, self.initial);
        self.errors.iter().map(move |error| {
            let variance = recursion.value();
            recursion.push(error * error, variance);
            variance
        })
    }

    fn search(&self, (alpha, beta): (f64, f64)) -> Minimum {
        let beta = if self.garch_order == 0 { 0.0 } else { beta };
        let mut start = vec![1.0 - alpha - beta];
        let mut bounds = vec![(SMALLEST_OMEGA, f64::INFINITY)];
        for (order, total, limit) in [
            (self.arch_order, alpha, f64::INFINITY),
            (self.garch_order, beta, LARGEST_BETA),
        ] {
            // All on the first lag, so that a larger model starts where GARCH(1, 1) would.
            start.extend((0..order).map(|lag| if lag == 0 { total } else { 0.0 }));
            bounds.extend((0..order).map(|_| (0.0, limit)));
        }
        minimise(|coefficients| self.objective(coefficients), &start, &bounds)
    }

    /// Picks, among coefficients that describe the same model, those of noise with variance one.
    fn normalise(&self, minimum: &mut Minimum) {
        let coefficients = &mut minimum.point;
        if coefficients[1..=self.arch_order]
            .iter()
            .all(|&alpha| alpha == 0.0)
        {
            // With no α, β only shapes the start-up and any value of it would be an artefact.
            coefficients.fill(0.0);
            coefficients[0] = 1.0;
            minimum.converged = true;
        } else if self.likelihood == Likelihood::Laplace {
            let squares = self
                .variances(coefficients)
                .zip(self.errors)
                .map(|(h, e)| e * e / h);
            let mean_square = squares.sum::<f64>() / self.errors.len() as f64;
            coefficients[..=self.arch_order]
                .iter_mut()
                .for_each(|c| *c *= mean_square);
        }
    }

    fn objective(&self, coefficients: &[f64]) -> Option<Local> {
        let local = match (self.arch_order, self.garch_order, self.likelihood) {
            (1, 1, Likelihood::Gaussian) => {
                first_order_pass::<false>(self.errors, self.initial, coefficients)
            }
            (1, 1, Likelihood::Laplace) => {
                first_order_pass::<true>(self.errors, self.initial, coefficients)
            }
            _ if coefficients[1 + self.arch_order..].iter().sum::<f64>() > LARGEST_BETA => {
                return None;
            }
            _ => self.pass(coefficients),
        };
        local.value.is_finite().then_some(local)
    }

    fn pass(&self, coefficients: &[f64]) -> Local {
        let mut recursion = Recursion::variance(coefficients, self.arch_order, self.initial);
        let mut gram = Gram::new(coefficients.len());
        let (mut value, mut gradient) = (0.0, vec![0.0; coefficients.len()]);
        for block in self.errors.chunks(BLOCK) {
            let mut product = 1.0;
            for error in block {
                let variance = recursion.value();
                let term = Term::new(self.likelihood, error * error, variance);
                let slope = recursion.next_gradient();
                product *= variance;
                value += term.misfit;
                add_scaled(&mut gradient, term.score, slope);
                gram.add(term.information, slope);
                recursion.push(error * error, variance);
            }
            value += 0.5 * product.ln();
        }
        Local {
            value,
            gradient: gradient.into(),
            information: gram.matrix(),
            hessian: None,
        }
    }
}

/// One observation's `½ ln h + misfit`, with derivatives in its variance `h`.
struct Term {
    misfit: f64,
    score: f64,
    curvature: f64,
    information: f64,
}

impl Term {
    #[inline(always)]
    fn new(likelihood: Likelihood, square: f64, variance: f64) -> Self {
        let inverse = variance.recip();
        // The misfit is `size / power`, where `size = |e/σ|^power`.
        let (size, power) = match likelihood {
            Likelihood::Gaussian => (square * inverse, 2.0),
            Likelihood::Laplace => ((square * inverse).sqrt(), 1.0),
        };
        Self {
            misfit: size / power,
            score: 0.5 * (1.0 - size) * inverse,
            curvature: ((0.5 + 0.25 * power) * size - 0.5) * inverse * inverse,
            information: 0.25 * power * inverse * inverse,
        }
    }
}

/// The GARCH(1, 1) objective at all of [`STARTS`], one to a vector lane.
#[multiversion(targets("x86_64+avx2+fma", "aarch64+neon"))]
fn start_values(errors: &[f64], initial: f64, likelihood: Likelihood) -> [f64; 8] {
    let (alpha, beta) = (STARTS.map(|start| start.0), STARTS.map(|start| start.1));
    let omega = STARTS.map(|(alpha, beta)| 1.0 - alpha - beta);
    let (mut variance, mut previous, mut values) = ([initial; 8], initial, [0.0; 8]);
    for block in errors.chunks(BLOCK) {
        let mut product = [1.0; 8];
        for error in block {
            for i in 0..8 {
                variance[i] = omega[i] + alpha[i] * previous + beta[i] * variance[i];
                product[i] *= variance[i];
                values[i] += Term::new(likelihood, error * error, variance[i]).misfit;
            }
            previous = error * error;
        }
        for i in 0..8 {
            values[i] += 0.5 * product[i].ln();
        }
    }
    values
}

/// [`Garch::pass`] for GARCH(1, 1) with the whole state in registers, and the exact curvature.
///
/// The three coefficients fill the lanes of one vector; the fourth lane is padding.
#[multiversion(targets("x86_64+avx2+fma", "aarch64+neon"))]
fn first_order_pass<const LAPLACE: bool>(
    errors: &[f64],
    initial: f64,
    coefficients: &[f64],
) -> Local {
    let likelihood = if LAPLACE {
        Likelihood::Laplace
    } else {
        Likelihood::Gaussian
    };
    let (omega, alpha, beta) = (coefficients[0], coefficients[1], coefficients[2]);
    let (mut variance, mut previous, mut value) = (initial, initial, 0.0);
    // Second derivatives of the variance vanish unless one of the two is in β.
    let [mut slope, mut slope_by_beta, mut gradient, mut bend] = [[0.0; 4]; 4];
    let [mut expected, mut exact] = [[[0.0; 4]; 3]; 2];
    for block in errors.chunks(BLOCK) {
        let mut product = 1.0;
        for error in block {
            let regressors = [1.0, previous, variance, 0.0];
            variance = omega + alpha * previous + beta * variance;
            previous = error * error;
            let term = Term::new(likelihood, previous, variance);
            product *= variance;
            value += term.misfit;
            for i in 0..4 {
                slope_by_beta[i] = slope[i] + beta * slope_by_beta[i];
                slope[i] = regressors[i] + beta * slope[i];
                gradient[i] += term.score * slope[i];
                bend[i] += term.score * slope_by_beta[i];
            }
            for i in 0..3 {
                for j in 0..4 {
                    let outer = slope[i] * slope[j];
                    expected[i][j] += term.information * outer;
                    exact[i][j] += term.curvature * outer;
                }
            }
        }
        value += 0.5 * product.ln();
    }
    let mut hessian = DMatrix::from_fn(3, 3, |i, j| exact[i][j]);
    for i in 0..3 {
        hessian[(i, 2)] += bend[i];
        hessian[(2, i)] += bend[i];
    }
    Local {
        value,
        gradient: DVector::from_row_slice(&gradient[..3]),
        information: DMatrix::from_fn(3, 3, |i, j| expected[i][j]),
        hessian: Some(hessian),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LIKELIHOODS: [Likelihood; 2] = [Likelihood::Gaussian, Likelihood::Laplace];

    fn errors() -> Vec<f64> {
        (0..203)
            .map(|t| f64::from(t * t).sin() * (1.2 + f64::from(t / 20).cos()))
            .collect()
    }

    #[test]
    fn the_first_order_pass_matches_its_plain_twin() {
        let errors = errors();
        for likelihood in LIKELIHOODS {
            let garch = Garch::new(&errors, (1, 1), likelihood);
            let at = [0.2, 0.15, 0.6];
            let (fast, plain) = (garch.objective(&at).unwrap(), garch.pass(&at));
            assert!((fast.value - plain.value).abs() < 1e-9);
            assert!((&fast.gradient - &plain.gradient).amax() < 1e-9);
            assert!((&fast.information - &plain.information).amax() < 1e-8);
            for i in 0..3 {
                let mut nudged = at;
                nudged[i] += 1e-8;
                let difference = (garch.pass(&nudged).gradient - &plain.gradient) / 1e-8;
                assert!((fast.hessian.as_ref().unwrap().column(i) - difference).amax() < 1e-2);
            }
        }
    }

    #[test]
    fn the_grid_of_starts_matches_its_plain_twin() {
        let errors = errors();
        for likelihood in LIKELIHOODS {
            let garch = Garch::new(&errors, (1, 1), likelihood);
            let values = start_values(&errors, garch.initial, likelihood);
            for (value, (alpha, beta)) in values.into_iter().zip(STARTS) {
                assert!(
                    (value - garch.pass(&[1.0 - alpha - beta, alpha, beta]).value).abs() < 1e-9
                );
            }
        }
    }
}
