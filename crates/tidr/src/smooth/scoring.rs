//! Fisher scoring for a sum of ridges, with the priors re-estimated at every step.

use evt_core::{Error, Result, linalg::Cholesky};
use nalgebra::{DMatrix, DVector};

use super::{
    loss::Loss,
    prior::Prior,
    ridge::{RidgeSum, Surface, chunks},
};

/// A gain in log-likelihood below this is a fraction of a standard error in every parameter.
const SETTLED: f64 = 0.05;
/// A step that still gains nothing after this many halvings is too short to matter.
const MOST_HALVINGS: i32 = 8;
/// Until the function has a shape, the data say nothing of its directions.
const STEPS_BEFORE_DIRECTION_PRIORS: usize = 2;
/// The stiffness, relative to the data, that forbids a step from stretching or mixing the
/// directions, which the function could absorb.
const RIGID: f64 = 1e4;
/// An angle that the data say nothing about has roughly this precision.
const LEAST_TURN_PRECISION: f64 = 3.0;

/// A function, and a prior for each of its ridges.
#[derive(Debug, Clone)]
pub(super) struct Start {
    pub(super) function: RidgeSum,
    pub(super) priors: Vec<Prior>,
}

#[derive(Debug, Clone)]
pub(super) struct Fitted {
    pub(super) surface: Surface,
    pub(super) priors: Vec<Prior>,
    pub(super) values: Vec<f64>,
    /// Twice the loss.
    pub(super) deviance: f64,
    /// The effective degrees of freedom.
    pub(super) freedom: f64,
    /// What Laplace's approximation adds to the deviance to make −2 ln(marginal likelihood).
    pub(super) complexity: f64,
    pub(super) converged: bool,
}

impl Fitted {
    pub(super) fn restart(&self) -> Start {
        Start {
            function: self.surface.function.clone(),
            priors: self.priors.clone(),
        }
    }
}

impl Start {
    pub(super) fn constant(constant: f64) -> Self {
        Self {
            function: RidgeSum {
                constant,
                ridges: Vec::new(),
            },
            priors: Vec::new(),
        }
    }

    /// Takes between 1 and `most_steps` steps.
    pub(super) fn fit(
        mut self,
        x: &DMatrix<f64>,
        loss: &impl Loss,
        most_steps: usize,
    ) -> Result<Fitted> {
        let mut values = self.function.values(x);
        let mut step = 0;
        loop {
            step += 1;
            let (information, score) = normal_equations(&self.function, x, loss, &values);
            let precision = self.precision();
            let constraints = self.constraints(&information);
            let factor = factorise(&information + &precision + &constraints)?;
            let mut newton = score - &precision * parameters(&self.function);
            factor.solve(newton.as_mut_slice());
            let gain = self.descend(x, loss, &precision, &newton, &mut values);

            let covariance = DMatrix::from_vec(newton.len(), newton.len(), factor.inverse());
            let converged = step > STEPS_BEFORE_DIRECTION_PRIORS && gain < SETTLED;
            if converged || step >= most_steps {
                let mut before_data = &precision + constraints;
                // The constant has a flat prior, which every fit shares.
                before_data[(0, 0)] = information[(0, 0)];
                let narrowing =
                    factor.log_determinant() - factorise(before_data)?.log_determinant();
                return Ok(Fitted {
                    complexity: penalty(&self.function, &precision) + narrowing,
                    deviance: 2.0 * loss.total(&values),
                    freedom: covariance.dot(&information),
                    surface: Surface {
                        function: self.function,
                        covariance,
                    },
                    priors: self.priors,
                    values,
                    converged,
                });
            }
            for ((start, ridge), prior) in self.function.blocks().zip(&mut self.priors) {
                let block = covariance.view((start, start), (ridge.len(), ridge.len()));
                prior.update(ridge, block, step >= STEPS_BEFORE_DIRECTION_PRIORS);
            }
        }
    }

    /// Takes the longest of the halved steps that lowers the penalised loss; returns by how much.
    fn descend(
        &mut self,
        x: &DMatrix<f64>,
        loss: &impl Loss,
        precision: &DMatrix<f64>,
        step: &DVector<f64>,
        values: &mut Vec<f64>,
    ) -> f64 {
        let penalised = |function: &RidgeSum, values: &[f64]| {
            loss.total(values) + penalty(function, precision) / 2.0
        };
        let before = penalised(&self.function, values);
        for halvings in 0..=MOST_HALVINGS {
            let Some(moved) = self.function.moved(&(step * 0.5f64.powi(halvings))) else {
                continue;
            };
            let moved_values = moved.values(x);
            let gain = before - penalised(&moved, &moved_values);
            if gain > 0.0 {
                (self.function, *values) = (moved, moved_values);
                return gain;
            }
        }
        0.0
    }

    fn precision(&self) -> DMatrix<f64> {
        let mut precision = DMatrix::zeros(self.function.len(), self.function.len());
        for ((start, ridge), prior) in self.function.blocks().zip(&self.priors) {
            let mut block = precision.view_mut((start, start), (ridge.len(), ridge.len()));
            block.copy_from(&prior.precision(ridge));
        }
        precision
    }

    /// Keeps each turn orthogonal to its basis, and bounds its variance as the unit sphere does.
    fn constraints(&self, information: &DMatrix<f64>) -> DMatrix<f64> {
        let rigid = RIGID * information.diagonal().max();
        let mut constraints = DMatrix::zeros(information.nrows(), information.ncols());
        for (start, ridge) in self.function.blocks().filter(|(_, ridge)| ridge.turns) {
            let width = ridge.directions.nrows();
            let mut block = DMatrix::identity(width, width);
            block.gemm(
                rigid,
                &ridge.directions,
                &ridge.directions.transpose(),
                LEAST_TURN_PRECISION,
            );
            for first in (start + ridge.series.len()..start + ridge.len()).step_by(width) {
                constraints
                    .view_mut((first, first), (width, width))
                    .copy_from(&block);
            }
        }
        constraints
    }
}

fn factorise(precision: DMatrix<f64>) -> Result<Cholesky> {
    Cholesky::new(precision.data.into()).ok_or_else(|| {
        Error::unsuitable(
            "the tail is too degenerate to fit a smooth function to",
            "check the response for a cap or heavy rounding, or use fewer covariates",
        )
    })
}

fn penalty(function: &RidgeSum, precision: &DMatrix<f64>) -> f64 {
    let parameters = parameters(function);
    parameters.dot(&(precision * &parameters))
}

fn parameters(function: &RidgeSum) -> DVector<f64> {
    let mut parameters = vec![function.constant];
    for ridge in &function.ridges {
        parameters.extend(&ridge.coefficients);
        parameters.extend(ridge.directions.iter().filter(|_| ridge.turns));
    }
    parameters.into()
}

/// The Fisher information and the score.
fn normal_equations(
    function: &RidgeSum,
    x: &DMatrix<f64>,
    loss: &impl Loss,
    values: &[f64],
) -> (DMatrix<f64>, DVector<f64>) {
    let size = function.len();
    let (mut information, mut score) = (DMatrix::zeros(size, size), DVector::zeros(size));
    for (first, chunk) in chunks(x) {
        let rows = first..first + chunk.nrows();
        let mut gradients = function.gradients(&chunk);
        let scores: Vec<f64> = rows
            .clone()
            .map(|row| loss.score(row, values[row]))
            .collect();
        score.gemv_tr(1.0, &gradients, &DVector::from(scores), 1.0);
        let roots: Vec<f64> = rows.map(|row| loss.root_information(row)).collect();
        for column in gradients.as_mut_slice().chunks_mut(roots.len()) {
            column
                .iter_mut()
                .zip(&roots)
                .for_each(|(gradient, root)| *gradient *= root);
        }
        // nalgebra's transposed products do not use its fast kernel.
        information.gemm(1.0, &gradients.transpose(), &gradients, 1.0);
    }
    (information, score)
}
