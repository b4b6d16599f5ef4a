//! What the order of the rows does to a tail fit.

use super::cut::Cut;
use crate::{Clusters, clusters, rows::Rows};

/// The extremal index is measured among this many times `√n` values, where seasons no longer pass
/// for clusters.
const HIGH_VALUES_PER_ROOT: f64 = 2.0;

/// Or among this many times the censored values, if that is more, to stay well below any limit.
const HIGH_VALUES_PER_CENSORED: usize = 2;

/// How the extremes of a series cluster.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Dependence {
    pub(super) extremal_index: f64,
    /// The standard error of its logarithm.
    pub(super) log_error: f64,
    pub(super) inflation: Inflation,
    /// Whether a year counts each cluster once. The published estimator knows no clusters.
    pub(super) is_counted: bool,
}

/// How many rows of a series are worth one independent row.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Inflation {
    /// For the probability of a moderate value.
    pub(super) mass: f64,
    /// For the scale and shape of the tail.
    pub(super) shape: f64,
}

impl Inflation {
    pub(super) const NONE: Self = Self {
        mass: 1.0,
        shape: 1.0,
    };
}

impl Dependence {
    /// `None` if the rows are sorted by size. The inflation is measured above `wide`. The extremal
    /// index is measured at the threshold asked for, or else among the highest values.
    pub(super) fn new(
        series: &[f64],
        rows: &Rows,
        wide: Cut,
        asked: Option<Cut>,
        is_counted: bool,
    ) -> Option<Self> {
        if clusters::is_sorted_by_size(series) {
            return None;
        }
        let high = (HIGH_VALUES_PER_ROOT * (rows.len() as f64).sqrt()) as usize;
        let high = high.max(HIGH_VALUES_PER_CENSORED * rows.censored().len());
        let high = rows.values()[high.min(wide.tail_size).min(rows.len() - 1)];
        let clusters = Clusters::new(series, asked.map_or(high, |cut| cut.threshold))
            .or_else(|_| Clusters::new(series, wide.threshold))
            .ok()?;

        // An estimate far out moves with how deep the largest values lie, in ranks.
        let tail = wide.above(rows.values());
        let depth = |value: f64| {
            let rank = tail.partition_point(|&other| other >= value) as f64;
            ((tail.len() as f64 / rank).ln() - 1.0).max(0.0)
        };
        let mut scores = vec![0.0; series.len()];
        let mut inflation = |of_value: &dyn Fn(f64) -> f64| {
            for (score, &v) in scores.iter_mut().zip(series) {
                *score = if v > wide.threshold { of_value(v) } else { 0.0 };
            }
            clusters::inflation_in_place(&mut scores)
        };
        Some(Self {
            extremal_index: clusters.extremal_index(),
            log_error: clusters.log_error(),
            is_counted,
            inflation: Inflation {
                mass: inflation(&|_| 1.0),
                shape: inflation(&depth),
            },
        })
    }

    #[cfg(feature = "serde")]
    pub(super) fn is_valid(&self) -> bool {
        let inflated = self.inflation.mass >= 1.0 && self.inflation.shape >= 1.0;
        inflated && self.extremal_index > 0.0 && self.extremal_index <= 1.0
    }

    /// Whether the extremes cluster by more than chance.
    pub(super) fn is_clustered(&self) -> bool {
        self.inflation.shape > 1.0
    }
}
