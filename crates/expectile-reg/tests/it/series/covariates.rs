//! Outside information in the mean and in the scale.

use evt_core::random::Stream;
use expectile_reg::{Matrix, Measure, Series, WarningKind};

use super::{column, driven_losses, index_losses};
use crate::{assert_near, assert_relative, level, warns};

#[test]
fn the_elasticity_of_the_scale_is_recovered() {
    let (losses, covariate) = driven_losses(10_000);
    for settings in [Series::new().gjr(), Series::auto()] {
        let fit = settings.fit_with(&losses, &column(&covariate)).unwrap();
        let effect = &fit.parameters().scale_effects[0];
        assert!(effect.logarithmic && fit.parameters().mean_effects.is_empty());
        assert_near(&[effect.coefficient], &[0.8], 0.08);
        assert!(!warns(fit.warnings(), WarningKind::LookAhead));
    }
}

#[test]
fn a_covariate_moves_the_mean_of_an_arma_model() {
    let mut stream = Stream::new(1, 0);
    let covariate: Vec<f64> = (0..5_000).map(|_| 3.0 * stream.normal()).collect();
    let mut series = vec![0.0];
    for x in &covariate[..4_999] {
        series.push(0.5 * series[series.len() - 1] + 0.05 * x + stream.normal());
    }
    for settings in [Series::new().arma(1, 0), Series::auto()] {
        let fit = settings.fit_with(&series, &column(&covariate)).unwrap();
        assert_near(
            &[fit.parameters().mean_effects[0].coefficient],
            &[0.05],
            0.015,
        );
        assert_near(
            &[fit.forecast().location()],
            &[0.5 * series[4_999] + 0.05 * covariate[4_999]],
            0.15,
        );
    }
    let fit = Series::new()
        .arma(1, 0)
        .fit_with(&series, &column(&covariate))
        .unwrap();
    assert_relative(
        fit.standard_errors()[2].unwrap(),
        1.0 / (3.0 * 5_000_f64.sqrt()),
        0.1,
    );
}

#[test]
fn a_covariates_unit_and_power_change_nothing() {
    let (losses, covariate) = driven_losses(1_000);
    let variance: Vec<f64> = covariate.iter().map(|x| 1e-4 * x * x).collect();
    let [a, b] = [covariate, variance].map(|x| {
        Series::auto()
            .fit_with(&losses, &column(&x))
            .unwrap()
            .quantile(level())
            .unwrap()
    });
    assert_relative(a.value(), b.value(), 1e-6);
    assert_relative(
        a.interval().unwrap().upper(),
        b.interval().unwrap().upper(),
        1e-6,
    );
}

#[test]
fn advancing_with_covariates_continues_the_fit() {
    let (losses, covariate) = driven_losses(700);
    let mut model = Series::auto()
        .fit_with(&losses[..600], &column(&covariate[..600]))
        .unwrap()
        .into_model();
    assert!(model.advance(&losses[600..]).is_err());
    model
        .advance_with(&losses[600..], &column(&covariate[600..]))
        .unwrap();
    let longer = Series::new()
        .given(model.parameters().clone())
        .fit_with(&losses, &column(&covariate))
        .unwrap();
    assert_eq!(model.forecast().scale(), longer.forecast().scale());

    // Far beyond the fitted rows the effect levels off, and the forecast says so.
    let beyond = |x: f64| {
        let mut model = model.clone();
        model.advance_with(&[0.0], &column(&[x])).unwrap();
        model.estimate(Measure::Quantile, level()).unwrap()
    };
    assert_eq!(beyond(1e9), beyond(1e12));
    assert!(warns(beyond(-1.0).warnings(), WarningKind::OutsideRange));
}

#[test]
fn a_covariate_that_knows_the_next_value_is_reported() {
    let losses = index_losses(1_001, 1);
    let implied = losses.iter().scan(0.0, |log, loss| {
        *log = 0.97 * *log + 0.05 * loss;
        Some(20.0 * f64::exp(*log))
    });
    let sizes = losses.iter().map(|loss| loss.abs());
    for covariate in [implied.collect::<Vec<_>>(), sizes.collect()] {
        let leaks = |rows: &[f64]| {
            let fit = Series::new()
                .gjr()
                .fit_with(&losses[..1_000], &column(rows))
                .unwrap();
            warns(fit.warnings(), WarningKind::LookAhead)
        };
        assert!(!leaks(&covariate[..1_000]));
        assert!(leaks(&covariate[1..]));
    }
}

#[test]
fn unusable_covariates_are_named() {
    let (losses, x) = driven_losses(300);
    let refusal = |settings: Series, columns: &[&[f64]]| {
        settings
            .fit_with(&losses, &Matrix::from_columns(columns).unwrap())
            .unwrap_err()
            .to_string()
    };
    assert!(refusal(Series::auto(), &[&x, &[1.0; 300]]).contains("x2 is constant"));
    assert!(refusal(Series::auto(), &[&x, &x]).contains("x2 is a linear combination"));
    assert!(refusal(Series::auto(), &[&x[1..]]).contains("length 299"));
    assert!(refusal(Series::new(), &[&x]).contains("constant model"));
}
