//! Closed forms of the multivariate Student law.

use portfolio::{History, Measure, Portfolio};
use serde_json::Value;

use crate::{assert_agrees, level, market, named, student};

const AMOUNTS: [f64; 3] = [0.8, 0.5, -0.3];

fn cases() -> Vec<Value> {
    let reference: Value = serde_json::from_str(include_str!("../data/portfolio.json")).unwrap();
    reference["cases"].as_array().unwrap().clone()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn totals_and_contributions_match_the_closed_forms() {
    let book = Portfolio::new()
        .fit(
            &market(History::of_losses(named(student(20_000)))),
            &AMOUNTS,
        )
        .unwrap();
    for case in cases() {
        let forecast = book.model().forecast(level(number(&case["level"])));
        for (measure, key) in [(Measure::Quantile, "var"), (Measure::Shortfall, "es")] {
            let (total, parts) = (
                forecast.total(measure).unwrap(),
                forecast.contributions(measure).unwrap(),
            );
            assert_agrees(&total, number(&case[key]));
            assert!(total.limits().unwrap()[1] < 1.25 * total.value());
            for (position, part) in parts.iter().enumerate() {
                assert_agrees(
                    part,
                    number(&case[format!("{key}_contributions")][position]),
                );
            }
            assert!(
                parts[2].limits().unwrap()[1] < 0.0,
                "the hedge is clearly one"
            );
        }
    }
}

#[test]
fn marginal_shortfalls_and_covars_match_the_closed_forms() {
    let mut columns = named(student(20_000));
    let book = History::of_losses(columns.clone())
        .unwrap()
        .book_losses(&AMOUNTS)
        .unwrap();
    columns.push(("book".into(), book));
    let fit = Portfolio::new()
        .fit_firms(&market(History::of_losses(columns)), &[0, 1, 2], 3)
        .unwrap();
    let case = &cases()[0];
    let (model, level) = (fit.model(), level(number(&case["level"])));
    let measures = [
        (
            model.shortfalls(level),
            fit.shortfall_paths(level),
            &case["asset_mes"],
        ),
        (
            model.covars(level),
            fit.covar_paths(level),
            &case["asset_given_portfolio"]["covar_beyond"],
        ),
    ];
    for (estimates, paths, truths) in measures {
        for (firm, (estimate, path)) in estimates.unwrap().iter().zip(paths.unwrap()).enumerate() {
            assert_agrees(estimate, number(&truths[firm]));
            assert!((path[20_000] / estimate.value() - 1.0).abs() < 1e-3);
        }
    }
}

#[test]
fn a_shock_moves_the_others_by_their_regression_on_it() {
    let market = market(History::of_losses(named(student(20_000))));
    let book = Portfolio::new().fit(&market, &AMOUNTS).unwrap();
    // The book's covariance with the first column is 1.56, and that column's variance 2.25.
    assert_agrees(
        &book.stress(&market, &[(0, -5.0)]).unwrap(),
        -0.041 + 1.56 / 2.25 * 5.05,
    );
    let all = book
        .stress(&market, &[(0, -1.0), (1, -2.0), (2, 1.0)])
        .unwrap();
    assert!((all.value() - 2.1).abs() < 1e-9);
}
