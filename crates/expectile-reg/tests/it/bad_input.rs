//! Bad input gets an error that names it, and awkward input never panics or gives NaN.

use evt_core::random::Stream;
use expectile_reg::{
    Backtest, Error, Matrix, Model, Regression, RegressionParameters, Result, Series,
    SeriesParameters, WarningKind,
};

use crate::{CENTRAL, garch_sample, level, linear_sample, warns};

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

#[test]
fn constant_and_collinear_covariates_are_named() {
    let (covariates, response) = linear_sample(200, 1);
    let (age, income) = (covariates.column(0), covariates.column(1));
    let fit = |third: Vec<f64>| {
        let columns = Matrix::from_columns(&[&age, &income, &third]).unwrap();
        Regression::new().fit(
            &columns.with_names(["age", "income", "extra"]).unwrap(),
            &response,
        )
    };
    assert_refused(fit(vec![0.1; 200]), "covariate extra is constant");
    assert_refused(
        fit(age
            .iter()
            .zip(&income)
            .map(|(a, b)| 5.0 + a - 1e3 * b)
            .collect()),
        "covariate extra is a linear",
    );
    assert_refused(
        fit(response.iter().map(|y| 2.0 * y).collect()),
        "determine the response exactly",
    );
}

#[test]
fn a_far_point_is_flagged_and_a_negative_scale_gives_no_number() {
    let (covariates, response) = linear_sample(1_000, 2);
    for settings in [Regression::new(), Regression::paper()] {
        let fit = settings.fit(&covariates, &response).unwrap();
        assert!(!warns(
            fit.expectile(&CENTRAL, level()).unwrap().warnings(),
            WarningKind::OutsideRange
        ));
        assert!(warns(
            fit.expectile(&[0.5, 1.5, 0.5, 0.5], level())
                .unwrap()
                .warnings(),
            WarningKind::OutsideRange
        ));
        assert!(matches!(
            fit.expectile(&[-2.0; 4], level()),
            Err(Error::ScaleNotPositive { .. })
        ));
        assert_refused(fit.expectile(&[0.5; 3], level()), "length 4");
        assert_refused(fit.expectile(&[f64::NAN; 4], level()), "NaN");
    }
    let kernel = Regression::paper()
        .model(Model::SingleIndex)
        .fit(&covariates, &response)
        .unwrap();
    assert_refused(
        kernel.expectile(&[9.0; 4], level()),
        "no row lies within a bandwidth",
    );
}

#[test]
fn regression_settings_are_checked() {
    let (covariates, mut response) = linear_sample(200, 3);
    let index = Regression::paper().model(Model::SingleIndex);
    let given = RegressionParameters::Linear {
        location: vec![0.0; 5],
        scale: vec![1.0],
    };
    for (settings, words) in [
        (
            Regression::new().bandwidth(0.3),
            "belongs to the single-index model",
        ),
        (
            Regression::new().model(Model::SingleIndex).truncation(9.0),
            "belongs to the paper's",
        ),
        (index.clone().bandwidth(-1.0), "a positive number"),
        (index.clone().bandwidth(1e-300), "wide enough"),
        (index.direction(&[0.0; 4]), "no length"),
        (
            Regression::new().censored_at(3.0),
            "no larger than the smallest response",
        ),
        (Regression::new().given(given), "scale coefficients"),
    ] {
        assert_refused(settings.fit(&covariates, &response), words);
    }
    assert_refused(
        Regression::new().fit(&covariates, &response[1..]),
        "length 200",
    );
    response[17] = f64::NAN;
    assert_refused(Regression::new().fit(&covariates, &response), "index 17");
}

#[test]
fn series_settings_are_checked() {
    let series = garch_sample(200, 1);
    let mut not_invertible = SeriesParameters::default();
    not_invertible.ma = vec![1.5];
    assert_refused(
        Series::new().given(not_invertible).fit(&series),
        "not invertible",
    );
    assert_refused(
        Series::new().garch(0, 1).fit(&series),
        "lagged squared errors",
    );
    assert_refused(
        Series::new().arma(usize::MAX, 1).fit(&series),
        "too few rows",
    );
    assert_refused(Series::new().burn_in(190).fit(&series), "too few rows");
    assert_refused(Series::new().garch(1, 1).fit(&[0.0; 200]), "constant");
    assert_refused(
        Series::new().fit(&series).unwrap().forecasts(&[f64::NAN]),
        "NaN",
    );
    assert_refused(
        Backtest::new(Series::new(), 200).run(&series, &[]),
        "the window is 200",
    );
    assert_refused(
        Backtest::new(Series::new(), 100)
            .refit_every(0)
            .run(&series, &[]),
        "between refits",
    );
}

/// Ties, zeros, a step, a trend, one huge value, and sizes at the ends of the floating-point range.
fn awkward_columns(count: usize, stream: &mut Stream) -> Vec<Vec<f64>> {
    let shapes: [fn(f64, f64) -> f64; 10] = [
        |_, e| e,
        |_, e| e.signum(),
        |_, e| (e - 1.5).max(0.0),
        |t, _| t,
        |t, _| f64::from(t == 3.0),
        |t, e| if t == 9.0 { 1e12 } else { e },
        |t, e| if t < 80.0 { 0.0 } else { e },
        |_, e| (8.0 * e).exp(),
        |_, e| 1e200 * e,
        |_, e| 1e-200 * e,
    ];
    shapes
        .iter()
        .map(|shape| {
            (0..count)
                .map(|t| shape(t as f64, stream.normal()))
                .collect()
        })
        .collect()
}

#[test]
fn awkward_series_give_finite_numbers_or_an_error() {
    let responses = awkward_columns(120, &mut Stream::new(1, 0));
    for mode in [Series::new(), Series::paper()] {
        for settings in [
            mode.clone().arma(2, 2),
            mode.clone().garch(2, 2),
            mode.arma(1, 1).garch(1, 1),
        ] {
            let mut answered = 0;
            for fit in responses.iter().flat_map(|response| settings.fit(response)) {
                assert!(
                    fit.path()
                        .all(|at| at.location().is_finite() && at.scale() > 0.0)
                );
                answered += usize::from(fit.quantile(level()).is_ok());
            }
            assert!(answered >= 3, "only {answered} answers from {settings:?}");
        }
    }
}

#[test]
fn awkward_regressions_give_finite_numbers_or_an_error() {
    let mut stream = Stream::new(1, 0);
    let (responses, columns) = (
        awkward_columns(120, &mut stream),
        awkward_columns(120, &mut stream),
    );
    // For each mode and model.
    let mut answered = [[0; 2]; 3];
    for response in &responses {
        let floor = evt_core::summary::range(response).0;
        let modes = [
            Regression::new(),
            Regression::paper(),
            Regression::new().censored_at(floor),
        ];
        for column in &columns[1..] {
            let covariates = Matrix::from_columns(&[&columns[0], column]).unwrap();
            for (mode, counts) in modes.iter().zip(&mut answered) {
                for (model, count) in [Model::Linear, Model::SingleIndex].into_iter().zip(counts) {
                    let Ok(fit) = mode.clone().model(model).fit(&covariates, response) else {
                        continue;
                    };
                    let values = [fit.locations(), fit.scales(), fit.residuals()].concat();
                    assert!(values.iter().all(|v| v.is_finite()));
                    *count += usize::from(fit.quantile(covariates.row(0), level()).is_ok());
                }
            }
        }
    }
    let counts = answered.as_flattened();
    assert!(counts.iter().all(|&count| count >= 10), "{answered:?}");
    assert!(counts.iter().sum::<usize>() > 150, "{answered:?}");
}

#[test]
fn a_cancelled_regression_or_bootstrap_stops() {
    use expectile_reg::{Bootstrap, Error, Measure, Model, Progress};
    let progress = Progress::default().cancelled_by(std::sync::Arc::new(true.into()));
    let (x, y) = crate::linear_sample(300, 1);
    for preset in [Regression::new(), Regression::paper()] {
        for model in [Model::Linear, Model::SingleIndex] {
            let settings = preset.clone().model(model).progress(progress.clone());
            assert_eq!(settings.fit(&x, &y).unwrap_err(), Error::Cancelled);
        }
    }
    let targets = [(Measure::Quantile, crate::level())];
    let bootstrap = Bootstrap::pareto_tail().progress(progress);
    let outcome = bootstrap.regression(&Regression::new(), &x, &y, &x, &targets);
    assert_eq!(outcome.unwrap_err(), Error::Cancelled);
}
