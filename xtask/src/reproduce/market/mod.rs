//! Forecasts and backtests of market risk.

mod backtests;
mod forecasts;
mod intervals;

pub(super) use forecasts::PRICES;

use super::Study;

pub(super) const STUDIES: &[Study] = &[
    Study {
        name: "market-forecasts",
        title: "Rolling Value-at-Risk on 21 price series, beside arch",
        needs: &[forecasts::PRICES],
        run: forecasts::run,
    },
    Study {
        name: "market-intervals",
        title: "Coverage of one-day and ten-day forecasts, and of the coefficients' errors",
        needs: &[],
        run: intervals::run,
    },
    Study {
        name: "market-backtests",
        title: "Size and power of the backtests",
        needs: &[],
        run: backtests::run,
    },
];
