//! Each regression filter recovers what was simulated.

use evt_core::{random::Stream, summary};
use expectile_reg::{
    Level, Matrix, Measure, Model, NearestNeighbours, Regression, RegressionParameters, WarningKind,
};
use sim::{Law, expectile::RegressionDesign};

use crate::{CENTRAL, assert_near, assert_relative, level, linear_sample, warns};

/// Three normal covariates, and the response for this location and scale with Student noise.
fn simulate(count: usize, model: impl Fn(&[f64]) -> (f64, f64)) -> (Matrix, Vec<f64>) {
    let (mut stream, noise) = (Stream::new(3, 0), Law::student(4.0).unwrap());
    let draw = |_| {
        let row = [(); 3].map(|()| stream.normal());
        let (location, scale) = model(&row);
        (row, location + scale * noise.draw(&mut stream))
    };
    let (rows, response): (Vec<_>, _) = (0..count).map(draw).unzip();
    (Matrix::from_rows(&rows).unwrap(), response)
}

const DIRECTION: [f64; 3] = [2.0 / 3.0, -2.0 / 3.0, 1.0 / 3.0];

fn index(point: &[f64]) -> f64 {
    point
        .iter()
        .zip(DIRECTION)
        .map(|(x, weight)| x * weight)
        .sum()
}

fn linear_coefficients(
    settings: Regression,
    covariates: &Matrix,
    response: &[f64],
) -> (Vec<f64>, Vec<f64>) {
    let fit = settings.fit(covariates, response).unwrap();
    let linear = match fit.parameters() {
        Some(RegressionParameters::Linear { location, scale }) => {
            Some((location.clone(), scale.clone()))
        }
        _ => None,
    };
    linear.unwrap()
}

#[test]
fn the_linear_model_recovers_its_coefficients() {
    let (covariates, response) = linear_sample(100_000, 1);
    let (location, scale) = linear_coefficients(Regression::new(), &covariates, &response);
    assert_near(&location, &[1.0; 5], 0.15);
    assert_near(&scale, &[0.5, 1.0, 1.0, 1.0, 1.0], 0.07);
    let (location, scale) = linear_coefficients(Regression::paper(), &covariates, &response);
    assert_near(&location, &[1.0; 5], 0.15);
    assert_near(&scale, &[1.0, 2.0, 2.0, 2.0, 2.0], 0.35);
}

#[test]
fn a_scale_that_cannot_be_linear_becomes_log_linear_and_says_so() {
    let (covariates, response) = simulate(10_000, |x| (x[1], (0.9 * x[0]).exp()));
    let fit = Regression::new().fit(&covariates, &response).unwrap();
    assert!(warns(fit.warnings(), WarningKind::LogLinearScale));
    let Some(RegressionParameters::LogLinear {
        location,
        log_scale,
    }) = fit.parameters()
    else {
        panic!("{fit:?}")
    };
    assert_near(location, &[0.0, 0.0, 1.0, 0.0], 0.05);
    // Student's t with four degrees of freedom has a mean absolute value of one.
    assert_near(log_scale, &[0.0, 0.9, 0.0, 0.0], 0.05);
    assert!(
        Regression::paper()
            .fit(&covariates, &response)
            .unwrap_err()
            .to_string()
            .contains("must be positive")
    );
}

#[test]
fn one_wild_response_does_not_tilt_the_default() {
    let (covariates, mut response) = linear_sample(2_000, 2);
    let relative_scale = |response: &[f64]| {
        let fit = Regression::new().fit(&covariates, response).unwrap();
        fit.at(&[0.9; 4]).unwrap().scale() / fit.at(&[0.3; 4]).unwrap().scale()
    };
    let clean = relative_scale(&response);
    response[7] = 2_000.0;
    assert_relative(relative_scale(&response), clean, 0.03);
}

#[test]
fn a_u_shaped_link_is_found() {
    let (covariates, response) = simulate(3_000, |x| {
        (2.0 * index(x).powi(2), 1.0 + 0.3 * index(x).powi(2))
    });
    for settings in [Regression::new(), Regression::paper()] {
        let fit = settings
            .model(Model::SingleIndex)
            .fit(&covariates, &response)
            .unwrap();
        assert!(!warns(fit.warnings(), WarningKind::NotConverged));
        assert_near(fit.direction().unwrap(), &DIRECTION, 0.03);
        for z in [-1.0, 0.0, 1.0] {
            let place = fit.at_index(z).unwrap();
            assert_near(
                &[place.location(), place.scale()],
                &[2.0 * z * z, 1.0 + 0.3 * z * z],
                0.3,
            );
        }
    }
}

#[test]
fn the_default_finds_an_index_that_only_the_scale_follows() {
    let (covariates, response) = simulate(3_000, |x| (5.0, (0.5 * index(x)).exp()));
    let fit = Regression::new()
        .model(Model::SingleIndex)
        .fit(&covariates, &response)
        .unwrap();
    assert_near(fit.direction().unwrap(), &DIRECTION, 0.1);
}

#[test]
fn the_default_single_index_has_no_bias_at_the_edge() {
    let (covariates, response) = simulate(3_000, |x| (4.0 * index(x), 1.0));
    let edge = covariates.rows().map(index).fold(0.0, f64::max);
    let error = |settings: Regression| {
        let fit = settings
            .model(Model::SingleIndex)
            .bandwidth(1.0)
            .fit(&covariates, &response)
            .unwrap();
        (fit.at_index(edge).unwrap().location() - 4.0 * edge).abs()
    };
    assert!(error(Regression::new()) < 0.7);
    assert!(error(Regression::paper()) > 1.4);
}

#[test]
fn forty_percent_censoring_is_undone() {
    // The lowest point is mostly censored. This many rows bring its standard error below 2%.
    let (covariates, latent) = linear_sample(240_000, 4);
    let limit = summary::quantile(&latent, 0.4);
    let seen: Vec<f64> = latent.iter().map(|y| y.max(limit)).collect();
    let design = RegressionDesign::linear(0.25).unwrap();
    let worst_error = |settings: Regression, measure: Measure| {
        let fit = settings.fit(&covariates, &seen).unwrap();
        assert!(!warns(fit.warnings(), WarningKind::NotConverged));
        let error = |point: [f64; 4]| {
            let estimate = fit.estimate(&point, measure, level()).unwrap().value();
            (estimate / design.truth(&point, measure, level()).unwrap() - 1.0).abs()
        };
        [[0.3; 4], CENTRAL, [0.8; 4]]
            .map(error)
            .into_iter()
            .fold(0.0, f64::max)
    };
    let censored = Regression::new().censored_at(limit);
    assert!(worst_error(censored.clone(), Measure::Quantile) < 0.05);
    assert!(worst_error(censored.clone(), Measure::Expectile) < 0.05);
    assert!(worst_error(censored.model(Model::SingleIndex), Measure::Quantile) < 0.05);
    // The paper's factor is right only in the limit.
    assert!(worst_error(Regression::paper().censored_at(limit), Measure::Expectile) < 0.12);
}

#[test]
fn censored_slopes_are_recovered_where_least_squares_shrinks_them() {
    let (covariates, latent) = simulate(10_000, |x| (0.5 + 2.0 * x[0] - x[1], 1.0));
    let limit = summary::quantile(&latent, 0.4);
    let seen: Vec<f64> = latent.iter().map(|y| y.max(limit)).collect();
    let (location, scale) =
        linear_coefficients(Regression::new().censored_at(limit), &covariates, &seen);
    assert_near(&location, &[0.5, 2.0, -1.0, 0.0], 0.1);
    assert_near(&scale, &[1.0, 0.0, 0.0, 0.0], 0.1);
    assert!(
        linear_coefficients(Regression::paper().constant_scale(true), &covariates, &seen).0[1]
            < 1.4
    );

    let fit = Regression::new()
        .censored_at(limit)
        .fit(&covariates, &seen)
        .unwrap();
    assert_eq!(
        fit.quantile(&[-3.0, 3.0, 0.0], Level::new(0.9).unwrap())
            .unwrap()
            .value(),
        limit
    );
}

#[test]
fn the_default_interval_grows_away_from_the_centre_and_the_papers_does_not() {
    let (covariates, response) = linear_sample(1_000, 5);
    let growth = |settings: Regression| {
        let fit = settings.fit(&covariates, &response).unwrap();
        let [far, near] = [RegressionDesign::NON_CENTRAL, CENTRAL].map(|point| {
            let interval = fit.expectile(&point, level()).unwrap().interval().unwrap();
            (interval.upper() - interval.lower()) / fit.at(&point).unwrap().scale()
        });
        far / near
    };
    assert!(growth(Regression::new()) > 1.3);
    assert!(growth(Regression::new().model(Model::SingleIndex)) > 1.3);
    assert_relative(growth(Regression::paper()), 1.0, 1e-12);
}

#[test]
fn a_fit_is_rebuilt_to_the_last_bit_from_its_parameters() {
    let (covariates, response) = linear_sample(600, 6);
    let censored: Vec<f64> = response.iter().map(|y| y.max(1.0)).collect();
    for mode in [Regression::new(), Regression::paper()] {
        for model in [Model::Linear, Model::SingleIndex] {
            let plain = mode.clone().model(model);
            for (settings, response) in [
                (plain.clone().censored_at(1.0), &censored),
                (plain, &response),
            ] {
                let fit = settings.fit(&covariates, response).unwrap();
                let rebuilt = settings
                    .given(fit.parameters().unwrap().clone())
                    .fit(&covariates, response)
                    .unwrap();
                assert_eq!(
                    rebuilt.shortfall(&CENTRAL, level()).unwrap(),
                    fit.shortfall(&CENTRAL, level()).unwrap()
                );
            }
        }
    }
}

#[test]
fn nearest_neighbours_takes_the_nearest_rows() {
    let x: Vec<f64> = (0..500).map(f64::from).collect();
    let response: Vec<f64> = x.iter().map(|x| 1.0 + x).collect();
    let fit = NearestNeighbours::paper()
        .fit_at(&Matrix::from_columns(&[x]).unwrap(), &response, &[249.5])
        .unwrap();
    assert_eq!(summary::range(fit.sample().decreasing()), (201.0, 300.0));
    assert_eq!(fit.tail_size(), 20);
}
