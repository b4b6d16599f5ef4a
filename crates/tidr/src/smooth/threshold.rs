//! A threshold that follows the covariates: projection pursuit on a high quantile of `ln Y`.
//!
//! That quantile is `ln scale(x) + γ(x) ln(1/α)`. Its directions therefore include those of the
//! tail index, and show them several times more precisely than the excesses do. They also include
//! those of the scale; only the excesses can tell which is which.

use evt_core::{Result, summary};
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::{
    Space,
    loss::{Exponential, Loss, Pinball},
    prior::{DirectionPrior, Prior, Sparse},
    ridge::{Ridge, RidgeSum, Surface},
    scoring::{Fitted, Start},
    starts,
};

const MOST_RIDGES: usize = 4;
const SCREENING_STEPS: usize = 4;
const POLISHING_STEPS: usize = 8;
/// No row's weight may differ from the average by more than this factor.
const RATE_RANGE: f64 = 10.0;
/// The typical coefficient of the threshold, in tail indices.
const TYPICAL_SHIFT: f64 = 2.0;

#[derive(Debug, Clone)]
pub(super) struct Threshold {
    pub(super) surface: Surface,
    pub(super) pilot: Pilot,
    /// How far each fitted row pulled the threshold at its own covariates.
    pub(super) pulls: Vec<f64>,
}

/// A rough tail index, additive in the threshold's directions, that puts rows on a common scale.
#[derive(Debug, Clone)]
pub(super) struct Pilot {
    log_index: RidgeSum,
    mean_excess: f64,
}

impl Pilot {
    fn fit(x: &DMatrix<f64>, logs: &[f64], threshold: &Fitted) -> Result<Self> {
        let rows: Vec<usize> = (0..logs.len())
            .filter(|&i| logs[i] > threshold.values[i])
            .collect();
        let excesses: Vec<f64> = rows
            .iter()
            .map(|&i| logs[i] - threshold.values[i])
            .collect();
        let mean_excess = super::mean_excess(&excesses)?;
        let x = x.select_rows(&rows);
        let mut start = Start::constant(mean_excess.ln());
        for ridge in &threshold.surface.function.ridges {
            start
                .function
                .ridges
                .push(Ridge::flat(&x, ridge.directions.clone(), false));
            start.priors.push(Prior::new(0.5, Vec::new()));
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

impl Threshold {
    /// Adds one ridge at a time, for as long as each earns its degrees of freedom.
    pub(super) fn fit(
        space: &Space,
        x: &DMatrix<f64>,
        logs: &[f64],
        tail_fraction: f64,
    ) -> Result<Self> {
        let quantile = summary::quantile(logs, 1.0 - tail_fraction);
        let excesses: Vec<f64> = logs
            .iter()
            .map(|log| log - quantile)
            .filter(|&e| e > 0.0)
            .collect();
        let mean_excess = super::mean_excess(&excesses)?;
        let mut pilot = Pilot {
            log_index: Start::constant(mean_excess.ln()).function,
            mean_excess,
        };
        let mut rates = pilot.rates(x);
        let loss = Pinball {
            logs,
            rates: &rates,
            tail_fraction,
        };
        let mut fitted = Start::constant(quantile).fit(x, &loss, POLISHING_STEPS)?;

        for _ in 0..if x.ncols() == 1 { 1 } else { MOST_RIDGES } {
            let typical = TYPICAL_SHIFT * pilot.mean_excess;
            let loss = Pinball {
                logs,
                rates: &rates,
                tail_fraction,
            };
            let Some(addition) = next_ridge(space, x, loss, &fitted.values, typical)? else {
                break;
            };
            let mut start = fitted.restart();
            start.function.constant += addition.surface.function.constant;
            start
                .function
                .ridges
                .extend(addition.surface.function.ridges);
            start.priors.extend(addition.priors);
            fitted = start.fit(x, &loss, 3)?;

            pilot = Pilot::fit(x, logs, &fitted)?;
            rates = pilot.rates(x);
            let loss = Pinball {
                logs,
                rates: &rates,
                tail_fraction,
            };
            fitted = fitted.restart().fit(x, &loss, 8)?;
        }

        let loss = Pinball {
            logs,
            rates: &rates,
            tail_fraction,
        };
        let pull = |(row, variance): (usize, f64)| {
            let leverage = variance * loss.root_information(row).powi(2);
            variance * loss.score(row, fitted.values[row]) / (1.0 - leverage).max(0.5)
        };
        Ok(Self {
            pulls: fitted
                .surface
                .variances(x)
                .into_iter()
                .enumerate()
                .map(pull)
                .collect(),
            pilot: Pilot::fit(x, logs, &fitted)?,
            surface: fitted.surface,
        })
    }

    /// The directions of the ridges as columns, and the standard error of a coordinate of each.
    pub(super) fn directions(&self, width: usize) -> (DMatrix<f64>, DVector<f64>) {
        let function = &self.surface.function;
        let error = |(start, ridge): (usize, &Ridge)| {
            let first = start + ridge.series.len();
            let variance = self
                .surface
                .covariance
                .view((first, first), (width, width))
                .trace();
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
        let mut start = Start::constant(0.0);
        let prior = DirectionPrior::Sparse(Sparse::new(space.loadings));
        start.function.ridges.push(Ridge::flat(x, direction, true));
        start.priors.push(Prior::new(typical, vec![prior]));
        start.fit(x, &loss, SCREENING_STEPS)
    };
    let fits: Vec<Fitted> = starts.into_par_iter().map(screen).collect::<Result<_>>()?;
    let criterion = |fit: &Fitted| fit.deviance + 2.0 * fit.freedom.sum();
    let best = fits
        .into_iter()
        .min_by(|a, b| criterion(a).total_cmp(&criterion(b)));
    let search_cost = 4.0 * (x.ncols() as f64).ln();
    Ok(best.filter(|best| criterion(best) + search_cost < before))
}
