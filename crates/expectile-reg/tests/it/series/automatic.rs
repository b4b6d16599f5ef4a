//! The model that leaves nothing to choose.

use evt_core::{random::Stream, summary};
use expectile_reg::{Series, WarningKind};
use sim::market::MarketDesign;

use super::{index, index_losses, model, simulate};
use crate::{assert_near, assert_relative, level, warns};

/// The root mean square error of the logarithm of the fitted scales.
fn scale_error(design: MarketDesign, count: usize) -> f64 {
    let sample = design.sample(count, &mut Stream::new(1, 0));
    let fit = Series::auto().fit(&sample.losses).unwrap();
    let errors = fit
        .path()
        .zip(&sample.scales)
        .map(|(at, truth)| (at.scale() / truth).ln().powi(2));
    summary::mean(&errors.collect::<Vec<_>>()).sqrt()
}

#[test]
fn enough_data_overrule_the_priors() {
    let no_clustering = MarketDesign::new(0.0, 0.0, 0.0, 6.0).unwrap();
    let short_memory = MarketDesign::new(0.3, -0.2, 0.3, 6.0).unwrap();
    for design in [index(), no_clustering, short_memory] {
        let error = scale_error(design, 20_000);
        assert!(error < 0.03, "{error} for {design:?}");
    }
}

#[test]
fn the_mean_moves_only_when_it_clearly_does() {
    assert!(
        Series::auto()
            .fit(&index_losses(2_000, 1))
            .unwrap()
            .parameters()
            .ar
            .is_empty()
    );
    let series = simulate(&model(&[0.6], &[], &[0.1], &[0.8]), 5_000);
    assert_near(
        &Series::auto().fit(&series).unwrap().parameters().ar,
        &[0.6],
        0.05,
    );
}

#[test]
fn the_forecast_follows_the_origin_and_unit_and_is_rebuilt_from_its_parameters() {
    let losses = index_losses(1_000, 2);
    let fit = Series::auto().fit(&losses).unwrap();
    let moved: Vec<f64> = losses.iter().map(|loss| 3e5 + 1e4 * loss).collect();
    let [risk, other] = [&losses, &moved].map(|series| {
        Series::auto()
            .fit(series)
            .unwrap()
            .quantile(level())
            .unwrap()
    });
    assert_relative((other.value() - 3e5) / 1e4, risk.value(), 1e-6);
    assert_relative(
        (other.interval().unwrap().upper() - 3e5) / 1e4,
        risk.interval().unwrap().upper(),
        1e-6,
    );

    let rebuilt = Series::new()
        .given(fit.parameters().clone())
        .fit(&losses)
        .unwrap();
    assert_eq!(rebuilt.quantile(level()).unwrap(), risk);
}

#[test]
fn stale_prices_do_not_collapse_the_scale() {
    // The price moves on one day in twenty for two years, and daily after that.
    let mut losses = index_losses(1_000, 3);
    let mut stream = Stream::new(4, 0);
    for loss in &mut losses[..600] {
        *loss *= if stream.uniform() < 0.05 {
            20_f64.sqrt()
        } else {
            0.0
        };
    }
    let fit = Series::auto().fit(&losses).unwrap();
    assert!(warns(fit.warnings(), WarningKind::Ties));
    let gaussian = Series::new().garch(1, 1).fit(&losses).unwrap();
    assert_relative(
        fit.quantile(level()).unwrap().value(),
        gaussian.quantile(level()).unwrap().value(),
        0.4,
    );
}
