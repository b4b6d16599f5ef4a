//! Conditional least squares for an ARMA mean, on a standardised series.
//!
//! Coefficients are laid out as `(intercept, AR…, MA…, effects…)`.

use evt_core::linalg::{Gram, add_scaled};
use nalgebra::{DMatrix, DVector};

use super::covariates::Drivers;
use super::newton::{Bounds, Local, Minimum, minimise};
use super::recursion::{Recursion, roots_beyond};

/// How near a single moving-average coefficient may come to the edge of invertibility.
const LARGEST_MA: f64 = 0.9999;

/// One least-squares problem.
pub(super) struct Arma<'a> {
    pub(super) series: &'a [f64],
    /// One over each observation's conditional variance, when that is not constant.
    pub(super) weights: Option<&'a [f64]>,
    /// The covariates that enter the mean.
    pub(super) drivers: &'a Drivers,
    pub(super) ar_order: usize,
    pub(super) ma_order: usize,
    pub(super) intercept: bool,
}

impl Arma<'_> {
    pub(super) fn fit(&self) -> Minimum {
        // The pure autoregression is a linear problem, and a start that is always invertible.
        let zeros = vec![0.0; self.width()];
        let autoregression = self.search(&zeros, false);
        if self.ma_order == 0 {
            autoregression
        } else {
            self.refine(&autoregression.point)
        }
    }

    pub(super) fn refine(&self, start: &[f64]) -> Minimum {
        self.search(start, true)
    }

    /// The one-step errors at these coefficients.
    pub(super) fn errors(&self, coefficients: &[f64]) -> Vec<f64> {
        let mut mean = self.recursion(coefficients);
        let error = |(t, &value): (usize, &f64)| {
            self.drivers.copy_to(t, mean.extras());
            mean.observe(value)
        };
        self.series.iter().enumerate().map(error).collect()
    }

    fn recursion(&self, coefficients: &[f64]) -> Recursion {
        Recursion::mean(coefficients, (self.ar_order, self.ma_order), self.series[0])
    }

    fn width(&self) -> usize {
        1 + self.ar_order + self.ma_order + self.drivers.width()
    }

    fn search(&self, start: &[f64], with_ma: bool) -> Minimum {
        let range =
            |free: bool, limit: f64| -> Bounds { if free { (-limit, limit) } else { (0.0, 0.0) } };
        let ma_limit = if self.ma_order == 1 {
            LARGEST_MA
        } else {
            f64::INFINITY
        };
        let mut bounds = vec![range(true, f64::INFINITY); self.width()];
        bounds[0] = range(self.intercept, f64::INFINITY);
        bounds[1 + self.ar_order..][..self.ma_order].fill(range(with_ma, ma_limit));
        minimise(|coefficients| self.objective(coefficients), start, &bounds)
    }

    /// The Gaussian likelihood with the error variance profiled out, `n/2 · ln Σ w e²`.
    fn objective(&self, coefficients: &[f64]) -> Option<Local> {
        let ma = &coefficients[1 + self.ar_order..][..self.ma_order];
        let sums = if (self.ar_order, self.ma_order, self.drivers.width()) == (1, 1, 0) {
            self.first_order_sums(coefficients)
        } else if roots_beyond(ma.iter().map(|ma| -ma), 1.0) {
            self.sums(coefficients)
        } else {
            return None;
        };
        let n = self.series.len() as f64;
        let precision = n / sums.value;
        (precision.is_finite() && precision > 0.0).then(|| Local {
            value: 0.5 * n * sums.value.ln(),
            gradient: sums.gradient * precision,
            information: sums.information * precision,
            hessian: sums.hessian.map(|hessian| hessian * precision),
        })
    }

    fn weight(&self, t: usize) -> f64 {
        self.weights.map_or(1.0, |weights| weights[t])
    }

    /// The sum of squares, with half its gradient and half its curvature.
    fn sums(&self, coefficients: &[f64]) -> Local {
        let mut mean = self.recursion(coefficients);
        let mut gram = Gram::new(self.width());
        let (mut squares, mut gradient) = (0.0, vec![0.0; self.width()]);
        for (t, &value) in self.series.iter().enumerate() {
            self.drivers.copy_to(t, mean.extras());
            let (error, weight) = (value - mean.value(), self.weight(t));
            let slope = mean.next_gradient();
            squares += weight * error * error;
            add_scaled(&mut gradient, -weight * error, slope);
            gram.add(weight, slope);
            mean.push(value, error);
        }
        Local {
            value: squares,
            gradient: gradient.into(),
            information: DMatrix::from_vec(self.width(), self.width(), gram.matrix()),
            hessian: None,
        }
    }

    /// [`Self::sums`] for ARMA(1, 1) with the whole state in registers, and the exact curvature.
    fn first_order_sums(&self, coefficients: &[f64]) -> Local {
        let (intercept, ar, ma) = (coefficients[0], coefficients[1], coefficients[2]);
        let (mut previous, mut error, mut squares) = (self.series[0], 0.0, 0.0);
        // Second derivatives of the mean vanish unless one of the two is in the MA coefficient.
        let [mut slope, mut slope_by_ma, mut gradient, mut bend] = [[0.0; 3]; 4];
        let mut gram = [[0.0; 3]; 3];
        for (t, &value) in self.series.iter().enumerate() {
            let regressors = [1.0, previous, error];
            error = (value - intercept - ar * previous) - ma * error;
            previous = value;
            let weight = self.weight(t);
            squares += weight * error * error;
            for i in 0..3 {
                slope_by_ma[i] = -slope[i] - ma * slope_by_ma[i];
                slope[i] = regressors[i] - ma * slope[i];
                gradient[i] -= weight * error * slope[i];
                bend[i] -= weight * error * slope_by_ma[i];
                for j in 0..=i {
                    gram[i][j] += weight * slope[i] * slope[j];
                }
            }
        }
        let information = DMatrix::from_fn(3, 3, |i, j| gram[i.max(j)][i.min(j)]);
        let mut hessian = information.clone();
        for (i, bend) in bend.into_iter().enumerate() {
            hessian[(i, 2)] += bend;
            hessian[(2, i)] += bend;
        }
        Local {
            value: squares,
            gradient: DVector::from_row_slice(&gradient),
            information,
            hessian: Some(hessian),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_order_pass_matches_its_plain_twin() {
        let series: Vec<f64> = (0..203).map(|t| f64::from(t * t).sin()).collect();
        let weights: Vec<f64> = (0..203).map(|t| 1.5 + f64::from(t).cos()).collect();
        let arma = Arma {
            series: &series,
            weights: Some(&weights),
            drivers: &Drivers::default(),
            ar_order: 1,
            ma_order: 1,
            intercept: true,
        };
        let at = [0.1, 0.4, -0.3];
        let (fast, plain) = (arma.first_order_sums(&at), arma.sums(&at));
        assert!((fast.value - plain.value).abs() < 1e-9);
        assert!((&fast.gradient - &plain.gradient).amax() < 1e-9);
        assert!((&fast.information - &plain.information).amax() < 1e-9);
        for i in 0..3 {
            let mut nudged = at;
            nudged[i] += 1e-7;
            let difference = (arma.sums(&nudged).gradient - &plain.gradient) / 1e-7;
            assert!((fast.hessian.as_ref().unwrap().column(i) - difference).amax() < 1e-2);
        }
    }
}
