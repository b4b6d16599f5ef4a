//! Forecasts tomorrow's risk from a simulated GARCH series, and backtests the method.

use evt_core::{backtest::QuantileBacktest, random::Stream};
use expectile_reg::{Backtest, Level, Measure, Result, Series};

fn main() -> Result<()> {
    let (mut stream, mut variance) = (Stream::new(1, 0), 1.0_f64);
    let mut next_loss = || {
        let noise = stream.sign() * (stream.uniform().powf(-0.2) - 1.0) / 0.41;
        let loss = variance.sqrt() * noise;
        variance = 0.05 + 0.1 * loss * loss + 0.85 * variance;
        loss
    };
    let losses: Vec<f64> = (0..3_000).map(|_| next_loss()).collect();

    let (garch, level) = (Series::new().garch(1, 1), Level::new(0.99)?);
    let fit = garch.fit(&losses)?;
    println!("{:.3?}", fit.parameters().coefficients());
    for measure in [Measure::Quantile, Measure::Expectile, Measure::Shortfall] {
        let risk = fit.estimate(measure, level)?;
        let limits = risk
            .interval()
            .map(|interval| (interval.lower(), interval.upper()));
        println!("{} {:.2} within {limits:.2?}", measure.name(), risk.value());
    }

    let forecasts = Backtest::new(garch, 1_000)
        .refit_every(20)
        .run(&losses, &[(Measure::Quantile, level)])?;
    let track = &forecasts.tracks()[0];
    let verdict = QuantileBacktest::new(&track.outcomes(&losses)?, track.values(), level)?;
    println!(
        "exceeded on {:.1}% of days",
        100.0 * verdict.exceedance_rate()
    );
    Ok(())
}
