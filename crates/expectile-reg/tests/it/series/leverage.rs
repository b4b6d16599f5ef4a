//! The GJR model, Student's likelihood, and the coefficients' standard errors.

use evt_core::summary;
use expectile_reg::{Likelihood, Series, SeriesParameters};
use serde_json::Value;

use super::{index_losses, model, simulate, values};
use crate::{assert_near, assert_relative};

/// The daily losses of the S&P 500 in percent, if the prices are at hand.
fn sp500() -> Option<Vec<f64>> {
    let path = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../../shared/data/us_stocks_sp500_vix.csv"
    );
    let text = std::fs::read_to_string(path).ok()?;
    let price = |line: &str| line.rsplit(',').nth(1).unwrap().parse().unwrap();
    let prices: Vec<f64> = text.lines().skip(1).map(price).collect();
    Some(
        prices
            .windows(2)
            .map(|pair| 100.0 * (pair[0] / pair[1]).ln())
            .collect(),
    )
}

#[test]
fn fits_forecasts_and_standard_errors_match_arch_on_the_sp500() {
    let Some(all) = sp500() else { return };
    let reference: Value =
        serde_json::from_str(include_str!("../../data/volatility.json")).unwrap();
    for case in reference["fits"].as_array().unwrap() {
        let losses = &all[all.len() - case["n"].as_u64().unwrap() as usize..];
        let theirs = |name: &str| case["parameters"][name].as_f64();
        let mut settings = Series::new().garch(1, 1).intercept(false);
        if case["model"] == "gjr" {
            settings = settings.gjr();
        }
        if case["innovations"] == "t" {
            settings = settings.likelihood(Likelihood::Student);
        }

        let mut given = SeriesParameters::default();
        (given.omega, given.gamma) = (theirs("omega").unwrap(), theirs("gamma"));
        (given.alpha, given.beta) = (
            vec![theirs("alpha").unwrap()],
            vec![theirs("beta").unwrap()],
        );
        let scale = settings
            .clone()
            .given(given)
            .fit(losses)
            .unwrap()
            .forecast()
            .scale();
        assert_relative(scale * scale, case["next_variance"].as_f64().unwrap(), 1e-8);

        let fit = settings.fit(losses).unwrap();
        let coefficients = fit
            .parameters()
            .coefficients()
            .into_iter()
            .zip(fit.standard_errors());
        for ((name, value), error) in coefficients.skip(1) {
            let name = name.trim_end_matches('1');
            let expected = theirs(name).unwrap();
            assert_near(
                &[value],
                &[expected],
                if name == "nu" { 0.01 * expected } else { 1e-3 },
            );
            // Theirs come from coarser numerical derivatives.
            assert_relative(
                error.unwrap(),
                case["robust_se"][name].as_f64().unwrap(),
                0.02,
            );
        }
    }
}

#[test]
fn every_likelihood_recovers_the_leverage_effect() {
    let losses = index_losses(40_000, 1);
    for likelihood in [
        Likelihood::Gaussian,
        Likelihood::Laplace,
        Likelihood::Student,
    ] {
        let fit = Series::new()
            .gjr()
            .likelihood(likelihood)
            .fit(&losses)
            .unwrap();
        let truths = [0.0, 0.03, 0.02, 0.89, 0.12, 7.0];
        for ((found, error), truth) in values(fit.parameters())
            .into_iter()
            .zip(fit.standard_errors())
            .zip(truths)
        {
            assert!(
                (found - truth).abs() < 3.5 * error.unwrap(),
                "{found} for {truth}"
            );
            assert!(error.unwrap() < 0.01_f64.max(0.05 * truth));
        }
    }
}

#[test]
fn negated_losses_swap_the_two_reactions() {
    let losses = index_losses(3_000, 2);
    let gains: Vec<f64> = losses.iter().map(|loss| -loss).collect();
    let [a, b] = [losses, gains].map(|series| Series::new().gjr().fit(&series).unwrap());
    let reactions = |p: &SeriesParameters| [p.alpha[0], p.alpha[0] + p.gamma.unwrap()];
    let [to_gains, to_losses] = reactions(b.parameters());
    assert_near(&reactions(a.parameters()), &[to_losses, to_gains], 1e-4);
    assert_relative(a.forecast().scale(), b.forecast().scale(), 1e-4);
}

#[test]
fn standard_errors_of_a_mean_and_an_autoregression_are_the_textbook_ones() {
    let series = simulate(&model(&[0.5], &[], &[], &[]), 20_000);
    let errors = Series::new().fit(&series).unwrap().standard_errors();
    assert_relative(
        errors[0].unwrap(),
        summary::standard_deviation(&series) / 20_000_f64.sqrt(),
        1e-3,
    );
    let errors = Series::new()
        .arma(1, 0)
        .fit(&series)
        .unwrap()
        .standard_errors();
    assert_relative(errors[1].unwrap(), (0.75_f64 / 20_000.0).sqrt(), 0.05);
}

#[test]
fn standard_errors_scale_with_the_data_and_skip_what_is_fixed() {
    let losses = index_losses(1_500, 4);
    let small: Vec<f64> = losses.iter().map(|loss| 1e-4 * loss).collect();
    let settings = Series::new().arma(1, 0).garch(1, 1);
    let [a, b] = [&losses, &small].map(|series| settings.fit(series).unwrap().standard_errors());
    for ((a, b), factor) in a.into_iter().zip(b).zip([1e-4, 1.0, 1e-8, 1.0, 1.0]) {
        assert_relative(b.unwrap(), factor * a.unwrap(), 1e-3);
    }
    assert_eq!(
        settings
            .intercept(false)
            .fit(&losses)
            .unwrap()
            .standard_errors()[0],
        None
    );
}
