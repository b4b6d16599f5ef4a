//! Extremes that come in runs.
//!
//! Clustering leaves the law of one row as it is. It changes two other things: a sample holds less
//! information than its length suggests, and a high level is crossed in fewer separate episodes.

use crate::{Error, Result, check, summary};

/// Blocks are merged until fewer than this many would be left.
const FEWEST_BLOCKS: usize = 16;

/// Dependence counts once neighbouring blocks of some length correlate by this many standard errors,
/// and is then followed as far as they do by [`STILL_CORRELATED`].
const SIGNIFICANT: f64 = 3.2;
const STILL_CORRELATED: f64 = 2.0;

/// The exceedances of a threshold by a series, and how they bunch. Rows count as equally spaced.
///
/// ```
/// use evt_core::Clusters;
///
/// let clusters = Clusters::new(&[0.0, 5.0, 6.0, 0.0, 0.0, 7.0, 0.0], 3.0)?;
/// assert_eq!(clusters.maxima(1), [6.0, 7.0]);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Clusters {
    /// Each exceedance's row and value.
    exceedances: Vec<(usize, f64)>,
}

impl Clusters {
    /// Finds the values strictly above `threshold`. There must be two at least.
    pub fn new(series: &[f64], threshold: f64) -> Result<Self> {
        check::finite("the series", series)?;
        let rows = series.iter().copied().enumerate();
        let exceedances: Vec<_> = rows.filter(|row| row.1 > threshold).collect();
        if exceedances.len() < 2 {
            let (what, remedy) = ("values above the threshold", "use a lower threshold");
            return Err(Error::too_few(what, exceedances.len(), 2, remedy));
        }
        Ok(Self { exceedances })
    }

    /// The number of exceedances.
    pub fn exceedances(&self) -> usize {
        self.exceedances.len()
    }

    /// The extremal index θ, which is one over the mean size of a cluster, by the intervals
    /// estimator of Ferro and Segers (2003). It is 1 when extremes come singly.
    pub fn extremal_index(&self) -> f64 {
        let (mut first, mut second) = (0.0, 0.0);
        for gap in self.gaps().map(|gap| gap as f64) {
            first += gap - 1.0;
            second += (gap - 1.0) * (gap - 2.0);
        }
        if second == 0.0 {
            return 1.0;
        }
        (2.0 * first * first / ((self.exceedances() - 1) as f64 * second)).min(1.0)
    }

    /// The standard error of the logarithm of that index.
    pub fn log_error(&self) -> f64 {
        let index = self.extremal_index();
        let episodes = index * self.exceedances() as f64;
        (2.0 * (1.0 - index) / episodes).sqrt()
    }

    /// Clusters per exceedance, when `run_length` rows at or below the threshold end a cluster.
    pub fn runs_index(&self, run_length: usize) -> f64 {
        self.maxima(run_length).len() as f64 / self.exceedances() as f64
    }

    /// The run length that gives about as many clusters as the extremal index implies.
    pub fn run_length(&self) -> usize {
        let mut gaps: Vec<usize> = self.gaps().collect();
        gaps.sort_unstable_by(|a, b| b.cmp(a));
        let clusters = (self.extremal_index() * self.exceedances() as f64).ceil() as usize;
        gaps.get(clusters.saturating_sub(1)).copied().unwrap_or(0)
    }

    /// The largest value of each cluster, in order of time.
    pub fn maxima(&self, run_length: usize) -> Vec<f64> {
        (self.exceedances.chunk_by(|a, b| b.0 - a.0 <= run_length))
            .map(|cluster| cluster.iter().map(|row| row.1).fold(f64::MIN, f64::max))
            .collect()
    }

    fn gaps(&self) -> impl Iterator<Item = usize> {
        self.exceedances.windows(2).map(|two| two[1].0 - two[0].0)
    }
}

/// How many times the variance of the mean of `scores`, in time order, exceeds what it would be on
/// independent rows. It is exactly 1 unless the dependence is significant.
///
/// Neighbouring rows are added in pairs, again and again, until the sums no longer correlate
/// (Flyvbjerg and Petersen, 1989). That takes linear time, however long the memory.
pub fn variance_inflation(scores: &[f64]) -> f64 {
    inflation_in_place(&mut scores.to_vec())
}

/// The same, with the scores as its working space.
pub(crate) fn inflation_in_place(mut blocks: &mut [f64]) -> f64 {
    let mean = summary::mean(blocks);
    blocks.iter_mut().for_each(|score| *score -= mean);
    let plain = blocks.iter().map(|v| v * v).sum::<f64>() / blocks.len() as f64;
    let (mut inflation, mut significant, mut correlated) = (1.0_f64, false, false);
    let mut length = 1.0;
    while blocks.len() >= FEWEST_BLOCKS && plain > 0.0 {
        let count = blocks.len() as f64;
        let squares: f64 = blocks.iter().map(|v| v * v).sum();
        let products: f64 = blocks.windows(2).map(|two| two[0] * two[1]).sum();
        // Centring takes about 1/count off a correlation.
        let correlation = products / squares + 1.0 / count;
        let evidence = correlation * count.sqrt();
        if correlated || evidence > STILL_CORRELATED {
            let variance = squares / ((count - 1.0) * length);
            inflation = variance * (1.0 + 2.0 * correlation.max(0.0)) / plain;
        }
        correlated = evidence > STILL_CORRELATED;
        significant |= evidence > SIGNIFICANT;
        let pairs = blocks.len() / 2;
        for pair in 0..pairs {
            blocks[pair] = blocks[2 * pair] + blocks[2 * pair + 1];
        }
        blocks = &mut blocks[..pairs];
        length *= 2.0;
    }
    if significant { inflation.max(1.0) } else { 1.0 }
}

/// Whether the rows are in order of size, as a whole or within long stretches such as years. Their
/// order then says nothing about time.
pub fn is_sorted_by_size(values: &[f64]) -> bool {
    let count = |moves: fn(f64, f64) -> bool| {
        let pairs = values.windows(2);
        pairs.filter(|two| moves(two[0], two[1])).count()
    };
    let (rises, falls) = (count(|a, b| a < b), count(|a, b| a > b));
    40 * rises.min(falls) <= rises + falls
}
