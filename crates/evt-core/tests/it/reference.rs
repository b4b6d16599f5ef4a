//! The paper preset against R's evt0, ReIns and Expectrem; `computed_by` in the fixture has the versions.

use evt_core::{ExpectileForm, Extrapolation, SortedSample, Tail};
use serde_json::Value;

use crate::{MEASURES, assert_close, level};

const TOLERANCE: f64 = 1e-8;
const TAIL_SIZES: [usize; 3] = [50, 100, 200];

fn cases() -> [(Vec<f64>, Value); 2] {
    let expected: Value = serde_json::from_str(include_str!("../data/tail.json")).unwrap();
    let column = |index: usize| {
        let rows = include_str!("../data/tail.csv").lines().skip(1);
        rows.map(|row| row.split(',').nth(index).unwrap().parse().unwrap())
            .collect()
    };
    [
        (column(0), expected["symmetric"].clone()),
        (column(1), expected["positive"].clone()),
    ]
}

#[track_caller]
fn matches(key: &str, estimator: impl Fn(&[f64], usize) -> f64) {
    for (sample, expected) in cases() {
        for (index, k) in TAIL_SIZES.into_iter().enumerate() {
            assert_close(
                estimator(&sample, k),
                expected[key][index].as_f64().unwrap(),
                TOLERANCE,
            );
        }
    }
}

fn sorted(sample: &[f64]) -> SortedSample {
    SortedSample::new(sample).unwrap()
}

#[test]
fn tail_indices_match_r() {
    matches("hill", |y, k| sorted(y).hill(k).unwrap());
    matches("hill", |y, k| sorted(y).hill_path()[k - 1]);
    matches("moment", |y, k| sorted(y).moment(k).unwrap());
    matches("expectile_based_index", |y, k| {
        sorted(y).expectile_based_index(k).unwrap()
    });
    matches("reduced_bias_hill", |y, k| {
        sorted(y).reduced_bias_hill(k).unwrap()
    });
    matches("reduced_bias_hill", |y, k| {
        Tail::paper()
            .tail_size(k)
            .fit(y)
            .unwrap()
            .tail_index()
            .value()
    });
}

#[test]
fn second_order_parameters_match_r() {
    for (sample, expected) in cases() {
        let found = sorted(&sample).second_order().unwrap();
        assert_close(found.rho(), expected["rho"].as_f64().unwrap(), TOLERANCE);
        assert_close(found.b(), expected["b"].as_f64().unwrap(), TOLERANCE);
    }
}

#[test]
fn sample_expectiles_match_r() {
    matches("sample_expectile_at_1_minus_k_over_n", |y, k| {
        sorted(y).expectile(level(1.0 - k as f64 / y.len() as f64))
    });
}

#[test]
fn extrapolations_match_r() {
    for (suffix, extrapolation) in [
        ("", Extrapolation::Weissman),
        ("_reduced_bias", Extrapolation::ReducedBias),
    ] {
        let tail = Tail::paper().extrapolation(extrapolation);
        matches(&format!("quantile{suffix}"), |y, k| {
            tail.tail_size(k)
                .fit(y)
                .unwrap()
                .quantile(level(0.995))
                .unwrap()
                .value()
        });
        for (name, form) in [
            ("direct", ExpectileForm::Direct),
            ("indirect", ExpectileForm::Indirect),
        ] {
            matches(&format!("expectile_{name}{suffix}"), |y, k| {
                let fit = tail.expectile_form(form).tail_size(k).fit(y).unwrap();
                fit.expectile(level(0.995)).unwrap().value()
            });
        }
    }
}

#[test]
fn automatic_fits_do_not_drift() {
    let mut lines = Vec::new();
    for (sample, _) in cases() {
        for (name, tail) in [("paper", Tail::paper()), ("heavy", Tail::heavy())] {
            let fit = tail.fit(&sample).unwrap();
            lines.push(format!(
                "{name}: k = {}, index {:.4}",
                fit.tail_size(),
                fit.tail_index().value()
            ));
            for measure in MEASURES {
                let estimate = fit.estimate(measure, level(0.995)).unwrap();
                let interval = estimate.interval().unwrap();
                let (value, lower, upper) = (estimate.value(), interval.lower(), interval.upper());
                lines.push(format!(
                    "  {}: {value:.3} [{lower:.3}, {upper:.3}]",
                    measure.name()
                ));
            }
        }
    }
    insta::assert_snapshot!(lines.join("\n"));
}
