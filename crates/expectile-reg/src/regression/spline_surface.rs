//! A spline single index at given parameters, and their sampling error.

use evt_core::linalg::{add_scaled, dot};
use evt_core::{Error, Matrix, Result};

use super::design::{WhitenedSample, Whitening, normalised};
use super::fitted::Fitted;
use super::index_sweep::{Curves, Index, Sweep, TurnError};
use super::problem::Problem;
use super::smoothing::CurveError;
use super::spline::Knots;
use crate::leverage::mapped_variances;
use crate::risk::{LocationScale, Uncertainty};

#[derive(Debug, Clone)]
pub(super) struct SplineSurface {
    direction: Vec<f64>,
    pub(super) curves: Curves,
    pub(super) errors: Option<IndexErrors>,
}

/// The error of the curves and of the direction.
#[derive(Debug, Clone)]
pub(super) struct IndexErrors {
    pub(super) whitening: Whitening,
    pub(super) location: CurveError,
    /// `None` when the scale is constant.
    pub(super) log_scale: Option<CurveError>,
    pub(super) correlation: f64,
    /// `None` when the direction is given.
    pub(super) turn: Option<TurnError>,
    /// The standard deviation of the index.
    pub(super) spread: f64,
}

impl SplineSurface {
    pub(super) fn new(
        direction: &[f64],
        knots: &[f64],
        location: &[f64],
        log_scale: &[f64],
    ) -> Result<Self> {
        let knots = Knots::new(knots.to_vec()).ok_or_else(|| {
            Error::unsuitable(
                "the knots are not three or more increasing values",
                "sort them",
            )
        })?;
        Ok(Self {
            direction: direction.to_vec(),
            curves: Curves::new(knots, location, log_scale),
            errors: None,
        })
    }

    fn index(&self, covariates: &Matrix) -> Vec<f64> {
        covariates
            .rows()
            .map(|row| dot(row, &self.direction))
            .collect()
    }

    pub(super) fn fitted(&self, covariates: &Matrix) -> Fitted {
        self.curves.fitted(&self.index(covariates))
    }

    /// Adds the error that the curves and the direction have if they were fitted to this sample,
    /// and gives the standard errors of a direction that was.
    pub(super) fn assess(
        &mut self,
        problem: &Problem,
        sample: &WhitenedSample,
        fitted: &Fitted,
    ) -> Result<Option<Vec<f64>>> {
        let (direction, spread) = normalised(&problem.whitening.whitened_slopes(&self.direction));
        let free = problem.settings.direction.is_none() && direction.len() > 1;
        let index = Index {
            values: &self.index(problem.covariates),
            direction: &direction,
            spread,
            free,
        };
        let sweep = Sweep::new(problem, sample, &index, &self.curves, fitted)?;
        let errors = self.errors.insert(IndexErrors {
            whitening: problem.whitening.clone(),
            location: sweep.location.error,
            log_scale: sweep.log_scale.map(|smooth| smooth.error),
            correlation: sweep.moments.correlation,
            turn: sweep.turn.map(|turn| turn.error),
            spread,
        });
        Ok(errors.of_direction(&self.direction))
    }

    /// At a value of the index. The direction's error counts only if the point is known too.
    pub(super) fn at(&self, index: f64, point: Option<&[f64]>) -> Result<LocationScale> {
        let (location, scale) = self.curves.at(index);
        let place = LocationScale::new(location, scale)?;
        Ok(self.errors.as_ref().map_or(place, |errors| {
            place.with_uncertainty(errors.at(&self.curves, index, scale, point))
        }))
    }
}

impl IndexErrors {
    fn at(&self, curves: &Curves, index: f64, scale: f64, point: Option<&[f64]>) -> Uncertainty {
        let location = self.location.variance(&curves.knots, index, scale.recip());
        let log_scale = self
            .log_scale
            .as_ref()
            .map_or(0.0, |curve| curve.variance(&curves.knots, index, 1.0));
        let mut total = Uncertainty::new(location, log_scale, self.correlation);
        if let (Some(turn), Some(point)) = (&self.turn, point) {
            let place = curves.knots.slope_place(index);
            let [location, log_scale] = curves.slopes(&place, scale, self.spread);
            let index_variance = self
                .whitening
                .with_row(point, |row| turn.index_variance(place.segment, &row[1..]));
            total.location += index_variance * location * location;
            total.log_scale += index_variance * log_scale * log_scale;
            total.covariance += index_variance * location * log_scale;
        }
        total
    }

    /// The standard errors of a direction in the covariates' own units.
    fn of_direction(&self, direction: &[f64]) -> Option<Vec<f64>> {
        let (covariance, width) = (&self.turn.as_ref()?.covariance, direction.len());
        let unit = normalised(direction).0;
        // The direction keeps its length, so only the sideways part of a change counts.
        let change = |turn: &[f64]| {
            let mut change = self.whitening.raw_slopes(turn);
            let along = dot(&change, &unit);
            add_scaled(&mut change, -along, &unit);
            change
        };
        let variances = mapped_variances(width, |i, j| covariance[j * width + i], change);
        let error = |variance: f64| self.spread * variance.max(0.0).sqrt();
        Some(variances.into_iter().map(error).collect())
    }
}
