//! The part of a law that the sample shows for itself.

use std::sync::Arc;

use crate::rows::Rows;

/// The rows at or below a threshold.
#[derive(Debug)]
pub(super) struct Body {
    rows: Arc<Rows>,
    threshold: f64,
    tail_size: usize,
    /// Running totals, from the threshold down, of each row's probability times its distance.
    distances: Vec<f64>,
}

impl Body {
    pub(super) fn new(rows: Arc<Rows>, threshold: f64, tail_size: usize) -> Self {
        let (mut total, mut above) = (0.0, rows.share(tail_size));
        let totals = (tail_size..rows.len()).map(|row| {
            let share = rows.share(row + 1);
            total += (share - above) * (threshold - rows.values()[row]);
            above = share;
            total
        });
        Self {
            distances: std::iter::once(0.0).chain(totals).collect(),
            rows,
            threshold,
            tail_size,
        }
    }

    /// The value that this share of the body exceeds.
    pub(super) fn exceeded_by(&self, share: f64) -> f64 {
        let rank = self.rows.rank(1.0 - self.weight() * (1.0 - share) + 1e-15);
        let value = self.rows.values()[rank.max(self.tail_size).min(self.rows.len() - 1)];
        value.min(self.threshold)
    }

    /// The share of the body that is at most `value`.
    pub(super) fn share_below(&self, value: f64) -> f64 {
        (1.0 - self.rows.share(self.rank(value))) / self.weight()
    }

    /// The integral of [`Body::share_below`] from `value` up to the threshold.
    pub(super) fn area_below(&self, value: f64) -> f64 {
        let value = value.max(self.smallest());
        let rank = self.rank(value);
        let beyond = (1.0 - self.rows.share(rank)) * (self.threshold - value);
        (self.distances[rank - self.tail_size] + beyond) / self.weight()
    }

    pub(super) fn smallest(&self) -> f64 {
        self.rows.values()[self.rows.len() - 1].min(self.threshold)
    }

    fn rank(&self, value: f64) -> usize {
        self.rows.sorted().count_above(value).max(self.tail_size)
    }

    /// Its probability, kept above zero so that an empty body divides nothing by nothing.
    fn weight(&self) -> f64 {
        (1.0 - self.rows.share(self.tail_size)).max(f64::MIN_POSITIVE)
    }
}
