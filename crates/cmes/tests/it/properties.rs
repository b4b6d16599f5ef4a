use std::cell::Cell;

use cmes::Cmes;
use evt_core::random::Stream;
use proptest::{
    prelude::*,
    test_runner::{RngSeed, TestRunner},
};
use sim::cmes::{Design, Sample};

use crate::{assert_close, fit, level, logistic};

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}

fn presets() -> impl Strategy<Value = Cmes> {
    prop_oneof![Just(Cmes::new()), Just(Cmes::paper())]
}

fn columns(sample: &mut Sample) -> [&mut Vec<f64>; 3] {
    [
        &mut sample.covariate,
        &mut sample.response,
        &mut sample.given,
    ]
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn only_the_unit_of_the_response_scales_the_shortfall(
        method in presets(), seed: u64, powers in prop::array::uniform3(-6..=6),
    ) {
        let (mut sample, units) = (logistic(800, seed), powers.map(|power| 10_f64.powi(power)));
        let plain = fit(&method, &sample)?.shortfall(&[0.5], level(0.999))?;
        for (column, unit) in columns(&mut sample).into_iter().zip(units) {
            column.iter_mut().for_each(|value| *value *= unit);
        }
        let scaled = fit(&method, &sample)?.shortfall(&[0.5 * units[0]], level(0.999))?;
        assert_close(scaled.value(), plain.value() * units[1], 1e-9);
        assert_close(scaled.interval().unwrap().upper(), plain.interval().unwrap().upper() * units[1], 1e-9);
    }

    #[test]
    fn row_order_changes_no_bit_even_with_ties(method in presets(), seed: u64) {
        let mut sample = logistic(800, seed);
        columns(&mut sample).into_iter().flatten().for_each(|value| *value = (5.0 * *value).round());
        let before = fit(&method, &sample)?.shortfall(&[2.0], level(0.999))?;
        for column in columns(&mut sample) {
            Stream::new(seed, 1).shuffle(column);
        }
        prop_assert_eq!(fit(&method, &sample)?.shortfall(&[2.0], level(0.999))?, before);
    }

    #[test]
    fn the_extrapolated_shortfall_rises_with_the_level_inside_its_interval(method in presets(), seed: u64) {
        let sample = Design::Student.sample(800, &mut Stream::new(seed, 0));
        let fit = fit(&method.tail_size(80), &sample)?;
        let mut previous = 0.0;
        for step in 1..20 {
            let risk = fit.shortfall(&[0.5], level(1.0 - 0.1 * 0.5_f64.powi(step)))?;
            prop_assert!(risk.value() > previous);
            prop_assert!(risk.interval().unwrap().contains(risk.value()));
            previous = risk.value();
        }
    }
}

#[test]
fn awkward_data_give_finite_numbers_or_an_error() {
    const VALUES: &[f64] = &[0.0, -0.0, 1.0, -1.0, 1.5, 2.0, 1e-300, 1e308, -1e308];
    let pools = prop::collection::vec(prop::sample::select(VALUES), 1..7);
    let cases = (presets(), pools, 0.01..0.9999, any::<u64>());
    let answered = Cell::new(0);
    let outcome = TestRunner::new(config(300)).run(&cases, |(method, pool, probability, seed)| {
        let (mut sample, mut stream) = (Sample::default(), Stream::new(seed, 0));
        let jitter = f64::from(seed % 2 == 0);
        let mut draw = |_| pool[stream.index(pool.len())] * (1.0 - jitter * stream.uniform());
        for column in columns(&mut sample) {
            column.extend((0..150).map(&mut draw));
        }
        if let Ok(fit) = fit(&method, &sample)
            && let Ok(local) = fit.at(&pool[..1])
        {
            prop_assert!(local.intermediate().is_finite());
            prop_assert!((0.0..=1.0).contains(&local.tail_dependence()));
            if let Ok(risk) = local.shortfall(level(probability)) {
                prop_assert!(risk.value().is_finite());
                answered.set(answered.get() + 1);
            }
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(answered.get() >= 10, "only {} answers", answered.get());
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    let sample = logistic(1_000, 1);
    let on_threads = |threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| fit(&Cmes::new(), &sample)?.shortfall(&[0.5], level(0.999)))
            .unwrap()
    };
    assert_eq!(on_threads(1), on_threads(3));
}
