//! A book of many positions.

use std::path::Path;

use anyhow::Result;
use evt_core::random::Stream;
use portfolio::{History, Level, Market, Measure, Portfolio, Progress};

use crate::{Peer, Prepared, Workload, share, stream};

/// The length of a simulated market's history.
pub const MARKET_DAYS: usize = 2_500;
const POSITIONS: usize = 500;

pub(crate) const WORKLOADS: &[Workload] = &[Workload {
    name: "portfolio",
    title: "A book's Value-at-Risk and contributions, 500 positions over 2,500 days",
    repeats: 1,
    peers: &[Peer::python(
        "`arch`, filtered simulation",
        "market.book",
        Some(50.0),
    )],
    prepare: book,
}];

/// Each position's daily losses: a multiple of the market's, and a GARCH series of its own.
pub fn market_losses(positions: usize, stream: &mut Stream) -> Vec<Vec<f64>> {
    let market = garch(stream);
    let position = |_| {
        let beta = 0.5 + stream.uniform();
        let parts = market.iter().zip(garch(stream));
        parts.map(|(market, own)| beta * market + own).collect()
    };
    (0..positions).map(position).collect()
}

/// With a long-run volatility of 1%.
fn garch(stream: &mut Stream) -> Vec<f64> {
    let mut variance: f64 = 1.0;
    let day = |_| {
        let loss = variance.sqrt() * stream.normal();
        variance = 0.02 + 0.08 * loss * loss + 0.9 * variance;
        0.01 * loss
    };
    (0..MARKET_DAYS).map(day).collect()
}

fn book(directory: &Path) -> Result<Prepared> {
    let losses = market_losses(POSITIONS, &mut stream());
    share(directory, "positions", &losses.concat())?;
    let names = (1..).map(|position| format!("x{position}"));
    let columns: Vec<_> = names.zip(losses).collect();
    let task = move || {
        let market = Market::fit(History::of_losses(columns.clone())?, &Progress::default())?;
        let book = Portfolio::new().fit(&market, &[1.0; POSITIONS])?;
        let forecast = book.model().forecast(Level::new(0.99)?);
        let parts = forecast.contributions(Measure::Shortfall)?;
        Ok(vec![
            forecast.total(Measure::Quantile)?.value(),
            parts.iter().map(|part| part.value()).sum(),
        ])
    };
    // The estimators differ, as they do in the daily backtest.
    Ok(Prepared::within(0.15, Box::new(task)))
}
