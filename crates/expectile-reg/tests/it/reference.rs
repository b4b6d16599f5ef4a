//! Values computed by other programs; each file's `computed_by` says which.

use expectile_reg::{ExpectileForm, Matrix, Regression, RegressionParameters, Series, Tail};
use serde_json::Value;

use crate::{CENTRAL, assert_near, assert_relative, level};

fn columns(csv: &str) -> Vec<Vec<f64>> {
    let parse = |line: &str| {
        line.split(',')
            .map(|cell| cell.parse().unwrap())
            .collect::<Vec<f64>>()
    };
    let rows = Matrix::from_rows(&csv.lines().skip(1).map(parse).collect::<Vec<_>>()).unwrap();
    (0..rows.column_count())
        .map(|column| rows.column(column))
        .collect()
}

fn series() -> (Vec<Vec<f64>>, impl Fn(&str, &str) -> f64) {
    let expected: Value = serde_json::from_str(include_str!("../data/series.json")).unwrap();
    (
        columns(include_str!("../data/series.csv")),
        move |model: &str, key: &str| expected[model][key].as_f64().unwrap(),
    )
}

#[test]
fn the_papers_linear_model_matches_numpy() {
    let expected: Value = serde_json::from_str(include_str!("../data/linear.json")).unwrap();
    let data = columns(include_str!("../data/linear.csv"));
    let covariates = Matrix::from_columns(&data[1..]).unwrap();
    for (form, key) in [
        (ExpectileForm::Direct, "expectile_direct_reduced_bias"),
        (ExpectileForm::Indirect, "expectile_indirect_reduced_bias"),
    ] {
        let settings = Regression::paper()
            .tail(Tail::paper().expectile_form(form))
            .tail_size(100);
        let fit = settings.fit(&covariates, &data[0]).unwrap();
        assert_relative(
            fit.expectile(&CENTRAL, level()).unwrap().value(),
            expected[key].as_f64().unwrap(),
            1e-8,
        );
        assert_relative(
            fit.tail().tail_index().value(),
            expected["tail_index"].as_f64().unwrap(),
            1e-8,
        );
        let Some(RegressionParameters::Linear { location, scale }) = fit.parameters() else {
            panic!("{fit:?}")
        };
        for (ours, key) in [
            (&location[..], "location_coefficients"),
            (&scale[1..], "theta"),
        ] {
            for (position, &value) in ours.iter().enumerate() {
                assert_relative(value, expected[key][position].as_f64().unwrap(), 1e-8);
            }
        }
    }
}

#[test]
fn garch_matches_arch() {
    let (data, expected) = series();
    for settings in [Series::paper(), Series::new()] {
        let fit = settings.garch(1, 1).fit(&data[0]).unwrap();
        assert_near(&fit.parameters().alpha, &[expected("garch", "alpha")], 0.01);
        assert_near(&fit.parameters().beta, &[expected("garch", "beta")], 0.01);
        assert_relative(
            fit.forecast().scale(),
            expected("garch", "next_sigma"),
            0.01,
        );
    }
}

#[test]
fn arma_matches_statsmodels() {
    let (data, expected) = series();
    let fit = Series::paper().arma(1, 1).fit(&data[1]).unwrap();
    let ours = [
        fit.parameters().ar[0],
        fit.parameters().ma[0],
        fit.forecast().location(),
    ];
    assert_near(
        &ours,
        &["ar", "ma", "next_mean"].map(|key| expected("arma", key)),
        0.01,
    );
}

#[test]
fn the_default_filters_do_not_drift() {
    let data = columns(include_str!("../data/linear.csv"));
    let covariates = Matrix::from_columns(&data[1..]).unwrap();
    let index = Regression::new().model(expectile_reg::Model::SingleIndex);
    let mut coefficients = Regression::new()
        .fit(&covariates, &data[0])
        .unwrap()
        .coefficients();
    coefficients.extend(index.fit(&covariates, &data[0]).unwrap().coefficients());
    coefficients.extend(
        Series::new()
            .arma(1, 0)
            .garch(1, 1)
            .fit(&series().0[0])
            .unwrap()
            .parameters()
            .coefficients(),
    );
    let lines: Vec<String> = coefficients
        .iter()
        .map(|(name, value)| format!("{name} {value:.3}"))
        .collect();
    insta::assert_snapshot!(lines.join("\n"));
}
