//! The one-in-a-thousand claim, from 2,000 simulated ones.

use evt_core::{Level, Measure, Result, Tail, random::Stream};
use sim::Law;

fn main() -> Result<()> {
    let law = Law::generalised_pareto(0.3)?.rescaled(0.0, 10_000.0)?;
    let claims = law.sample(2_000, &mut Stream::new(1, 0));
    let level = Level::new(0.999)?;

    let fit = Tail::new().fit(&claims)?;
    println!(
        "tail index {:.2}, from the {} largest claims",
        fit.tail_index().value(),
        fit.tail_size()
    );
    for measure in [Measure::Quantile, Measure::Expectile, Measure::Shortfall] {
        let estimate = fit.estimate(measure, level)?;
        print!("{:>9}: {:.0}", measure.name(), estimate.value());
        if let Some(interval) = estimate.interval() {
            print!(" ({:.0} to {:.0})", interval.lower(), interval.upper());
        }
        println!("; the truth is {:.0}", law.truth(measure, level)?);
    }
    Ok(())
}
