//! Faulty and degenerate tables get an error or a finite answer.

use std::{
    cell::Cell,
    sync::{Arc, atomic::AtomicBool},
};

use evt_core::{Error, Progress, WarningKind};
use flexreg::{Covariate, Flexible, FlexibleFit, Transform};
use proptest::{
    prelude::*,
    test_runner::{RngSeed, TestRunner},
};

use crate::{Table, level, noise};

#[test]
fn each_fault_is_named() {
    let Table {
        columns: [a, ..],
        response,
    } = Table::new(100, |_, chance| noise(chance) - 1.0);
    let message = |covariate, response| {
        Flexible::new()
            .fit(&[covariate], response)
            .unwrap_err()
            .to_string()
    };
    assert!(message(Covariate::number("a", &a[1..]), &response).contains("a has length 99"));
    assert!(message(Covariate::number("a", &a[..30]), &response[..30]).contains("too few rows"));
    assert!(message(Covariate::category("a", &a, 3), &response).contains("the code of a"));
    assert!(
        message(Covariate::category("a", &[0.0; 100], 900), &response).contains("pool the rare")
    );
    assert!(
        message(Covariate::number("a", &[f64::INFINITY; 100]), &response).contains("a holds inf")
    );
    let log = Flexible::new()
        .transform(Transform::Log)
        .fit(&[Covariate::number("a", &a)], &response);
    assert!(log.unwrap_err().to_string().contains("negative values"));
}

#[test]
fn a_point_is_checked_and_one_outside_the_data_is_flagged() {
    let fit = Table::new(500, |x, chance| 9.0 * x[0] + noise(chance)).fit();
    let warnings = |point: &[f64]| {
        fit.quantile(point, level(0.99))
            .map(|found| found.warnings().to_vec())
    };
    assert!(matches!(
        warnings(&[0.5]),
        Err(Error::LengthMismatch { .. })
    ));
    assert_eq!(warnings(&[0.5; 3]).unwrap(), []);
    assert_eq!(
        warnings(&[1.5, 0.5, 0.5]).unwrap()[0].kind(),
        WarningKind::OutsideRange
    );
}

#[test]
fn a_fit_can_be_cancelled() {
    let table = Table::new(500, |_, chance| noise(chance));
    let progress = Progress::default().cancelled_by(Arc::new(AtomicBool::new(true)));
    let fit = Flexible::new()
        .progress(progress)
        .fit(&table.covariates(), &table.response);
    assert_eq!(fit, Err(Error::Cancelled));
}

#[test]
fn an_exact_relation_is_followed() {
    let fit = Table::new(500, |x, _| 3.0 * x[0] - 1.0).fit();
    let found = fit.quantile(&[0.5; 3], level(0.9)).unwrap().value();
    assert!((found - 0.5).abs() < 1e-3, "{found}: {:?}", fit.effects());
}

#[test]
fn gaps_and_wild_values_never_give_nan_and_only_a_wild_response_is_refused() {
    let config = ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    };
    let rows = prop::collection::vec((0..6_usize, 0..4_u8, 0..7_usize, -1.0..1.0_f64), 60..260);
    let (cases, fitted) = ((rows, prop::sample::select(vec![0.0, 1.0])), Cell::new(0));
    let outcome = TestRunner::new(config).run(&cases, |(rows, blur)| {
        let numbers: Vec<f64> = rows
            .iter()
            .map(|row| [0.0, 1.0, 1.0, 1e300, f64::NAN, row.3][row.0])
            .collect();
        let codes: Vec<f64> = rows.iter().map(|row| row.1.into()).collect();
        let response: Vec<f64> = (rows.iter())
            .map(|row| [0.0, 0.0, 1.0, 2.0, 1e-9, 1e12, row.1.into()][row.2] + blur * row.3)
            .collect();
        let covariates = [
            Covariate::number("a", &numbers),
            Covariate::category("b", &codes, 5),
            Covariate::time("c", &numbers),
            Covariate::number("d", &[f64::NAN; 260][..rows.len()]),
        ];
        let value = |fit: FlexibleFit| fit.values(&[1.0, 4.0, 0.0, 7.0]).unwrap()(level(0.9));
        // Such a response often has no tail to fit, but the covariates are no reason to refuse.
        if let Ok(fit) = Flexible::new().fit(&covariates, &response) {
            prop_assert!(!value(fit).is_nan());
            fitted.set(fitted.get() + 1);
        }
        let sound: Vec<f64> = rows.iter().map(|row| noise(row.3.abs())).collect();
        prop_assert!(value(Flexible::new().fit(&covariates, &sound)?).is_finite());
        Ok(())
    });
    outcome.unwrap();
    assert!(fitted.get() > 0, "every wild response was refused");
}
