//! Which covariates matter, and whether the forecasts hold where the risk is low and high.

use evt_core::{Level, summary};
use rayon::prelude::*;

use super::mixture::Mixture;
use super::sample::Sample;
use super::scoring::{Contest, TAILS};

/// Covariates with a smaller share are not listed by name.
pub(super) const LEAST_IMPORTANCE: f64 = 0.03;

/// The rows on which importance is measured.
const ROWS: usize = 400;

const BANDS: usize = 5;

/// The level that is checked is the highest at which a band expects this many exceedances.
const FEWEST_EXPECTED: f64 = 8.0;

/// Each covariate's share of the mean move in the quantile when it alone takes another row's value.
/// All are zero if nothing moves it.
pub(super) fn shares(mixture: &Mixture, sample: &Sample, level: Level, seed: u64) -> Vec<f64> {
    let rows = sample.draw(ROWS, seed);
    let own: Vec<f64> = rows
        .iter()
        .map(|&row| mixture.value(&sample.point(row), level))
        .collect();
    let mut donors = rows.clone();
    evt_core::random::Stream::new(seed, 2).shuffle(&mut donors);
    let movement = |column: usize| {
        if !mixture.members.iter().any(|(_, one)| one.uses(column)) {
            return 0.0;
        }
        let moves = rows
            .iter()
            .zip(&donors)
            .zip(&own)
            .map(|((&row, &donor), own)| {
                let mut coded: Vec<f64> = sample.coded(row).collect();
                coded[column] = sample.columns[column][donor];
                (mixture.value(&sample.encoder.point(coded), level) - own).abs()
            });
        moves.filter(|size| size.is_finite()).sum::<f64>()
    };
    let movements: Vec<f64> = (0..sample.columns.len())
        .into_par_iter()
        .map(movement)
        .collect();
    let total = movements.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    movements.iter().map(|movement| movement / total).collect()
}

/// Held-out rows of like forecasts.
pub(super) struct RiskBand {
    /// Their median forecast.
    pub(super) forecast: f64,
    pub(super) rows: usize,
    pub(super) exceedances: usize,
}

/// How often held-out rows exceeded their forecast, from the lowest forecasts to the highest.
pub(super) struct Calibration {
    /// The chance that each should have had.
    pub(super) tail: f64,
    pub(super) bands: Vec<RiskBand>,
}

impl Calibration {
    pub(super) fn new(contest: &Contest, sample: &Sample) -> Self {
        let per_band = (contest.rows.len() / BANDS) as f64;
        let level = TAILS
            .iter()
            .rposition(|tail| tail * per_band >= FEWEST_EXPECTED)
            .unwrap_or(0);
        let rows = contest
            .forecasts()
            .map(|forecast| forecast[level])
            .zip(&contest.rows);
        // A row whose limit is below its forecast could not have been seen to exceed it.
        let mut rows: Vec<(f64, bool)> = rows
            .filter(|&(forecast, &row)| forecast < sample.limit(row))
            .map(|(forecast, &row)| (forecast, sample.response[row] > forecast))
            .collect();
        rows.sort_by(|a, b| a.0.total_cmp(&b.0));
        let band = |rows: &[(f64, bool)]| RiskBand {
            forecast: rows[rows.len() / 2].0,
            rows: rows.len(),
            exceedances: rows.iter().filter(|row| row.1).count(),
        };
        Self {
            tail: TAILS[level],
            bands: rows
                .chunks(rows.len().div_ceil(BANDS).max(1))
                .map(band)
                .collect(),
        }
    }

    /// The band whose exceedances are furthest above the level, if that is beyond one chance in a
    /// thousand and by half as much again.
    pub(super) fn understated(&self, extremal_index: f64) -> Option<&RiskBand> {
        let surprise = |band: &RiskBand| {
            let (expected, found) = (self.tail * band.rows as f64, band.exceedances as f64);
            // The square root of a Poisson count has a standard deviation of one half.
            let score = 2.0 * (found.sqrt() - expected.sqrt()) * extremal_index.sqrt();
            if found > 1.5 * expected { score } else { 0.0 }
        };
        let worst = self
            .bands
            .iter()
            .max_by(|a, b| surprise(a).total_cmp(&surprise(b)))?;
        (summary::normal_survival(surprise(worst)) < 0.001).then_some(worst)
    }
}
