//! The choice of k and of the smoothing on held-out folds.

use evt_core::{Result, linalg};
use rayon::prelude::*;

use crate::{
    TailRule,
    sample::{FOLDS, RankedSample, SMALLEST_TAIL, Training, peak},
    skill::Concordance,
};

/// The smoothing lengths tried, from none to nearly flat.
const SMOOTHINGS: [f64; 6] = [0.0, 0.01, 0.03, 0.1, 0.3, 1.0];
/// How many tail sizes are tried, each half the one before.
const TAIL_SIZES: usize = 5;
/// The AUC that each step of smoothing must gain. Where every candidate is nearly perfect, the
/// differences are noise, and smoothing would only blur a direction that is already right.
const SMOOTHING_TOLL: f64 = 0.001;
/// Each halving of k must gain this many standard errors of the AUC. A direction made of a few
/// curves is mostly their noise, and among many candidates one of those often leads by luck.
const HALVING_TOLL: f64 = 0.1;
/// Candidates are compared on at most this many events of a fold, and as many other rows.
const VALIDATION_ROWS: usize = 400;
/// The events are the top `1/EVENT_DIVISOR` of the responses.
const EVENT_DIVISOR: usize = 10;

/// Every pairing of a tail size with a smoothing, numbered with the smoothing running fastest.
pub(crate) struct Search<'a> {
    sample: &'a RankedSample<'a>,
    /// Increasing; `None` when each training set finds its own k from `r(k)`.
    tail_sizes: Option<Vec<usize>>,
    smoothings: Vec<f64>,
    /// The smallest response that is an event.
    event_threshold: f64,
}

impl<'a> Search<'a> {
    pub(crate) fn new(sample: &'a RankedSample<'a>) -> Self {
        let settings = sample.settings;
        let tail_sizes = match (settings.tail_size, settings.tail_rule) {
            (Some(tail_size), _) => Some(vec![tail_size]),
            (None, TailRule::HeldOutSkill) => {
                let halved = (0..TAIL_SIZES)
                    .rev()
                    .map(|step| sample.largest_tail() >> step);
                Some(halved.filter(|&size| size >= SMALLEST_TAIL).collect())
            }
            (None, _) => None,
        };
        let smoothings = settings
            .smoothing
            .map_or(SMOOTHINGS.to_vec(), |given| vec![given]);
        // Where the tenth falls among ties at the very bottom, such as zeros, the rest are events.
        let lowest = sample.threshold(sample.size());
        let above_lowest = sample.response.iter().filter(|&&y| y > lowest).count();
        let events = (sample.size() / EVENT_DIVISOR).clamp(1, above_lowest);
        Self {
            sample,
            tail_sizes,
            smoothings,
            event_threshold: sample.threshold(events),
        }
    }

    pub(crate) fn is_event(&self, row: usize) -> bool {
        self.sample.response[row] >= self.event_threshold
    }

    /// The tail size, unless `r(k)` decides it, and the smoothing of a candidate.
    pub(crate) fn tuning(&self, candidate: usize) -> (Option<usize>, f64) {
        let steps = self.smoothings.len();
        let tail_size = self
            .tail_sizes
            .as_ref()
            .map(|sizes| sizes[candidate / steps]);
        (tail_size, self.smoothings[candidate % steps])
    }

    /// The candidate with the best cross-validated AUC on the whole sample.
    pub(crate) fn best(&self) -> Result<usize> {
        if self.count() == 1 {
            return Ok(0);
        }
        let judge_fold = |fold| Ok(self.judge(&self.loadings_without(&[fold])?, fold));
        let results: Result<Vec<_>> = (0..FOLDS).into_par_iter().map(judge_fold).collect();
        Ok(self.winner(&results?))
    }

    /// For each fold, the candidate that wins a cross-validation among the other folds.
    pub(crate) fn best_without_each_fold(&self) -> Result<[usize; FOLDS]> {
        if self.count() == 1 {
            return Ok([0; FOLDS]);
        }
        // Training without two folds serves twice: each is the outer fold while the other judges.
        let pairs: Vec<[usize; 2]> = (0..FOLDS)
            .flat_map(|a| (0..a).map(move |b| [a, b]))
            .collect();
        let judge_pair = |&[a, b]: &[usize; 2]| {
            let loadings = self.loadings_without(&[a, b])?;
            Ok([(a, self.judge(&loadings, b)), (b, self.judge(&loadings, a))])
        };
        let results: Result<Vec<_>> = pairs.par_iter().map(judge_pair).collect();
        let mut by_outer_fold: [Vec<_>; FOLDS] = Default::default();
        for (outer, result) in results?.into_iter().flatten() {
            by_outer_fold[outer].push(result);
        }
        Ok(by_outer_fold.map(|results| self.winner(&results)))
    }

    /// The loadings `Ψβ` of every candidate, trained without these folds.
    pub(crate) fn loadings_without(&self, folds: &[usize]) -> Result<Vec<Vec<f64>>> {
        let training = self.sample.without(folds);
        let grid = self.sample.curves.grid();
        let mut loadings = Vec::with_capacity(self.count());
        for direction in training.directions(&self.tail_sizes_in(&training)?)? {
            for &length in &self.smoothings {
                let smooth = grid.smoothed(&direction, length)?;
                // A training set may well give no direction. Its scores are then all zero.
                loadings.push(grid.loadings(&grid.normalised(&smooth).unwrap_or(smooth))?);
            }
        }
        Ok(loadings)
    }

    fn count(&self) -> usize {
        self.tail_sizes.as_ref().map_or(1, Vec::len) * self.smoothings.len()
    }

    fn tail_sizes_in(&self, training: &Training<'_>) -> Result<Vec<usize>> {
        Ok(match &self.tail_sizes {
            Some(sizes) => sizes.iter().map(|&size| training.scaled(size)).collect(),
            None => vec![peak(
                &training.covariances()?,
                self.sample.settings.tail_rule,
            )],
        })
    }

    /// How each candidate does on one fold.
    fn judge(&self, loadings: &[Vec<f64>], fold: usize) -> Vec<Concordance> {
        let (events, others) = self.sample.fold(fold).partition(|&row| self.is_event(row));
        let thinned = |rows: Vec<usize>| {
            let step = rows.len().div_ceil(VALIDATION_ROWS).max(1);
            rows.into_iter().step_by(step)
        };
        let mut scored = vec![Vec::new(); loadings.len()];
        for row in thinned(events).chain(thinned(others)) {
            let curve = self.sample.curves.values().row(row);
            for (scores, loadings) in scored.iter_mut().zip(loadings) {
                scores.push((linalg::dot(curve, loadings), self.is_event(row)));
            }
        }
        scored
            .into_iter()
            .map(|rows| Concordance::new(rows.into_iter()))
            .collect()
    }

    /// The best candidate over the folds' results.
    fn winner(&self, folds: &[Vec<Concordance>]) -> usize {
        let steps = self.smoothings.len();
        let merit = |candidate: usize| {
            let total: Concordance = folds.iter().map(|fold| fold[candidate]).sum();
            let (halvings, smoothing) = ((self.count() - 1 - candidate) / steps, candidate % steps);
            total.auc()
                - HALVING_TOLL * total.null_error() * halvings as f64
                - SMOOTHING_TOLL * smoothing as f64
        };
        (0..self.count())
            .max_by(|&a, &b| merit(a).total_cmp(&merit(b)))
            .unwrap_or(0)
    }
}
