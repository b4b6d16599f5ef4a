//! The checked data in the order of the response, and the parts of it that train a direction.

use std::ops::Range;

use evt_core::{Error, Result, check, linalg, summary};
use fda::Curves;
use rayon::prelude::*;

use crate::{Fepls, Form, TailRule, settings::Weight, sums::TailSums};

/// Rows are held out in this many blocks. The blocks are consecutive, so that neighbours in time
/// do not vouch for each other.
pub(crate) const FOLDS: usize = 5;
/// The automatic k runs from here to a fifth of the sample.
pub(crate) const SMALLEST_TAIL: usize = 5;
const TAIL_DIVISOR: usize = 5;

pub(crate) struct RankedSample<'a> {
    pub(crate) settings: &'a Fepls,
    pub(crate) curves: &'a Curves,
    pub(crate) response: &'a [f64],
    /// Rows by decreasing response.
    pub(crate) order: Vec<usize>,
    /// How many of the top rows the weight function is defined on.
    eligible: usize,
    /// The sum and count of each fold's curves with a response at most the median, if centring.
    bulk: Vec<(Vec<f64>, usize)>,
}

/// The sample without some of its folds.
pub(crate) struct Training<'a> {
    sample: &'a RankedSample<'a>,
    size: usize,
    /// The rows that may enter the tail, by decreasing response.
    ranked: Vec<usize>,
    /// The bulk mean, or zero.
    pub(crate) origin: Vec<f64>,
}

impl<'a> RankedSample<'a> {
    pub(crate) fn new(
        settings: &'a Fepls,
        curves: &'a Curves,
        response: &'a [f64],
    ) -> Result<Self> {
        check::length("the response", response.len(), curves.count())?;
        let needed = settings
            .tail_size
            .map_or(SMALLEST_TAIL * TAIL_DIVISOR, |_| 2);
        check::sample("the response", response, needed)?;
        curves.check_varies()?;
        let needs_positive = match (settings.form, &settings.weight) {
            (Form::Covariance, _) => false,
            (_, Weight::Custom(_)) => true,
            (_, &Weight::Power(exponent)) if exponent.is_finite() => exponent != 0.0,
            (_, &Weight::Power(exponent)) => {
                return Err(Error::out_of_range(
                    "the weight exponent",
                    exponent,
                    "finite",
                ));
            }
        };
        let order = summary::decreasing_order(response);
        let eligible = order.partition_point(|&row| !needs_positive || response[row] > 0.0);
        let mut sample = Self {
            settings,
            curves,
            response,
            order,
            eligible,
            bulk: Vec::new(),
        };
        sample.check_tail_size(settings.tail_size.unwrap_or(SMALLEST_TAIL))?;
        if settings.centred {
            sample.bulk = sample.bulk_sums();
        }
        Ok(sample)
    }

    pub(crate) fn check_tail_size(&self, tail_size: usize) -> Result<()> {
        if !(1..=self.size()).contains(&tail_size) {
            let allowed = format!("between 1 and the number of curves, {}", self.size());
            return Err(Error::out_of_range("k", tail_size as f64, allowed));
        }
        if tail_size > self.eligible {
            return Err(Error::ThresholdNotPositive {
                threshold: self.threshold(tail_size),
            });
        }
        Ok(())
    }

    pub(crate) fn size(&self) -> usize {
        self.response.len()
    }

    /// The k-th largest response.
    pub(crate) fn threshold(&self, tail_size: usize) -> f64 {
        self.response[self.order[tail_size - 1]]
    }

    /// The largest k that is chosen automatically.
    pub(crate) fn largest_tail(&self) -> usize {
        (self.size() / TAIL_DIVISOR).min(self.eligible)
    }

    pub(crate) fn fold(&self, fold: usize) -> Range<usize> {
        fold * self.size() / FOLDS..(fold + 1) * self.size() / FOLDS
    }

    pub(crate) fn without(&self, folds: &[usize]) -> Training<'_> {
        let held_out: Vec<_> = folds.iter().map(|&fold| self.fold(fold)).collect();
        let is_kept = |row: &usize| !held_out.iter().any(|rows| rows.contains(row));
        let mut origin = vec![0.0; self.curves.grid().size()];
        let kept = (0..self.bulk.len()).filter(|fold| !folds.contains(fold));
        let bulk_count: usize = kept.clone().map(|fold| self.bulk[fold].1).sum();
        for fold in kept {
            let share = (bulk_count.max(1) as f64).recip();
            linalg::add_scaled(&mut origin, share, &self.bulk[fold].0);
        }
        Training {
            sample: self,
            size: self.size() - held_out.iter().map(Range::len).sum::<usize>(),
            ranked: self.order[..self.eligible]
                .iter()
                .copied()
                .filter(is_kept)
                .collect(),
            origin,
        }
    }

    fn bulk_sums(&self) -> Vec<(Vec<f64>, usize)> {
        let median = summary::median(self.response);
        let sum_fold = |fold| {
            let (mut sum, mut count) = (vec![0.0; self.curves.grid().size()], 0);
            for row in self.fold(fold).filter(|&row| self.response[row] <= median) {
                linalg::add_scaled(&mut sum, 1.0, self.curves.values().row(row));
                count += 1;
            }
            (sum, count)
        };
        (0..FOLDS).into_par_iter().map(sum_fold).collect()
    }

    fn weight(&self, response: f64) -> Result<f64> {
        let weight = match (self.settings.form, &self.settings.weight) {
            (Form::Covariance, _) | (_, Weight::Power(0.0)) => 1.0,
            // Only ratios of weights matter, and these do not depend on the units.
            (_, Weight::Power(exponent)) => (response / self.threshold(1)).powf(*exponent),
            (_, Weight::Custom(function)) => function(response),
        };
        if !weight.is_finite() {
            let what = format!("the weight of the response {response}");
            return Err(Error::out_of_range(
                what,
                weight,
                "finite; use a milder weight",
            ));
        }
        Ok(weight)
    }
}

impl Training<'_> {
    /// The k that takes the same share of these rows as `tail_size` does of the whole sample.
    pub(crate) fn scaled(&self, tail_size: usize) -> usize {
        (tail_size * self.size).div_ceil(self.sample.size())
    }

    /// Shows `visit` the sums for each k from 1 to `largest`. Tied responses enter together, and
    /// once the rows run out the sums stay as they are.
    pub(crate) fn walk(
        &self,
        largest: usize,
        mut visit: impl FnMut(usize, &TailSums<'_>),
    ) -> Result<()> {
        let RankedSample {
            curves, response, ..
        } = self.sample;
        let mut sums = TailSums::new(&self.origin);
        let mut ties = self.ranked.chunk_by(|&a, &b| response[a] == response[b]);
        for tail_size in 1..=largest {
            self.sample.settings.progress.check()?;
            if sums.count() < tail_size {
                for &row in ties.next().unwrap_or_default() {
                    let weight = self.sample.weight(response[row])?;
                    sums.push(curves.values().row(row), response[row], weight);
                }
            }
            visit(tail_size, &sums);
        }
        Ok(())
    }

    /// The directions at increasing tail sizes, neither smoothed nor normalised.
    pub(crate) fn directions(&self, tail_sizes: &[usize]) -> Result<Vec<Vec<f64>>> {
        let mut directions = Vec::with_capacity(tail_sizes.len());
        self.walk(
            tail_sizes.last().copied().unwrap_or(0),
            |tail_size, sums| {
                while tail_sizes.get(directions.len()) == Some(&tail_size) {
                    directions.push(sums.direction(self.sample.settings.form).to_vec());
                }
            },
        )?;
        Ok(directions)
    }

    /// `(k, r(k))` over the automatic range.
    pub(crate) fn covariances(&self) -> Result<Vec<(usize, f64)>> {
        let (form, grid) = (self.sample.settings.form, self.sample.curves.grid());
        let mut path = Vec::new();
        self.walk(
            self.scaled(self.sample.largest_tail()),
            |tail_size, sums| {
                if tail_size >= SMALLEST_TAIL {
                    path.push((tail_size, sums.covariance(form, grid.weights())));
                }
            },
        )?;
        if path.iter().any(|(_, covariance)| !covariance.is_finite()) {
            let cause = "the tail covariance overflows";
            return Err(Error::unsuitable(
                cause,
                "rescale the data, or use a milder weight",
            ));
        }
        Ok(path)
    }
}

/// The smallest k at which the path is highest.
pub(crate) fn peak(path: &[(usize, f64)], rule: TailRule) -> usize {
    let height = |&&(_, covariance): &&(usize, f64)| match rule {
        TailRule::AbsoluteCovariance => covariance.abs(),
        _ => covariance,
    };
    let highest = path
        .iter()
        .rev()
        .max_by(|a, b| height(a).total_cmp(&height(b)));
    highest.map_or(SMALLEST_TAIL, |&(tail_size, _)| tail_size)
}
