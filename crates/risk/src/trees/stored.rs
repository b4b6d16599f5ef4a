//! The saved form of the trees. Model files embed it, so a field may be added but never changed.

use evt_core::Result;
use serde::{Deserialize, Serialize};

use super::{
    Trees,
    bins::Feature,
    forest::Forest,
    tree::{Split, Tree},
};
use crate::stored::require;

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredTrees {
    features: Vec<StoredFeature>,
    folds: Vec<[StoredForest; 2]>,
    slopes: Vec<(usize, f64, f64)>,
}

#[derive(Serialize, Deserialize)]
struct StoredFeature {
    column: usize,
    cycle: Option<(f64, f64)>,
    edges: Option<Vec<f64>>,
}

#[derive(Serialize, Deserialize)]
struct StoredForest {
    start: f64,
    /// The splits of each tree, and the values of its leaves.
    trees: Vec<(Vec<StoredSplit>, Vec<f64>)>,
}

/// The leaf, the feature, and the lower and upper half of the bins, as JSON tools round a whole word.
#[derive(Serialize, Deserialize)]
struct StoredSplit(u16, u16, u32, u32);

impl StoredTrees {
    pub(crate) fn of(trees: &Trees) -> Self {
        let feature = |Feature {
                           column,
                           cycle,
                           edges,
                       }| StoredFeature {
            column,
            cycle,
            edges,
        };
        let split = |one: &Split| {
            StoredSplit(
                one.leaf,
                one.feature,
                one.bins as u32,
                (one.bins >> 32) as u32,
            )
        };
        let tree = |tree: &Tree| {
            (
                tree.splits.iter().map(split).collect(),
                tree.values.iter().map(|&value| value.into()).collect(),
            )
        };
        let forest = |forest: &Forest| StoredForest {
            start: forest.start,
            trees: forest.trees.iter().map(tree).collect(),
        };
        Self {
            features: trees.features.iter().cloned().map(feature).collect(),
            folds: trees
                .folds
                .iter()
                .map(|pair| pair.each_ref().map(forest))
                .collect(),
            slopes: trees.slopes.clone(),
        }
    }

    pub(crate) fn restore(self, covariates: usize) -> Result<Trees> {
        let columns = self.features.iter().map(|feature| feature.column);
        require(
            columns
                .chain(self.slopes.iter().map(|slope| slope.0))
                .all(|column| column < covariates),
        )?;
        require(self.folds.len() > 1)?;
        for (splits, values) in self.folds.iter().flatten().flat_map(|forest| &forest.trees) {
            require(values.len() == splits.len() + 1 && splits.len() < u16::MAX.into())?;
            require(
                splits
                    .iter()
                    .all(|split| usize::from(split.1) < self.features.len()),
            )?;
        }
        let feature = |StoredFeature {
                           column,
                           cycle,
                           edges,
                       }| Feature {
            column,
            cycle,
            edges,
        };
        let split = |StoredSplit(leaf, feature, low, high)| Split {
            leaf,
            feature,
            bins: u64::from(high) << 32 | u64::from(low),
        };
        let tree = |(splits, values): (Vec<_>, Vec<f64>)| Tree {
            splits: splits.into_iter().map(split).collect(),
            values: values.into_iter().map(|value| value as f32).collect(),
        };
        let forest = |StoredForest { start, trees }| Forest {
            start,
            trees: trees.into_iter().map(tree).collect(),
        };
        Ok(Trees {
            features: self.features.into_iter().map(feature).collect(),
            folds: self
                .folds
                .into_iter()
                .map(|pair| pair.map(forest))
                .collect(),
            slopes: self.slopes,
        })
    }
}
