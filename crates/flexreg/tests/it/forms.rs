//! Each kind of effect is found, and nothing else.

use std::f64::consts::TAU;

use evt_core::random::Stream;
use flexreg::{Covariate, Flexible, FlexibleFit, Transform};

use crate::{Table, Truth, assert_near, level, noise};

fn recovered(truth: Truth, points: &[[f64; 3]]) -> FlexibleFit {
    let fit = Table::new(5_000, truth).fit();
    points
        .iter()
        .for_each(|point| assert_near(&fit, point, truth(*point, 0.01)));
    fit
}

#[test]
fn no_effect_gives_no_term() {
    let fit = recovered(|_, chance| noise(chance), &[[0.1; 3], [0.9; 3]]);
    assert_eq!(fit.effects(), []);
}

#[test]
fn a_step_is_sharp() {
    let truth: Truth = |x, chance| noise(chance) * if x[1] > 0.3 { 3.0 } else { 1.0 };
    let fit = recovered(truth, &[[0.5, 0.28, 0.5], [0.5, 0.32, 0.5]]);
    assert_eq!([0, 1, 2].map(|at| fit.uses(at)), [false, true, false]);
}

#[test]
fn an_interaction_with_no_main_effect_is_found() {
    let truth: Truth = |x, chance| noise(chance) * (5.0 * (x[0] - 0.5) * (x[2] - 0.5)).exp();
    recovered(truth, &[[0.1, 0.5, 0.1], [0.1, 0.5, 0.9]]);
}

#[test]
fn effects_that_add_keep_the_response_and_those_that_multiply_take_its_logarithm() {
    let points = [[0.25, 0.2, 0.5], [0.75, 0.8, 0.5]];
    let added = recovered(
        |x, p| 9.0 + 8.0 * (TAU * x[0]).sin() + 9.0 * x[1] + noise(p),
        &points,
    );
    let multiplied = recovered(|x, p| ((TAU * x[0]).sin() + x[1]).exp() * noise(p), &points);
    assert_eq!(
        [added.transform(), multiplied.transform()],
        [Transform::Identity, Transform::Log]
    );
}

#[test]
fn a_tail_that_differs_where_the_body_does_not_is_found() {
    // Beyond the 80% quantile the excesses are three times as large in one half.
    let truth: Truth = |x, chance| {
        let (threshold, stretch) = (noise(0.2), if x[0] > 0.5 { 3.0 } else { 1.0 });
        noise(chance).min(threshold) + stretch * (noise(chance) - threshold).max(0.0)
    };
    let fit = Table::new(10_000, truth).fit();
    let at = |a: f64| fit.quantile(&[a, 0.5, 0.5], level(0.99)).unwrap().value();
    let exact = truth([0.8; 3], 0.01) / truth([0.2; 3], 0.01);
    assert!(
        (at(0.8) / at(0.2) / exact - 1.0).abs() < 0.25,
        "{} {exact}",
        at(0.8) / at(0.2)
    );
}

#[test]
fn a_response_that_is_mostly_zero_has_its_own_chance_of_not_being() {
    let truth: Truth = |x, chance| noise((chance / (0.05 + 0.5 * x[0])).min(1.0));
    let fit = Table::new(20_000, truth).fit();
    for point in [[0.2, 0.5, 0.5], [0.9, 0.5, 0.5]] {
        assert_near(&fit, &point, truth(point, 0.01));
    }
    assert_eq!(
        fit.quantile(&[0.1, 0.5, 0.5], level(0.7)).unwrap().value(),
        0.0
    );
}

#[test]
fn levels_seasons_and_missing_values_each_have_their_effect() {
    const DAY: f64 = 86_400.0;
    let size = |[level, date, age]: [f64; 3]| {
        let season = (TAU * date / (365.2425 * DAY)).cos();
        [1.0, 3.0, 0.5][level as usize]
            * (0.6 * season).exp()
            * if age.is_nan() { 2.0 } else { 1.0 }
    };
    let mut stream = Stream::new(1, 0);
    let mut row = |day: u32| {
        let age = Some(stream.uniform()).filter(|_| !day.is_multiple_of(5));
        let row = [
            stream.index(3) as f64,
            f64::from(day) * DAY,
            age.unwrap_or(f64::NAN),
        ];
        (row, size(row) * noise(stream.uniform()))
    };
    let (rows, response): (Vec<[f64; 3]>, Vec<f64>) = (0..6_000).map(&mut row).unzip();
    let [levels, dates, ages] =
        [0, 1, 2].map(|at| rows.iter().map(|row| row[at]).collect::<Vec<_>>());
    let covariates = [
        Covariate::category("region", &levels, 3),
        Covariate::time("date", &dates),
        Covariate::number("age", &ages),
    ];
    let fit = Flexible::new()
        .series(true)
        .fit(&covariates, &response)
        .unwrap();
    for point in [[1.0, 365.0 * DAY, 0.5], [2.0, 550.0 * DAY, f64::NAN]] {
        assert_near(&fit, &point, size(point) * noise(0.01));
    }
    let at = |region: f64| {
        fit.quantile(&[region, 0.0, 0.5], level(0.99))
            .unwrap()
            .value()
    };
    assert!(at(2.0) < at(f64::NAN) && at(f64::NAN) < at(1.0));
}
