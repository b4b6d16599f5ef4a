//! Rows in time order.

use cmes::{Cmes, CmesFit, WarningKind};

use crate::{assert_close, fit, level, logistic};

fn warns_of_dependence(fit: &CmesFit) -> bool {
    let mut kinds = fit.warnings().iter().map(|warning| warning.kind());
    kinds.any(|kind| kind == WarningKind::SerialDependence)
}

#[test]
fn rows_repeated_five_times_are_worth_no_more_than_the_originals() {
    let sample = logistic(8_000, 1);
    let repeated = |values: &[f64]| values.iter().flat_map(|&v| [v; 5]).collect::<Vec<_>>();
    let (response, given) = (repeated(&sample.response), repeated(&sample.given));
    let original = Cmes::new().tail_size(800);
    let original = original
        .fit_unconditional(&sample.response, &sample.given)
        .unwrap();
    let [unaware, aware] = [false, true].map(|series| {
        let settings = Cmes::new().tail_size(4_000).series(series);
        settings.fit_unconditional(&response, &given).unwrap()
    });
    let error = |fit: &CmesFit| fit.at(&[]).unwrap().log_standard_error(level(0.9999));
    assert_close(error(&unaware), error(&original) / 5_f64.sqrt(), 1e-3);
    // A hundred blocks give the standard error to about 7%.
    assert_close(error(&aware), error(&original), 0.2);
    assert!(warns_of_dependence(&unaware) && !warns_of_dependence(&aware));
    assert_close(aware.extremal_index().unwrap(), 0.2, 0.3);
    assert_eq!(unaware.extremal_index(), None);

    let value = |fit: &CmesFit| fit.shortfall(&[], level(0.9999)).unwrap().value();
    assert_eq!(value(&aware), value(&unaware));
}

#[test]
fn a_series_with_no_clusters_keeps_its_intervals() {
    let sample = logistic(2_000, 1);
    let shortfall =
        |series| fit(&Cmes::new().series(series), &sample)?.shortfall(&[0.5], level(0.999));
    assert_eq!(shortfall(true).unwrap(), shortfall(false).unwrap());
}

#[test]
fn rows_sorted_by_size_are_not_a_series() {
    let sample = logistic(2_000, 1);
    let order = evt_core::summary::decreasing_order(&sample.given);
    let sorted = |values: &[f64]| order.iter().map(|&row| values[row]).collect::<Vec<_>>();
    let (response, given) = (sorted(&sample.response), sorted(&sample.given));
    for series in [false, true] {
        let fit = Cmes::new()
            .series(series)
            .fit_unconditional(&response, &given)
            .unwrap();
        assert!(!fit.allows_for_clusters() && !warns_of_dependence(&fit));
        assert_eq!(fit.extremal_index(), None);
    }
}
