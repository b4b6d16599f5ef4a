//! Gradient boosting in folds, which stops when the held-out rows gain no more.

use evt_core::{Progress, Result, random::Stream, summary};
use rayon::prelude::*;

use super::{
    bins::Feature,
    tree::{PRIOR_ROWS, Soil, Tree},
};

/// The level that the trees follow: high enough to see the tail, with rows enough above it.
const LEVEL: f64 = 0.9;

/// The share of its best step that a tree takes, and of the rows and the features that it sees.
const RATE: f64 = 0.1;
const SHARE_SEEN: f64 = 0.7;

/// Boosting ends after this many trees, or this many in turn that together gain less than this
/// share of the held-out loss.
const MOST_TREES: usize = 400;
const PATIENCE: usize = 15;
const LEAST_GAIN: f64 = 1e-4;

/// A miss pulls no harder than one of this many standard deviations of the targets.
const HARDEST_PULL: f64 = 2.0;

/// What the trees forecast, at the [`LEVEL`]. The quantile is the steadier where the spread varies,
/// and the expectile learns more from each row.
#[derive(Clone, Copy)]
pub(super) enum Aim {
    Quantile,
    Expectile,
}

/// A constant, and trees to add to it.
#[derive(Debug, Clone)]
pub(super) struct Forest {
    pub(super) start: f64,
    pub(super) trees: Vec<Tree>,
}

impl Forest {
    pub(super) fn value(&self, bins: &[u8]) -> f64 {
        self.start + self.trees.iter().map(|tree| tree.value(bins)).sum::<f64>()
    }
}

/// The rows that forests are grown on.
pub(super) struct Ground<'a> {
    pub(super) features: &'a [Feature],
    /// The bin of each feature, row after row.
    pub(super) bins: &'a [u8],
    pub(super) targets: &'a [f64],
    pub(super) folds: &'a [Vec<usize>],
    pub(super) seed: u64,
}

/// The forest that leaves out one fold.
struct Grower {
    forest: Forest,
    /// Those that it learns from.
    rows: Vec<u32>,
    /// Each row's target less its forecast, held out or not.
    misses: Vec<f64>,
    stream: Stream,
}

impl Ground<'_> {
    pub(super) fn row(&self, row: usize) -> &[u8] {
        &self.bins[row * self.features.len()..][..self.features.len()]
    }

    /// A forest for each fold, grown on the others.
    pub(super) fn boost(&self, aim: Aim, progress: &Progress) -> Result<Vec<Forest>> {
        let start = summary::quantile(self.targets, LEVEL);
        let hardest = HARDEST_PULL * summary::standard_deviation(self.targets);
        let grower = |fold: usize| Grower {
            forest: Forest {
                start,
                trees: Vec::new(),
            },
            rows: Vec::from_iter(
                crate::folds::others(self.folds, fold)
                    .iter()
                    .map(|&row| row as u32),
            ),
            misses: self.targets.iter().map(|target| target - start).collect(),
            stream: Stream::new(self.seed, (3 + 2 * fold + aim as usize) as u64),
        };
        let loss = |miss: f64| {
            let pull = miss.abs().min(hardest);
            side(miss)
                * match aim {
                    Aim::Quantile => miss.abs(),
                    Aim::Expectile => pull * (2.0 * miss.abs() - pull),
                }
        };
        let mut growers = Vec::from_iter((0..self.folds.len()).map(grower));
        let (mut least, mut size) = (f64::INFINITY, 0);
        for grown in 0..=MOST_TREES {
            progress.check()?;
            let held_out = growers.iter().zip(self.folds);
            let misses = held_out.flat_map(|(own, rows)| rows.iter().map(|&row| own.misses[row]));
            let total: f64 = misses.map(loss).sum();
            if total < least * (1.0 - LEAST_GAIN) {
                (least, size) = (total, grown);
            } else if grown > size + PATIENCE {
                break;
            }
            (growers.par_iter_mut()).for_each(|grower| self.add_tree(grower, aim, hardest));
        }
        let pruned = growers.into_iter().map(|mut grower| {
            grower.forest.trees.truncate(size);
            grower.forest
        });
        Ok(pruned.collect())
    }

    fn add_tree(&self, grower: &mut Grower, aim: Aim, hardest: f64) {
        let Grower {
            forest,
            rows,
            misses,
            stream,
        } = grower;
        let pull = |miss: f64| match aim {
            Aim::Quantile => side(miss) * miss.signum(),
            Aim::Expectile => side(miss) * miss.max(-hardest).min(hardest),
        };
        let mut offered = Vec::from_iter(0..self.features.len());
        stream.shuffle(&mut offered);
        offered.truncate((SHARE_SEEN * offered.len() as f64).ceil() as usize);
        let soil = Soil {
            features: self.features,
            offered: &offered,
            bins: self.bins,
            scores: &Vec::from_iter(misses.iter().map(|&miss| pull(miss) as f32)),
        };
        let seen = rows
            .iter()
            .copied()
            .filter(|_| stream.uniform() < SHARE_SEEN);
        let (splits, leaves) = soil.grow(seen.collect());
        let step = |rows: &Vec<u32>| {
            let own = Vec::from_iter(rows.iter().map(|&row| misses[row as usize]));
            let total = |of: &dyn Fn(f64) -> f64| own.iter().copied().map(of).sum::<f64>();
            let best = match aim {
                Aim::Quantile => summary::quantile(&own, LEVEL),
                Aim::Expectile => total(&pull) / total(&side),
            };
            let rows = own.len() as f32;
            (RATE * best) as f32 * rows / (rows + PRIOR_ROWS)
        };
        let values = leaves.iter().map(step).collect();
        let tree = Tree { splits, values };
        for (row, miss) in misses.iter_mut().enumerate() {
            *miss -= tree.value(self.row(row));
        }
        forest.trees.push(tree);
    }
}

/// The weight of a miss.
fn side(miss: f64) -> f64 {
    if miss > 0.0 { LEVEL } else { 1.0 - LEVEL }
}
