//! Which covariates matter.

use evt_core::{Level, random::Stream};
use rayon::prelude::*;

use crate::cases::Cases;
use crate::mixture::Mixture;

/// The rows on which importance is measured: enough to know a share to a few points.
const ROWS: usize = 400;

/// Each covariate's share of the mean move in the quantile when it alone takes another row's value.
/// All are zero if nothing moves it.
pub(crate) fn shares(mixture: &Mixture, cases: &Cases, level: Level, seed: u64) -> Vec<f64> {
    let rows = cases.draw(ROWS, seed);
    let own: Vec<f64> = rows
        .iter()
        .map(|&row| mixture.values(&cases.point(row))(level))
        .collect();
    let mut donors = rows.clone();
    Stream::new(seed, 2).shuffle(&mut donors);
    let movement = |column: usize| {
        if !mixture.members.iter().any(|(_, one)| one.uses(column)) {
            return 0.0;
        }
        let moves = rows
            .iter()
            .zip(&donors)
            .zip(&own)
            .map(|((&row, &donor), own)| {
                let mut coded: Vec<f64> = cases.coded(row).collect();
                coded[column] = cases.columns[column][donor];
                (mixture.values(&cases.encoder.point(coded))(level) - own).abs()
            });
        moves.filter(|size| size.is_finite()).sum::<f64>()
    };
    let movements: Vec<f64> = (0..cases.columns.len())
        .into_par_iter()
        .map(movement)
        .collect();
    let total = movements.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    movements.iter().map(|movement| movement / total).collect()
}
