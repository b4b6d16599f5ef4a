//! One pass over the data for the spline single index: new curves, and a turn of the direction.

use evt_core::linalg::{Gram, add_scaled, pseudo_inverse};
use evt_core::{Error, Result};
use nalgebra::{DMatrix, DVector};

use super::design::{WhitenedSample, normalised};
use super::fitted::Fitted;
use super::problem::Problem;
use super::scores::Scores;
use super::smoothing::{Smooth, Smoother};
use super::spline::{Knots, Place, Spline};
use crate::leverage::{ErrorMoments, quadratic_form};

/// The bandwidth of a spline's equivalent kernel that has the variance of an Epanechnikov kernel of
/// half-width one: `∫K²` is `3/(8√2)` for the one (Silverman, 1984) and `3/5` for the other.
const EQUIVALENT_BANDWIDTH: f64 = 0.442;

/// The location and the log scale as functions of the index.
#[derive(Debug, Clone)]
pub(super) struct Curves {
    pub(super) knots: Knots,
    pub(super) location: Spline,
    pub(super) log_scale: Spline,
}

impl Curves {
    pub(super) fn new(knots: Knots, location: &[f64], log_scale: &[f64]) -> Self {
        Self {
            location: knots.spline(location),
            log_scale: knots.spline(log_scale),
            knots,
        }
    }

    pub(super) fn at(&self, index: f64) -> (f64, f64) {
        let place = self.knots.place(index);
        (self.location.at(&place), self.log_scale.at(&place).exp())
    }

    pub(super) fn fitted(&self, index: &[f64]) -> Fitted {
        let (location, scale) = index.iter().map(|&z| self.at(z)).unzip();
        Fitted { location, scale }
    }

    /// The slopes of `g/σ` and `ln σ`, per `spread` of the index.
    pub(super) fn slopes(&self, slope_place: &Place, scale: f64, spread: f64) -> [f64; 2] {
        [
            spread * self.location.at(slope_place) / scale,
            spread * self.log_scale.at(slope_place),
        ]
    }
}

/// A single index at the rows of a sample.
pub(super) struct Index<'a> {
    pub(super) values: &'a [f64],
    /// Its direction on the whitened covariates, of length one.
    pub(super) direction: &'a [f64],
    /// Its standard deviation.
    pub(super) spread: f64,
    /// Whether the direction is being estimated.
    pub(super) free: bool,
}

/// What the data say about a single index, near its current fit.
#[derive(Debug, Clone)]
pub(super) struct Sweep {
    pub(super) location: Smooth,
    /// `None` when the scale is constant.
    pub(super) log_scale: Option<Smooth>,
    pub(super) turn: Option<Turn>,
    pub(super) moments: ErrorMoments,
}

impl Sweep {
    pub(super) fn new(
        problem: &Problem,
        sample: &WhitenedSample,
        index: &Index,
        curves: &Curves,
        fitted: &Fitted,
    ) -> Result<Self> {
        let scores = Scores::new(&sample.response, fitted, problem.censoring(), true)?;
        let knots = &curves.knots;
        let (mut location, mut log_scale) = (Smoother::new(knots), Smoother::new(knots));
        let mut turn = index
            .free
            .then(|| TurnSums::new(index.direction.len(), knots.len() - 1));
        for (i, (row, errors)) in sample.rows().zip(scores.errors()).enumerate() {
            let Some(errors @ [shift, stretch]) = errors else {
                continue;
            };
            let (place, scale) = (knots.place(index.values[i]), fitted.scale[i]);
            location.add(&place, scale.recip(), fitted.location[i] + scale * shift);
            log_scale.add(&place, 1.0, curves.log_scale.at(&place) + stretch);
            if let Some(turn) = &mut turn {
                let slopes =
                    curves.slopes(&knots.slope_place(index.values[i]), scale, index.spread);
                let product = |other| scores.moments.precision_product(slopes, other);
                turn.add(place.segment, &row[1..], product(slopes), product(errors));
            }
        }

        // The index's density is taken to be that of a uniform law with its standard deviation.
        let span = problem.settings.bandwidth.map(|bandwidth| {
            let raw_length = normalised(&problem.whitening.raw_slopes(index.direction)).1;
            (EQUIVALENT_BANDWIDTH * bandwidth * raw_length).powi(4) * index.spread.powi(3)
                / 12_f64.sqrt()
        });
        let fit =
            |smoother: Smoother, variance: f64| smoother.fit(variance, span).ok_or_else(unfittable);
        Ok(Self {
            location: fit(location, scores.moments.location)?,
            log_scale: (!problem.settings.constant_scale)
                .then(|| fit(log_scale, scores.moments.log_scale))
                .transpose()?,
            turn: turn.map(|sums| sums.solve(index.direction)),
            moments: scores.moments,
        })
    }
}

pub(super) fn unfittable() -> Error {
    Error::unsuitable(
        "no smooth location and scale could be fitted along the index",
        "use the linear model, or transform covariates that are very skewed",
    )
}

/// A Gauss–Newton step in the direction.
///
/// The curves absorb whatever part of a turn is a function of the index. So covariates count only
/// as they differ from their mean within a segment between knots.
#[derive(Debug, Clone)]
pub(super) struct Turn {
    pub(super) step: Vec<f64>,
    /// The step's squared length in standard errors.
    pub(super) size: f64,
    pub(super) error: TurnError,
}

/// The sampling error of a direction on the whitened covariates.
#[derive(Debug, Clone)]
pub(super) struct TurnError {
    pub(super) covariance: Vec<f64>,
    /// The mean row of each segment, one after another.
    pub(super) segment_means: Vec<f64>,
}

impl TurnError {
    /// The variance of the index at a point, in its own standard deviations.
    pub(super) fn index_variance(&self, segment: usize, whitened: &[f64]) -> f64 {
        let mean = &self.segment_means[segment * whitened.len()..];
        quadratic_form(&self.covariance, whitened.len(), |j| whitened[j] - mean[j])
    }
}

struct TurnSums {
    gram: Gram,
    score: Vec<f64>,
    /// For each segment: the total weight, the total score, and the weighted total of the rows.
    segments: Vec<(f64, f64, Vec<f64>)>,
}

impl TurnSums {
    fn new(width: usize, segments: usize) -> Self {
        Self {
            gram: Gram::new(width),
            score: vec![0.0; width],
            segments: vec![(0.0, 0.0, vec![0.0; width]); segments],
        }
    }

    fn add(&mut self, segment: usize, row: &[f64], weight: f64, score: f64) {
        self.gram.add(weight, row);
        add_scaled(&mut self.score, score, row);
        let (total_weight, total_score, total_row) = &mut self.segments[segment];
        *total_weight += weight;
        *total_score += score;
        add_scaled(total_row, weight, row);
    }

    fn solve(self, direction: &[f64]) -> Turn {
        let width = direction.len();
        let mut information = DMatrix::from_vec(width, width, self.gram.matrix());
        let mut score = DVector::from(self.score);
        let centre = |(weight, total_score, total_row): (f64, f64, Vec<f64>)| {
            let mean = DVector::from(total_row) / weight.max(f64::MIN_POSITIVE);
            information.ger(-weight, &mean, &mean, 1.0);
            score.axpy(-total_score, &mean, 1.0);
            Vec::from(mean.data)
        };
        let segment_means = self.segments.into_iter().flat_map(centre).collect();
        // A direction of length one can only move sideways. The identity is a prior of unit
        // variance, which bounds the step when the curves are flat.
        let direction = DVector::from_column_slice(direction);
        let identity = DMatrix::identity(width, width);
        let sideways = &identity - &direction * direction.transpose();
        let precision = &sideways * information * &sideways + identity;
        let inverse = DMatrix::from_vec(width, width, pseudo_inverse(precision.as_slice()));
        let covariance = &sideways * inverse * &sideways;
        let step = &covariance * &score;
        Turn {
            size: step.dot(&score),
            step: step.data.into(),
            error: TurnError {
                covariance: covariance.data.into(),
                segment_means,
            },
        }
    }
}
