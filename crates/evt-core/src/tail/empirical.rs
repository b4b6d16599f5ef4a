//! Estimates at levels inside the data, which need no model.

use crate::{Estimate, Level, Measure, Result, SortedSample, summary};

pub(super) fn estimate(
    sample: &SortedSample,
    measure: Measure,
    level: Level,
    confidence: Level,
) -> Result<Estimate> {
    let (values, z) = (sample.decreasing(), confidence.critical_value());
    let n = values.len() as f64;
    // A normal interval, from what each observation contributes to the estimator's error.
    let normal = |value: f64, influence: &dyn Fn(f64) -> f64| {
        let influences: Vec<f64> = values.iter().map(|&v| influence(v)).collect();
        let margin = z * summary::standard_deviation(&influences) / n.sqrt();
        Ok(Estimate::new(value)?.with_interval(value - margin, value + margin, confidence))
    };
    match measure {
        Measure::Quantile => {
            // The number of values above the true quantile is binomial.
            let (centre, margin) = (
                n * level.tail(),
                z * (n * level.tail() * level.get()).sqrt(),
            );
            let at = |rank: f64| values[(rank as usize).min(values.len() - 1)];
            let (lower, upper) = (at((centre + margin).ceil()), at(centre - margin));
            Ok(Estimate::new(sample.quantile(level))?.with_interval(lower, upper, confidence))
        }
        Measure::Expectile => {
            let expectile = sample.expectile(level);
            let above = sample.count_above(expectile) as f64 / n;
            let slope = level.get() * above + level.tail() * (1.0 - above);
            let weight = |v: f64| {
                if v > expectile {
                    level.get()
                } else {
                    level.tail()
                }
            };
            normal(expectile, &|v| weight(v) * (v - expectile) / slope)
        }
        Measure::Shortfall => {
            let quantile = sample.quantile(level);
            normal(sample.shortfall(level), &|v| {
                (v - quantile).max(0.0) / level.tail()
            })
        }
    }
}
