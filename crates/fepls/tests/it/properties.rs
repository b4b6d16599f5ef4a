use std::cell::Cell;

use evt_core::random::Stream;
use fepls::{Curves, Fepls, Matrix};
use proptest::{
    prelude::*,
    test_runner::{RngSeed, TestRunner},
};

use crate::{assert_close, assert_same_direction, level, mapped, noisy_sample};

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}

fn presets() -> impl Strategy<Value = Fepls> {
    prop_oneof![Just(Fepls::new()), Just(Fepls::paper())]
}

proptest! {
    #![proptest_config(config(32))]

    #[test]
    fn units_scale_the_quantile_and_nothing_else(
        method in presets(), seed: u64, curve_power in -6..=6, response_power in -6..=6,
    ) {
        let (sample, unit) = (noisy_sample(200, seed), 10_f64.powi(response_power));
        let curves = mapped(&sample.curves, |x| x * 10_f64.powi(curve_power));
        let response: Vec<f64> = sample.response.iter().map(|y| y * unit).collect();
        let (plain, scaled) = (method.fit(&sample.curves, &sample.response)?, method.fit(&curves, &response)?);
        assert_same_direction(scaled.direction(), plain.direction());
        prop_assert_eq!(scaled.skill(), plain.skill());
        let risk = plain.quantile(sample.curves.values().row(0), level(0.995))?;
        let scaled_risk = scaled.quantile(curves.values().row(0), level(0.995))?;
        assert_close(&[scaled_risk.value()], &[risk.value() * unit], 1e-7);
    }

    /// Only the folds depend on the order, so the default's tuning is fixed here.
    #[test]
    fn row_order_does_not_move_the_direction(seed: u64) {
        let sample = noisy_sample(200, seed);
        let rounded: Vec<f64> = sample.response.iter().map(|y| (2.0 * y).ceil()).collect();
        let mut rows: Vec<usize> = (0..200).collect();
        Stream::new(seed, 1).shuffle(&mut rows);
        let response: Vec<f64> = rows.iter().map(|&row| rounded[row]).collect();
        for method in [Fepls::paper(), Fepls::new().tail_size(20).smoothing(0.1)] {
            let shuffled = method.direction(&sample.curves.select(&rows)?, &response)?;
            assert_same_direction(&shuffled, &method.direction(&sample.curves, &rounded)?);
        }
    }

    #[test]
    fn quantiles_rise_with_the_level_inside_their_intervals(method in presets(), seed: u64, row in 0..200_usize) {
        let sample = noisy_sample(200, seed);
        let fit = method.fit(&sample.curves, &sample.response)?;
        let mut previous = 0.0;
        for step in 1..60 {
            let risk = fit.quantile(sample.curves.values().row(row), level(1.0 - 0.85_f64.powi(step)))?;
            prop_assert!(risk.value() >= previous);
            prop_assert!(risk.interval().is_none_or(|interval| interval.contains(risk.value())));
            previous = risk.value();
        }
    }
}

#[test]
fn awkward_data_give_finite_numbers_or_an_error() {
    let values = vec![0.0, 1.0, -1.0, 2.5, 1e-300, 1e300, -1e308, 1e308];
    let pools = prop::collection::vec(prop::sample::select(values), 1..5);
    let cases = (pools, any::<u64>());
    for method in [Fepls::new(), Fepls::paper()] {
        let answered = Cell::new(0);
        let outcome = TestRunner::new(config(150)).run(&cases, |(pool, seed)| {
            let mut stream = Stream::new(seed, 0);
            let mut draw = |count| {
                (0..count)
                    .map(|_| pool[stream.index(pool.len())])
                    .collect::<Vec<f64>>()
            };
            let curves = Curves::uniform(Matrix::from_row_major(draw(180), 60, 3)?)?;
            if let Ok(fit) = method.fit(&curves, &draw(60)) {
                prop_assert!(fit.direction().values().iter().all(|v| v.is_finite()));
                prop_assert!((0.0..=1.0).contains(&fit.skill().auc()));
                if let Ok(risk) = fit.quantile(&draw(3), level(0.99)) {
                    prop_assert!(risk.value().is_finite());
                    answered.set(answered.get() + 1);
                }
            }
            Ok(())
        });
        outcome.unwrap();
        assert!(answered.get() > 0, "{method:?} refused every sample");
    }
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    let sample = noisy_sample(400, 1);
    let on_threads = |threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        format!(
            "{:?}",
            pool.install(|| Fepls::new().fit(&sample.curves, &sample.response))
                .unwrap()
        )
    };
    assert_eq!(on_threads(1), on_threads(3));
}
