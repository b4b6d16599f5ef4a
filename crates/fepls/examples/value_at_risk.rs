//! Tomorrow's Value-at-Risk given today's curve of absolute returns.

use evt_core::random::Stream;
use fepls::{Curves, Fepls, Level, Matrix, Result};

fn main() -> Result<()> {
    // Each day has its own volatility, which shows in its 48 returns and scales the next loss.
    let mut stream = Stream::new(1, 0);
    let (mut rows, mut losses) = (Vec::new(), Vec::new());
    for _ in 0..1_000 {
        let volatility = (0.5 * stream.normal()).exp();
        rows.push([(); 48].map(|()| volatility * stream.normal().abs()));
        losses.push(volatility * stream.uniform().powf(-0.3));
    }
    let fit = Fepls::new().fit(&Curves::uniform(Matrix::from_rows(&rows)?)?, &losses)?;
    println!("held-out AUC {:.2}", fit.skill().auc());
    fit.warnings()
        .iter()
        .for_each(|warning| println!("warning: {warning}"));

    for (day, size) in [("calm", 0.5), ("stormy", 2.0)] {
        let risk = fit.quantile(&[size; 48], Level::new(0.995)?)?;
        print!("after a {day} day: {:.1}", risk.value());
        match risk.interval() {
            Some(interval) => println!(" ({:.1} to {:.1})", interval.lower(), interval.upper()),
            None => println!(),
        }
    }
    Ok(())
}
