//! What must not change with the units, the origins or the order of the data.

use expectile_reg::{Likelihood, Matrix, Model, Regression, Series};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{CENTRAL, assert_near, assert_relative, garch_sample, level, linear_sample, numbers};

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 12,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_series_unit_changes_no_coefficient(seed: u64, laplace: bool) {
        let series = garch_sample(1_000, seed);
        let likelihood = if laplace { Likelihood::Laplace } else { Likelihood::Gaussian };
        for settings in [Series::paper(), Series::new().arma(1, 0)] {
            let settings = settings.garch(1, 1).likelihood(likelihood);
            let fit = settings.fit(&series).unwrap();
            for unit in [1e-6, 1e6] {
                let scaled = settings.fit(&series.iter().map(|v| v * unit).collect::<Vec<_>>()).unwrap();
                assert_near(&scaled.parameters().alpha, &fit.parameters().alpha, 1e-9);
                assert_near(&scaled.parameters().beta, &fit.parameters().beta, 1e-9);
                let rescaled = numbers(scaled.expectile(level()).unwrap()).map(|v| v / unit);
                assert_near(&rescaled, &numbers(fit.expectile(level()).unwrap()), 1e-6);
            }
        }
    }

    #[test]
    fn the_default_regression_ignores_origins_and_units(seed: u64, single_index: bool) {
        let (covariates, response) = linear_sample(500, seed);
        let settings = Regression::new().model(if single_index { Model::SingleIndex } else { Model::Linear });
        let expected = numbers(settings.fit(&covariates, &response).unwrap().expectile(&CENTRAL, level()).unwrap());
        let moved = |x: &[f64]| [1e6 * x[0], 2_000.0 + x[1], 1e-6 * (x[2] - 3.0), 7.0 * x[3]];
        let covariates = Matrix::from_rows(&covariates.rows().map(moved).collect::<Vec<_>>()).unwrap();
        for unit in [1e-6, 1e6] {
            let response: Vec<f64> = response.iter().map(|y| unit * (y - 100.0)).collect();
            let estimate = settings.fit(&covariates, &response).unwrap().expectile(&moved(&CENTRAL), level());
            assert_near(&numbers(estimate.unwrap()).map(|v| v / unit + 100.0), &expected, 1e-4);
        }
    }

    #[test]
    fn the_order_of_the_rows_does_not_matter(seed: u64, single_index: bool, published: bool) {
        let (covariates, mut response) = linear_sample(500, seed);
        let settings = if published { Regression::paper() } else { Regression::new() };
        let settings = settings.model(if single_index { Model::SingleIndex } else { Model::Linear });
        let value = |x: &Matrix, y: &[f64]| settings.fit(x, y).unwrap().quantile(&CENTRAL, level()).unwrap().value();
        let forward = value(&covariates, &response);
        response.reverse();
        let reversed = Matrix::from_rows(&covariates.rows().rev().collect::<Vec<_>>()).unwrap();
        assert_relative(value(&reversed, &response), forward, 1e-6);
    }
}
