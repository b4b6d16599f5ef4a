//! The law of residuals that may be censored and truncated.

use crate::response::Outcome;

/// The sides of a symmetric law differ by less than this share.
const SYMMETRY: f64 = 0.12;

/// The sides are compared at these outer shares: one far out, and one near where the tail begins.
const OUTER_SHARES: [f64; 2] = [0.025, 0.1];

/// The hazard at each value (Kaplan and Meier; Lynden-Bell).
pub(crate) struct ProductLimit {
    /// In increasing order.
    values: Vec<f64>,
    /// The sum of the hazards before each value, and after the last.
    depths: Vec<f64>,
}

impl ProductLimit {
    pub(crate) fn new(outcomes: impl Iterator<Item = Outcome>) -> Self {
        let (mut values, mut censored, mut entries) = (Vec::new(), Vec::new(), Vec::new());
        for outcome in outcomes {
            let exits = if outcome.is_censored() {
                &mut censored
            } else {
                &mut values
            };
            exits.push(outcome.value);
            entries.extend(outcome.is_truncated().then_some(outcome.entry));
        }
        for list in [&mut values, &mut censored, &mut entries] {
            list.sort_unstable_by(f64::total_cmp);
        }
        let count = values.len() + censored.len();
        let mut depths = Vec::with_capacity(values.len() + 1);
        let (mut depth, mut lost, mut entered) = (0.0, 0, 0);
        depths.push(depth);
        for (ended, &value) in values.iter().enumerate() {
            lost += censored[lost..].iter().take_while(|&&c| c < value).count();
            entered += entries[entered..]
                .iter()
                .take_while(|&&e| e <= value)
                .count();
            let waiting = entries.len() - entered;
            // While most rows have yet to enter, the few at risk must not use up the whole law.
            let at_risk = (count - ended - lost)
                .saturating_sub(waiting)
                .max(waiting.isqrt());
            depth += 1.0 / at_risk.max(1) as f64;
            depths.push(depth);
        }
        Self { values, depths }
    }

    /// Minus the logarithm of the chance of exceeding a value (Nelson and Aalen).
    pub(crate) fn depth(&self, value: f64) -> f64 {
        self.depths[self.values.partition_point(|&v| v <= value)]
    }

    /// The first value at this depth or more.
    pub(crate) fn value_at(&self, depth: f64) -> Option<f64> {
        let place = self.depths[1..].partition_point(|&d| d < depth);
        self.values.get(place).copied()
    }

    /// Whether the outer values lie about as far from the median on both sides.
    pub(crate) fn is_symmetric(&self) -> bool {
        let is_even = |share: f64| {
            let at = |level: f64| self.value_at(-(-level).ln_1p());
            let ratio = (at(1.0 - share)? - at(0.5)?) / (at(0.5)? - at(share)?);
            Some(ratio.ln().abs() < SYMMETRY)
        };
        OUTER_SHARES.map(is_even) == [Some(true); 2]
    }

    /// The mean of `f` over the values from any point up, as a function of that point.
    pub(crate) fn mean_from(&self, f: impl Fn(f64) -> f64) -> impl Fn(f64) -> f64 {
        let mut mean = self.values.last().map_or(0.0, |&last| f(last));
        let mut means = vec![0.0; self.values.len()];
        for (place, &value) in self.values.iter().enumerate().rev() {
            mean += (self.depths[place + 1] - self.depths[place]) * (f(value) - mean);
            means[place] = mean;
        }
        move |point| {
            let place = self.values.partition_point(|&v| v < point);
            means.get(place).copied().unwrap_or_else(|| f(point))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hazards_count_only_the_rows_at_risk() {
        let (none, never) = (f64::NEG_INFINITY, f64::INFINITY);
        let rows = [
            (1.0, never, none),
            (2.0, 2.0, none),
            (3.0, never, none),
            (5.0, never, 2.5),
        ];
        let outcomes = rows.map(|(value, limit, entry)| Outcome {
            value,
            limit,
            entry,
        });
        let law = ProductLimit::new(outcomes.into_iter());
        // Three rows are at risk at 1, and two at 3, so the masses are 1/3 each.
        assert!((law.depth(4.0) - (1.0 / 3.0 + 1.0 / 2.0)).abs() < 1e-12);
        assert!((law.mean_from(|value| value)(none) - 3.0).abs() < 1e-12);
        assert!((law.mean_from(|value| value)(2.0) - 4.0).abs() < 1e-12);
    }
}
