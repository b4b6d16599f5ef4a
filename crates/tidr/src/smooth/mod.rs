//! The default estimator.
//!
//! 1. [`threshold`] fits a high quantile of `ln Y` along the few directions in which it varies.
//! 2. [`excesses`] moves that threshold up or down, to where the excesses look exponential.
//! 3. [`index`] fits their mean, the tail index, along directions that are drawn towards those of
//!    the threshold as strongly as the excesses allow.
//! 4. [`shift`] checks that a shift in location could not explain what was found.
//!
//! Both functions are sums of [`ridge`]s, fitted by [`scoring`] on whitened covariates.

mod exceedances;
mod excesses;
mod index;
mod loss;
mod prior;
mod ridge;
mod scoring;
mod series;
mod shift;
mod space;
mod starts;
mod tail;
mod threshold;

use evt_core::{Matrix, Result, SortedSample, Warning, WarningKind};
use nalgebra::DMatrix;

use self::index::{Index, Search};
use self::space::Space;
pub(crate) use self::tail::SmoothTail;
use crate::{
    outcome::{Axes, Diagnostics, Outcome, Stop, doubts},
    settings::Tidr,
    subspace,
    whitening::Whitening,
};

/// Beyond this the tail rarely has the rows to support a choice.
const MOST_CHOSEN_DIMENSION: usize = 4;
/// Quantiles are given for this share of the positive responses, or the whole tail if it is more.
const ALWAYS_IN_REACH: f64 = 0.1;
const STAGES: usize = 3;

pub(crate) fn fit(
    settings: &Tidr,
    covariates: &Matrix,
    response: &[f64],
    basis: Option<DMatrix<f64>>,
) -> Result<Outcome<SmoothTail>> {
    let whitening = Whitening::robust(covariates)?;
    let basis = basis
        .map(|given| subspace::orthonormalise_given(whitening.to_white(given)))
        .transpose()?;
    let width = covariates.column_count();
    let space = Space::new(&whitening, &settings.progress);

    let (threshold, excesses) =
        exceedances::find(settings, &space, &whitening, covariates, response)?;
    settings.progress.report(1, STAGES);
    let x = whitening.apply(excesses.rows.iter().map(|&row| covariates.row(row)));
    let search = Search::new(&space, &x, &excesses.values, &threshold)?;
    let constant = search.constant()?;
    let tried = match basis {
        Some(given) => vec![search.along(given)?],
        None => grow(settings, &search, &constant, width)?,
    };
    settings.progress.report(2, STAGES);

    let relative = |index: &Index| (index.dimension(), index.criterion - constant.criterion);
    let criterion: Vec<(usize, f64)> = [&constant]
        .into_iter()
        .chain(&tried)
        .map(relative)
        .collect();
    let has_effect = criterion.iter().any(|&(_, value)| value < 0.0);
    let chosen = if settings.chooses_dimension() {
        tried
            .into_iter()
            .min_by(|a, b| a.criterion.total_cmp(&b.criterion))
    } else {
        tried.into_iter().last()
    };
    let fitted = chosen.unwrap_or(constant).fitted;
    let ridge = &fitted.surface.function.ridges[0];

    let stop = match (fitted.converged, ridge.turns) {
        (false, _) => Stop::StepLimit,
        (true, false) => Stop::NoSearch,
        (true, true) => Stop::Converged,
    };
    let tail_size = excesses.rows.len();
    let sorted = SortedSample::new(response)?;
    let mut warnings = doubts(&sorted, tail_size, stop);
    warnings.extend(exceedances::near_zero(
        &threshold, &whitening, covariates, response,
    ));
    if !has_effect {
        let message = "the data show no dependence of the tail index on the covariates, so the \
                       directions may be noise; quantiles can still vary through the scale";
        warnings.push(Warning::new(WarningKind::NoCovariateEffect, message));
    }

    let positive = sorted.decreasing().partition_point(|&y| y > 0.0);
    let within_reach = ALWAYS_IN_REACH * positive as f64 / response.len() as f64;
    let directions = presentable(&whitening, &ridge.directions);
    let tail = SmoothTail {
        whitening: whitening.clone(),
        log_index: fitted.surface,
        threshold: threshold.fitted.surface,
        threshold_probability: excesses.threshold_probability,
        deepest: (tail_size as f64 / response.len() as f64).max(within_reach),
        squared_bias: excesses.bias_allowance(),
        confidence: settings.confidence,
    };
    if has_effect {
        warnings.extend(shift::doubt(&tail, covariates, response));
    }
    let axes = Axes::new(
        whitening.centre.clone(),
        subspace::unit_columns(whitening.to_own_units(&directions)),
        whitening.steps(directions.clone()),
    );
    settings.progress.report(STAGES, STAGES);
    let diagnostics = Diagnostics {
        loadings: subspace::unit_columns(space.loadings * directions),
        criterion,
        bandwidth: None,
        stop,
        pareto_plot: sorted.pareto_quantile_plot(tail_size)?,
        residual_plot: residual_plot(&excesses.values, &fitted.values),
        tail_rows: excesses.rows,
        warnings,
    };
    Ok(Outcome {
        predictor: tail,
        axes,
        diagnostics,
    })
}

/// The fits of dimension 1, 2, …: up to the one asked for, or to the first that is no better.
fn grow(settings: &Tidr, search: &Search, constant: &Index, width: usize) -> Result<Vec<Index>> {
    let most = settings
        .dimension
        .unwrap_or(MOST_CHOSEN_DIMENSION.min(width));
    let mut tried = vec![search.grow(constant)?];
    while tried.len() < most {
        let last = &tried[tried.len() - 1];
        let next = search.grow(last)?;
        let no_better = next.criterion >= last.criterion;
        tried.push(next);
        if no_better && settings.chooses_dimension() {
            break;
        }
    }
    Ok(tried)
}

/// The whitened basis of the same subspace that is orthogonal in the covariates' own units too,
/// with the largest loading of each direction positive.
fn presentable(whitening: &Whitening, directions: &DMatrix<f64>) -> DMatrix<f64> {
    let mut own = whitening.to_own_units(directions);
    own /= own.amax();
    let mut rotated = directions * subspace::eigenvectors(own.tr_mul(&own));
    for mut direction in rotated.column_iter_mut() {
        let loadings = &whitening.decorrelation * &direction;
        direction *= loadings[loadings.iamax()].signum();
    }
    rotated
}

fn residual_plot(excesses: &[f64], log_indices: &[f64]) -> Vec<(f64, f64)> {
    let mut scaled: Vec<f64> = excesses
        .iter()
        .zip(log_indices)
        .map(|(e, log)| e / log.exp())
        .collect();
    scaled.sort_unstable_by(|a, b| b.total_cmp(a));
    let expected = |rank: usize| ((excesses.len() + 1) as f64 / rank as f64).ln();
    (1..).map(expected).zip(scaled).collect()
}
