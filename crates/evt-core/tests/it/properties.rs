//! Invariants that hold for every sample and every extrapolation.

use std::cell::Cell;

use evt_core::{Extrapolation, SortedSample, Tail, random::Stream};
use proptest::{
    prelude::*,
    test_runner::{RngSeed, TestRunner},
};
use sim::Law;

use crate::{MEASURES, assert_close, level};

fn tails() -> [Tail; 6] {
    [
        Tail::new(),
        Tail::heavy(),
        Tail::gpd(),
        Tail::new().maxima(true),
        Tail::paper().tail_size(40),
        Tail::new().extrapolation(Extrapolation::Weissman),
    ]
}

fn samples() -> impl Strategy<Value = Vec<f64>> {
    (any::<u64>(), 0.1..0.4, 400_usize..900).prop_map(|(seed, gamma, n)| {
        Law::symmetric_burr(gamma, -1.0)
            .unwrap()
            .sample(n, &mut Stream::new(seed, 0))
    })
}

/// Anything finite: ties, zeros, and magnitudes near the ends of the floating-point range.
fn awkward_samples() -> impl Strategy<Value = Vec<f64>> {
    let any_finite = prop::num::f64::NORMAL | prop::num::f64::SUBNORMAL | prop::num::f64::ZERO;
    prop_oneof![
        prop::collection::vec(any_finite, 0..80),
        prop::collection::vec((-2..4).prop_map(f64::from), 0..80),
        prop::collection::vec(
            (0..3).prop_map(|i| 1.0 + f64::from(i) * f64::EPSILON),
            0..80
        ),
    ]
}

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn a_change_of_unit_scales_the_answer(sample in samples(), unit in prop::sample::select(vec![1e-6, 1e6])) {
        let scaled: Vec<f64> = sample.iter().map(|y| y * unit).collect();
        for tail in tails() {
            let (fit, scaled_fit) = (tail.fit(&sample).unwrap(), tail.fit(&scaled).unwrap());
            prop_assert_eq!(fit.tail_size(), scaled_fit.tail_size());
            for measure in MEASURES {
                let at = level(0.999);
                let value = fit.estimate(measure, at).unwrap().value();
                assert_close(scaled_fit.estimate(measure, at).unwrap().value(), unit * value, 1e-6);
            }
        }
    }

    #[test]
    fn row_order_does_not_matter(sample in samples()) {
        let mut shuffled = sample.clone();
        Stream::new(0, 0).shuffle(&mut shuffled);
        for tail in tails() {
            let expectile = |y: &[f64]| tail.fit(y).unwrap().expectile(level(0.999)).unwrap();
            prop_assert_eq!(expectile(&sample), expectile(&shuffled));
        }
    }

    #[test]
    fn risk_rises_with_the_level(sample in samples()) {
        for tail in tails() {
            let fit = tail.fit(&sample).unwrap();
            for measure in MEASURES {
                let levels = [0.3, 0.5, 0.99, 0.995, 0.999, 0.9999];
                let values = levels.map(|p| fit.estimate(measure, level(p)).unwrap().value());
                prop_assert!(values.is_sorted(), "{measure:?}: {values:?}");
            }
        }
    }

    #[test]
    fn the_sample_expectile_solves_its_equation(sample in samples(), tau in 0.001..0.999) {
        let expectile = SortedSample::new(&sample).unwrap().expectile(level(tau));
        let gains: f64 = sample.iter().map(|y| (y - expectile).max(0.0)).sum();
        let losses: f64 = sample.iter().map(|y| (expectile - y).max(0.0)).sum();
        assert_close(tau * gains, (1.0 - tau) * losses, 1e-9);
    }
}

#[test]
fn awkward_samples_give_an_error_or_finite_numbers() {
    for tail in tails().into_iter().chain([Tail::paper()]) {
        let answered = Cell::new(0);
        let cases = (awkward_samples(), 0.5..0.99999);
        let outcome = TestRunner::new(config(100)).run(&cases, |(sample, tau)| {
            if let Ok(fit) = tail.fit(&sample) {
                prop_assert!(fit.tail_index().value().is_finite());
                prop_assert!((0.0..=1.0).contains(&fit.exceedance_probability(5.0)?));
                for estimate in MEASURES.iter().flat_map(|&m| fit.estimate(m, level(tau))) {
                    prop_assert!(estimate.value().is_finite());
                    answered.set(answered.get() + 1);
                }
            }
            Ok(())
        });
        outcome.unwrap();
        assert!(answered.get() > 0, "{tail:?} refused every sample");
    }
}
