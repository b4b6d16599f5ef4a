//! The direction, without the risk model.

use evt_core::{Matrix, Result};
use fda::Curves;

use crate::{
    Fepls,
    sample::{RankedSample, peak},
    search::Search,
};

/// The fitted direction β and the tuning behind it.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Direction {
    values: Vec<f64>,
    origin: Vec<f64>,
    tail_size: usize,
    threshold: f64,
    smoothing: f64,
    covariances: Vec<(usize, f64)>,
}

impl Fepls {
    /// The direction that [`Fepls::fit`] finds, at a fraction of the cost.
    pub fn direction(&self, curves: &Curves, response: &[f64]) -> Result<Direction> {
        let sample = RankedSample::new(self, curves, response)?;
        let search = Search::new(&sample);
        Direction::new(&sample, search.tuning(search.best()?))
    }

    /// The unsmoothed directions for k = 1, …, `largest`, a row each, in one pass. The covariance
    /// form has no direction at k = 1; a row with no direction is zero.
    pub fn direction_path(
        &self,
        curves: &Curves,
        response: &[f64],
        largest: usize,
    ) -> Result<Matrix> {
        let settings = self.clone().tail_size(largest);
        let sample = RankedSample::new(&settings, curves, response)?;
        let tail_sizes: Vec<usize> = (1..=largest).collect();
        let mut rows = sample.without(&[]).directions(&tail_sizes)?;
        for row in rows
            .iter_mut()
            .filter(|row| row.iter().any(|&value| value != 0.0))
        {
            *row = curves.grid().normalised(row)?;
        }
        Matrix::from_rows(&rows)
    }
}

impl Direction {
    pub(crate) fn new(
        sample: &RankedSample<'_>,
        (tail_size, smoothing): (Option<usize>, f64),
    ) -> Result<Self> {
        let (training, grid) = (sample.without(&[]), sample.curves.grid());
        let covariances = training.covariances()?;
        let tail_size = tail_size.unwrap_or_else(|| peak(&covariances, sample.settings.tail_rule));
        let rough = training.directions(&[tail_size])?.concat();
        Ok(Self {
            values: grid.normalised(&grid.smoothed(&rough, smoothing)?)?,
            origin: training.origin,
            tail_size,
            threshold: sample.threshold(tail_size),
            smoothing,
            covariances,
        })
    }

    /// β at each node, with `⟨β, β⟩ = 1`.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The curve that scores zero: the bulk mean when centring, and zero otherwise.
    pub fn origin(&self) -> &[f64] {
        &self.origin
    }

    /// The number of tail curves, k.
    pub fn tail_size(&self) -> usize {
        self.tail_size
    }

    /// The k-th largest response. The tail curves are those whose response is at least this.
    pub fn threshold(&self) -> f64 {
        self.threshold
    }

    /// The length over which β was smoothed, as a share of the domain.
    pub fn smoothing(&self) -> f64 {
        self.smoothing
    }

    /// `(k, r(k))` for k from 5 to n/5: the covariance, over the top k, of the response and the
    /// score on the unsmoothed direction at that k.
    pub fn covariances(&self) -> &[(usize, f64)] {
        &self.covariances
    }
}
