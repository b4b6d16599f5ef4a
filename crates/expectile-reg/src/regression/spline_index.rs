//! The default single index: penalised splines for the location and the log scale.
//!
//! Unlike a kernel mean, a spline follows a trend to the edge of the data and beyond it.

use evt_core::linalg::{add_scaled, dot};
use evt_core::{Result, summary};

use super::design::{WhitenedSample, canonical, canonical_factor, normalised, winsorised};
use super::index_sweep::{Curves, Index, Sweep, unfittable};
use super::parameters::RegressionParameters;
use super::problem::{Found, Problem, check_noise};
use super::scores::{Schedule, noise_moments};
use super::spline::Knots;
use super::starts::{SCREENED_ROWS, starts};

/// How many steps each start gets before they are compared.
const TRIAL_STEPS: usize = 6;
/// The longest turn of the direction in one step, in radians or nearly.
const LONGEST_TURN: f64 = 0.5;
/// The largest change of the log scale at a knot in one step.
const LONGEST_STRETCH: f64 = 1.0;

/// Fits the curves and, unless one is given in the covariates' own units, the direction.
pub(super) fn search(
    problem: &Problem,
    sample: &WhitenedSample,
    direction: Option<&[f64]>,
) -> Result<Found> {
    let few = sample.thinned(SCREENED_ROWS);
    let free = direction.is_none() && sample.width() > 2;
    let directions = match direction {
        Some(raw) => vec![normalised(&problem.whitening.whitened_slopes(raw)).0],
        None if free => starts(sample),
        None => vec![vec![1.0]],
    };
    let trial = |direction| {
        let mut search = Search::new(problem, &few, direction, free)?;
        search.run(&few, TRIAL_STEPS)?;
        Ok((search.misfit(&few), search))
    };
    let trials = directions.into_iter().map(trial);
    let misfit =
        |trial: &Result<(f64, Search)>| trial.as_ref().map_or(f64::INFINITY, |trial| trial.0);
    let (_, mut search) = trials
        .min_by(|a, b| misfit(a).total_cmp(&misfit(b)))
        .ok_or_else(unfittable)??;
    if few.len() < sample.len() {
        search.size = f64::INFINITY;
    }
    search.run(sample, Schedule::MAX_STEPS)?;
    search.finish(sample)
}

/// A fit in progress, on the whitened index.
struct Search<'a> {
    problem: &'a Problem<'a>,
    direction: Vec<f64>,
    free: bool,
    curves: Curves,
    /// The last step's squared length in standard errors.
    size: f64,
}

impl<'a> Search<'a> {
    fn new(
        problem: &'a Problem,
        sample: &WhitenedSample,
        direction: Vec<f64>,
        free: bool,
    ) -> Result<Self> {
        let response = winsorised(&sample.response);
        let (centre, spread) = (
            summary::mean(&response),
            summary::standard_deviation(&response),
        );
        let knots = Knots::new(vec![-1.0, 0.0, 1.0]).ok_or_else(unfittable)?;
        let curves = Curves::new(knots, &[centre; 3], &[spread.ln(); 3]);
        Ok(Self {
            problem,
            direction,
            free,
            curves,
            size: f64::INFINITY,
        })
    }

    fn run(&mut self, sample: &WhitenedSample, steps: usize) -> Result<()> {
        for count in 0..steps {
            if self.size < Schedule::SETTLED {
                break;
            }
            self.problem.settings.progress.check()?;
            self.step(sample, Schedule::damping(count))?;
        }
        Ok(())
    }

    fn step(&mut self, sample: &WhitenedSample, damping: f64) -> Result<()> {
        // The knots follow the index as it turns, and carry the curves with them.
        let values = sample.project(&self.direction);
        let knots = Knots::spanning(&values).ok_or_else(unfittable)?;
        let carried = knots
            .positions()
            .iter()
            .map(|&z| self.curves.at(z))
            .map(|(g, scale)| (g, scale.ln()));
        let (mut location, mut log_scale): (Vec<f64>, Vec<f64>) = carried.unzip();
        let curves = Curves::new(knots, &location, &log_scale);
        let fitted = curves.fitted(&values);
        let residual_size = sample
            .response
            .iter()
            .zip(&fitted.location)
            .map(|(y, g)| (y - g).abs())
            .sum::<f64>();
        check_noise(residual_size / sample.len() as f64, &sample.response)?;
        let index = Index {
            values: &values,
            direction: &self.direction,
            spread: 1.0,
            free: self.free,
        };
        let sweep = Sweep::new(self.problem, sample, &index, &curves, &fitted)?;

        self.size = sweep.location.distance(&location);
        location
            .iter_mut()
            .zip(&sweep.location.values)
            .for_each(|(old, new)| *old += damping * (new - *old));
        if let Some(smooth) = &sweep.log_scale {
            self.size += smooth.distance(&log_scale);
            for (old, new) in log_scale.iter_mut().zip(&smooth.values) {
                *old += damping * (new - *old).clamp(-LONGEST_STRETCH, LONGEST_STRETCH);
            }
        }
        if let Some(turn) = &sweep.turn {
            self.size += turn.size;
            let length = damping.min(LONGEST_TURN / dot(&turn.step, &turn.step).sqrt());
            add_scaled(&mut self.direction, length, &turn.step);
            self.direction = normalised(&self.direction).0;
        }
        self.curves = Curves::new(curves.knots, &location, &log_scale);
        Ok(())
    }

    /// The Laplace deviance per row, with the largest residuals pulled in.
    fn misfit(&self, sample: &WhitenedSample) -> f64 {
        let fitted = self.curves.fitted(&sample.project(&self.direction));
        let residuals = winsorised(&fitted.standardise(sample.response.iter().copied()));
        let mean_size = residuals.iter().map(|r| r.abs()).sum::<f64>() / sample.len() as f64;
        mean_size.ln()
            + fitted.scale.iter().map(|scale| scale.ln()).sum::<f64>() / sample.len() as f64
    }

    /// Moves to the covariates' own units, and to noise of mean zero and mean absolute deviation one.
    fn finish(self, sample: &WhitenedSample) -> Result<Found> {
        let fitted = self.curves.fitted(&sample.project(&self.direction));
        let (mean, deviation) = noise_moments(&fitted, &sample.response, self.problem.censoring());
        let raw = self
            .problem
            .whitening
            .raw_coefficients(&[&[0.0], &self.direction[..]].concat());
        let factor = canonical_factor(&raw[1..]);
        let mut positions = self.curves.knots.positions().to_vec();
        if factor < 0.0 {
            positions.reverse();
        }
        let at_knots = positions.iter().map(|&z| self.curves.at(z));
        let (location, log_scale) = at_knots
            .map(|(g, scale)| (g + mean * scale, (deviation * scale).ln()))
            .unzip();
        let parameters = RegressionParameters::SplineIndex {
            direction: canonical(&raw[1..]),
            knots: positions.iter().map(|z| factor * (z - raw[0])).collect(),
            location,
            log_scale,
        };
        Ok(Found {
            parameters,
            converged: self.size < Schedule::ACCEPTABLE,
        })
    }
}
