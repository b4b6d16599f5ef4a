//! Penalised spline regression, averaged over the amount of smoothing.
//!
//! The roughness penalty is read as a prior. The posterior variance then covers smoothing bias as
//! well as noise. Averaging over the penalty, where the usual practice picks its likeliest value,
//! keeps the variance honest when the data cannot tell a line from a gentle curve.

use evt_core::linalg::{Cholesky, Eigen, add_scaled};
use nalgebra::{DMatrix, DVector};

use super::spline::{Knots, Place};
use crate::leverage::Leverage;

/// The spacing of the logarithms of the penalties that are averaged.
const GRID_STEP: f64 = 0.5;
/// The grid goes this many times below the least penalty that halves a mode: next to no smoothing.
const REACH_BELOW: f64 = 20.0;
/// And this many times above the greatest: next to a line.
const REACH_ABOVE: f64 = 400.0;
/// A mode that the data cannot see has no penalty that halves it, and counts as this well seen.
const LEAST_INFORMATION: f64 = 1e-3;
/// Bounds the grid where the modes' roughness spans an absurd range.
const MOST_GRID_STEPS: usize = 200;
/// A penalty with less than this share of the peak's probability is not worth its time.
const NEGLIGIBLE: f64 = 1e-6;

/// The normal equations of a spline, in the banded form of [`Place`].
pub(super) struct Smoother<'a> {
    knots: &'a Knots,
    grams: Vec<[[f64; 4]; 4]>,
    right: Vec<f64>,
    gradient_total: Vec<f64>,
    count: f64,
}

/// A fitted spline and its uncertainty.
#[derive(Clone, Debug)]
pub(super) struct Smooth {
    pub(super) values: Vec<f64>,
    information: DMatrix<f64>,
    pub(super) error: CurveError,
}

/// The posterior error of a spline.
#[derive(Clone, Debug)]
pub(super) struct CurveError {
    pub(super) leverage: Leverage,
    /// The mean of one over the penalty, which is the rate at which the slope drifts.
    pub(super) drift: f64,
}

impl Smooth {
    /// The squared distance, in standard errors, to the spline with these values at the knots.
    pub(super) fn distance(&self, values: &[f64]) -> f64 {
        let change = DVector::from_column_slice(&self.values) - DVector::from_column_slice(values);
        change.dot(&(&self.information * &change))
    }
}

impl CurveError {
    /// The variance of `factor` times the spline at `z`, relative to the rows' average.
    pub(super) fn variance(&self, knots: &Knots, z: f64, factor: f64) -> f64 {
        // Past the data the true curve goes on bending, as an integrated random walk does.
        let unseen_bend = self.drift * knots.overshoot(z).abs().powi(3) / 3.0;
        let place = knots.place(z);
        let gradient = knots.gradient(&place);
        self.leverage.at_entries(|j| factor * gradient(j)) + factor * factor * unseen_bend
    }
}

impl<'a> Smoother<'a> {
    pub(super) fn new(knots: &'a Knots) -> Self {
        Self {
            knots,
            grams: vec![[[0.0; 4]; 4]; knots.len() - 1],
            right: vec![0.0; 2 * knots.len()],
            gradient_total: vec![0.0; 2 * knots.len()],
            count: 0.0,
        }
    }

    /// Adds a row for which `factor · (response − spline)` has the variance given to [`Self::fit`].
    pub(super) fn add(&mut self, place: &Place, factor: f64, response: f64) {
        let gradient = place.weights.map(|weight| factor * weight);
        for (row, entry) in self.grams[place.segment].iter_mut().zip(gradient) {
            add_scaled(row, entry, &gradient);
        }
        let band = 2 * place.segment..2 * place.segment + 4;
        add_scaled(&mut self.right[band.clone()], factor * response, &gradient);
        add_scaled(&mut self.gradient_total[band], 1.0, &gradient);
        self.count += 1.0;
    }

    /// Fits the spline. `span` fixes the smoothing: it is the bandwidth of the equivalent kernel
    /// to the fourth power, times the density of the index.
    pub(super) fn fit(&self, error_variance: f64, span: Option<f64>) -> Option<Smooth> {
        let expansion = self.knots.expansion();
        let mut banded = DMatrix::zeros(expansion.nrows(), expansion.nrows());
        for (segment, gram) in self.grams.iter().enumerate() {
            let mut block = banded.fixed_view_mut::<4, 4>(2 * segment, 2 * segment);
            block += nalgebra::Matrix4::from(*gram);
        }
        let information = expansion.tr_mul(&(banded * &expansion)) / error_variance;
        let collapse = |banded: &[f64]| expansion.tr_mul(&DVector::from_column_slice(banded));
        let modes = Modes::new(
            &information,
            self.knots.roughness(),
            &(collapse(&self.right) / error_variance),
        )?;
        let penalties = match span {
            // The basis sums to one, so the entries of the information sum to the total weight.
            Some(span) => vec![(span * information.sum(), 1.0)],
            None => modes.posterior(),
        };

        let size = self.knots.len();
        let mut mean = DVector::zeros(size);
        for &(penalty, probability) in &penalties {
            mean += modes.coefficients(penalty) * probability;
        }
        let mut covariance = DMatrix::zeros(size, size);
        for &(penalty, probability) in &penalties {
            let deviation = modes.coefficients(penalty) - &mean;
            covariance.ger(probability, &deviation, &deviation, 1.0);
            (0..size).for_each(|j| covariance[(j, j)] += probability / modes.precision(j, penalty));
        }
        let values = &modes.shapes * mean;
        let mean_gradient = collapse(&self.gradient_total) / self.count;
        values.iter().all(|v| v.is_finite()).then(|| Smooth {
            values: values.data.into(),
            information,
            error: CurveError {
                leverage: Leverage::new(
                    mean_gradient.data.into(),
                    &modes.shapes * covariance * modes.shapes.transpose(),
                ),
                drift: penalties
                    .iter()
                    .map(|(penalty, probability)| probability / penalty)
                    .sum(),
            },
        })
    }
}

/// The basis in which information and roughness are both diagonal, so that every penalty is cheap.
struct Modes {
    shapes: DMatrix<f64>,
    information: DVector<f64>,
    roughness: DVector<f64>,
    scores: DVector<f64>,
}

impl Modes {
    fn new(
        information: &DMatrix<f64>,
        roughness: &DMatrix<f64>,
        scores: &DVector<f64>,
    ) -> Option<Self> {
        let size = scores.len();
        let balance = information.trace() / roughness.trace();
        let factor = Cholesky::new((information + roughness * balance).data.into())?;
        let whitening = DMatrix::from_vec(size, size, factor.inverse_factor());
        let eigen =
            Eigen::new((&whitening * roughness * whitening.transpose() * balance).as_slice())?;
        let rotation = DMatrix::from_column_slice(size, size, eigen.vectors());
        let shares = DVector::from_column_slice(eigen.values());
        let mut shares = shares.map(|share| share.clamp(f64::EPSILON, 1.0));
        // Constants and lines have no roughness, whatever rounding says.
        let mut by_roughness: Vec<usize> = (0..size).collect();
        by_roughness.sort_by(|&i, &j| shares[i].total_cmp(&shares[j]));
        by_roughness[..2]
            .iter()
            .for_each(|&line| shares[line] = 0.0);
        let shapes = whitening.tr_mul(&rotation);
        Some(Self {
            information: shares.map(|share| 1.0 - share),
            roughness: shares / balance,
            scores: shapes.tr_mul(scores),
            shapes,
        })
    }

    fn precision(&self, mode: usize, penalty: f64) -> f64 {
        self.information[mode] + penalty * self.roughness[mode]
    }

    fn coefficients(&self, penalty: f64) -> DVector<f64> {
        self.scores
            .map_with_location(|mode, _, score| score / self.precision(mode, penalty))
    }

    /// Penalties from next to no smoothing to next to a line, each with its posterior probability.
    /// The prior is flat in the standard deviation of the curvature, `penalty^(−1/2)`.
    fn posterior(&self) -> Vec<(f64, f64)> {
        let curved = || (0..self.scores.len()).filter(|&mode| self.roughness[mode] > 0.0);
        // The penalty that shrinks a mode by half.
        let halving = || {
            curved()
                .map(|mode| self.information[mode].max(LEAST_INFORMATION) / self.roughness[mode])
        };
        let lowest = (halving().fold(f64::MAX, f64::min) / REACH_BELOW).ln();
        let highest = (halving().fold(0.0, f64::max) * REACH_ABOVE).ln();
        let steps = (((highest - lowest) / GRID_STEP) as usize).min(MOST_GRID_STEPS);
        let log_posterior = |penalty: f64| {
            let evidence = |mode: usize| {
                let precision = self.precision(mode, penalty);
                self.scores[mode].powi(2) / precision - (precision / penalty).ln()
            };
            0.5 * (curved().map(evidence).sum::<f64>() - penalty.ln())
        };
        let penalties = (0..=steps).map(|step| (highest - GRID_STEP * step as f64).exp());
        let mut grid: Vec<(f64, f64)> = penalties
            .map(|penalty| (penalty, log_posterior(penalty)))
            .collect();
        let peak = grid.iter().map(|point| point.1).fold(f64::MIN, f64::max);
        grid.iter_mut()
            .for_each(|point| point.1 = (point.1 - peak).exp());
        grid.retain(|point| point.1.is_nan() || point.1 > NEGLIGIBLE);
        let total: f64 = grid.iter().map(|point| point.1).sum();
        grid.into_iter()
            .map(|(penalty, weight)| (penalty, weight / total))
            .collect()
    }
}
