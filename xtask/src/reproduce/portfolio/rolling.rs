//! Forecasts of real prices, each from the past alone.

use evt_core::{Level, Measure, Progress, Result, summary};
use expectile_reg::{Backtest, Series};
use portfolio::{History, Horizon, Market, Portfolio};

use super::desk::{self, LEVEL, REFIT_EVERY, WINDOW};

const BAD_DAY: f64 = 0.975;
const BETA_DECAY: f64 = 0.97;

fn history(losses: &[Vec<f64>], days: std::ops::Range<usize>) -> Result<History> {
    let named = |(j, column): (usize, &Vec<f64>)| (j.to_string(), column[days.clone()].to_vec());
    History::of_losses(losses.iter().enumerate().map(named).collect())
}

/// A book's pinball loss under the four desk methods and then ours, and our share of exceedances.
pub(super) fn scores(
    losses: &[Vec<f64>],
    amounts: &[f64],
    desks: &[Vec<f64>; 4],
) -> Result<([f64; 5], f64)> {
    let forecasts = Portfolio::new().backtest(
        &history(losses, 0..losses[0].len())?,
        amounts,
        (WINDOW, REFIT_EVERY),
        Horizon::new(1)?,
        &[(Measure::Quantile, Level::new(LEVEL)?)],
        Progress::default(),
    )?;
    let (ours, outcomes) = (
        forecasts.tracks()[0].values(),
        &desk::combine(losses, amounts)[WINDOW..],
    );
    evt_core::check::length("the forecasts", ours.len(), outcomes.len())?;
    let mean = |forecasts: &[f64], of: fn(f64) -> f64| {
        summary::mean(&Vec::from_iter(
            outcomes
                .iter()
                .zip(forecasts)
                .map(|(loss, risk)| of(loss - risk)),
        ))
    };
    let pinball = |forecasts: &[f64]| {
        mean(forecasts, |excess| {
            excess * (LEVEL - f64::from(excess < 0.0))
        })
    };
    let all = [&desks[0], &desks[1], &desks[2], &desks[3], ours];
    Ok((
        all.map(pinball),
        mean(ours, |excess| f64::from(excess > 0.0)),
    ))
}

/// For each day on which the last column passed its forecast Value-at-Risk, and each other column:
/// the errors of a moving beta and of our marginal shortfall, in that day's volatility of the last.
pub(super) fn bad_days(losses: &[Vec<f64>]) -> Result<Vec<Vec<[f64; 2]>>> {
    let (given, level) = (losses.len() - 1, Level::new(BAD_DAY)?);
    let (index, firms) = (&losses[given], Vec::from_iter(0..given));
    let backtest = Backtest::new(Series::auto(), WINDOW).refit_every(REFIT_EVERY);
    let forecasts = backtest.run(index, &[(Measure::Quantile, level)])?;
    let is_bad = |&day: &usize| {
        forecasts.tracks()[0]
            .at(day)
            .is_some_and(|risk| index[day] > risk)
    };
    let errors = |day: usize| {
        let past = day - WINDOW..day;
        let market = Market::fit(history(losses, past.clone())?, &Progress::default())?;
        let ours = Portfolio::new()
            .fit_firms(&market, &firms, given)?
            .model()
            .shortfalls(level)?;
        let own = Series::auto().fit(&index[past.clone()])?;
        let (shortfall, volatility) = (own.shortfall(level)?.value(), own.forecast().scale());
        let moment = |column: &[f64]| {
            past.clone()
                .fold(0.0, |sum, t| BETA_DECAY * sum + column[t] * index[t])
        };
        let of_firm = |(column, ours): (&Vec<f64>, evt_core::Estimate)| {
            [moment(column) / moment(index) * shortfall, ours.value()]
                .map(|value| (value - column[day]) / volatility)
        };
        Ok(losses.iter().zip(ours).map(of_firm).collect())
    };
    (WINDOW..index.len()).filter(is_bad).map(errors).collect()
}
