//! The fitted law of the noise, in a form that is quick to draw from.

use evt_core::{Level, Result, TailFit};

/// Most draws are read from a table of this many equally likely values. The cells at its two ends
/// are too coarse for that.
const CELLS: usize = 4_096;
const END_CELLS: usize = 32;

/// The limits of the tail are tabulated at probabilities this far apart in their logarithm, down
/// to one that no simulation reaches often enough to matter.
const SPACING: f64 = 0.5;
const NODES: usize = 30;
/// At most this share of the residuals counts as tail, which leaves a body to measure.
const LARGEST_TAIL_SHARE: f64 = 0.5;

/// The law of a fitted tail, perhaps with its quantiles moved to a limit of their intervals.
#[derive(Clone)]
pub(super) struct Noise<'a> {
    tail: &'a TailFit,
    /// What is added at each node; empty for the law as fitted.
    margins: Vec<f64>,
    cells: Vec<f64>,
}

impl<'a> Noise<'a> {
    pub(super) fn new(tail: &'a TailFit) -> Self {
        Self::with_margins(tail, Vec::new())
    }

    /// The laws with the whole tail at the lower and at the upper limit of its intervals.
    pub(super) fn limits(&self) -> Result<[Self; 2]> {
        let margins = |node: usize| {
            let level = Level::new(1.0 - self.tail_share() * (-SPACING * node as f64).exp())?;
            let estimate = self.tail.quantile(level)?;
            let limits = estimate
                .interval()
                .map_or([f64::NAN; 2], |at| [at.lower(), at.upper()]);
            Ok((limits[0] - estimate.value(), limits[1] - estimate.value()))
        };
        let (below, above) = (0..NODES)
            .map(margins)
            .collect::<Result<(Vec<f64>, Vec<f64>)>>()?;
        Ok([below, above].map(|margins| Self::with_margins(self.tail, margins)))
    }

    /// The value exceeded with this probability, which is strictly between 0 and 1.
    #[inline]
    pub(super) fn exceeded_with(&self, probability: f64) -> f64 {
        match (probability * CELLS as f64) as u32 as usize {
            cell if (END_CELLS..CELLS - END_CELLS).contains(&cell) => self.cells[cell],
            _ => self.exactly(probability),
        }
    }

    /// The standard errors of the residuals' mean, and of the logarithm of their spread in the body.
    pub(super) fn body_errors(&self) -> (f64, f64) {
        let moment = |values: &[f64], power: i32| {
            values.iter().map(|v| v.abs().powi(power)).sum::<f64>() / values.len() as f64
        };
        let all = self.tail.sample().decreasing();
        let body = &all[(self.tail_share() * all.len() as f64) as usize..];
        let dispersion = moment(body, 2) / moment(body, 1).powi(2) - 1.0;
        (
            (moment(all, 2) / all.len() as f64).sqrt(),
            (dispersion.max(0.0) / body.len() as f64).sqrt(),
        )
    }

    fn with_margins(tail: &'a TailFit, margins: Vec<f64>) -> Self {
        let exact = Self {
            tail,
            margins,
            cells: Vec::new(),
        };
        let cells = (0..CELLS).map(|cell| exact.exactly((cell as f64 + 0.5) / CELLS as f64));
        Self {
            cells: cells.collect(),
            ..exact
        }
    }

    fn tail_share(&self) -> f64 {
        (self.tail.tail_size() as f64 / self.tail.sample().decreasing().len() as f64)
            .min(LARGEST_TAIL_SHARE)
    }

    fn exactly(&self, probability: f64) -> f64 {
        let value = self.tail.law().exceeded_with(probability);
        if self.margins.is_empty() || probability >= self.tail_share() {
            return value;
        }
        let depth = ((self.tail_share() / probability).ln() / SPACING).min((NODES - 1) as f64);
        let node = (depth as usize).min(NODES - 2);
        value
            + self.margins[node]
            + (depth - node as f64) * (self.margins[node + 1] - self.margins[node])
    }
}
