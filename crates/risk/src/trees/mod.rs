//! Boosted trees, which sum up the covariates in one *score*: a high value of the response.
//!
//! Each row is scored by trees that did not see it. A flexible model of the response given that
//! score then makes the law, so its tail is one of held-out residuals.

mod bins;
mod forest;
#[cfg(feature = "serde")]
mod stored;
mod tree;

use evt_core::{Progress, Result, summary};
use rayon::prelude::*;

#[cfg(feature = "serde")]
pub(crate) use self::stored::StoredTrees;
use self::{
    bins::Feature,
    forest::{Aim, Forest, Ground},
};
use crate::{cases::Cases, folds, scale::Scale};

const FOLDS: usize = 5;

/// A slope is measured between the last edge of a covariate and this share of them, on these rows.
const SLOPE_FROM: f64 = 0.6;
const SLOPE_ROWS: usize = 50;

/// Trees are flat beyond their last edge. A positive covariate carries on from there as a power,
/// up to this one: a claim may be in proportion to the sum insured.
const STEEPEST: f64 = 1.0;

#[derive(Debug, Clone)]
pub(crate) struct Trees {
    features: Vec<Feature>,
    /// For each fold, a forest of each aim.
    folds: Vec<[Forest; 2]>,
    /// A covariate, the value from which it carries on, and its power.
    slopes: Vec<(usize, f64, f64)>,
}

impl Trees {
    /// The trees, and the held-out score of each row.
    pub(crate) fn grow(cases: &Cases, seed: u64, progress: &Progress) -> Result<(Self, Vec<f64>)> {
        let features = Feature::all(&cases.encoder.schema, &cases.columns);
        let of_row = |row: usize| {
            features
                .iter()
                .map(move |one| one.bin(cases.columns[one.column][row]))
        };
        let (scale, folds) = (Scale::of(cases.response()), folds::deal(cases, FOLDS, seed));
        let ground = Ground {
            features: &features,
            bins: &Vec::from_iter((0..cases.len()).flat_map(of_row)),
            targets: &Vec::from_iter(cases.response().iter().map(|&value| scale.apply(value))),
            folds: &folds,
            seed,
        };
        let quantiles = ground.boost(Aim::Quantile, progress)?.into_iter();
        let pairs = quantiles.zip(ground.boost(Aim::Expectile, progress)?);
        let mut trees = Self {
            features: features.clone(),
            folds: pairs.map(Into::into).collect(),
            slopes: Vec::new(),
        };
        if scale.is_logarithmic() {
            let slope = |feature| trees.slope(feature, cases, &ground);
            trees.slopes = (0..features.len())
                .into_par_iter()
                .filter_map(slope)
                .collect();
        }
        let mut scores = vec![0.0; cases.len()];
        for (pair, rows) in trees.folds.iter().zip(&folds) {
            for &row in rows {
                scores[row] =
                    mean(pair, ground.row(row)) + trees.beyond(|at| cases.columns[at][row]);
            }
        }
        Ok((trees, scores))
    }

    /// The score of a coded point, and its standard error by the jackknife over the folds.
    pub(crate) fn score(&self, point: &[f64]) -> (f64, f64) {
        let bins = self.bins(point);
        let scores = Vec::from_iter(self.folds.iter().map(|pair| mean(pair, &bins)));
        let folds = scores.len() as f64;
        let error = summary::standard_deviation(&scores) * (folds - 1.0) / folds.sqrt();
        (summary::mean(&scores) + self.beyond(|at| point[at]), error)
    }

    /// The score by the forests of one fold, which is several times as quick.
    pub(crate) fn rough_score(&self, point: &[f64]) -> f64 {
        mean(&self.folds[0], &self.bins(point)) + self.beyond(|at| point[at])
    }

    fn bins(&self, point: &[f64]) -> Vec<u8> {
        self.features
            .iter()
            .map(|one| one.bin(point[one.column]))
            .collect()
    }

    /// Whether any tree asks about a covariate.
    pub(crate) fn uses(&self, column: usize) -> bool {
        let trees = self.folds.iter().flatten().flat_map(|forest| &forest.trees);
        let mut splits = trees.flat_map(|tree| &tree.splits);
        splits.any(|split| self.features[usize::from(split.feature)].column == column)
    }

    fn beyond(&self, value: impl Fn(usize) -> f64) -> f64 {
        let rise = |&(column, from, power): &(usize, f64, f64)| {
            power * (value(column) / from).max(1.0).ln()
        };
        self.slopes.iter().map(rise).sum()
    }

    /// The power by which the score rises over the upper part of a positive number.
    fn slope(&self, at: usize, cases: &Cases, ground: &Ground) -> Option<(usize, f64, f64)> {
        let feature = &self.features[at];
        let edges = feature.edges.as_ref()?;
        let (&last, &first) = (
            edges.last()?,
            &edges[(SLOPE_FROM * edges.len() as f64) as usize],
        );
        let is_time = cases.encoder.schema.covariates()[feature.column].is_time();
        (!is_time && 0.0 < first && first < last).then_some(())?;
        let top = cases.columns[feature.column]
            .iter()
            .filter(|&&value| value >= last);
        let from = summary::median(&Vec::from_iter(top.copied()));
        let rise = |row: usize| {
            let mut bins = ground.row(row).to_vec();
            let [low, high] = [first, from].map(|value| {
                bins[at] = feature.bin(value);
                mean(&self.folds[row % self.folds.len()], &bins)
            });
            high - low
        };
        let rows = (0..SLOPE_ROWS).map(|row| row * (cases.len() - 1) / SLOPE_ROWS + row % 2);
        let power = summary::mean(&Vec::from_iter(rows.map(rise))) / (from / first).ln();
        (power > 0.0).then_some((feature.column, from, power.min(STEEPEST)))
    }
}

fn mean(pair: &[Forest; 2], bins: &[u8]) -> f64 {
    pair[0].value(bins).midpoint(pair[1].value(bins))
}
