//! Each series filter recovers what was simulated, and says when it is in doubt.

mod automatic;
mod covariates;
mod horizon;
mod leverage;
#[cfg(feature = "serde")]
mod stored;

use evt_core::{random::Stream, summary};
use expectile_reg::{Likelihood, Matrix, Series, SeriesParameters, WarningKind};
use sim::{Law, expectile::SeriesDesign, market::MarketDesign};

use crate::{assert_near, assert_relative, garch_sample, level, warns};

/// A series like a stock index: `(ω, α, β, γ)` is (0.03, 0.02, 0.89, 0.12).
pub(crate) fn index() -> MarketDesign {
    MarketDesign::new(0.02, 0.12, 0.89, 7.0).unwrap()
}

pub(crate) fn index_losses(count: usize, seed: u64) -> Vec<f64> {
    index().sample(count, &mut Stream::new(seed, 0)).losses
}

/// Losses whose scale is the previous row's covariate to the power 0.8, and that covariate.
pub(crate) fn driven_losses(count: usize) -> (Vec<f64>, Vec<f64>) {
    let (mut stream, mut log) = (Stream::new(9, 0), 0.0_f64);
    let row = |loss: f64| {
        let loss = loss * (0.8 * log).exp();
        log = 0.9 * log + 0.2 * stream.normal();
        (loss, 20.0 * log.exp())
    };
    index_losses(count, 3).into_iter().map(row).unzip()
}

pub(crate) fn column(values: &[f64]) -> Matrix {
    Matrix::from_columns(&[values]).unwrap()
}

/// The model's equations written out, with Student noise of variance one.
fn simulate(model: &SeriesParameters, count: usize) -> Vec<f64> {
    let (mut stream, noise) = (Stream::new(2, 0), Law::student(6.0).unwrap());
    let lagged = |weights: &[f64], past: &[f64]| {
        weights
            .iter()
            .zip(past.iter().rev())
            .map(|(w, v)| w * v)
            .sum::<f64>()
    };
    let [mut values, mut errors, mut squares, mut variances] = [(); 4].map(|()| Vec::new());
    for _ in 0..count + 200 {
        let variance =
            model.omega + lagged(&model.alpha, &squares) + lagged(&model.beta, &variances);
        let error = (variance / 1.5).sqrt() * noise.draw(&mut stream);
        values.push(
            model.intercept + lagged(&model.ar, &values) + lagged(&model.ma, &errors) + error,
        );
        errors.push(error);
        squares.push(error * error);
        variances.push(variance);
    }
    values.split_off(200)
}

fn model(ar: &[f64], ma: &[f64], alpha: &[f64], beta: &[f64]) -> SeriesParameters {
    let mut model = SeriesParameters::default();
    (model.intercept, model.omega) = (0.3, 0.2);
    (model.ar, model.ma, model.alpha, model.beta) =
        (ar.to_vec(), ma.to_vec(), alpha.to_vec(), beta.to_vec());
    model
}

fn values(parameters: &SeriesParameters) -> Vec<f64> {
    parameters
        .coefficients()
        .into_iter()
        .map(|(_, value)| value)
        .collect()
}

#[test]
fn every_order_recovers_its_coefficients() {
    for truth in [
        model(&[], &[], &[], &[]),
        model(&[0.5, -0.3, 0.2], &[], &[], &[]),
        model(&[], &[0.6, 0.3], &[], &[]),
        model(&[0.6, -0.4], &[0.3, 0.4], &[], &[]),
        model(&[], &[], &[0.3, 0.2], &[]),
        model(&[], &[], &[0.1], &[0.8]),
        model(&[], &[], &[0.15, 0.2], &[0.1, 0.4]),
        model(&[0.5], &[0.3], &[0.1], &[0.8]),
    ] {
        let series = simulate(&truth, 50_000);
        let settings = Series::new()
            .arma(truth.ar.len(), truth.ma.len())
            .garch(truth.alpha.len(), truth.beta.len());
        for likelihood in [Likelihood::Gaussian, Likelihood::Laplace] {
            let filter = settings
                .clone()
                .likelihood(likelihood)
                .fit_filter(&series)
                .unwrap();
            assert_near(&values(filter.parameters()), &values(&truth), 0.05);
            assert_eq!(filter.warnings(), []);
        }
    }
}

#[test]
fn the_laplace_likelihood_is_steadier_without_a_fourth_moment() {
    let design = SeriesDesign::garch(0.15, 0.7, 0.35).unwrap();
    let error = |likelihood| {
        let settings = Series::paper().garch(1, 1).likelihood(likelihood);
        let beta = |seed| {
            settings
                .fit_filter(&design.sample(3_000, &mut Stream::new(seed, 0)).values)
                .unwrap()
                .parameters()
                .beta[0]
        };
        summary::mean(
            &(0..60)
                .map(|seed| (beta(seed) - 0.7).abs())
                .collect::<Vec<_>>(),
        )
    };
    assert!(error(Likelihood::Laplace) < 0.7 * error(Likelihood::Gaussian));
}

#[test]
fn the_true_parameters_give_back_the_noise_and_the_true_forecast() {
    let design = SeriesDesign::garch(0.1, 0.6, 0.2)
        .unwrap()
        .with_mean(0.5, 0.3)
        .unwrap();
    let sample = design.sample(500, &mut Stream::new(1, 0));
    let mut truth = model(&[0.5], &[0.3], &[0.1], &[0.6]);
    (truth.intercept, truth.omega) = (0.0, 0.1);
    let fit = Series::paper().given(truth).fit(&sample.values).unwrap();
    assert_near(&fit.residuals()[100..], &sample.noise[100..], 1e-10);
    assert_near(
        &[fit.forecast().location(), fit.forecast().scale()],
        &[sample.next_location, sample.next_scale],
        1e-10,
    );
    assert_eq!(fit.tail().sample().decreasing().len(), 500 - fit.burn_in());
}

#[test]
fn running_over_new_values_continues_the_path() {
    let series = garch_sample(700, 1);
    let settings = Series::new().arma(1, 1).garch(1, 1);
    let fit = settings.fit(&series[..600]).unwrap();
    let longer = settings
        .given(fit.parameters().clone())
        .fit(&series)
        .unwrap();
    let forecasts = fit.forecasts(&series[600..]).unwrap();
    assert_eq!((forecasts.len(), forecasts[0]), (101, fit.forecast()));
    for (ahead, fitted) in forecasts
        .iter()
        .zip(longer.path().skip(600).chain([longer.forecast()]))
    {
        assert_eq!(
            (ahead.location(), ahead.scale()),
            (fitted.location(), fitted.scale())
        );
    }
}

#[test]
fn a_fit_is_rebuilt_to_the_last_bit_from_its_parameters() {
    let series = garch_sample(800, 2);
    for mode in [Series::new(), Series::paper()] {
        let settings = mode.arma(1, 0).garch(1, 1).likelihood(Likelihood::Laplace);
        let fit = settings.fit(&series).unwrap();
        let rebuilt = settings
            .given(fit.parameters().clone())
            .fit(&series)
            .unwrap();
        assert_eq!(
            rebuilt.expectile(level()).unwrap(),
            fit.expectile(level()).unwrap()
        );
    }
}

#[test]
fn the_filters_error_widens_the_interval_by_the_textbook_amount() {
    // In an AR(1) the forecast's error has variance (Yₙ − Ȳ)² / Σ (Yₜ − Ȳ)², in units of σ².
    let mut series = simulate(&model(&[0.5], &[], &[], &[]), 2_000);
    series.push(10.0);
    let fit = Series::new().arma(1, 0).fit(&series).unwrap();
    let (mean, deviation) = (
        summary::mean(&series[..2_000]),
        summary::standard_deviation(&series[..2_000]),
    );
    let noise = fit.tail().quantile(level()).unwrap();
    let whole = fit.quantile(level()).unwrap();
    let margin = |estimate: &expectile_reg::Estimate| {
        estimate.interval().unwrap().upper() - estimate.value()
    };
    let added = ((margin(&whole) / fit.forecast().scale()).powi(2) - margin(&noise).powi(2)).sqrt();
    assert_relative(
        added,
        1.96 * (10.0 - mean) / (deviation * 2_000_f64.sqrt()),
        0.01,
    );
}

#[test]
fn doubtful_fits_say_so() {
    let mut stream = Stream::new(1, 0);
    let noise: Vec<f64> = (0..2_000).map(|_| stream.normal()).collect();
    let doubts =
        |settings: Series, series: Vec<f64>| settings.fit(&series).unwrap().warnings().to_vec();
    let scaled = |scale: fn(f64) -> f64| {
        noise
            .iter()
            .zip(0..)
            .map(|(e, t)| e * scale(f64::from(t)))
            .collect()
    };

    let explosive = noise
        .iter()
        .scan(0.0, |level, e| {
            *level = 1.003 * *level + e;
            Some(*level)
        })
        .collect();
    assert!(warns(
        &doubts(Series::new().arma(1, 0), explosive),
        WarningKind::NotStationary
    ));
    assert!(warns(
        &doubts(Series::new().garch(1, 1), scaled(|t| (t / 150.0).exp())),
        WarningKind::NotStationary
    ));
    // A large value is always followed by a small one, so α would like to be negative.
    assert!(warns(
        &doubts(Series::new().garch(1, 0), scaled(|t| 1.0 + 3.0 * (t % 2.0))),
        WarningKind::OnBoundary
    ));
    let shifted = noise.iter().map(|e| e + 1.0).collect();
    assert!(warns(
        &doubts(Series::paper().garch(1, 1), shifted),
        WarningKind::ModelCheck
    ));
}
