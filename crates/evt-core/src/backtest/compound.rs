//! The law of a total of rare excesses.
//!
//! Expectiles and shortfalls are judged by such a total. It is far from normal when it has a
//! handful of terms, and its own spread is then no guide to its error. Its law is taken instead to
//! be that of a Poisson number of generalised Pareto excesses, whose mean the forecasts fix.

use statrs::function::gamma::gamma_lr;

use crate::linalg::dot;

/// With more excesses expected than this, a gamma law of the same mean and variance serves.
const MANY: f64 = 300.0;
/// The grid has this many steps to a mean excess, within these numbers of steps in all.
const STEPS_PER_EXCESS: f64 = 4.0;
const STEPS: (f64, f64) = (128.0, 2_048.0);

/// A Poisson number of generalised Pareto excesses of mean one.
pub(super) struct Compound {
    /// The mean number.
    pub(super) rate: f64,
    /// Below ½.
    pub(super) tail_index: f64,
}

impl Compound {
    /// The probability of a total of at most `total`.
    pub(super) fn at_most(&self, total: f64) -> f64 {
        let Self { rate, tail_index } = *self;
        if total <= 1e-12 {
            return (-rate).exp();
        }
        if !total.is_finite() {
            return 1.0;
        }
        if rate > MANY {
            let mean_square = 2.0 * (1.0 - tail_index) / (1.0 - 2.0 * tail_index);
            return gamma_lr(rate / mean_square, total / mean_square);
        }
        // Each excess is shared between the two nearest nodes, which keeps its mean, and `total`
        // lies halfway between the last node and the next.
        let last = (STEPS_PER_EXCESS * total).clamp(STEPS.0, STEPS.1) as usize;
        let step = total / (last as f64 + 0.5);
        let stop_loss =
            |x: f64| (1.0 + tail_index * x / (1.0 - tail_index)).powf(1.0 - 1.0 / tail_index);
        let premiums: Vec<f64> = (0..last + 2)
            .map(|node| stop_loss(node as f64 * step))
            .collect();
        let weighted_mass =
            |(p, node): (&[f64], usize)| node as f64 * (p[0] - 2.0 * p[1] + p[2]) / step;
        let mut weights: Vec<f64> = premiums.windows(3).zip(1..).map(weighted_mass).collect();
        weights.reverse();

        // Panjer's recursion.
        let mut masses = vec![(-rate * (premiums[0] - premiums[1]) / step).exp()];
        for node in 1..=last {
            masses.push(rate / node as f64 * dot(&masses, &weights[last - node..]));
        }
        masses.iter().sum::<f64>().clamp(0.0, 1.0)
    }

    /// The probability of a total of at least `total`.
    pub(super) fn at_least(&self, total: f64) -> f64 {
        if total <= 0.0 {
            1.0
        } else {
            1.0 - self.at_most(total)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Stream;

    #[test]
    fn the_recursion_agrees_with_simulation() {
        let (tail_index, mut stream) = (0.3, Stream::new(1, 0));
        for rate in [1.25, 25.0] {
            let mut draw = || {
                let (mut time, mut total) = (stream.exponential(), 0.0);
                while time < rate {
                    total += (stream.uniform().powf(-tail_index) - 1.0) * (1.0 - tail_index)
                        / tail_index;
                    time += stream.exponential();
                }
                total
            };
            let totals: Vec<f64> = (0..40_000).map(|_| draw()).collect();
            for bar in [0.0, 0.5 * rate, rate, 2.0 * rate] {
                let share = totals.iter().filter(|&&total| total <= bar).count() as f64 / 40_000.0;
                // Four standard errors.
                assert!((Compound { rate, tail_index }.at_most(bar) - share).abs() < 0.01);
            }
        }
    }
}
