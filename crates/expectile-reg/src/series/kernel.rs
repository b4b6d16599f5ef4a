//! Passes over the data for first-order volatility models, with the whole state in registers.

use multiversion::multiversion;
use nalgebra::{DMatrix, DVector};

use super::likelihood::Density;
use super::newton::Local;
use super::volatility::{Form, SLOW_DECAY};

/// One logarithm serves the product of this many levels, which the bounds keep within range.
pub(super) const BLOCK: usize = 16;

/// What one pass adds up.
pub(super) struct Sums {
    pub(super) local: Local,
    /// For Student's degrees of freedom: the sums of the density's cost, of the terms' pull, and
    /// of the gradient of `ln σ`.
    pub(super) cost: f64,
    pub(super) pull: f64,
    pub(super) slope: DVector<f64>,
}

/// The GARCH(1, 1) objective at eight pairs `(α, β)` of variance one, one to a vector lane.
#[multiversion(targets("x86_64+avx2+fma", "aarch64+neon"))]
pub(super) fn start_values(
    errors: &[f64],
    initial: f64,
    density: Density,
    starts: [(f64, f64); 8],
) -> [f64; 8] {
    #[inline(always)]
    fn run(errors: &[f64], initial: f64, density: Density, starts: [(f64, f64); 8]) -> [f64; 8] {
        let (alpha, beta) = (starts.map(|start| start.0), starts.map(|start| start.1));
        let omega = starts.map(|(alpha, beta)| 1.0 - alpha - beta);
        let (mut variance, mut previous, mut values) = ([initial; 8], initial, [0.0; 8]);
        for block in errors.chunks(BLOCK) {
            let [mut product, mut factors] = [[1.0; 8]; 2];
            for error in block {
                for i in 0..8 {
                    variance[i] = omega[i] + alpha[i] * previous + beta[i] * variance[i];
                    let term = density.term(error * error * variance[i].recip());
                    product[i] *= variance[i];
                    factors[i] *= term.factor;
                    values[i] += term.misfit;
                }
                previous = error * error;
            }
            for i in 0..8 {
                values[i] += 0.5 * product[i].ln() + density.cost(factors[i]);
            }
        }
        values
    }
    // Each arm is compiled for its own density.
    match density {
        Density::Gaussian => run(errors, initial, Density::Gaussian, starts),
        Density::Laplace => run(errors, initial, Density::Laplace, starts),
        Density::Student(freedom) => run(errors, initial, Density::Student(freedom), starts),
    }
}

/// The objective of a model of orders (1, 1) without covariates, with its exact curvature.
#[multiversion(targets("x86_64+avx2+fma", "aarch64+neon"))]
pub(super) fn first_order_pass(
    form: Form,
    density: Density,
    errors: &[f64],
    initial: f64,
    at: &[f64],
) -> Sums {
    #[inline(always)]
    fn of_form(form: Form, density: Density, errors: &[f64], initial: f64, at: &[f64]) -> Sums {
        match form {
            Form::Symmetric => pass::<3, 4>(Form::Symmetric, density, errors, initial, at),
            Form::Leverage => pass::<4, 4>(Form::Leverage, density, errors, initial, at),
            Form::Threshold => pass::<5, 8>(Form::Threshold, density, errors, initial, at),
        }
    }
    match density {
        Density::Gaussian => of_form(form, Density::Gaussian, errors, initial, at),
        Density::Laplace => of_form(form, Density::Laplace, errors, initial, at),
        Density::Student(freedom) => of_form(form, Density::Student(freedom), errors, initial, at),
    }
}

/// The `WIDTH` coefficients `(ω, α, β, γ, λ)` fill the first lanes of a vector.
#[inline(always)]
fn pass<const WIDTH: usize, const LANES: usize>(
    form: Form,
    density: Density,
    errors: &[f64],
    initial: f64,
    coefficients: &[f64],
) -> Sums {
    let [omega, alpha, beta, gamma, lambda] =
        std::array::from_fn(|i| if i < WIDTH { coefficients[i] } else { 0.0 });
    let (mut level, mut size, mut loss, mut slow) =
        (form.level(initial), initial, 0.5 * initial, initial);
    let [mut value, mut cost, mut pull] = [0.0; 3];
    // Second derivatives of the level vanish unless one of the two is in β.
    let [
        mut slope,
        mut slope_by_beta,
        mut gradient,
        mut bend,
        mut log_slope,
    ] = [[0.0; LANES]; 5];
    let [mut expected, mut exact] = [[[0.0; LANES]; WIDTH]; 2];
    for block in errors.chunks(BLOCK) {
        let (mut product, mut factors) = (1.0, 1.0);
        for &error in block {
            let regressors = [1.0, size, level, loss, slow, 0.0, 0.0, 0.0];
            let mut news = omega + alpha * size;
            if WIDTH > 3 {
                news += gamma * loss;
            }
            if WIDTH > 4 {
                news += lambda * slow;
            }
            level = news + beta * level;
            size = form.size(error);
            loss = if WIDTH > 3 {
                form.size(error.max(0.0))
            } else {
                0.0
            };
            slow = SLOW_DECAY * slow + (1.0 - SLOW_DECAY) * size;

            let inverse = level.recip();
            let term = density.term(form.square(size * inverse));
            // The derivative of `ln σ` in the level.
            let rate = inverse / form.power();
            let score = (1.0 - term.pull) * rate;
            let curvature = (term.curvature * rate * rate) - score * inverse;
            let information = density.information() * rate * rate;
            product *= level;
            factors *= term.factor;
            value += term.misfit;
            for i in 0..LANES {
                slope_by_beta[i] = slope[i] + beta * slope_by_beta[i];
                slope[i] = regressors[i] + beta * slope[i];
                gradient[i] += score * slope[i];
                bend[i] += score * slope_by_beta[i];
            }
            for i in 0..WIDTH {
                for j in 0..LANES {
                    let outer = slope[i] * slope[j];
                    expected[i][j] += information * outer;
                    exact[i][j] += curvature * outer;
                }
            }
            if let Density::Student(_) = density {
                pull += term.pull;
                for i in 0..LANES {
                    log_slope[i] += rate * slope[i];
                }
            }
        }
        value += product.ln() / form.power();
        cost += density.cost(factors);
    }
    let mut hessian = DMatrix::from_fn(WIDTH, WIDTH, |i, j| exact[i][j]);
    for i in 0..WIDTH {
        hessian[(i, 2)] += bend[i];
        hessian[(2, i)] += bend[i];
    }
    Sums {
        local: Local {
            value: value + cost,
            gradient: DVector::from_row_slice(&gradient[..WIDTH]),
            information: DMatrix::from_fn(WIDTH, WIDTH, |i, j| expected[i][j]),
            hessian: Some(hessian),
        },
        cost,
        pull,
        slope: DVector::from_row_slice(&log_slope[..WIDTH]),
    }
}
