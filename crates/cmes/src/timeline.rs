//! Rows in time order, whose extremes cluster.
//!
//! An estimate's error is a sum over rows. Neighbours in time err together, so its variance comes
//! from the sums over blocks of consecutive rows, which are nearly independent of one another.

use evt_core::{Matrix, summary};

use crate::{vector::BLOCK, window::Window};

/// A block is this many steps long, and one starts at each step.
const STEPS_PER_BLOCK: usize = 4;
/// A block holds this many times the root of the number of rows.
const BLOCK_LENGTH: f64 = 2.0;
/// A block counts as at most this share of a window, which keeps its correction finite.
const LARGEST_BLOCK_SHARE: f64 = 0.9;
/// Clusters are sought above this quantile, where even a short series has pairs to count.
const LARGE_VALUES: f64 = 0.9;

#[derive(Debug, Clone)]
pub(crate) struct Timeline {
    /// A column each.
    pub(crate) covariates: Vec<Vec<f64>>,
    pub(crate) response: Vec<f64>,
    pub(crate) given: Vec<f64>,
}

impl Timeline {
    pub(crate) fn new(covariates: Option<&Matrix>, response: &[f64], given: &[f64]) -> Self {
        let columns = |x: &Matrix| (0..x.column_count()).map(|j| x.column(j)).collect();
        Self {
            covariates: covariates.map(columns).unwrap_or_default(),
            response: response.to_vec(),
            given: given.to_vec(),
        }
    }

    /// The covariance of `K` weighted sums over a window. `influence` takes a row's response and
    /// given value, and has weighted mean zero.
    pub(crate) fn covariance<const K: usize>(
        &self,
        window: &Window,
        influence: impl Fn(f64, f64) -> [f64; K],
    ) -> [[f64; K]; K] {
        let count = self.given.len();
        let step = (BLOCK_LENGTH * (count as f64).sqrt() / STEPS_PER_BLOCK as f64).ceil() as usize;
        // The last entry is the weight. Empty steps at the ends let every row be in as many blocks.
        let padding = STEPS_PER_BLOCK - 1;
        let mut steps = vec![([0.0; K], 0.0); count.div_ceil(step) + 2 * padding];
        let mut buffer = [0.0; BLOCK];
        for start in (0..count).step_by(BLOCK) {
            let weights = &mut buffer[..BLOCK.min(count - start)];
            window.weigh(&self.covariates, start, weights);
            for (row, &weight) in (start..).zip(&*weights).filter(|row| *row.1 > 0.0) {
                let terms = influence(self.response[row], self.given[row]);
                let (sums, mass) = &mut steps[padding + row / step];
                *sums = std::array::from_fn(|k| sums[k] + weight * terms[k]);
                *mass += weight;
            }
        }
        let per_mass = steps.iter().map(|step| step.1).sum::<f64>().recip();
        let mut products = [[0.0; K]; K];
        for block in steps.windows(STEPS_PER_BLOCK) {
            let sum = |k: usize| per_mass * block.iter().map(|step| step.0[k]).sum::<f64>();
            let sums: [f64; K] = std::array::from_fn(sum);
            // The estimate has moved towards each block in proportion to its weight.
            let share = per_mass * block.iter().map(|step| step.1).sum::<f64>();
            let factor =
                (STEPS_PER_BLOCK as f64 * (1.0 - share.min(LARGEST_BLOCK_SHARE)).powi(2)).recip();
            for (row, first) in products.iter_mut().zip(sums) {
                *row = std::array::from_fn(|k| row[k] + factor * first * sums[k]);
            }
        }
        products
    }
}

/// By how many standard errors the values of the top tenth follow one another within `lags` rows
/// more often than chance would have them.
pub(crate) fn clustering(series: &[f64], lags: usize) -> f64 {
    let threshold = summary::quantile(series, LARGE_VALUES);
    let large: Vec<usize> = (0..series.len())
        .filter(|&t| series[t] > threshold)
        .collect();
    let followers = |at: usize| large[at + 1..].partition_point(|&t| t <= large[at] + lags);
    let pairs = (0..large.len()).map(followers).sum::<usize>() as f64;
    let expected = (lags * large.len().pow(2)) as f64 / series.len() as f64;
    (pairs - expected) / expected.max(1.0).sqrt()
}

/// The variance of one estimate.
#[derive(Clone, Copy)]
pub(crate) struct Variance {
    independent: f64,
    /// The factors, of at least 1, by which blocks of time raise the variance of this estimate and
    /// that of the number of extremes.
    own_inflation: f64,
    count_inflation: f64,
}

impl Variance {
    pub(crate) fn new(independent: f64, over_blocks: f64, count_inflation: f64) -> Self {
        let independent = independent.max(0.0);
        Self {
            independent,
            own_inflation: (over_blocks / independent.max(f64::MIN_POSITIVE)).max(1.0),
            count_inflation: count_inflation.max(1.0),
        }
    }

    /// A sample that happens to lack its largest clusters understates both the tail and the
    /// estimate's own inflation. That of the count is steadier, so it pulls the other halfway up.
    pub(crate) fn standard_error(self) -> f64 {
        (self.independent * (self.own_inflation * self.cluster_size()).sqrt()).sqrt()
    }

    /// How many tail points are worth one independent point.
    pub(crate) fn cluster_size(self) -> f64 {
        self.own_inflation.max(self.count_inflation)
    }
}
