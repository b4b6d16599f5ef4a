//! Estimates inside the data, which need no model.

use super::cut::Cut;
use crate::{Estimate, Level, Measure, Result, rows::Rows, summary};

pub(super) struct Inside<'a> {
    pub(super) rows: &'a Rows,
    pub(super) confidence: Level,
    /// How many rows are worth one independent row.
    pub(super) inflation: f64,
    /// Whether an interval that falls within one run of ties is taken out to the next values.
    pub(super) widens_ties: bool,
}

impl Inside<'_> {
    /// The sample's own value. Only a quantile allows for limits and deductibles.
    pub(super) fn value(&self, measure: Measure, level: Level) -> f64 {
        match measure {
            Measure::Quantile => self.rows.exceeded_with(level.tail()),
            Measure::Expectile => self.rows.sorted().expectile(level),
            Measure::Shortfall => self.rows.sorted().shortfall(level),
        }
    }

    pub(super) fn estimate(&self, measure: Measure, level: Level) -> Result<Estimate> {
        let (value, values) = (self.value(measure, level), self.rows.values());
        let n = values.len() as f64;
        // A normal interval, from what each observation contributes to the estimator's error.
        let normal = |influence: &dyn Fn(f64) -> f64| {
            let influences: Vec<f64> = values.iter().map(|&v| influence(v)).collect();
            let margin = self.score() * summary::standard_deviation(&influences) / n.sqrt();
            [value - margin, value + margin]
        };
        let [lower, upper] = match measure {
            Measure::Quantile => self.quantile_limits(level),
            Measure::Expectile => {
                let above = self.rows.survival(value);
                let slope = level.get() * above + level.tail() * (1.0 - above);
                let weight = |v: f64| if v > value { level.get() } else { level.tail() };
                normal(&|v| weight(v) * (v - value) / slope)
            }
            Measure::Shortfall => {
                let quantile = self.value(Measure::Quantile, level);
                normal(&|v| (v - quantile).max(0.0) / level.tail())
            }
        };
        Ok(Estimate::new(value)?.with_interval(lower, upper, self.confidence))
    }

    /// Wilson's interval for a probability that is about that of the `count` largest rows.
    pub(super) fn wilson(&self, probability: f64, count: usize) -> [f64; 2] {
        let share = self.rows.share(count);
        let worth = (1.0 - share) / (share * self.rows.log_variance(count));
        let size = if worth > 0.0 && worth.is_finite() {
            worth
        } else {
            self.rows.len() as f64
        };
        summary::wilson(probability, size, self.score())
    }

    /// The standard error of the area under the body's survival function between two values, given
    /// the probability of the threshold.
    pub(super) fn area_error(&self, cut: Cut, from: f64, to: f64) -> f64 {
        let (rows, to) = (self.rows, to.min(cut.threshold));
        if from >= to || cut.tail_size >= rows.len() {
            return 0.0;
        }
        // An error in one row's hazard moves the whole area above that row in proportion.
        let (mut area, mut top, mut variance, mut covariance) = (0.0, to, 0.0, 0.0);
        for row in cut.tail_size..rows.len() {
            let value = rows.values()[row].clamp(from, to);
            area += rows.share(row) * (top - value);
            top = value;
            let hazard_variance = rows.log_variance(row) - rows.log_variance(row + 1);
            variance += area * area * hazard_variance;
            covariance += area * hazard_variance;
        }
        let explained = covariance * covariance / rows.log_variance(cut.tail_size);
        ((variance - explained).max(0.0) * self.inflation).sqrt()
    }

    fn quantile_limits(&self, level: Level) -> [f64; 2] {
        let values = self.rows.values();
        let at = |rank: usize| values[rank.min(values.len() - 1)];
        let [upper, lower] = if self.rows.is_complete() {
            // The number of values above the true quantile is binomial.
            let centre = values.len() as f64 * level.tail();
            let margin = self.score() * (centre * level.get()).sqrt();
            [centre - margin, (centre + margin).ceil()].map(|rank| at(rank as usize))
        } else {
            let limits = self.wilson(level.tail(), self.rows.rank(level.tail()));
            limits.map(|probability| self.rows.exceeded_with(probability))
        };
        if lower < upper || !self.widens_ties {
            return [lower, upper];
        }
        let above = self.rows.sorted().count_above(upper);
        [
            at(values.partition_point(|&v| v >= lower)),
            at(above.saturating_sub(1)),
        ]
    }

    fn score(&self) -> f64 {
        self.confidence.critical_value() * self.inflation.sqrt()
    }
}
