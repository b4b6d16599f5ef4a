//! The blocked, vectorised scan against the formulas written row by row.

use cmes::{Cmes, Kernel, Matrix, Result};
use evt_core::{WeightedTail, random::Stream};
use sim::cmes::Design;

use crate::{assert_close, level};

const COUNT: usize = 3_001;
const RADIUS: f64 = 0.4;

#[test]
fn every_kernel_and_dimension_agrees_on_data_with_ties_zeros_and_gains() -> Result<()> {
    let mut stream = Stream::new(1, 0);
    let sample = Design::Student.sample(COUNT, &mut stream);
    let rounded = |values: &[f64]| values.iter().map(|y| (2.0 * y).round()).collect::<Vec<_>>();
    let (response, given) = (rounded(&sample.response), rounded(&sample.given));
    let columns = [
        sample.covariate,
        (0..COUNT).map(|_| stream.uniform()).collect(),
    ];
    let (mass, index_mass) = (200.0 / COUNT as f64, 350.0 / COUNT as f64);

    for kernel in [
        Kernel::Uniform,
        Kernel::Epanechnikov,
        Kernel::Biweight,
        Kernel::Triweight,
    ] {
        for dimension in 0..=2 {
            let (columns, point) = (&columns[..dimension], vec![0.3; dimension]);
            let method = Cmes::new()
                .kernel(kernel)
                .bandwidths(&vec![RADIUS; dimension])
                .tail_size(200)
                .index_tail_size(350);
            let fit = match dimension {
                0 => method.fit_unconditional(&response, &given)?,
                _ => method.fit(&Matrix::from_columns(columns)?, &response, &given)?,
            };
            let local = fit.at(&point)?;

            let distance = |row: usize| {
                columns
                    .iter()
                    .map(|x| ((x[row] - 0.3) / RADIUS).powi(2))
                    .sum()
            };
            let weights: Vec<f64> = (0..COUNT).map(|row| kernel.weight(distance(row))).collect();
            let total: f64 = weights.iter().sum();
            let sum = |term: &dyn Fn(f64, f64, f64) -> f64| -> f64 {
                (0..COUNT)
                    .map(|row| term(weights[row] / total, response[row], given[row]))
                    .sum()
            };
            let own = WeightedTail::new(&response, &weights, index_mass)?;
            let (stress, index) = (WeightedTail::new(&given, &weights, mass)?, own.hill()?);
            let intermediate = sum(&|w, y1, y2| w * stress.share(y2) * y1.max(0.0)) / mass;
            let reach = (mass / 0.001).ln();
            let variance = sum(&|w, y1, y2| {
                let on_index =
                    own.share(y1) * ((y1 / own.threshold()).max(1.0).ln() - index) / index_mass;
                let on_mean = stress.share(y2) * (y1.max(0.0) / intermediate - 1.0 + index) / mass;
                (w * (reach * on_index + on_mean - index)).powi(2)
            });
            let joint = sum(&|w, y1, y2| w * own.share(y1) * stress.share(y2));
            let shallow = WeightedTail::new(&given, &weights, 0.4)?;
            let plain_mean = sum(&|w, y1, y2| w * shallow.share(y2) * y1) / 0.4;

            assert_close(
                local.shortfall(level(0.999))?.value(),
                intermediate * (index * reach).exp(),
                1e-10,
            );
            assert_close(
                local.log_standard_error(level(0.999)),
                variance.sqrt(),
                1e-10,
            );
            assert_close(local.tail_dependence(), joint / mass, 1e-10);
            assert_close(local.effective_tail_size(), stress.effective_size(), 1e-10);
            assert_close(local.shortfall(level(0.6))?.value(), plain_mean, 1e-10);
        }
    }
    Ok(())
}
