//! Estimates against exact truths.

use evt_core::{ExpectileForm, Extrapolation, Measure, Progress, Tail, random, random::Stream};
use sim::Law;

use crate::{MEASURES, assert_close, level};

/// The share of 200 samples whose 95% interval holds the truth. Its standard error is 0.015.
fn coverage(tail: Tail, law: Law, measure: Measure, probability: f64) -> f64 {
    let truth = law.truth(measure, level(probability)).unwrap();
    let covered = random::replicate(200, 1, &Progress::default(), |stream| {
        let fit = tail.fit(&law.sample(1_000, stream)).unwrap();
        let estimate = fit.estimate(measure, level(probability)).unwrap();
        estimate
            .interval()
            .is_some_and(|interval| interval.contains(truth))
    });
    covered.iter().filter(|&&covered| covered).count() as f64 / 200.0
}

#[test]
fn the_default_recovers_exact_risk_from_a_large_sample() {
    for law in [Law::burr(0.25, -0.5), Law::student(4.0), Law::pareto(0.3)].map(Result::unwrap) {
        let fit = Tail::new()
            .fit(&law.sample(200_000, &mut Stream::new(1, 0)))
            .unwrap();
        for measure in MEASURES {
            let truth = law.truth(measure, level(0.9999)).unwrap();
            // Each standard error is about 3%.
            assert_close(
                fit.estimate(measure, level(0.9999)).unwrap().value(),
                truth,
                0.1,
            );
        }
    }
}

#[test]
fn default_intervals_cover_where_the_published_ones_do_not() {
    let law = Law::generalised_pareto(0.25).unwrap();
    for measure in MEASURES {
        let share = coverage(Tail::new(), law, measure, 0.999);
        assert!(share >= 0.89, "{measure:?}: {share}");
    }
    assert!(coverage(Tail::paper(), law, Measure::Shortfall, 0.999) < 0.8);
}

#[test]
fn the_whole_variance_is_right_for_an_exact_power_law() {
    let plain = Tail::new()
        .extrapolation(Extrapolation::Weissman)
        .tail_size(100);
    for measure in [Measure::Quantile, Measure::Shortfall] {
        let share = coverage(plain, Law::pareto(0.25).unwrap(), measure, 0.99);
        assert!((0.9..=0.99).contains(&share), "{measure:?}: {share}");
    }
}

#[test]
fn gaussian_intervals_have_the_stated_widths() {
    let sample = Law::symmetric_burr(0.25, -1.0)
        .unwrap()
        .sample(1_000, &mut Stream::new(1, 0));
    let log_d = 20.0_f64.ln();
    let check = |tail: Tail, variance: &dyn Fn(f64) -> f64| {
        let fit = tail.tail_size(100).fit(&sample).unwrap();
        let estimate = fit.expectile(level(0.995)).unwrap();
        let half_width = (estimate.interval().unwrap().upper() / estimate.value()).ln();
        assert_close(
            half_width,
            1.959_964 * (variance(fit.tail_index().value()) / 100.0).sqrt(),
            1e-6,
        );
    };
    let whole = Tail::new().extrapolation(Extrapolation::ReducedBias);
    check(Tail::paper(), &|g| (g * log_d).powi(2));
    check(whole.expectile_form(ExpectileForm::Indirect), &|g| {
        g * g * (1.0 + (1.0 / (1.0 - g) - (1.0 / g - 1.0).ln() + log_d).powi(2))
    });
    check(whole, &|g| {
        let covariance = g.powi(3) * (1.0 / g - 1.0).powf(g) / (1.0 - g).powi(2);
        2.0 * g.powi(3) / (1.0 - 2.0 * g) + 2.0 * covariance * log_d + (g * log_d).powi(2)
    });
}

#[test]
fn a_level_inside_the_data_gets_the_sample_value_with_an_interval_that_covers() {
    let sample: Vec<f64> = (1..=100).map(f64::from).collect();
    let fit = Tail::paper().tail_size(10).fit(&sample).unwrap();
    assert_eq!(fit.quantile(level(0.9)).unwrap().value(), 90.0);
    assert_close(fit.shortfall(level(0.8)).unwrap().value(), 90.5, 1e-12);
    assert_close(fit.expectile(level(0.5)).unwrap().value(), 50.5, 1e-12);
    for measure in MEASURES {
        let share = coverage(
            Tail::paper().tail_size(50),
            Law::student(6.0).unwrap(),
            measure,
            0.8,
        );
        assert!((0.9..=0.99).contains(&share), "{measure:?}: {share}");
    }
}

#[test]
fn the_exceedance_probability_inverts_the_quantile() {
    let sample = Law::frechet(0.3)
        .unwrap()
        .sample(1_000, &mut Stream::new(1, 0));
    for tail in [Tail::new(), Tail::paper()] {
        let fit = tail.fit(&sample).unwrap();
        let quantile = fit.quantile(level(0.9995)).unwrap().value();
        assert_close(fit.exceedance_probability(quantile).unwrap(), 0.0005, 1e-6);
        assert_eq!(fit.exceedance_probability(0.0).unwrap(), 1.0);
    }
}

#[test]
fn refitting_at_the_chosen_tail_size_changes_only_the_doubt_about_it() {
    let sample = Law::student(3.0)
        .unwrap()
        .sample(2_000, &mut Stream::new(1, 0));
    let [default, paper] = [Tail::new(), Tail::paper()].map(|tail| {
        let fit = tail.fit(&sample).unwrap();
        let again = tail.tail_size(fit.tail_size()).fit(&sample).unwrap();
        [fit, again].map(|fit| fit.expectile(level(0.999)).unwrap())
    });
    assert_eq!(default[0].value(), default[1].value());
    assert_ne!(default[0].interval(), default[1].interval());
    assert_eq!(paper[0], paper[1]);
}

#[test]
fn the_default_is_not_misled_by_a_shift_or_by_rounding() {
    let (law, at) = (Law::generalised_pareto(0.3).unwrap(), level(0.999));
    let sample = law.sample(5_000, &mut Stream::new(1, 0));
    let quantile = |change: fn(f64) -> f64| {
        let changed: Vec<f64> = sample.iter().copied().map(change).collect();
        Tail::new()
            .fit(&changed)
            .unwrap()
            .quantile(at)
            .unwrap()
            .value()
    };
    // Half the estimate's standard error.
    assert_close(quantile(|y| y + 1_000.0) - 1_000.0, quantile(|y| y), 0.05);
    assert_close(quantile(f64::round), quantile(|y| y), 0.05);
}
