//! A firm's mean loss in a one-in-a-thousand market loss, at three levels of volatility.

use cmes::{Cmes, Level, Matrix, Result};
use evt_core::random::Stream;

fn main() -> Result<()> {
    let mut stream = Stream::new(1, 0);
    let (mut volatility, mut firm, mut market) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..10_000 {
        let scale = 1.0 + stream.uniform();
        let shock = stream.sign() * stream.uniform().powf(-0.3);
        volatility.push(scale);
        market.push(scale * shock);
        firm.push(scale * (1.2 * shock + 0.3 * stream.normal()));
    }
    let fit = Cmes::new().fit(&Matrix::from_columns(&[volatility])?, &firm, &market)?;

    for scale in [1.2, 1.5, 1.8] {
        let risk = fit.shortfall(&[scale], Level::new(0.999)?)?;
        print!("volatility {scale}: {:.1}", risk.value());
        match risk.interval() {
            Some(interval) => println!(" ({:.1} to {:.1})", interval.lower(), interval.upper()),
            None => println!(),
        }
        risk.warnings()
            .iter()
            .for_each(|warning| println!("  warning: {warning}"));
    }
    Ok(())
}
