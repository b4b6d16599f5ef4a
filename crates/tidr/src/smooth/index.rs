//! The tail index as one smooth function of a few directions, and how many it takes.

use evt_core::{Error, Result, linalg::Cholesky};
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::{
    loss::{Exponential, mean_excess},
    prior::{DirectionPrior, Near, Prior, Sparse},
    ridge::Ridge,
    scoring::{Fitted, Start},
    space::Space,
    starts,
    threshold::Threshold,
};
use crate::subspace;

/// Every proposal takes a few steps, enough to rank it, and only the best goes on to converge.
const SCREENING_STEPS: usize = 4;
const MOST_STEPS: usize = 60;
/// The typical coefficient of `ln γ`: a change by half over the bulk of the data.
const TYPICAL: f64 = 0.7;
/// Each further direction is taken to be half as likely beforehand.
const COST_OF_DIRECTION: f64 = 2.0 * std::f64::consts::LN_2;
/// A shape is free of noise, so its series needs only enough penalty to be determined.
const SHAPE_PENALTY: f64 = 0.01;

/// A fit of `ln γ` and its criterion: −2 ln(posterior probability), up to a constant.
#[derive(Debug, Clone)]
pub(super) struct Index {
    pub(super) fitted: Fitted,
    pub(super) criterion: f64,
}

impl Index {
    fn new(fitted: Fitted) -> Self {
        // A direction that was sought in the excesses themselves has fitted their noise in every
        // coordinate, and its prior has been tuned to the result.
        let priors = fitted.priors.iter().flat_map(|prior| &prior.directions);
        let sought = priors
            .filter(|prior| matches!(prior, DirectionPrior::Sparse(_)))
            .count();
        let ridge = fitted.surface.function.ridges.first();
        let (width, dimension) = ridge.map_or((0, 0), |ridge| ridge.directions.shape());
        let search = (sought * (width - dimension)) as f64 + dimension as f64 * COST_OF_DIRECTION;
        Self {
            criterion: fitted.deviance + fitted.complexity + search,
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
    threshold: &'a Threshold,
    suggested: DMatrix<f64>,
    near: Option<Near>,
}

struct Proposal {
    directions: DMatrix<f64>,
    /// Empty if the directions are fixed.
    priors: Vec<DirectionPrior>,
    /// The ridges of the threshold whose shape the tail index may share.
    shared: Vec<usize>,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        space: &'a Space,
        x: &'a DMatrix<f64>,
        excesses: &'a [f64],
        threshold: &'a Threshold,
    ) -> Result<Self> {
        let (suggested, errors) = threshold.directions(x.ncols());
        Ok(Self {
            space,
            x,
            loss: Exponential(excesses),
            log_mean: mean_excess(excesses)?.ln(),
            near: (!suggested.is_empty())
                .then(|| Near::new(&suggested, &errors))
                .flatten(),
            suggested,
            threshold,
        })
    }

    pub(super) fn constant(&self) -> Result<Index> {
        Start::constant(self.log_mean)
            .fit(self.x, &self.loss, 1)
            .map(Index::new)
    }

    pub(super) fn along(&self, directions: DMatrix<f64>) -> Result<Index> {
        self.best_of(vec![Proposal {
            directions,
            priors: Vec::new(),
            shared: (0..self.suggested.ncols()).collect(),
        }])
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
            Some(Proposal {
                directions,
                priors: vec![DirectionPrior::Near(self.near.clone()?); dimension],
                shared: chosen,
            })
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
        Some(Proposal {
            directions: subspace::orthonormalise(directions)?,
            priors,
            shared: Vec::new(),
        })
    }

    /// The coefficients of `ln γ` if these ridges of the threshold were all due to the tail index.
    fn shape(&self, ridge: &Ridge, shared: &[usize]) -> Option<DVector<f64>> {
        let implied = self
            .threshold
            .implied_log_index(self.x, shared, self.log_mean.exp());
        let mut terms = ridge.series.values(&(self.x * &ridge.directions));
        for mut term in terms.column_iter_mut() {
            term.add_scalar_mut(-term.mean());
        }
        let penalty = DMatrix::from_diagonal(&ridge.series.roughness()) * SHAPE_PENALTY;
        let factor = Cholesky::new((terms.transpose() * &terms + penalty).data.into())?;
        let mut coefficients = terms.tr_mul(&implied);
        factor.solve(coefficients.as_mut_slice());
        Some(coefficients)
    }

    /// Takes a few steps from each proposal, in parallel, and finishes the best.
    fn best_of(&self, proposals: Vec<Proposal>) -> Result<Index> {
        let screen = |Proposal {
                          directions,
                          priors,
                          shared,
                      }| {
            self.space.progress.check()?;
            let ridge = Ridge::flat(self.x, directions, !priors.is_empty());
            let shape = (!shared.is_empty())
                .then(|| self.shape(&ridge, &shared))
                .flatten();
            let mut start = Start::constant(self.log_mean);
            start.function.ridges.push(ridge);
            start
                .priors
                .push(Prior::new(TYPICAL, priors).with_shape(shape));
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
        self.space.progress.check()?;
        best.fitted
            .restart()
            .fit(self.x, &self.loss, MOST_STEPS)
            .map(Index::new)
    }
}
