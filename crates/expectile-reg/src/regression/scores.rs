//! What each row says about the error in the current location and scale.
//!
//! A row's *working errors* `(δ, λ)` have as their means, given `x`, the corrections that `g/σ` and
//! `ln σ` need. Regressing them on anything is one Newton step, and their covariance gives that
//! step's variance. Because the noise is independent of `x`, any two functions of the residual will
//! do, so bounded ones cost no consistency, and ones that are flat below a point ignore censoring.

use evt_core::{Error, Result, summary};

use super::censoring;
use super::fitted::Fitted;
use crate::leverage::ErrorMoments;

/// The share of residuals whose influence is capped.
const CAPPED_SHARE: f64 = 0.025;
/// The cap is at least this many mean sizes, which keeps it from zero when most residuals are tied.
const LOWEST_CAP: f64 = 2.0;
/// Under censoring the two ramps end at these quantiles of the residuals that are seen exactly.
/// They share those evenly, and cap the largest.
const RAMP_ENDS: [f64; 2] = [0.5, 1.0 - 2.0 * CAPPED_SHARE];
/// Once the Jacobian's cross terms reach this share of its direct ones, it is too near singular.
const LARGEST_CONFUSION: f64 = 0.5;

/// The mean of the noise, and its mean absolute deviation.
pub(super) fn noise_moments(
    fitted: &Fitted,
    response: &[f64],
    censored_at: Option<f64>,
) -> (f64, f64) {
    let residuals = fitted.standardise(response.iter().copied());
    let mean_of = |function: &dyn Fn(f64) -> f64| match censored_at {
        Some(point) => summary::mean(&censoring::impute(&residuals, response, point, function)),
        None => residuals.iter().map(|&r| function(r)).sum::<f64>() / residuals.len() as f64,
    };
    let mean = mean_of(&|r| r);
    (mean, mean_of(&|r| (r - mean).abs()))
}

/// The two functions of the residual.
enum Probe {
    /// The residual and its size, each capped.
    Capped { location: f64, size: f64 },
    /// Two ramps, one after the other, from where censoring no longer reaches.
    Ramps([f64; 3]),
}

impl Probe {
    /// Their values and slopes.
    fn at(&self, r: f64) -> ([f64; 2], [f64; 2]) {
        let ramp = |low: f64, high: f64| (r.max(low).min(high), f64::from(r > low && r < high));
        let (first, second) = match *self {
            Self::Capped { location, size } => (
                ramp(-location, location),
                (r.abs().min(size), r.signum() * f64::from(r.abs() < size)),
            ),
            Self::Ramps([low, middle, high]) => (ramp(low, middle), ramp(middle, high)),
        };
        ([first.0, second.0], [first.1, second.1])
    }
}

/// The working errors of every row.
pub(super) struct Scores {
    residuals: Vec<f64>,
    /// Under censoring, the rows that can be used.
    usable: Option<Vec<bool>>,
    probe: Probe,
    centre: [f64; 2],
    inverse_jacobian: [[f64; 2]; 2],
    pub(super) moments: ErrorMoments,
}

impl Scores {
    /// `cap_location` is sound only if the location's model can absorb a multiple of the scale.
    pub(super) fn new(
        response: &[f64],
        fitted: &Fitted,
        censored_at: Option<f64>,
        cap_location: bool,
    ) -> Result<Self> {
        let residuals = fitted.standardise(response.iter().copied());
        let (probe, usable) = match censored_at {
            None => {
                let mut sizes: Vec<f64> = residuals.iter().map(|r| r.abs()).collect();
                let lowest = LOWEST_CAP * summary::mean(&sizes);
                let rank = ((1.0 - CAPPED_SHARE) * sizes.len() as f64) as usize;
                let size = sizes
                    .select_nth_unstable_by(rank, f64::total_cmp)
                    .1
                    .max(lowest);
                (
                    Probe::Capped {
                        location: if cap_location { size } else { f64::INFINITY },
                        size,
                    },
                    None,
                )
            }
            Some(point) => {
                let (anchor, usable) = censoring::usable_rows(&residuals, fitted, point);
                let rows = residuals.iter().zip(&usable);
                let above: Vec<f64> = rows
                    .filter(|&(&r, &usable)| usable && r > anchor)
                    .map(|row| *row.0)
                    .collect();
                let [middle, high] = RAMP_ENDS.map(|share| summary::quantile(&above, share));
                (Probe::Ramps([anchor, middle, high]), Some(usable))
            }
        };
        let mut scores = Self {
            residuals,
            usable,
            probe,
            centre: [0.0; 2],
            inverse_jacobian: [[0.0; 2]; 2],
            moments: ErrorMoments::of(std::iter::once([1.0; 2])),
        };
        scores.linearise();
        if !scores
            .inverse_jacobian
            .as_flattened()
            .iter()
            .all(|entry| entry.is_finite())
        {
            let cause = "too few residuals differ from one another to fit a scale";
            return Err(Error::unsuitable(
                cause,
                "use more rows, or a response with fewer ties and less censoring",
            ));
        }
        scores.moments = ErrorMoments::of(scores.errors().flatten());
        Ok(scores)
    }

    /// `(δ, λ)` at every row; `None` where censoring hides them.
    pub(super) fn errors(&self) -> impl Iterator<Item = Option<[f64; 2]>> {
        self.usable_residuals()
            .map(|residual| Some(self.errors_at(residual?)))
    }

    /// A row's residual and its `(δ, λ)`. Residuals that censoring may hide are made equal.
    pub(super) fn of_row(&self, row: usize) -> Option<(f64, [f64; 2])> {
        let residual = match self.probe {
            Probe::Ramps([anchor, ..]) => self.residuals[row].max(anchor),
            Probe::Capped { .. } => self.residuals[row],
        };
        self.is_usable(row)
            .then(|| (residual, self.errors_at(residual)))
    }

    #[inline]
    fn errors_at(&self, residual: f64) -> [f64; 2] {
        let (values, _) = self.probe.at(residual);
        let [first, second] = [values[0] - self.centre[0], values[1] - self.centre[1]];
        self.inverse_jacobian.map(|[a, b]| a * first + b * second)
    }

    fn is_usable(&self, row: usize) -> bool {
        self.usable.as_ref().is_none_or(|usable| usable[row])
    }

    fn usable_residuals(&self) -> impl Iterator<Item = Option<f64>> {
        self.residuals
            .iter()
            .enumerate()
            .map(|(row, &residual)| self.is_usable(row).then_some(residual))
    }

    /// Finds how the probes' means respond to a shift and to a stretch of the residuals.
    fn linearise(&mut self) {
        let (mut count, mut totals) = (0.0, [[0.0; 3]; 2]);
        for residual in self.usable_residuals().flatten() {
            let (values, slopes) = self.probe.at(residual);
            for (total, (value, slope)) in totals.iter_mut().zip(values.into_iter().zip(slopes)) {
                *total = [
                    total[0] + value,
                    total[1] + slope,
                    total[2] + slope * residual,
                ];
            }
            count += 1.0;
        }
        let [[first_mean, a, mut b], [second_mean, mut c, d]] =
            totals.map(|total| total.map(|sum| sum / count));
        self.centre = [first_mean, second_mean];
        if let Probe::Capped { .. } = self.probe {
            // Driving the first mean to zero keeps the residuals centred, where size measures scale.
            self.centre[0] = 0.0;
            // Until they are, a shift and a stretch look alike, and it is safer to treat them apart.
            if b * c > LARGEST_CONFUSION * a * d {
                (b, c) = (0.0, 0.0);
            }
        }
        self.inverse_jacobian =
            [[d, -b], [-c, a]].map(|row| row.map(|entry| entry / (a * d - b * c)));
    }
}

/// How an iteration on working errors is damped and ended.
///
/// A step's size is its squared length in standard errors. The probes have corners and rows enter
/// and leave under censoring, so the steps can rattle instead of vanishing; damping settles them.
pub(super) struct Schedule;

impl Schedule {
    /// Ends an iteration that even the strongest damping does not settle.
    pub(super) const MAX_STEPS: usize = 60;
    /// A step this small ends the iteration.
    pub(super) const SETTLED: f64 = 0.02;
    /// A last step larger than this is a failure to converge.
    pub(super) const ACCEPTABLE: f64 = 2.0;
    /// So many steps are taken in full, to get near the solution before damping slows them.
    const FULL_STEPS: f64 = 10.0;
    /// Later ones keep at least this share of their length, so that they still move.
    const LEAST_LENGTH: f64 = 0.1;

    pub(super) fn damping(step: usize) -> f64 {
        let share = (Self::FULL_STEPS / step as f64).min(1.0);
        share.powi(2).max(Self::LEAST_LENGTH)
    }
}
