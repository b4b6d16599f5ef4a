//! The tail index as one smooth function of a few directions, and how many it takes.

use evt_core::{Error, Result};
use nalgebra::DMatrix;
use rayon::prelude::*;

use super::{
    Space,
    loss::Exponential,
    prior::{DirectionPrior, Near, Prior, Sparse},
    ridge::Ridge,
    scoring::{Fitted, Start},
    starts,
    threshold::Threshold,
};
use crate::subspace;

const SCREENING_STEPS: usize = 4;
const MOST_STEPS: usize = 60;

/// A fit of `ln γ` and its penalised deviance.
#[derive(Debug, Clone)]
pub(super) struct Index {
    pub(super) fitted: Fitted,
    pub(super) criterion: f64,
}

impl Index {
    fn new(fitted: Fitted) -> Self {
        let mut freedom = fitted.freedom.sum();
        let mut extra = 0.0;
        for ((start, ridge), prior) in fitted.surface.function.blocks().zip(&fitted.priors) {
            let (width, dimension) = ridge.directions.shape();
            for (axis, prior) in prior.directions.iter().enumerate() {
                // A direction that was sought in the excesses themselves has fitted their noise in
                // every coordinate, however few of them its prior kept.
                if matches!(prior, DirectionPrior::Sparse(_)) {
                    let kept = fitted
                        .freedom
                        .rows(start + ridge.series.len() + axis * width, width);
                    freedom += (width - dimension) as f64 - kept.sum();
                    extra += (width - dimension) as f64 * 1.0;
                }
            }
        }
        let k = 3.0;
        Self {
            criterion: fitted.deviance
                + if k > 0.0 {
                    k * freedom
                } else {
                    fitted.occam + extra
                },
            fitted,
        }
    }

    pub(super) fn ridge(&self) -> Option<&Ridge> {
        self.fitted.surface.function.ridges.first()
    }

    pub(super) fn dimension(&self) -> usize {
        self.ridge().map_or(0, |ridge| ridge.directions.ncols())
    }
}

/// The rows in the tail, and what the threshold says of their directions.
pub(super) struct Search<'a> {
    space: &'a Space<'a>,
    x: &'a DMatrix<f64>,
    loss: Exponential<'a>,
    log_mean: f64,
    suggested: DMatrix<f64>,
    near: Option<Near>,
}

/// Directions, and their priors unless they are fixed.
type Proposal = (DMatrix<f64>, Vec<DirectionPrior>);

impl<'a> Search<'a> {
    pub(super) fn new(
        space: &'a Space,
        x: &'a DMatrix<f64>,
        excesses: &'a [f64],
        threshold: &Threshold,
    ) -> Result<Self> {
        let (suggested, errors) = threshold.directions(x.ncols());
        Ok(Self {
            space,
            x,
            loss: Exponential(excesses),
            log_mean: super::mean_excess(excesses)?.ln(),
            near: (!suggested.is_empty())
                .then(|| Near::new(&suggested, &errors))
                .flatten(),
            suggested,
        })
    }

    pub(super) fn constant(&self) -> Result<Index> {
        Start::constant(self.log_mean)
            .fit(self.x, &self.loss, 1)
            .map(Index::new)
    }

    pub(super) fn along(&self, directions: DMatrix<f64>) -> Result<Index> {
        self.best_of(vec![(directions, Vec::new())])
    }

    /// The best fit with one direction more. It starts from every choice of the threshold's
    /// directions, and from the smaller fit with a direction found in its residuals.
    pub(super) fn grow(&self, smaller: &Index) -> Result<Index> {
        let (width, dimension) = (self.x.ncols(), smaller.dimension() + 1);
        if dimension == width {
            return self.along(DMatrix::identity(width, width));
        }
        let mut proposals = self.suggestions(dimension);
        let found =
            starts::directions(self.x, &self.space.axes, &self.loss, &smaller.fitted.values);
        proposals.extend(found.iter().filter_map(|new| self.extended(smaller, new)));
        if proposals.is_empty() {
            let axes = self.space.axes.column_iter().map(|axis| axis.into_owned());
            let mut extensions =
                axes.filter_map(|axis| self.extended(smaller, &DMatrix::from_columns(&[axis])));
            proposals.extend(extensions.next());
        }
        self.best_of(proposals)
    }

    fn suggestions(&self, dimension: usize) -> Vec<Proposal> {
        let count = self.suggested.ncols();
        let proposal = |subset: u32| {
            let chosen: Vec<usize> = (0..count).filter(|j| subset >> j & 1 == 1).collect();
            let directions = subspace::orthonormalise(self.suggested.select_columns(&chosen))?;
            Some((
                directions,
                vec![DirectionPrior::Near(self.near.clone()?); dimension],
            ))
        };
        let subsets = (0..1u32 << count).filter(|subset| subset.count_ones() as usize == dimension);
        subsets.filter_map(proposal).collect()
    }

    fn extended(&self, smaller: &Index, new: &DMatrix<f64>) -> Option<Proposal> {
        let kept = smaller
            .ridge()
            .map_or(&[][..], |ridge| ridge.directions.as_slice());
        let entries = [kept, new.as_slice()].concat();
        let directions = DMatrix::from_vec(self.x.ncols(), smaller.dimension() + 1, entries);
        let mut priors = smaller
            .fitted
            .priors
            .first()
            .map_or(Vec::new(), |p| p.directions.clone());
        priors.push(DirectionPrior::Sparse(Sparse::new(self.space.loadings)));
        Some((subspace::orthonormalise(directions)?, priors))
    }

    /// Takes a few steps from each proposal, in parallel, and finishes the best.
    fn best_of(&self, proposals: Vec<Proposal>) -> Result<Index> {
        let screen = |(directions, priors): Proposal| {
            let mut start = Start::constant(self.log_mean);
            start
                .function
                .ridges
                .push(Ridge::flat(self.x, directions, !priors.is_empty()));
            start.priors.push(Prior::new(0.7, priors));
            start
                .fit(self.x, &self.loss, SCREENING_STEPS)
                .map(Index::new)
        };
        let screened: Vec<Index> = proposals
            .into_par_iter()
            .map(screen)
            .collect::<Result<_>>()?;
        let best = screened
            .into_iter()
            .min_by(|a, b| a.criterion.total_cmp(&b.criterion));
        let best = best.ok_or_else(|| {
            Error::unsuitable(
                "no further direction could be found",
                "use a smaller dimension",
            )
        })?;
        best.fitted
            .restart()
            .fit(self.x, &self.loss, MOST_STEPS)
            .map(Index::new)
    }
}
