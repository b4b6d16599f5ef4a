//! How often an interval holds the exact truth.

use evt_core::{Level, Progress, Result, Tail, random};
use sim::Law;

fn main() -> Result<()> {
    let (law, level) = (Law::student(6.0)?, Level::new(0.999)?);
    let truth = law.expectile(level)?;
    for (name, tail) in [("paper", Tail::paper()), ("default", Tail::new())] {
        let estimates = random::replicate(200, 1, &Progress::default(), |stream| {
            tail.fit(&law.sample(1_000, stream))?.expectile(level)
        });
        let intervals = estimates
            .iter()
            .flatten()
            .filter_map(|estimate| estimate.interval());
        let covered = intervals
            .filter(|interval| interval.contains(truth))
            .count();
        println!(
            "{name}: {covered} of {} intervals hold the truth",
            estimates.len()
        );
    }
    Ok(())
}
