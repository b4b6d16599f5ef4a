//! Prices one treaty on fifteen years of simulated claims, and shows what it does to the capital.

use annual::{Annual, Claims, Inflation, Law, Layer, Level, Measure, Part, Programme, Treaty};
use evt_core::random::Stream;

fn main() -> annual::Result<()> {
    let mut stream = Stream::new(1, 0);
    let times: Vec<f64> = (0..900).map(|_| 2010.0 + 15.0 * stream.uniform()).collect();
    let size = |time: &f64| 1.04_f64.powf(time - 2025.0) * stream.uniform().powf(-0.5);
    let claims = Claims::new(&times.iter().map(size).collect::<Vec<_>>())?;
    let model = Annual::new()
        .inflation(Inflation::Stated(0.04))
        .fit(&claims, &times)?;

    let treaty = Treaty::new(Layer::new(10.0, 100.0)?).reinstatements(1, 1.0)?;
    let programme = Programme::new([treaty])?;
    println!("premium: {:.1}", model.premium(&treaty)?.value());
    println!("burning cost: {:.1}", model.burning_cost(&treaty));
    for (name, part) in [("gross", Part::Gross), ("net", Part::Net(&programme))] {
        let year = model
            .total(part)?
            .estimate(Measure::Quantile, Level::new(0.995)?)?;
        println!(
            "{name} 1-in-200 year: {:.0}, within {:.0?}",
            year.value(),
            year.limits()
        );
    }
    Ok(())
}
