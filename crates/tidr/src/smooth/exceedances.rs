//! Which rows are in the tail: the threshold and the tail size, each fitted in the light of the
//! other.

use evt_core::{Error, Matrix, Result, Warning, WarningKind, random::Stream, summary};
use nalgebra::DMatrix;

use super::{
    excesses::Excesses,
    space::Space,
    threshold::{Rows, Threshold},
};
use crate::{settings::Tidr, whitening::Whitening};

/// Only positive responses have a logarithm, so they must be as many as the rows of any fit.
const FEWEST_POSITIVE: usize = 100;
/// The first guess at the tail size is the number of positive responses to this power.
const GUESS_EXPONENT: f64 = 0.7;
/// The threshold is fitted on a subsample with about this many positive responses.
const THRESHOLD_ROWS: usize = 40_000;
/// The first threshold leaves only this share of the guess above it. One that touched the body
/// would follow it, and the excesses would take its dips for heavier tails.
const CAUTION: f64 = 0.55;
/// The share of a tail that the threshold may leave above it, with its rounded corner still inside.
const WITHIN_TAIL: f64 = 0.75;
/// The threshold is fitted again if the tail allows this many times the rows.
const WORTH_REFITTING: f64 = 1.5;

pub(super) fn find(
    settings: &Tidr,
    space: &Space,
    whitening: &Whitening,
    covariates: &Matrix,
    response: &[f64],
) -> Result<(Threshold, Excesses)> {
    let positive = || response.iter().copied().filter(|&y| y > 0.0);
    let (count, least) = (positive().count(), positive().fold(f64::MAX, f64::min));
    let needed = FEWEST_POSITIVE.max(2 * settings.tail_size.unwrap_or(0));
    if count < needed {
        let remedy = "supply more data, or negate the response if its losses are negative";
        return Err(Error::too_few("positive responses", count, needed, remedy));
    }

    let share = (THRESHOLD_ROWS as f64 / count as f64).min(1.0);
    let subsample = subsample(response.len(), share, settings.seed);
    let rows = Rows {
        space,
        x: whitening.apply(subsample.iter().map(|&row| covariates.row(row))),
        // Below the threshold only the side matters, so a low value can stand for a missing log.
        logs: subsample
            .iter()
            .map(|&row| response[row].max(least).ln())
            .collect(),
    };
    let guess = |positive: f64| positive.powf(GUESS_EXPONENT);
    let excesses_over = |threshold: &Threshold, tail_size| {
        let function = &threshold.fitted.surface.function;
        let both = |x: &DMatrix<f64>| function.values(x).into_iter().zip(threshold.pilot.rates(x));
        let (mut levels, rates): (Vec<f64>, Vec<f64>) =
            whitening.map_rows(covariates, both).into_iter().unzip();
        // A row's own pull would crowd the residuals near zero, which looks like a bend in the tail.
        for (&row, pull) in subsample.iter().zip(&threshold.pulls) {
            levels[row] -= pull;
        }
        let residual = |row: usize| (response[row].max(0.0).ln() - levels[row]) * rates[row];
        let residuals: Vec<f64> = (0..response.len()).map(residual).collect();
        Excesses::new(&residuals, &rates, guess(count as f64) as usize, tail_size)
    };

    let cautious = CAUTION * guess(share * count as f64) / subsample.len() as f64;
    let threshold = Threshold::fit(&rows, cautious)?;
    let excesses = excesses_over(&threshold, settings.tail_size);
    let tail_size = excesses.rows.len();
    let allowed = WITHIN_TAIL * tail_size as f64 / response.len() as f64;
    if allowed < WORTH_REFITTING * cautious {
        return Ok((threshold, excesses));
    }
    let threshold = threshold.refit(&rows, allowed)?;
    let excesses = excesses_over(&threshold, Some(tail_size));
    Ok((threshold, excesses))
}

/// Warns if, where the threshold is lowest, the response is positive far less often than overall.
/// The tail then reaches towards zero, where a log-excess is large because the threshold is small.
pub(super) fn near_zero(
    threshold: &Threshold,
    whitening: &Whitening,
    covariates: &Matrix,
    response: &[f64],
) -> Option<Warning> {
    /// The threshold counts as lowest in this share of the rows.
    const LOWEST_SHARE: f64 = 0.2;
    /// The ratio of the two shares of positive responses that earns the warning.
    const FAR_LESS: f64 = 0.5;
    response.iter().find(|&&y| y <= 0.0)?;
    let levels = whitening.map_rows(covariates, |x| threshold.fitted.surface.function.values(x));
    let positive_share_up_to = |limit: f64| {
        let rows = || levels.iter().zip(response).filter(|row| *row.0 <= limit);
        rows().filter(|row| *row.1 > 0.0).count() as f64 / rows().count() as f64
    };
    let where_lowest = positive_share_up_to(summary::quantile(&levels, LOWEST_SHARE));
    let message = "for some covariates the response is rarely positive, so the tail there starts \
                   near zero and its index is unreliable; if the response was centred, undo that";
    (where_lowest < FAR_LESS * positive_share_up_to(f64::INFINITY))
        .then(|| Warning::new(WarningKind::ModelCheck, message))
}

fn subsample(rows: usize, share: f64, seed: u64) -> Vec<usize> {
    let mut kept: Vec<usize> = (0..rows).collect();
    if share < 1.0 {
        Stream::new(seed, 0).shuffle(&mut kept);
        kept.truncate((share * rows as f64) as usize);
        kept.sort_unstable();
    }
    kept
}
