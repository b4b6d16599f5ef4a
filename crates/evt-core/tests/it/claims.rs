//! Limits, deductibles, layers and return levels, against closed forms.

use evt_core::{Claims, Error, Layer, Tail, WarningKind, random::Stream};
use sim::Law;

use crate::{MEASURES, assert_close, level, warns};

fn pareto(tail_index: f64, count: usize) -> Vec<f64> {
    let law = Law::pareto(tail_index).unwrap();
    law.sample(count, &mut Stream::new(1, 0))
}

fn layer(from: f64, to: f64) -> Layer {
    Layer::new(from, to).unwrap()
}

#[test]
fn limits_and_deductibles_of_each_row_are_undone() {
    let (mut paid, mut limits, mut deductibles) = (Vec::new(), Vec::new(), Vec::new());
    for (row, loss) in pareto(0.5, 200_000).into_iter().enumerate() {
        let limit = [4.0, 10.0, f64::INFINITY][row % 3];
        let deductible = [f64::NEG_INFINITY, 1.5, 2.0, 3.5][row % 4];
        if loss >= deductible {
            paid.push(loss.min(limit));
            limits.push(limit);
            deductibles.push(deductible);
        }
    }
    let claims = Claims::new(&paid)
        .and_then(|c| c.limits(&limits)?.deductibles(&deductibles))
        .unwrap();
    assert_close(claims.censored_hill(50_000).unwrap(), 0.5, 0.02);
    for tail in [Tail::new(), Tail::gpd()] {
        let fit = tail.fit_claims(&claims).unwrap();
        assert!(fit.warnings().is_empty(), "{:?}", fit.warnings());
        // The standard errors are 3% at most.
        for (measure, at) in MEASURES.into_iter().flat_map(|m| [(m, 0.5), (m, 0.99)]) {
            let truth = Law::pareto(0.5).unwrap().truth(measure, level(at)).unwrap();
            assert_close(
                fit.estimate(measure, level(at)).unwrap().value(),
                truth,
                0.1,
            );
        }
        // The rows are what was seen of 200,000 losses.
        assert_close(
            fit.events_per_year(paid.len() as f64).unwrap(),
            200_000.0,
            0.02,
        );
        let (observed, fitted) = fit.mean_excess(3.0).unwrap();
        assert_close(observed.value(), 3.0, 0.1);
        assert_close(fitted, 3.0, 0.1);
        assert_close(fit.textbook_index(30_000).unwrap().value(), 0.5, 0.1);
        assert_close(fit.exceedance(20.0).unwrap().value(), 1.0 / 400.0, 0.1);
        assert_close(fit.layer(layer(1.25, 20.0)).unwrap().value(), 0.75, 0.03);
    }
}

#[test]
fn a_pile_at_a_cap_is_named_and_fitted_as_a_limit() {
    let paid: Vec<f64> = pareto(0.5, 2_000).iter().map(|y| y.min(5.0)).collect();
    let declared = Claims::new(&paid).unwrap().limits(&[5.0; 2_000]).unwrap();
    for tail in [Tail::new(), Tail::gpd()] {
        let (found, told) = (
            tail.fit(&paid).unwrap(),
            tail.fit_claims(&declared).unwrap(),
        );
        assert!(found.warnings()[0].message().contains("values equal 5,"));
        assert!(told.warnings().is_empty());
        assert_eq!((found.cap(), told.cap()), (Some(5.0), None));
        let estimate = found.quantile(level(0.999)).unwrap();
        assert!(estimate.interval().unwrap().contains(1_000.0_f64.sqrt()));
        assert_eq!(Ok(estimate), told.quantile(level(0.999)));
    }
    assert!(warns(Tail::heavy(), &paid, WarningKind::Capped));
    let rounded: Vec<f64> = (0..2_000).map(|row| f64::from(row % 50)).collect();
    assert!(!warns(Tail::new(), &rounded, WarningKind::Capped));
}

#[test]
fn a_layer_inside_the_data_costs_its_mean_payment() {
    let (losses, inside) = (pareto(0.5, 5_000), layer(1.1, 1.6));
    let payments: Vec<f64> = losses.iter().map(|&loss| inside.payment(loss)).collect();
    let error = evt_core::summary::standard_deviation(&payments) / 5_000.0_f64.sqrt();
    for tail in [
        Tail::new(),
        Tail::gpd(),
        Tail::heavy(),
        Tail::paper().tail_size(500),
    ] {
        let estimate = tail.fit(&losses).unwrap().layer(inside).unwrap();
        assert_close(estimate.value(), evt_core::summary::mean(&payments), 1e-9);
        let interval = estimate.interval().unwrap();
        assert_close(
            interval.upper() - interval.lower(),
            2.0 * 1.96 * error,
            0.08,
        );
    }
}

#[test]
fn layers_add_up_and_only_an_unlimited_one_needs_a_mean() {
    let fit = Tail::new().fit(&pareto(1.5, 20_000)).unwrap();
    let price = |from, to| fit.layer(layer(from, to)).unwrap().value();
    assert_close(price(0.0, 8.0) + price(8.0, 1e3), price(0.0, 1e3), 1e-4);
    assert_close(price(8.0, 1e3), 3.0 * (10.0 - 2.0), 0.1);
    let unlimited = fit.layer(layer(8.0, f64::INFINITY));
    assert!(matches!(unlimited, Err(Error::InfiniteMean { .. })));
}

#[test]
fn a_return_level_counts_each_cluster_once() {
    let (law, tail) = (Law::weibull(1.0).unwrap(), Tail::new().series(true));
    for memory in [0.0, 0.75] {
        let series = law.max_autoregression(memory, 200_000, &mut Stream::new(1, 0));
        let fit = tail.fit(&series).unwrap();
        let found = fit.return_level(10.0, 365.0).unwrap().value();
        assert_close(found, (3_650.0 * (1.0 - memory)).ln(), 0.05);
        assert_close(fit.return_period(found, 365.0).unwrap().value(), 10.0, 1e-6);
    }
}

#[test]
fn thirty_maxima_give_sane_levels_where_maximum_likelihood_does_not() {
    let law = Law::extreme_value(0.1).unwrap();
    let truth = law.quantile(level(0.99));
    let worst = |tail: Tail| {
        let errors = (0..100).map(|run| {
            let fit = tail
                .maxima(true)
                .fit(&law.sample(30, &mut Stream::new(1, run)));
            (fit.unwrap().law().exceeded_with(0.01) - truth).abs()
        });
        errors.fold(0.0, f64::max)
    };
    assert!(worst(Tail::new()) < truth && worst(Tail::gpd()) > truth);
}

#[test]
fn impossible_claims_and_questions_are_named() {
    let refused = |error: Error, words: &str| assert!(error.to_string().contains(words), "{error}");
    let claims = || Claims::new(&[1.0, 5.0]).unwrap();
    refused(
        claims().limits(&[2.0, 4.0]).unwrap_err(),
        "limit at index 1 is 4",
    );
    refused(
        claims().limits(&[f64::NAN, 9.0]).unwrap_err(),
        "limit at index 0",
    );
    refused(
        claims().deductibles(&[2.0, 4.0]).unwrap_err(),
        "deductible at index 0",
    );
    refused(claims().limits(&[9.0]).unwrap_err(), "length 1");
    refused(Layer::new(5.0, 2.0).unwrap_err(), "above its start, 5");

    let losses = pareto(0.5, 100);
    let fit = Tail::new().fit(&losses).unwrap();
    refused(
        fit.return_level(0.5, 1.0).unwrap_err(),
        "return period is 0.5",
    );
    refused(fit.return_level(10.0, 0.0).unwrap_err(), "rows per year");
    let all_capped = Claims::new(&losses).unwrap().limits(&losses).unwrap();
    refused(
        Tail::new().fit_claims(&all_capped).unwrap_err(),
        "uncensored",
    );
    refused(Tail::heavy().fit_claims(&all_capped).unwrap_err(), "limits");
    refused(
        Tail::new().threshold(1e9).fit(&losses).unwrap_err(),
        "above the threshold",
    );
}
