//! What real tables hold: rare levels, skewed covariates, outliers, copies and trends.

use std::f64::consts::TAU;

use evt_core::random::Stream;
use risk::{Covariates, Estimate, Law, Level, Measure, Observations, Risk, RiskFit, WarningKind};

use crate::DAY;

/// The 99% quantile of [`noise`].
const QUANTILE: f64 = 3.2;

fn noise(stream: &mut Stream) -> f64 {
    (0.5 * stream.normal()).exp()
}

fn fit(covariates: Covariates, response: Vec<f64>) -> RiskFit {
    Risk::new()
        .fit(covariates, Observations::new(response).unwrap())
        .unwrap()
}

fn quantile(fit: &RiskFit, point: &[f64]) -> Estimate {
    let law = fit.model().law(point).unwrap();
    law.estimate(Measure::Quantile, Level::new(0.99).unwrap())
        .unwrap()
}

fn at_level(fit: &RiskFit, label: &str) -> Estimate {
    quantile(fit, &[fit.model().schema().covariates()[0].code(label)])
}

/// Claims in proportion to lognormal sums insured.
fn proportional(rows: usize) -> (Vec<f64>, Vec<f64>) {
    let mut stream = Stream::new(1, 0);
    let mut row = |_| {
        let insured = stream.normal().exp();
        (insured, insured * noise(&mut stream))
    };
    (0..rows).map(&mut row).unzip()
}

#[test]
fn each_of_a_thousand_levels_gets_its_own_estimate() {
    let mut stream = Stream::new(1, 0);
    let sizes = Vec::from_iter((0..1_000).map(|_| (0.7 * stream.normal()).exp()));
    let levels = Vec::from_iter((0..8_000).map(|_| stream.index(sizes.len())));
    let claims = levels
        .iter()
        .map(|&level| sizes[level] * noise(&mut stream))
        .collect();
    let labels = Vec::from_iter(levels.iter().map(usize::to_string));
    let fit = fit(
        Covariates::new().category("district", &labels).unwrap(),
        claims,
    );

    let (mut squares, mut covered) = (0.0, 0);
    for (level, size) in sizes.iter().enumerate() {
        let found = at_level(&fit, &level.to_string());
        squares += (found.value() / size / QUANTILE).ln().powi(2);
        covered += usize::from(found.interval().unwrap().contains(size * QUANTILE));
    }
    // Eight rows know a level to 0.18, and one estimate for all would be off by 0.7.
    assert!((squares / 1_000.0).sqrt() < 0.25, "{squares}");
    assert!((900..=995).contains(&covered), "{covered}");
}

#[test]
fn five_huge_losses_are_not_folded_into_the_commonest_level() {
    let mut stream = Stream::new(1, 0);
    let uses =
        Vec::from_iter((0..2_000).map(|row| if row % 400 == 7 { "refinery" } else { "house" }));
    let claims = uses
        .iter()
        .map(|&one| if one == "house" { 1.0 } else { 70.0 } * noise(&mut stream));
    // Some rows have a deductible, too small to hide anything, and the others have none.
    let deductibles = [0.01, f64::NEG_INFINITY].repeat(1_000);
    let claims = Observations::new(claims.collect()).unwrap();
    let covariates = Covariates::new().category("use", &uses).unwrap();
    let fit = Risk::new()
        .fit(covariates, claims.deductibles(&deductibles).unwrap())
        .unwrap();
    assert!(
        at_level(&fit, "refinery")
            .interval()
            .unwrap()
            .contains(70.0 * QUANTILE)
    );
    assert!((at_level(&fit, "house").value() / QUANTILE - 1.0).abs() < 0.15);
}

#[test]
fn a_claim_in_proportion_to_the_sum_insured_extends_beyond_the_data() {
    let (insured, claims) = proportional(2_000);
    // A line runs on for one more range of its covariate.
    let beyond = 2.0 * evt_core::summary::range(&insured).1;
    let found = quantile(
        &fit(Covariates::new().number("insured", insured), claims),
        &[beyond],
    );
    assert!(
        (found.value() / beyond / QUANTILE).ln().abs() < 0.2,
        "{found:?}"
    );
    assert!(found.interval().unwrap().lower() > 0.0);
    assert_eq!(found.warnings()[0].kind(), WarningKind::OutsideRange);
}

#[test]
fn a_skewed_covariate_of_the_scale_does_not_run_away() {
    let mut stream = Stream::new(1, 0);
    let wind = Vec::from_iter((0..2_000).map(|_| stream.exponential()));
    let dust = wind
        .iter()
        .map(|wind| ((0.3 + 0.1 * wind.min(3.0)) * stream.normal()).exp());
    let dust = Vec::from_iter(dust);
    let largest = evt_core::summary::range(&dust).1;
    let fit = fit(Covariates::new().number("wind", wind), dust);
    assert!(quantile(&fit, &[20.0]).value() < 2.0 * largest);
}

#[test]
fn one_outlier_does_not_widen_every_interval() {
    let width = |factor: f64| {
        let (insured, mut claims) = proportional(2_000);
        claims[7] *= factor;
        let interval = quantile(
            &fit(Covariates::new().number("insured", insured), claims),
            &[1.0],
        )
        .interval()
        .unwrap();
        interval.upper() - interval.lower()
    };
    let (clean, spoilt) = (width(1.0), width(1_000.0));
    assert!(spoilt < 2.0 * clean, "{clean} and {spoilt}");
}

#[test]
fn trees_take_weight_where_many_covariates_act_together_and_are_saved() {
    let mut stream = Stream::new(1, 0);
    let columns: [Vec<f64>; 5] =
        std::array::from_fn(|_| (0..3_000).map(|_| stream.uniform()).collect());
    let size = |row: usize| {
        let is_high = |at: usize| columns[at][row] > 0.3;
        let corner = |first: usize| {
            f64::from((first..first + 4).all(|at| is_high(at) == (first == 0 || at != 2)))
        };
        1.0 + 9.0 * corner(0) + 4.0 * corner(1)
    };
    let response = (0..3_000)
        .map(|row| size(row) * noise(&mut stream))
        .collect();
    let add = |all: Covariates, (at, column): (usize, &Vec<f64>)| {
        all.number(&at.to_string(), column.clone())
    };
    let fit = fit(
        columns.iter().enumerate().fold(Covariates::new(), add),
        response,
    );
    let trees = fit.ranking.iter().find(|one| one.name == "trees").unwrap();
    assert!(trees.weight > 0.2, "{:?}", fit.ranking);
    let found = quantile(&fit, &[0.7; 5]);
    assert!(
        found.interval().unwrap().contains(10.0 * QUANTILE),
        "{found:?}"
    );

    // A quantile by itself is that of the whole curve.
    let (curve, level) = (
        fit.model().curve(&[0.7; 5]).unwrap(),
        Level::new(0.99).unwrap(),
    );
    assert_eq!(curve.estimate(Measure::Quantile, level).unwrap(), found);
    #[cfg(feature = "serde")]
    {
        let text = serde_json::to_string(fit.model()).unwrap();
        let saved: risk::RiskModel = serde_json::from_str(&text).unwrap();
        assert_eq!(
            saved
                .law(&[0.7; 5])
                .unwrap()
                .estimate(Measure::Quantile, level)
                .unwrap(),
            found
        );
    }
}

#[test]
fn a_small_trend_is_found_among_noisy_days_in_any_order() {
    let (mut stream, mut weather) = (Stream::new(1, 0), 0.0);
    let mut days = Vec::from_iter((0..10_957).map(|day| {
        weather = 0.7 * weather + 2.1 * stream.normal();
        let day = f64::from(day);
        (
            day * DAY,
            8.0 * (TAU * day / 365.25).sin() + 1.2 * day / 10_957.0 + weather,
        )
    }));
    stream.shuffle(&mut days);
    let (dates, heat): (Vec<_>, Vec<_>) = days.into_iter().unzip();
    let fit = fit(Covariates::new().time("date", dates), heat);
    let [first, last] = [0.25, 29.25].map(|year| quantile(&fit, &[year * 365.25 * DAY]).value());
    // The rise is 1.16, with a standard error of a quarter.
    assert!(
        fit.is_series && (0.6..1.7).contains(&(last - first)),
        "{first} to {last}"
    );
}

#[test]
fn a_copy_of_the_response_and_an_empty_covariate_are_named() {
    let (insured, claims) = proportional(500);
    let with_tax = claims.iter().map(|claim| (120.0 * claim).round()).collect();
    let fit = fit(
        Covariates::new()
            .number("insured", insured)
            .number("gross", with_tax),
        claims,
    );
    let leaks = Vec::from_iter(
        fit.warnings
            .iter()
            .filter(|one| one.kind() == WarningKind::Leak),
    );
    assert!(matches!(leaks[..], [only] if only.message().starts_with("gross")));
    let found = quantile(&fit, &[f64::NAN, 100.0]);
    assert!(
        matches!(found.warnings(), [only] if only.kind() == WarningKind::EmptyCovariate && only.message().contains("insured"))
    );
}
