//! Takes apart a book of two stocks that is partly hedged by their index.

use evt_core::random::Stream;
use portfolio::{History, Level, Market, Measure, Portfolio, Progress, Result};

fn main() -> Result<()> {
    let mut stream = Stream::new(1, 0);
    let index: Vec<f64> = (0..2_000).map(|_| 0.01 * stream.normal()).collect();
    let mut stock = |beta: f64| {
        index
            .iter()
            .map(|loss| beta * loss + 0.01 * stream.normal())
            .collect()
    };
    let columns = vec![
        ("bank".into(), stock(1.4)),
        ("utility".into(), stock(0.5)),
        ("index".into(), index),
    ];
    let market = Market::fit(History::of_losses(columns)?, &Progress::default())?;

    let book = Portfolio::new().fit(&market, &[600_000.0, 400_000.0, -500_000.0])?;
    let forecast = book.model().forecast(Level::new(0.975)?);
    println!(
        "97.5% shortfall {:>8.0}",
        forecast.total(Measure::Shortfall)?.value()
    );
    for (position, part) in book
        .model()
        .positions()
        .iter()
        .zip(forecast.contributions(Measure::Shortfall)?)
    {
        println!("  {:<14}{:>8.0}", position.name, part.value());
    }
    println!(
        "index down 5%   {:>8.0}",
        book.stress(&market, &[(2, -0.05)])?.value()
    );
    Ok(())
}
