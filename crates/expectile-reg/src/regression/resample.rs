//! The bootstrap of a regression.

use std::sync::Arc;

use evt_core::{Estimate, Level, Matrix, Measure, Result};
use rayon::prelude::*;

use super::fit::RegressionFit;
use super::problem::Problem;
use super::settings::Regression;
use super::shape::Shape;
use crate::bootstrap::Bootstrap;
use crate::risk::{LocationScale, Risk};

/// What the intervals need of the fit to one resample.
struct Refit {
    places: Places,
    /// The noise's measure for each target, unless that one failed.
    risks: Vec<Option<Risk>>,
}

/// A refitted surface or its values at the points, whichever takes less memory.
enum Places {
    Anywhere(Shape),
    AtPoints(Vec<Option<[f64; 2]>>),
}

impl Places {
    /// A kernel's sums for one row take the memory of about this many points.
    const POINTS_PER_ROW: usize = 2;

    fn new(shape: Shape, fit: &RegressionFit, points: &Matrix) -> Self {
        let may_hold_rows = matches!(shape, Shape::Kernel(_) | Shape::Own(_));
        if !may_hold_rows || points.row_count() > Self::POINTS_PER_ROW * fit.residuals.len() {
            return Self::Anywhere(shape);
        }
        let at = |point| shape.at(point, fit.direction()).ok();
        let places = points.rows().map(at);
        Self::AtPoints(
            places
                .map(|place| place.map(|place| [place.location(), place.scale()]))
                .collect(),
        )
    }

    fn at(&self, fit: &RegressionFit, points: &Matrix, row: usize) -> Option<LocationScale> {
        match self {
            Self::Anywhere(shape) => shape.at(points.row(row), fit.direction()).ok(),
            Self::AtPoints(places) => {
                places[row].map(|[location, scale]| LocationScale::unchecked(location, scale))
            }
        }
    }
}

impl Bootstrap {
    /// Fits a regression and gives, for each row of `points`, an estimate of each target.
    ///
    /// The refits serve all the points, so give them in one call.
    pub fn regression(
        &self,
        regression: &Regression,
        covariates: &Matrix,
        response: &[f64],
        points: &Matrix,
        targets: &[(Measure, Level)],
    ) -> Result<Vec<Vec<Estimate>>> {
        let problem = Problem::new(regression, covariates, response)?;
        let fit = problem.fit(response)?;
        let risk = |&(measure, level): &(Measure, Level)| fit.risk(measure, level);
        let risks = targets.iter().map(risk).collect::<Result<Vec<_>>>()?;
        let estimate = |point| fit.estimates_with(point, &risks).collect();
        let mut estimates: Vec<Vec<Estimate>> =
            points.rows().map(estimate).collect::<Result<_>>()?;

        let bootstrap = self.following(regression.tail, fit.tail());
        let refits = bootstrap.refits(fit.residuals(), |noise| {
            refit(&problem, &fit, noise, points, targets)
        })?;
        regression.progress.check()?;
        let add_limits = |(row, estimates): (usize, &mut Vec<Estimate>)| {
            self.check_cancelled()?;
            let place = |refit: &Refit| refit.places.at(&fit, points, row);
            let places: Vec<_> = refits.iter().map(place).collect();
            for (target, estimate) in estimates.iter_mut().enumerate() {
                let value = |(refit, place): (&Refit, &Option<LocationScale>)| {
                    Some(refit.risks[target].as_ref()?.value_at((*place)?))
                };
                *estimate =
                    self.with_limits(estimate, refits.iter().zip(&places).filter_map(value))?;
            }
            Ok(())
        };
        estimates
            .par_iter_mut()
            .enumerate()
            .try_for_each(add_limits)?;
        Ok(estimates)
    }
}

fn refit(
    problem: &Problem,
    fit: &RegressionFit,
    noise: Vec<f64>,
    points: &Matrix,
    targets: &[(Measure, Level)],
) -> Result<Refit> {
    let floor = problem.settings.censored_at.unwrap_or(f64::NEG_INFINITY);
    let mut response = noise;
    for ((value, location), scale) in response.iter_mut().zip(fit.locations()).zip(fit.scales()) {
        *value = (location + scale * *value).max(floor);
    }
    let (shape, fitted) = match &fit.shape {
        Shape::Kernel(surface) => problem.smooth(Arc::clone(&surface.index), &response)?,
        _ => {
            let (shape, fitted, _) = problem.filter(&problem.sample(&response), fit.direction())?;
            (shape, fitted)
        }
    };
    let (_, noise) = problem.noise(&shape, &fitted, &response)?;
    let risk = |&(measure, level): &(Measure, Level)| noise.bare_risk(measure, level).ok();
    Ok(Refit {
        risks: targets.iter().map(risk).collect(),
        places: Places::new(shape, fit, points),
    })
}
