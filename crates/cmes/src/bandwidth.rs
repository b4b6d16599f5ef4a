//! The bandwidth that best predicts, leaving one row out, how far into each tail a row lies.

use std::f64::consts::SQRT_2;

use evt_core::{Kernel, Progress, Result};
use rayon::prelude::*;

use crate::{
    sample::RankedSample,
    vector::{kernel_weights, squared_distances, total},
};

/// Each variable is cut into bands at the quantiles with these masses above them.
const CUTS: [f64; 2] = [0.2, 0.05];
const BANDS: usize = CUTS.len() + 1;
/// The candidates fall by √2 from this many standard deviations times √d.
const WIDEST: f64 = 4.0;
const CANDIDATES: usize = 12;
/// A candidate's windows must hold at least this much kernel weight on average.
const LEAST_WEIGHT: f64 = 100.0;
/// Every window also holds this many imaginary rows in the overall proportions, so that no band
/// has probability zero.
const PRIOR_ROWS: f64 = 4.0;
/// The search is quadratic, so it runs on one row in this many of a large sample.
const THINNING: usize = 10;
/// The fewest and the most rows that thinning leaves.
const SUBSAMPLE: (usize, usize) = (2_000, 8_000);

/// The rows of the subsample, grouped by the bands of the response and of the given variable.
struct Cells {
    covariates: Vec<Vec<f64>>,
    /// Where each cell starts, and the last one ends.
    starts: Vec<usize>,
    /// The share of the rows in each cell.
    shares: [f64; BANDS * BANDS],
}

/// The bandwidth, in standard deviations.
pub(crate) fn choose(sample: &RankedSample, kernel: Kernel, progress: &Progress) -> Result<f64> {
    let cells = Cells::new(sample);
    let (dimension, size) = (sample.covariates.len() as f64, cells.size() as f64);
    let candidates: [f64; CANDIDATES] =
        std::array::from_fn(|step| WIDEST * dimension.sqrt() / SQRT_2.powi(step as i32));

    let judge_row = |buffer: &mut _, row| {
        progress.check()?;
        Ok(cells.judge(sample, kernel, row, &candidates, buffer))
    };
    let rows: Vec<_> = (0..cells.size())
        .into_par_iter()
        .map_init(
            || [vec![0.0; cells.size()], vec![0.0; cells.size()]],
            judge_row,
        )
        .collect::<Result<_>>()?;
    let summed = |step: usize, part: usize| rows.iter().map(|row| row[step][part]).sum::<f64>();
    let usable =
        (0..CANDIDATES).take_while(|&step| step == 0 || summed(step, 1) >= LEAST_WEIGHT * size);
    let likelihoods: Vec<f64> = usable.map(|step| summed(step, 0)).collect();

    // The likelihood is flat near its peak, so its mean is much steadier than its mode.
    let best = likelihoods
        .iter()
        .copied()
        .fold(f64::NEG_INFINITY, f64::max);
    let odds = || {
        likelihoods
            .iter()
            .map(|likelihood| (likelihood - best).exp())
    };
    let log_bandwidth = odds()
        .zip(candidates)
        .map(|(odds, h)| odds * h.ln())
        .sum::<f64>()
        / odds().sum::<f64>();
    Ok(log_bandwidth.exp() * (size / sample.size() as f64).powf(1.0 / (dimension + 4.0)))
}

impl Cells {
    fn new(sample: &RankedSample) -> Self {
        let (count, ranked) = (sample.size(), &sample.by_given);
        let size = (count / THINNING)
            .clamp(SUBSAMPLE.0, SUBSAMPLE.1)
            .min(count);
        let band = |decreasing: &[f64], value: f64| {
            CUTS.iter()
                .filter(|&mass| value > decreasing[(mass * count as f64) as usize])
                .count()
        };
        let cell = |row: usize| {
            let first = band(&sample.by_response.response, ranked.response[row]);
            first * BANDS + band(&sample.given, sample.given[row])
        };
        // Even steps through sorted rows: a stratified sample that needs no random numbers.
        let mut rows: Vec<usize> = (0..size).map(|step| step * count / size).collect();
        rows.sort_by_cached_key(|&row| cell(row));
        let start = |index| rows.partition_point(|&row| cell(row) < index);
        let starts: Vec<usize> = (0..=BANDS * BANDS).map(start).collect();
        let column = |values: &Vec<f64>| rows.iter().map(|&row| values[row]).collect();
        Self {
            covariates: ranked.covariates.iter().map(column).collect(),
            shares: std::array::from_fn(|cell| {
                (starts[cell + 1] - starts[cell]) as f64 / size as f64
            }),
            starts,
        }
    }

    fn size(&self) -> usize {
        self.starts[BANDS * BANDS]
    }

    /// For each candidate, the log-likelihood of this row's two bands given the other rows, and
    /// the weight in its window.
    fn judge(
        &self,
        sample: &RankedSample,
        kernel: Kernel,
        row: usize,
        candidates: &[f64; CANDIDATES],
        [distances, weights]: &mut [Vec<f64>; 2],
    ) -> [[f64; 2]; CANDIDATES] {
        let axes = self.covariates.iter().zip(&sample.covariates);
        let axes: Vec<_> = axes
            .map(|(column, about)| (column[row], about.deviation.recip()))
            .collect();
        squared_distances(&self.covariates, 0, &axes, distances);
        distances[row] = f64::INFINITY;
        let own = self.starts.partition_point(|&start| start <= row) - 1;

        candidates.map(|bandwidth| {
            let scale = bandwidth.powi(-2);
            kernel_weights(kernel, distances, move |distance| distance * scale, weights);
            let (mut all, mut same_response, mut same_given) = (0.0, 0.0, 0.0);
            for (cell, bounds) in self.starts.windows(2).enumerate() {
                let weight = total(&weights[bounds[0]..bounds[1]]) + PRIOR_ROWS * self.shares[cell];
                all += weight;
                same_response += weight * f64::from(cell / BANDS == own / BANDS);
                same_given += weight * f64::from(cell % BANDS == own % BANDS);
            }
            [(same_response * same_given / (all * all)).ln(), all]
        })
    }
}
