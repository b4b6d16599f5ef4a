//! Limits and deductibles.

use evt_core::Error;
use flexreg::Flexible;

use crate::{Table, Truth, assert_near, noise};

const TRUTH: Truth = |x, chance| (1.5 * x[0]).exp() * noise(chance);

#[test]
fn estimates_are_of_the_loss_before_its_limit() {
    let table = Table::new(8_000, TRUTH);
    let limits = vec![12.0; 8_000];
    let claims: Vec<f64> = table.response.iter().map(|loss| loss.min(12.0)).collect();
    let fit = Flexible::new().fit_claims(&table.covariates(), &claims, Some(&limits), None);
    // The truth is 29.
    assert_near(&fit.unwrap(), &[0.9; 3], TRUTH([0.9; 3], 0.01));
}

#[test]
fn a_deductible_that_follows_a_covariate_is_not_taken_for_its_effect() {
    let mut table = Table::new(12_000, TRUTH);
    let deductible = |b: f64| if b > 0.5 { 3.0 } else { 0.0 };
    let seen: Vec<bool> = (0..12_000)
        .map(|row| table.response[row] > deductible(table.columns[1][row]))
        .collect();
    for column in table.columns.iter_mut().chain([&mut table.response]) {
        let mut seen = seen.iter();
        column.retain(|_| seen.next() == Some(&true));
    }
    let deductibles: Vec<f64> = table.columns[1].iter().map(|&b| deductible(b)).collect();
    let fit = Flexible::new().fit_claims(
        &table.covariates(),
        &table.response,
        None,
        Some(&deductibles),
    );
    let fit = fit.unwrap();
    assert!(fit.uses(0) && !fit.uses(1), "{:?}", fit.effects());
    assert_near(&fit, &[0.2, 0.9, 0.5], TRUTH([0.2; 3], 0.01));
}

#[test]
fn a_claim_above_its_limit_is_refused() {
    let table = Table::new(200, TRUTH);
    let fit = Flexible::new().fit_claims(
        &table.covariates(),
        &table.response,
        Some(&[1.0; 200]),
        None,
    );
    assert!(matches!(fit, Err(Error::OutOfRange { .. })));
}
