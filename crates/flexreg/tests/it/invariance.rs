//! What must not change the answer.

use flexreg::RiskCurve;

use crate::{Table, Truth, level, noise};

const TRUTH: Truth = |x, chance| 4.0 * x[0] + (1.0 + x[1]) * noise(chance);

#[test]
fn scaling_the_data_scales_the_answer() {
    let mut table = Table::new(2_000, TRUTH);
    let plain = table
        .fit()
        .quantile(&[0.3, 0.6, 0.5], level(0.999))
        .unwrap();
    table.response.iter_mut().for_each(|value| *value *= 1e-150);
    table.columns[0]
        .iter_mut()
        .for_each(|value| *value *= 1e200);
    let scaled = table
        .fit()
        .quantile(&[0.3e200, 0.6, 0.5], level(0.999))
        .unwrap();
    let upper = [&plain, &scaled].map(|found| found.interval().unwrap().upper());
    // Features are held in single precision.
    assert!((scaled.value() * 1e150 / plain.value() - 1.0).abs() < 1e-4);
    assert!((upper[1] * 1e150 / upper[0] - 1.0).abs() < 1e-4);
}

#[test]
fn the_number_of_threads_does_not_matter() {
    let table = Table::new(1_000, TRUTH);
    let on = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| table.fit())
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn quantiles_never_cross_and_intervals_grow_with_their_confidence() {
    let fit = Table::new(2_000, TRUTH).fit();
    let wider = fit.clone().with_confidence(level(0.99));
    for point in [[0.0; 3], [0.5; 3], [3.0, -2.0, f64::NAN]] {
        assert!(
            RiskCurve::levels()
                .map(fit.values(&point).unwrap())
                .is_sorted()
        );
        let [narrow, wide] = [&fit, &wider].map(|fit| fit.bands(&point).unwrap()(level(0.999)));
        assert!(wide.lower() < narrow.lower() && narrow.upper() < wide.upper());
    }
}
