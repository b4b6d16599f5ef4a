//! The paper's single index (Section 3.2): truncated kernel means of the response and of the
//! absolute residuals, along a direction found by leave-one-out least squares (Ichimura, 1993).

use std::sync::Arc;

use evt_core::linalg::{Gram, add_scaled, dot};
use evt_core::{Error, Matrix, Result, summary};

use super::design::{WhitenedSample, canonical, canonical_factor, normalised};
use super::fitted::Fitted;
use super::kernel::{RunningSums, Windows};
use super::parameters::RegressionParameters;
use super::problem::{Found, Problem, check_noise};
use super::settings::Regression;
use super::starts::starts;
use crate::risk::LocationScale;

/// The direction is searched on at most this many rows.
const SEARCHED_ROWS: usize = 20_000;
/// Ends a search that wanders on the rough criterion.
const MAX_STEPS: usize = 40;
/// The turn over which the smooth is differenced. It is wide enough to ignore the kernel's corners.
const NUDGE: f64 = 0.01;
/// The search ends once a step gains less than this many times the mean squared error.
const SMALLEST_GAIN: f64 = 0.02;
/// Rows with fewer rows than this in their window are outside the inner set `K₀`.
const FEWEST_NEIGHBOURS: usize = 10;
/// At least one row in this many must be inside it, or the tail would rest on a minority.
const ROWS_PER_INNER_ROW: usize = 2;
/// Bandwidths are tried in steps of this ratio, which keeps the best within 15% of one of them.
const BANDWIDTH_RATIO: f64 = 1.3;
/// So many steps each way reach about a factor of five from the reference.
const BANDWIDTH_STEPS: i32 = 6;
/// Multiples of a step that are tried. Noise in the smooth's slope inflates the curvature, so
/// some are longer than the step.
const STEP_LENGTHS: [f64; 4] = [4.0, 2.0, 1.0, 0.3];

/// Finds the direction, unless one is given, and the bandwidth, unless the settings have one.
pub(super) fn search(problem: &Problem, sample: &WhitenedSample) -> Result<Found> {
    let few = sample.thinned(SEARCHED_ROWS);
    let settings = problem.settings;
    let response = few
        .response
        .iter()
        .map(|&y| truncate(y, settings))
        .collect();
    let criterion = Criterion {
        problem,
        sample: &few,
        response,
    };
    let (direction, converged) = match &settings.direction {
        Some(raw) => (normalised(&problem.whitening.whitened_slopes(raw)).0, true),
        None if sample.width() == 2 => (vec![1.0], true),
        None => {
            let minima = starts(sample)
                .into_iter()
                .map(|start| criterion.descend(&start));
            let minima = minima.collect::<Result<Vec<_>>>()?;
            let best = minima.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
            best.map_or((vec![], false), |(_, direction, converged)| {
                (direction, converged)
            })
        }
    };
    let raw = problem.whitening.raw_slopes(&direction);
    let factor = canonical_factor(&raw);
    let bandwidth = settings.bandwidth.unwrap_or_else(|| {
        let thinning = (few.len() as f64 / sample.len() as f64).powf(0.2);
        criterion.cross_validated_bandwidth(&direction) * thinning * factor.abs()
    });
    let direction = canonical(&raw);
    Ok(Found {
        parameters: RegressionParameters::KernelIndex {
            direction,
            bandwidth,
        },
        converged,
    })
}

fn truncate(value: f64, settings: &Regression) -> f64 {
    if settings.truncation.is_some_and(|limit| value.abs() > limit) {
        0.0
    } else {
        value
    }
}

/// The leave-one-out sum of squares. Directions and bandwidths are on the whitened covariates.
struct Criterion<'a> {
    problem: &'a Problem<'a>,
    sample: &'a WhitenedSample<'a>,
    response: Vec<f64>,
}

impl Criterion<'_> {
    /// The normal-reference bandwidth of the Epanechnikov kernel.
    fn reference_bandwidth(&self) -> f64 {
        2.34 * (self.sample.len() as f64).powf(-0.2)
    }

    fn errors_with(&self, direction: &[f64], bandwidth: f64) -> Vec<f64> {
        let windows = Windows::new(&self.sample.project(direction), bandwidth);
        let sorted: Vec<f64> = windows.order().map(|row| self.response[row]).collect();
        let mut errors = self.response.clone();
        windows
            .order()
            .zip(windows.leave_one_out(&sorted))
            .for_each(|(row, smooth)| errors[row] -= smooth);
        errors
    }

    fn errors(&self, direction: &[f64]) -> Vec<f64> {
        let raw_length = normalised(&self.problem.whitening.raw_slopes(direction)).1;
        let given = self
            .problem
            .settings
            .bandwidth
            .map(|bandwidth| bandwidth * raw_length);
        self.errors_with(
            direction,
            given.unwrap_or(self.reference_bandwidth() * normalised(direction).1),
        )
    }

    fn cross_validated_bandwidth(&self, direction: &[f64]) -> f64 {
        let candidates = (-BANDWIDTH_STEPS..=BANDWIDTH_STEPS)
            .map(|step| self.reference_bandwidth() * BANDWIDTH_RATIO.powi(step));
        let scored = candidates
            .map(|bandwidth| (squares(&self.errors_with(direction, bandwidth)), bandwidth));
        scored
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(self.reference_bandwidth(), |best| best.1)
    }

    /// Gauss–Newton from one start: the sum of squares, the direction, and whether it settled.
    fn descend(&self, start: &[f64]) -> Result<(f64, Vec<f64>, bool)> {
        let mut direction = snapped(start);
        let mut errors = self.errors(&direction);
        for _ in 0..MAX_STEPS {
            self.problem.settings.progress.check()?;
            let (before, step) = (squares(&errors), self.step(&direction, &errors));
            let try_length = |length: f64| {
                let mut trial = direction.clone();
                add_scaled(&mut trial, length, &step);
                let trial = snapped(&trial);
                (self.errors(&trial), trial)
            };
            let trials = STEP_LENGTHS.map(try_length).into_iter();
            let best = trials.min_by(|a, b| squares(&a.0).total_cmp(&squares(&b.0)));
            if let Some(better) = best.filter(|trial| squares(&trial.0) < before) {
                (errors, direction) = better;
            }
            if before - squares(&errors) <= SMALLEST_GAIN * before / errors.len() as f64 {
                return Ok((squares(&errors), direction, true));
            }
        }
        Ok((squares(&errors), direction, false))
    }

    fn step(&self, direction: &[f64], errors: &[f64]) -> Vec<f64> {
        let width = direction.len();
        let nudge = |axis: usize| {
            let mut nudged = direction.to_vec();
            nudged[axis] += NUDGE;
            self.errors(&nudged)
        };
        let nudged: Vec<Vec<f64>> = (0..width).map(nudge).collect();
        let (mut gram, mut right, mut slopes) =
            (Gram::new(width), vec![0.0; width], vec![0.0; width]);
        for (row, &error) in errors.iter().enumerate() {
            slopes
                .iter_mut()
                .zip(&nudged)
                .for_each(|(slope, moved)| *slope = (error - moved[row]) / NUDGE);
            gram.add(1.0, &slopes);
            add_scaled(&mut right, error, &slopes);
        }
        // The criterion ignores the direction's length, so that has to be pinned.
        let trace = gram.matrix().iter().step_by(width + 1).sum();
        gram.add(trace, direction);
        gram.solve(&right).unwrap_or(vec![0.0; width])
    }
}

/// The nearest direction of length one on a fine grid. The criterion is rough, so each step would
/// otherwise magnify the rounding error of the last, and with it the order of the rows.
fn snapped(direction: &[f64]) -> Vec<f64> {
    const GRID: f64 = 1e5;
    let mut entries = normalised(direction).0;
    entries
        .iter_mut()
        .for_each(|entry| *entry = (*entry * GRID).round());
    normalised(&entries).0
}

fn squares(errors: &[f64]) -> f64 {
    dot(errors, errors)
}

/// What the smooths of all responses along one index have in common.
#[derive(Debug)]
pub(super) struct KernelIndex {
    pub(super) windows: Windows,
    pub(super) ones: RunningSums,
    /// Whether each row is in the inner set.
    pub(super) inner: Vec<bool>,
}

impl KernelIndex {
    pub(super) fn new(covariates: &Matrix, direction: &[f64], bandwidth: f64) -> Result<Arc<Self>> {
        let index: Vec<f64> = covariates.rows().map(|row| dot(row, direction)).collect();
        let windows = Windows::new(&index, bandwidth);
        let mut inner = vec![false; index.len()];
        windows
            .order()
            .zip(windows.counts())
            .for_each(|(row, count)| inner[row] = count >= FEWEST_NEIGHBOURS);
        if ROWS_PER_INNER_ROW * inner.iter().filter(|&&inside| inside).count() < inner.len() {
            let spread = summary::standard_deviation(&index);
            let allowed = format!(
                "wide enough for most rows to have {FEWEST_NEIGHBOURS} neighbours; \
                 the index has standard deviation {spread:.3e}"
            );
            return Err(Error::out_of_range("the bandwidth", bandwidth, allowed));
        }
        Ok(Arc::new(Self {
            ones: windows.sums(std::iter::repeat(1.0)),
            windows,
            inner,
        }))
    }
}

/// The kernel smooths of one response.
#[derive(Debug, Clone)]
pub(super) struct KernelSurface {
    pub(super) index: Arc<KernelIndex>,
    pub(super) location: RunningSums,
    pub(super) scale: RunningSums,
}

impl KernelSurface {
    pub(super) fn new(
        index: Arc<KernelIndex>,
        response: &[f64],
        settings: &Regression,
    ) -> Result<(Self, Fitted)> {
        let windows = &index.windows;
        let location = windows.sums(windows.order().map(|row| truncate(response[row], settings)));
        let smooth = windows.smooth(&location);
        let mut sizes: Vec<f64> = windows
            .order()
            .zip(&smooth)
            .map(|(row, g)| (response[row] - g).abs())
            .collect();
        let mean_size = summary::mean(&sizes);
        check_noise(mean_size, response)?;
        if settings.constant_scale {
            sizes.fill(mean_size);
        }
        let scale = windows.sums(sizes.iter().map(|&size| truncate(size, settings)));
        let mut fitted = Fitted {
            location: vec![0.0; response.len()],
            scale: vec![0.0; response.len()],
        };
        for ((row, location), scale) in windows.order().zip(smooth).zip(windows.smooth(&scale)) {
            (fitted.location[row], fitted.scale[row]) = (location, scale);
        }
        Ok((
            Self {
                index,
                location,
                scale,
            },
            fitted,
        ))
    }

    pub(super) fn at(&self, index: f64) -> Result<LocationScale> {
        let smooths = self
            .index
            .windows
            .at(index, [&self.location, &self.scale], &self.index.ones);
        let [location, scale] = smooths.ok_or_else(|| {
            let cause = format!("no row lies within a bandwidth of the index {index:.4}");
            Error::unsuitable(
                cause,
                "use a point nearer the data, a wider bandwidth or the default method",
            )
        })?;
        LocationScale::new(location, scale)
    }
}
