//! Whether the forecasts of held-out rows hold, where the risk is low and where it is high.

use evt_core::{Estimate, Level, Result, summary};

use crate::{
    cases::Cases,
    contest::{Contest, TAILS},
};

const BANDS: usize = 5;

/// The level that is checked is the highest at which a band expects this many exceedances.
const FEWEST_EXPECTED: f64 = 8.0;

/// A band is understated if chance would give it so many exceedances less often than this, and they
/// are this many times too many, which is enough to matter.
const SURPRISING: f64 = 0.001;
const MATERIAL: f64 = 1.5;

/// Held-out rows of like forecasts.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RiskBand {
    /// Their median forecast.
    pub forecast: f64,
    /// How many they are.
    pub rows: usize,
    /// How many of them exceeded their own forecast.
    pub exceedances: usize,
}

impl RiskBand {
    /// The share of its rows that exceeded their forecast, with Wilson's interval.
    pub fn share(&self, confidence: Level) -> Result<Estimate> {
        let (rows, found) = (self.rows as f64, self.exceedances as f64);
        let [lower, upper] = summary::wilson(found / rows, rows, confidence.critical_value());
        Ok(Estimate::new(found / rows)?.with_interval(lower, upper, confidence))
    }
}

/// How often held-out rows exceeded their forecast.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Calibration {
    /// The chance that each should have had.
    pub tail: f64,
    /// From the lowest forecasts to the highest.
    pub bands: Vec<RiskBand>,
}

impl Calibration {
    pub(crate) fn new(contest: &Contest, cases: &Cases) -> Self {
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
            .filter(|&(forecast, &row)| forecast < cases.observations.limit(row))
            .map(|(forecast, &row)| (forecast, cases.response()[row] > forecast))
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
    pub fn understated(&self, extremal_index: f64) -> Option<&RiskBand> {
        let surprise = |band: &RiskBand| {
            let (expected, found) = (self.tail * band.rows as f64, band.exceedances as f64);
            // The square root of a Poisson count has a standard deviation of one half.
            let score = 2.0 * (found.sqrt() - expected.sqrt()) * extremal_index.sqrt();
            if found > MATERIAL * expected {
                score
            } else {
                0.0
            }
        };
        let worst = self
            .bands
            .iter()
            .max_by(|a, b| surprise(a).total_cmp(&surprise(b)))?;
        (summary::normal_survival(surprise(worst)) < SURPRISING).then_some(worst)
    }
}
