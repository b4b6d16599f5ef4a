//! A threshold that follows the covariates: projection pursuit on a high quantile of `ln Y`.
//!
//! That quantile is `ln scale(x) + γ(x) ln(1/α)`. Its directions therefore include those of the
//! tail index, and show them several times more precisely than the excesses do. They also include
//! those of the scale; only the excesses can tell which is which.

use evt_core::{Result, summary};
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::{
    loss::{Exponential, Loss, Pinball, mean_excess},
    prior::{DirectionPrior, Prior, Sparse},
    ridge::{Ridge, RidgeSum, Surface},
    scoring::{Fitted, Start},
    space::Space,
    starts,
};

/// The index tries every subset of the ridges, so each one more doubles its proposals.
const MOST_RIDGES: usize = 4;
/// The scoring steps that rank a new ridge, join it to the others, and refine them all. They are
/// few because a threshold need not be exact.
const SCREENING_STEPS: usize = 4;
const MERGING_STEPS: usize = 2;
const POLISHING_STEPS: usize = 7;
/// A row's pull is divided by one less its leverage, which this cap keeps from blowing up.
const MOST_LEVERAGE: f64 = 0.5;
/// No row's weight may differ from the average by more than this factor.
const RATE_RANGE: f64 = 10.0;
/// An implied tail index is at least the average over this.
const LOWEST_IMPLIED: f64 = 4.0;
/// The typical coefficient of the threshold, in tail indices.
const TYPICAL_SHIFT: f64 = 2.0;
/// The typical coefficient of the pilot's `ln γ`.
const TYPICAL_PILOT: f64 = 0.5;
/// A new ridge must gain this times `ln p` beyond Akaike's criterion: twice what the best of p useless
/// covariates gains by chance.
const SEARCH_COST: f64 = 4.0;

/// The rows that the threshold is fitted to.
pub(super) struct Rows<'a> {
    pub(super) space: &'a Space<'a>,
    pub(super) x: DMatrix<f64>,
    pub(super) logs: Vec<f64>,
}

#[derive(Debug, Clone)]
pub(super) struct Threshold {
    pub(super) fitted: Fitted,
    pub(super) pilot: Pilot,
    /// How far each fitted row pulled the threshold at its own covariates.
    pub(super) pulls: Vec<f64>,
    tail_fraction: f64,
}

/// A rough tail index, additive in the threshold's directions, that puts rows on a common scale.
#[derive(Debug, Clone)]
pub(super) struct Pilot {
    log_index: RidgeSum,
    mean_excess: f64,
}

impl Pilot {
    fn fit(Rows { x, logs, .. }: &Rows, threshold: &Fitted) -> Result<Self> {
        let rows: Vec<usize> = (0..logs.len())
            .filter(|&i| logs[i] > threshold.values[i])
            .collect();
        let excesses: Vec<f64> = rows
            .iter()
            .map(|&i| logs[i] - threshold.values[i])
            .collect();
        let mean_excess = mean_excess(&excesses)?;
        let x = x.select_rows(&rows);
        let mut start = Start::constant(mean_excess.ln());
        for ridge in &threshold.surface.function.ridges {
            start
                .function
                .ridges
                .push(Ridge::flat(&x, ridge.directions.clone(), false));
            start.priors.push(Prior::new(TYPICAL_PILOT, Vec::new()));
        }
        let fitted = start.fit(&x, &Exponential(&excesses), POLISHING_STEPS)?;
        Ok(Self {
            log_index: fitted.surface.function,
            mean_excess,
        })
    }

    /// One over the tail index at each row.
    pub(super) fn rates(&self, x: &DMatrix<f64>) -> Vec<f64> {
        let (least, most) = (self.mean_excess / RATE_RANGE, self.mean_excess * RATE_RANGE);
        let rate = |log: f64| log.exp().clamp(least, most).recip();
        self.log_index.values(x).into_iter().map(rate).collect()
    }
}

impl Rows<'_> {
    fn loss<'a>(&'a self, rates: &'a [f64], tail_fraction: f64) -> Pinball<'a> {
        Pinball {
            logs: &self.logs,
            rates,
            tail_fraction,
        }
    }
}

impl Threshold {
    pub(super) fn fit(rows: &Rows, tail_fraction: f64) -> Result<Self> {
        let quantile = summary::quantile(&rows.logs, 1.0 - tail_fraction);
        let excesses = rows
            .logs
            .iter()
            .map(|log| log - quantile)
            .filter(|&e| e > 0.0);
        let mean_excess = mean_excess(&excesses.collect::<Vec<_>>())?;
        let pilot = Pilot {
            log_index: Start::constant(mean_excess.ln()).function,
            mean_excess,
        };
        Self::pursue(rows, tail_fraction, Start::constant(quantile), pilot)
    }

    /// The threshold of another tail fraction, starting from this one.
    pub(super) fn refit(self, rows: &Rows, tail_fraction: f64) -> Result<Self> {
        Self::pursue(rows, tail_fraction, self.fitted.restart(), self.pilot)
    }

    /// Adds one ridge at a time, for as long as each earns its degrees of freedom.
    fn pursue(rows: &Rows, tail_fraction: f64, start: Start, mut pilot: Pilot) -> Result<Self> {
        let x = &rows.x;
        let mut rates = pilot.rates(x);
        let mut fitted = start.fit(x, &rows.loss(&rates, tail_fraction), POLISHING_STEPS)?;
        while fitted.priors.len() < if x.ncols() == 1 { 1 } else { MOST_RIDGES } {
            let loss = rows.loss(&rates, tail_fraction);
            let typical = TYPICAL_SHIFT * pilot.mean_excess;
            let Some(addition) = next_ridge(rows.space, x, loss, &fitted.values, typical)? else {
                break;
            };
            let mut start = fitted.restart();
            start.function.constant += addition.surface.function.constant;
            start
                .function
                .ridges
                .extend(addition.surface.function.ridges);
            start.priors.extend(addition.priors);
            fitted = start.fit(x, &loss, MERGING_STEPS)?;

            rows.space.progress.check()?;
            pilot = Pilot::fit(rows, &fitted)?;
            rates = pilot.rates(x);
            fitted = fitted
                .restart()
                .fit(x, &rows.loss(&rates, tail_fraction), POLISHING_STEPS)?;
        }

        let loss = rows.loss(&rates, tail_fraction);
        // One Newton step towards the fit without the row.
        let pull = |(row, variance): (usize, f64)| {
            let leverage = variance * loss.root_information(row).powi(2);
            variance * loss.score(row, fitted.values[row]) / (1.0 - leverage.min(MOST_LEVERAGE))
        };
        Ok(Self {
            pulls: fitted
                .surface
                .variances(x)
                .into_iter()
                .enumerate()
                .map(pull)
                .collect(),
            pilot: Pilot::fit(rows, &fitted)?,
            fitted,
            tail_fraction,
        })
    }

    /// `ln γ` at each row, if the scale were constant and these ridges were `γ(x) ln(1/α)`.
    pub(super) fn implied_log_index(
        &self,
        x: &DMatrix<f64>,
        ridges: &[usize],
        mean_index: f64,
    ) -> DVector<f64> {
        let all = &self.fitted.surface.function.ridges;
        let part = RidgeSum {
            constant: 0.0,
            ridges: ridges.iter().map(|&index| all[index].clone()).collect(),
        };
        let levels = DVector::from(part.values(x));
        let (middle, reach) = (levels.mean(), -self.tail_fraction.ln());
        levels.map(|level| {
            (mean_index + (level - middle) / reach)
                .max(mean_index / LOWEST_IMPLIED)
                .ln()
        })
    }

    /// The directions of the ridges as columns, and the standard error of a coordinate of each.
    pub(super) fn directions(&self, width: usize) -> (DMatrix<f64>, DVector<f64>) {
        let Surface {
            function,
            covariance,
        } = &self.fitted.surface;
        let error = |(start, ridge): (usize, &Ridge)| {
            let first = start + ridge.series.len();
            let variance = covariance.view((first, first), (width, width)).trace();
            (variance / (width - 1).max(1) as f64).sqrt()
        };
        let count = function.ridges.len();
        (
            DMatrix::from_fn(width, count, |i, j| function.ridges[j].directions[i]),
            DVector::from_iterator(count, function.blocks().map(error)),
        )
    }
}

/// The best ridge for what the threshold leaves unexplained, unless chance could do as well.
fn next_ridge(
    space: &Space,
    x: &DMatrix<f64>,
    loss: Pinball,
    threshold: &[f64],
    typical: f64,
) -> Result<Option<Fitted>> {
    let residuals: Vec<f64> = loss
        .logs
        .iter()
        .zip(threshold)
        .map(|(log, u)| log - u)
        .collect();
    let starts = starts::directions(x, &space.axes, &loss, threshold);
    let before = 2.0 * loss.total(threshold);
    let loss = Pinball {
        logs: &residuals,
        ..loss
    };
    let screen = |direction| {
        space.progress.check()?;
        let mut start = Start::constant(0.0);
        let prior = DirectionPrior::Sparse(Sparse::new(space.loadings));
        start.function.ridges.push(Ridge::flat(x, direction, true));
        start.priors.push(Prior::new(typical, vec![prior]));
        start.fit(x, &loss, SCREENING_STEPS)
    };
    let fits: Vec<Fitted> = starts.into_par_iter().map(screen).collect::<Result<_>>()?;
    let criterion = |fit: &Fitted| fit.deviance + 2.0 * fit.freedom;
    let best = fits
        .into_iter()
        .min_by(|a, b| criterion(a).total_cmp(&criterion(b)));
    let search_cost = SEARCH_COST * (x.ncols() as f64).ln();
    Ok(best.filter(|best| criterion(best) + search_cost < before))
}
