//! The bootstraps.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use evt_core::summary;
use expectile_reg::{
    Bootstrap, Error, Estimate, IntervalForm, Level, LocationScale, Matrix, Measure, Model,
    Progress, Regression, Series, Surface, WarningKind,
};

use crate::{CENTRAL, assert_relative, garch_sample, level, linear_sample, warns};

fn length(estimate: &Estimate) -> f64 {
    estimate
        .interval()
        .map(|interval| interval.upper() - interval.lower())
        .unwrap()
}

#[test]
fn the_gaussian_intervals_follow_the_papers_formulas() {
    let (covariates, response) = linear_sample(1_000, 1);
    let fit = Regression::paper()
        .tail_size(100)
        .fit(&covariates, &response)
        .unwrap();
    let (risk, place) = (
        fit.risk(Measure::Expectile, level()).unwrap(),
        fit.at(&CENTRAL).unwrap(),
    );
    let factor = (1.959_964 * fit.tail().tail_index().value() * 20_f64.ln() / 10.0).exp();
    let second = risk.at(place).unwrap();
    let expected = place.location() + place.scale() * risk.noise().value() * factor;
    assert_relative(second.interval().unwrap().upper(), expected, 1e-7);
    let first = risk
        .interval_form(IntervalForm::Proportional)
        .at(place)
        .unwrap();
    assert_relative(
        first.interval().unwrap().lower(),
        second.value() / factor,
        1e-7,
    );
}

#[test]
fn every_scheme_gives_the_textbook_interval_for_a_mean() {
    // The expectile at one half is the mean.
    let (series, half) = (garch_sample(500, 1), Level::new(0.5).unwrap());
    let textbook = 2.0 * 1.96 * summary::standard_deviation(&series) / 500_f64.sqrt();
    for scheme in [
        Bootstrap::pareto_tail(),
        Bootstrap::wild_normal(),
        Bootstrap::wild_rademacher(),
    ] {
        let estimates = scheme
            .samples(2_000)
            .series(&Series::paper(), &series, &[(Measure::Expectile, half)])
            .unwrap();
        assert_relative(length(&estimates[0]), textbook, 0.08);
    }
}

#[test]
fn results_depend_on_the_seed_and_not_on_the_threads() {
    let (covariates, response) = linear_sample(500, 2);
    let points = Matrix::from_rows(&[CENTRAL, [0.7; 4]]).unwrap();
    let targets = [(Measure::Expectile, level()), (Measure::Quantile, level())];
    for settings in [Regression::paper(), Regression::new()] {
        let settings = settings.model(Model::SingleIndex);
        let run = |threads: usize, seed: u64| {
            let bootstrap = Bootstrap::pareto_tail().samples(40).seed(seed);
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            pool.install(|| {
                bootstrap
                    .regression(&settings, &covariates, &response, &points, &targets)
                    .unwrap()
            })
        };
        let estimates = run(1, 1);
        assert_eq!(estimates, run(3, 1));
        assert_ne!(estimates, run(1, 2));
        let fit = settings.fit(&covariates, &response).unwrap();
        assert_eq!(
            estimates[1][0].value(),
            fit.expectile(points.row(1), level()).unwrap().value()
        );
        assert!(
            estimates
                .concat()
                .iter()
                .all(|e| e.interval().unwrap().contains(e.value()))
        );
    }
}

#[test]
fn a_series_interval_is_for_the_observed_past() {
    let mut series = garch_sample(1_000, 3);
    series.push(8.0);
    let (settings, done) = (Series::paper().garch(1, 1), Arc::new(AtomicUsize::new(0)));
    let counter = Arc::clone(&done);
    let progress = Progress::new(move |_, _| _ = counter.fetch_add(1, Ordering::Relaxed));
    let bootstrap = Bootstrap::pareto_tail().samples(100).progress(progress);
    let estimate = bootstrap
        .series(&settings, &series, &[(Measure::Quantile, level())])
        .unwrap()
        .remove(0);
    let calm = settings
        .fit(&series[..1_000])
        .unwrap()
        .quantile(level())
        .unwrap();
    assert!(estimate.interval().unwrap().lower() > 1.5 * calm.value());
    assert_eq!(done.load(Ordering::Relaxed), 100);
}

#[test]
fn failed_refits_are_counted_and_never_lose_the_estimate() {
    let (covariates, response) = linear_sample(300, 4);
    let run = |one_in: usize| {
        let calls = AtomicUsize::new(0);
        let filter = move |_: &Matrix, _: &[f64]| match calls.fetch_add(1, Ordering::Relaxed) {
            call if call > 0 && call % one_in == 0 => Err(Error::unsuitable("no", "none")),
            _ => Ok(Box::new(|_: &[f64]| LocationScale::new(3.0, 2.0)) as Surface),
        };
        let (settings, points) = (
            Regression::paper().filter(filter),
            Matrix::from_rows(&[CENTRAL]).unwrap(),
        );
        let bootstrap = Bootstrap::pareto_tail().samples(50);
        bootstrap
            .regression(
                &settings,
                &covariates,
                &response,
                &points,
                &[(Measure::Quantile, level())],
            )
            .unwrap()[0][0]
            .clone()
    };
    let (some, all) = (run(10), run(1));
    assert!(some.interval().is_some() && warns(some.warnings(), WarningKind::FailedRefits));
    assert!(all.interval().is_none() && warns(all.warnings(), WarningKind::NoInterval));
    assert_eq!(some.value(), all.value());
}
