//! The likelihood of a [`Curve`], with limits and deductibles.
//!
//! A row adds the log hazard at its value if that is known exactly, and takes off the depth that it
//! travelled: from the threshold or its deductible, up to its value. The depth of the largest value
//! scales all of these and has a gamma law, which leaves two parameters: the power, and the *tilt*
//! `shape × depth of the largest value`. Any real tilt keeps an endpoint above the data.

use super::{
    curve::{Curve, grown},
    cut::Cut,
    grid::{Guess, LEAST_CURVATURE},
};
use crate::rows::Rows;

/// Beyond this many values the blocks get shorter, as this power of their number, because the
/// likelihood gets sharper.
const LARGE_TAIL: f64 = 1_000.0;
const SHORTENING: f64 = 0.25;

/// The formulas divide by the tilt. This far from zero, they keep nine digits.
const LEAST_TILT: f64 = 1e-6;

/// A plain fit draws a parabola through these evenly spaced tilts, and trusts it for so many steps
/// from the middle one.
const TRIAL_TILTS: [f64; 3] = [-0.5, 0.2, 0.9];
const TRIAL_STEP: f64 = 0.7;
const TRIAL_REACH: f64 = 3.0;

/// A search starts between these tilts, however far one wild value has moved the mean.
const START_TILTS: (f64, f64) = (-4.0, 12.0);

/// The tilt's standard error is guessed to be this many times the largest depth over `√k`.
const TILT_SPREAD: f64 = 1.3;

/// The values between two thresholds, as a few weighted points.
///
/// The largest stand for themselves. The rest are pooled in blocks, each replaced by the two points
/// that share its first three moments, so that a likelihood costs a few dozen terms at any size.
pub(super) struct Exposure {
    threshold: f64,
    /// Excesses over the threshold, with their weights.
    exact: Vec<(f64, f64)>,
    /// The same for censored values, and with negative weights for deductibles.
    inexact: Vec<(f64, f64)>,
    /// The excess of the largest value.
    widest: f64,
    pub(super) count: f64,
}

impl Exposure {
    /// The rows above `cut`, censored at `ceiling`. `uncensored` holds the exactly known values,
    /// and `singles` says how many of each list are kept out of blocks.
    pub(super) fn new(
        rows: &Rows,
        uncensored: &[f64],
        cut: Cut,
        ceiling: Option<Cut>,
        singles: usize,
    ) -> Self {
        let beyond = |list: &[f64]| ceiling.map_or(0, |ceiling| ceiling.above(list).len());
        let pooled = |list: &[f64]| pool(cut.above(list), beyond(list), cut.threshold, singles);
        let exact = pooled(uncensored);
        let mut inexact = pooled(rows.censored());
        let entries = pooled(rows.deductibles()).into_iter();
        inexact.extend(entries.map(|(excess, weight)| (excess, -weight)));
        inexact.extend(ceiling.map(|ceiling| {
            let survivors = ceiling.tail_size as f64 - beyond(rows.deductibles()) as f64;
            (ceiling.threshold - cut.threshold, survivors)
        }));
        let excesses = exact.iter().chain(&inexact).map(|point| point.0);
        Self {
            threshold: cut.threshold,
            widest: excesses.fold(0.0, f64::max),
            count: (cut.above(uncensored).len() - beyond(uncensored)) as f64,
            exact,
            inexact,
        }
    }

    pub(super) fn widest(&self) -> f64 {
        self.widest
    }

    /// The likelihood of the tilt, for the origin that lies `reach` below the threshold.
    pub(super) fn measured_from(&self, reach: f64) -> Measured<'_> {
        let log = |excess: f64| (excess / reach).ln_1p();
        let logs: Vec<f64> = self.points().map(|point| log(point.0)).collect();
        let weighted = self.exact.iter().zip(&logs).map(|(p, log)| p.1 * log);
        Measured {
            exposure: self,
            reach,
            exact_logs: weighted.sum(),
            widest_log: log(self.widest),
            logs,
        }
    }

    /// The greatest log-likelihood of a generalised Pareto law, to within a few hundredths.
    pub(super) fn best_plain_fit(&self) -> f64 {
        let likelihood = self.measured_from(self.widest).raised_to(1.0);
        let [left, middle, right] = TRIAL_TILTS.map(|tilt| likelihood.at(tilt).log_likelihood);
        let curvature = (2.0 * middle - left - right).max(LEAST_CURVATURE);
        let steps = ((right - left) / (2.0 * curvature)).clamp(-TRIAL_REACH, TRIAL_REACH);
        let tilt = TRIAL_TILTS[1] + TRIAL_STEP * steps;
        likelihood.at(tilt).log_likelihood.max(middle) - self.count * self.widest.ln()
    }

    fn points(&self) -> impl Iterator<Item = &(f64, f64)> {
        self.exact.iter().chain(&self.inexact)
    }
}

/// The excesses of `decreasing[skipped..]`. A block is no longer than its rank.
fn pool(decreasing: &[f64], skipped: usize, threshold: f64, singles: usize) -> Vec<(f64, f64)> {
    let growth = (LARGE_TAIL / decreasing.len() as f64)
        .powf(SHORTENING)
        .min(1.0);
    let mut points = Vec::with_capacity(24);
    let mut start = skipped;
    while start < decreasing.len() {
        let length = match start < singles {
            true => 1,
            false => ((start as f64 * growth) as usize).max(2),
        };
        let block = &decreasing[start..decreasing.len().min(start + length)];
        start += length;
        let (count, unit) = (block.len() as f64, block[0] - threshold);
        if block[0] == block[block.len() - 1] {
            points.push((unit, count));
            continue;
        }
        let scaled = || block.iter().map(|value| (value - threshold) * unit.recip());
        let mean = scaled().sum::<f64>() / count;
        let (squares, cubes) = scaled().fold((0.0, 0.0), |(squares, cubes), value| {
            let gap = value - mean;
            (squares + gap * gap, cubes + gap * gap * gap)
        });
        let lean = cubes / (2.0 * squares.max(f64::MIN_POSITIVE));
        let half = (lean * lean + squares / count)
            .sqrt()
            .max(f64::MIN_POSITIVE);
        points.extend([1.0, -1.0].map(|side| {
            let excess = unit * (mean + lean + side * half).clamp(0.0, 1.0);
            (excess, count * (1.0 - side * lean / half) / 2.0)
        }));
    }
    points
}

/// An [`Exposure`] on the logarithmic scale of one origin.
pub(super) struct Measured<'a> {
    exposure: &'a Exposure,
    reach: f64,
    logs: Vec<f64>,
    exact_logs: f64,
    widest_log: f64,
}

impl Measured<'_> {
    /// The mean logarithm travelled per exact value: Hill's index, from this origin.
    pub(super) fn hill(&self) -> f64 {
        let travelled = self.exposure.points().zip(&self.logs);
        travelled.map(|(p, log)| p.1 * log).sum::<f64>() / self.exposure.count
    }

    pub(super) fn raised_to(&self, power: f64) -> Likelihood {
        let widest = grown(power, self.widest_log);
        let points = self.exposure.points().zip(&self.logs);
        Likelihood {
            frame: Frame {
                threshold: self.exposure.threshold,
                reach: self.reach,
                power,
                widest,
            },
            points: (points.map(|(p, &log)| (grown(power, log) / widest, p.1))).collect(),
            exact: self.exposure.exact.len(),
            count: self.exposure.count,
            jacobian: (power - 1.0) * self.exact_logs,
        }
    }
}

pub(super) fn away_from_zero(tilt: f64) -> f64 {
    if tilt.abs() < LEAST_TILT {
        LEAST_TILT
    } else {
        tilt
    }
}

/// An origin and a power.
#[derive(Debug, Clone, Copy)]
pub(super) struct Frame {
    pub(super) threshold: f64,
    pub(super) reach: f64,
    pub(super) power: f64,
    /// The largest value, transformed.
    pub(super) widest: f64,
}

impl Frame {
    /// The curve of this tilt on which the largest value lies at depth `1 / shallowness`.
    pub(super) fn curve(&self, tilt: f64, shallowness: f64, mass: f64) -> Curve {
        Curve {
            threshold: self.threshold,
            mass,
            reach: self.reach,
            power: self.power,
            scale: self.widest * shallowness / grown(tilt, 1.0),
            shape: tilt * shallowness,
        }
    }
}

/// The likelihood of the tilt in one [`Frame`].
pub(super) struct Likelihood {
    pub(super) frame: Frame,
    /// Transformed values as shares of the largest, with their weights; the exact ones first.
    points: Vec<(f64, f64)>,
    exact: usize,
    pub(super) count: f64,
    jacobian: f64,
}

/// The most likely curve of one tilt.
pub(super) struct Profiled {
    /// In a unit of length equal to the reach.
    pub(super) log_likelihood: f64,
    /// One over the depth of the largest value.
    pub(super) shallowness: f64,
    pub(super) shape: f64,
    pub(super) scale: f64,
    /// The logarithm of `d shape · d ln scale` per `d tilt · d ln shallowness`.
    pub(super) log_volume: f64,
}

impl Likelihood {
    pub(super) fn at(&self, tilt: f64) -> Profiled {
        let tilt = away_from_zero(tilt);
        let slope = grown(1.0, tilt);
        let total = |points: &[(f64, f64)]| -> f64 {
            let terms = points
                .iter()
                .map(|(x, weight)| weight * (1.0 + slope * x).ln());
            terms.sum()
        };
        let (exact, inexact) = self.points.split_at(self.exact);
        let exact = total(exact);
        let shape = (exact + total(inexact)) / self.count;
        let scale = self.frame.widest * shape / slope;
        let log_scale = scale.ln();
        Profiled {
            log_likelihood: self.jacobian - exact - self.count * (1.0 + log_scale),
            shallowness: shape / tilt,
            shape,
            scale,
            log_volume: tilt + (shape / slope).ln(),
        }
    }

    /// A start for a search: the tilt that would put the mean where it is, roughly.
    pub(super) fn guess(&self) -> Guess {
        let mean = self.points.iter().map(|p| p.0 * p.1).sum::<f64>() / self.count;
        let depth = self.count.ln() + 0.5;
        Guess {
            centre: (-2.0 * (mean * depth).ln()).clamp(START_TILTS.0, START_TILTS.1),
            spread: (TILT_SPREAD * depth / self.count.sqrt()).min(1.0),
        }
    }
}
