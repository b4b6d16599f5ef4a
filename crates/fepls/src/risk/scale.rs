//! The scale of the score on which the log of the response is nearest to a line.

use evt_core::summary;

use super::line::{Line, Row};

/// The likelihood-ratio statistic by which another scale must beat the first.
const REQUIRED_GAIN: f64 = 4.0;
/// The nearly linear scale bends only this many interquartile ranges from the median.
const LINEAR_WITHIN: f64 = 5.0;
/// A logarithmic scale turns linear below one of these quantiles of the score.
const LINEAR_BELOW: [f64; 2] = [0.1, 0.01];

/// `asinh((score − centre)/unit)`: linear near the centre, logarithmic far from it.
#[derive(Debug, Clone, Copy)]
pub(super) struct ScoreScale {
    centre: f64,
    unit: f64,
}

impl ScoreScale {
    /// Chooses a scale, and gives the rows on it by increasing score. The first candidate tames
    /// heavy tails on both sides, the second is nearly linear, and the others suit a score that
    /// behaves like a size.
    pub(super) fn arrange(scores: &[f64], response: &[f64]) -> (Self, Vec<Row>) {
        let mut order = summary::decreasing_order(scores);
        order.reverse();
        let score_at =
            |share: f64| scores[order[(share * (order.len() - 1) as f64).ceil() as usize]];
        let arranged = |scale: Self| {
            let row = |&row: &usize| Row::new(scale.position(scores[row]), response[row]);
            let rows: Vec<Row> = order.iter().map(row).collect();
            let misfit = Line::fit(&rows, &vec![1.0; rows.len()]).squared_residuals;
            (scale, rows, misfit)
        };

        let lowest = score_at(0.0);
        let quartiles = score_at(0.75) - score_at(0.25);
        let unit = if quartiles > 0.0 {
            quartiles
        } else {
            score_at(1.0) - lowest
        };
        let centre = score_at(0.5);
        let mut best = arranged(Self { centre, unit });
        best.2 *= (-REQUIRED_GAIN / scores.len() as f64).exp();
        let linear = Self {
            centre,
            unit: LINEAR_WITHIN * unit,
        };
        let logarithmic = LINEAR_BELOW.map(|share| Self {
            centre: lowest,
            unit: score_at(share) - lowest,
        });
        for scale in [linear]
            .into_iter()
            .chain(logarithmic)
            .filter(|scale| scale.unit > 0.0)
        {
            let candidate = arranged(scale);
            best = if candidate.2 < best.2 {
                candidate
            } else {
                best
            };
        }
        (best.0, best.1)
    }

    pub(super) fn position(self, score: f64) -> f64 {
        ((score - self.centre) / self.unit).asinh()
    }
}
