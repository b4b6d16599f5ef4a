//! Which covariates matter.

use evt_core::{Level, random::Stream};
use rayon::prelude::*;

use crate::{mixture::Mixture, schema::Covariates};

/// The rows on which importance is measured: enough to know a share to a few points.
const ROWS: usize = 400;

/// Each covariate's share of the mean move in the quantile when it alone takes another row's value.
/// All are zero if nothing moves it.
pub(crate) fn shares(mixture: &Mixture, rows: &Covariates, level: Level, seed: u64) -> Vec<f64> {
    let mut order = Vec::from_iter(0..rows.columns[0].len());
    Stream::new(seed, 2).shuffle(&mut order);
    let points = Vec::from_iter(order.iter().take(ROWS).map(|&row| rows.point(row)));
    let quantile = |point: Vec<f64>| mixture.values(&mixture.point(point))(level);
    let own = Vec::from_iter(points.iter().cloned().map(quantile));
    let movement = |column: usize| {
        if !mixture.uses(column) {
            return 0.0;
        }
        let donors = points.iter().cycle().skip(1);
        let moves = points
            .iter()
            .zip(donors)
            .zip(&own)
            .map(|((point, donor), own)| {
                let mut moved = point.clone();
                moved[column] = donor[column];
                if moved[column] == point[column] {
                    0.0
                } else {
                    (quantile(moved) - own).abs()
                }
            });
        moves.filter(|size| size.is_finite()).sum::<f64>()
    };
    let movements: Vec<f64> = (0..rows.columns.len())
        .into_par_iter()
        .map(movement)
        .collect();
    let total = movements.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    movements.iter().map(|movement| movement / total).collect()
}
