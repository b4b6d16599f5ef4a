//! The published search: Halton starts, then simulated annealing on one row of the basis at a time.

use std::cell::RefCell;

use argmin::{
    core::{CostFunction, Executor},
    solver::simulatedannealing::{Anneal, SATempFunc, SimulatedAnnealing},
};
use evt_core::{
    Error, Progress, Result, linalg,
    random::{Stream, halton},
};
use nalgebra::DMatrix;
use rand_chacha::{ChaCha8Rng, rand_core::SeedableRng};
use rayon::prelude::*;

use super::{bands::Bands, sample::RescaledSample};
use crate::{outcome::Stop, settings::Tidr, subspace};

/// The starting points that are screened, and the proposals for each row in a sweep.
const HALTON_POINTS: usize = 100;
const STEPS_PER_ROW: u64 = 20;
/// R's `optim` starts here and, with the authors' settings, does not cool within 20 steps. Its
/// proposals are then standard normal.
const TEMPERATURE: f64 = 10.0;
/// A sweep that moves the projector by less than this ends the search.
const SETTLED: f64 = 0.01;
/// Annealing need never settle, so it is stopped here, with a warning.
const MOST_SWEEPS: usize = 50;

/// A criterion to minimise. An instance is scratch space for one thread.
pub(super) trait Cost: Default {
    /// The criterion at an orthonormal basis, given the rows' projections on it.
    fn cost(&mut self, sample: &RescaledSample, basis: &DMatrix<f64>, projection: &[f64]) -> f64;
}

#[derive(Debug, Clone)]
struct Candidate {
    basis: DMatrix<f64>,
    cost: f64,
}

pub(super) fn minimise<C: Cost>(
    settings: &Tidr,
    sample: &RescaledSample,
    dimension: usize,
) -> Result<(DMatrix<f64>, Stop)> {
    let count = settings.paper.starts.unwrap_or(1);
    if !(1..=HALTON_POINTS).contains(&count) {
        let allowed = format!("between 1 and {HALTON_POINTS}");
        return Err(Error::out_of_range(
            "the number of starts",
            count as f64,
            allowed,
        ));
    }
    let mut starts = halton_starts::<C>(sample, dimension, &settings.progress);
    settings.progress.check()?;
    starts.truncate(count);
    let anneal = |(index, start)| {
        // Stream 0 drew the subsample.
        let number = dimension * HALTON_POINTS + index;
        let stream = Stream::new(settings.seed, number as u64);
        sweep_until_settled::<C>(sample, start, stream, &settings.progress)
    };
    let results: Vec<_> = starts
        .into_par_iter()
        .with_max_len(1)
        .enumerate()
        .map(anneal)
        .collect::<Result<_>>()?;
    let best = results
        .into_iter()
        .min_by(|a, b| a.0.cost.total_cmp(&b.0.cost));
    let (best, stop) = best.ok_or_else(|| failure("no starting point is a basis"))?;
    Ok((best.basis, stop))
}

/// The starting points, best first.
fn halton_starts<C: Cost>(
    sample: &RescaledSample,
    dimension: usize,
    progress: &Progress,
) -> Vec<Candidate> {
    let width = sample.width();
    let evaluate = |criterion: &mut C, point: &[f64]| {
        progress.check().ok()?;
        let entries = point.iter().map(|unit| 2.0 * unit - 1.0);
        let basis = subspace::orthonormalise(DMatrix::from_iterator(width, dimension, entries))?;
        let cost = criterion.cost(sample, &basis, &sample.project(&basis));
        Some(Candidate { basis, cost })
    };
    let points = halton(HALTON_POINTS, width * dimension);
    let evaluated = points
        .par_chunks(width * dimension)
        .map_init(C::default, evaluate);
    let mut starts: Vec<Candidate> = evaluated.flatten().collect();
    starts.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    starts
}

fn sweep_until_settled<C: Cost>(
    sample: &RescaledSample,
    mut best: Candidate,
    stream: Stream,
    progress: &Progress,
) -> Result<(Candidate, Stop)> {
    let workspace = RefCell::new(Workspace {
        criterion: C::default(),
        stream,
        projection: Vec::new(),
    });
    let mut projection = sample.project(&best.basis);
    for _ in 0..MOST_SWEEPS {
        let before = best.basis.clone();
        for (row, covariate) in sample
            .covariates
            .as_slice()
            .chunks(sample.rows())
            .enumerate()
        {
            progress.check()?;
            let columns: Vec<&[f64]> = projection
                .chunks(sample.rows())
                .chain([covariate])
                .collect();
            let problem = RowProblem {
                sample,
                basis: &best.basis,
                row,
                columns: Bands::new(&columns),
                workspace: &workspace,
            };
            if let Some(better) = problem.improve_on(best.cost)? {
                projection = sample.project(&better.basis);
                best = better;
            }
        }
        if subspace::distance(&before, &best.basis) < SETTLED {
            return Ok((best, Stop::Converged));
        }
    }
    Ok((best, Stop::StepLimit))
}

struct Workspace<C> {
    criterion: C,
    stream: Stream,
    projection: Vec<f64>,
}

/// The criterion as a function of a change to one row of the basis.
struct RowProblem<'a, C> {
    sample: &'a RescaledSample,
    basis: &'a DMatrix<f64>,
    row: usize,
    /// The projections on the current basis, then the covariate whose row is being annealed. They
    /// span the projections of every proposal, so an evaluation reads q + 1 columns and not p.
    columns: Bands,
    workspace: &'a RefCell<Workspace<C>>,
}

impl<C: Cost> RowProblem<'_, C> {
    fn improve_on(self, cost: f64) -> Result<Option<Candidate>> {
        let dimension = self.basis.ncols();
        let seed = self.workspace.borrow_mut().stream.seed();
        let (basis, row) = (self.basis, self.row);
        let annealer =
            SimulatedAnnealing::new_with_rng(TEMPERATURE, ChaCha8Rng::seed_from_u64(seed))
                .map_err(failure)?
                .with_temp_func(SATempFunc::Exponential(1.0));
        let state = Executor::new(self, annealer)
            .configure(|state| {
                state
                    .param(vec![0.0; dimension])
                    .cost(cost)
                    .max_iters(STEPS_PER_ROW)
            })
            .run()
            .map_err(failure)?
            .state;
        let change = state.best_param.filter(|_| state.best_cost < cost);
        let basis =
            change.and_then(|change| subspace::orthonormalise(changed(basis, row, &change)));
        let cost = state.best_cost;
        Ok(basis.map(|basis| Candidate { basis, cost }))
    }
}

fn changed(basis: &DMatrix<f64>, row: usize, change: &[f64]) -> DMatrix<f64> {
    let mut basis = basis.clone();
    for (entry, step) in basis.row_mut(row).iter_mut().zip(change) {
        *entry += step;
    }
    basis
}

impl<C: Cost> CostFunction for RowProblem<'_, C> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, change: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        let dimension = change.len();
        let proposal = changed(self.basis, self.row, change);
        let Some(basis) = subspace::orthonormalise(proposal.clone()) else {
            return Ok(f64::MAX);
        };
        // With proposal = basis · R, the new projections are columns · [I; changeᵀ] · R⁻¹.
        let Some(inverse) = linalg::inverse(basis.tr_mul(&proposal).data.into()) else {
            return Ok(f64::MAX);
        };
        let inverse = DMatrix::from_vec(dimension, dimension, inverse);
        let stacked = changed(
            &DMatrix::identity(dimension + 1, dimension),
            dimension,
            change,
        );
        let workspace = &mut *self.workspace.borrow_mut();
        self.columns
            .project(&(stacked * inverse), &mut workspace.projection);
        Ok(workspace
            .criterion
            .cost(self.sample, &basis, &workspace.projection))
    }
}

impl<C> Anneal for RowProblem<'_, C> {
    type Param = Vec<f64>;
    type Output = Vec<f64>;
    type Float = f64;

    fn anneal(&self, change: &Vec<f64>, _: f64) -> Result<Vec<f64>, argmin::core::Error> {
        let stream = &mut self.workspace.borrow_mut().stream;
        Ok(change.iter().map(|entry| entry + stream.normal()).collect())
    }
}

fn failure(cause: impl std::fmt::Display) -> Error {
    Error::unsuitable(
        format!("the search for a basis failed: {cause}"),
        "use a smaller dimension, or give a basis",
    )
}
