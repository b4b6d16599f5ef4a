//! The default fit on tails of every kind, against exact truths.

use evt_core::{Level, Measure, Progress, Tail, TailFit, WarningKind, random, random::Stream};
use sim::Law;

use crate::{MEASURES, assert_close, level, warns};

fn sample(law: Law, count: usize) -> Vec<f64> {
    law.sample(count, &mut Stream::new(1, 0))
}

/// The share of 200 samples whose 95% interval holds the quantile. Its standard error is 0.015.
fn coverage(tail: Tail, law: Law, at: Level, draw: impl Fn(&mut Stream) -> Vec<f64> + Sync) -> f64 {
    let truth = law.quantile(at);
    let covered = random::replicate(200, 1, &Progress::default(), |stream| {
        let estimate = tail.fit(&draw(stream)).unwrap().quantile(at).unwrap();
        f64::from(estimate.interval().unwrap().contains(truth))
    });
    evt_core::summary::mean(&covered)
}

#[test]
fn intervals_cover_on_bounded_light_very_heavy_and_distant_tails() {
    let laws = [
        Law::beta(2.0, 4.0),
        Ok(Law::normal()),
        Law::weibull(0.7),
        Law::pareto(2.0),
        Law::student(4.0).and_then(|law| law.rescaled(50.0, 1.0)),
        Law::student(4.0).and_then(|law| law.rescaled(-50.0, 1.0)),
    ];
    for law in laws.map(Result::unwrap) {
        let share = coverage(Tail::new(), law, level(0.999), |stream| {
            law.sample(1_000, stream)
        });
        assert!(share >= 0.89, "{law:?}: {share}");
    }
}

#[test]
fn intervals_cover_where_the_law_changes_inside_the_tail() {
    for (tail_index, sigma, share) in [(0.3, 1.0, 0.05), (0.6, 0.7, 0.04)] {
        let law = Law::lognormal_pareto(tail_index, sigma, share).unwrap();
        let at = level(0.9999);
        let share = coverage(Tail::new(), law, at, |stream| law.sample(5_000, stream));
        assert!(share >= 0.89, "{law:?}: {share}");
    }
}

#[test]
fn no_sample_of_an_exact_power_law_runs_away() {
    let (law, at) = (Law::pareto(1.5).unwrap(), level(0.9995));
    let interval = |fit: &TailFit| fit.quantile(at).unwrap().interval().unwrap();
    random::replicate(300, 1, &Progress::default(), |stream| {
        let values = law.sample(2_000, stream);
        // Hill's own interval spans a factor of 5.
        let fixed = interval(&Tail::new().tail_size(476).fit(&values).unwrap());
        assert!((3.0..100.0).contains(&(fixed.upper() / fixed.lower())));
        // A huge value casts doubt on the threshold, and may widen the interval in proportion.
        let fit = Tail::new().fit(&values).unwrap();
        let (chosen, largest) = (interval(&fit), fit.sample().decreasing()[0]);
        assert!(chosen.upper() < 100.0 * chosen.lower().max(largest));
    });
}

#[test]
fn every_measure_of_a_light_or_bounded_tail_is_recovered() {
    for law in [Law::beta(2.0, 4.0), Law::weibull(1.0), Ok(Law::normal())].map(Result::unwrap) {
        let fit = Tail::new().fit(&sample(law, 100_000)).unwrap();
        for measure in MEASURES {
            let found = fit.estimate(measure, level(0.9999)).unwrap().value();
            // Each standard error is 1.5% at most.
            assert_close(found, law.truth(measure, level(0.9999)).unwrap(), 0.05);
            assert_eq!(fit.value(measure, level(0.9999)), Ok(found));
        }
    }
}

#[test]
fn far_from_zero_a_shift_moves_the_answer_and_nothing_else() {
    let values = sample(Law::gamma(2.0).unwrap(), 2_000);
    let [high, low] = [1e3, -1e6].map(|shift| {
        let moved: Vec<f64> = values.iter().map(|value| value + shift).collect();
        let fit = Tail::new().fit(&moved).unwrap();
        MEASURES.map(|measure| fit.value(measure, level(0.9995)).unwrap() - shift)
    });
    (0..3).for_each(|measure| assert_close(high[measure], low[measure], 1e-6));
}

#[test]
fn an_endpoint_is_given_only_where_the_data_show_one() {
    let intervals = random::replicate(200, 1, &Progress::default(), |stream| {
        let uniform = Law::beta(1.0, 1.0).unwrap().sample(2_000, stream);
        let fit = Tail::new().fit(&uniform).unwrap();
        let interval = fit.endpoint().unwrap().interval().unwrap();
        assert!(interval.lower() >= fit.sample().decreasing()[0]);
        let fixed = Tail::new().tail_size(476).fit(&uniform).unwrap();
        assert!(fixed.endpoint().unwrap().interval().unwrap().upper() < 1.01);
        assert_eq!(fit.exceedance_probability(1.1), Ok(0.0));
        assert!(fit.return_period(1.1, 365.0).is_err());
        interval
    });
    let covered = intervals.iter().filter(|ends| ends.contains(1.0)).count();
    assert!(covered >= 178, "{covered} of 200");
    // Doubt about the threshold may widen a few of them.
    let wide = intervals.iter().filter(|ends| ends.upper() >= 1.01).count();
    assert!(wide <= 10, "{wide} of 200");
    assert!(intervals.iter().all(|ends| ends.upper() < 1.05));
    let exponential = sample(Law::weibull(1.0).unwrap(), 2_000);
    assert_eq!(Tail::new().fit(&exponential).unwrap().endpoint(), None);
}

#[test]
fn a_threshold_may_lie_below_the_whole_sample() {
    let values = sample(Law::pareto(1.0).unwrap(), 5_000);
    for tail in [Tail::new(), Tail::gpd(), Tail::heavy()] {
        let fit = tail.threshold(1.0).fit(&values).unwrap();
        assert_close(fit.tail_index().value(), 1.0, 0.1);
        assert_close(fit.quantile(level(0.5)).unwrap().value(), 2.0, 0.06);
    }
}

#[test]
fn a_threshold_that_is_far_too_low_earns_a_warning() {
    let values = sample(Law::pareto(0.3).unwrap(), 500);
    for tail in [Tail::new(), Tail::gpd()] {
        assert!(warns(tail.threshold(-5.0), &values, WarningKind::PoorFit));
        assert!(!warns(tail.threshold(1.0), &values, WarningKind::PoorFit));
    }
}

#[test]
fn intervals_allow_for_clusters_only_when_the_rows_are_a_series() {
    let law = Law::frechet(0.3).unwrap();
    let draw = |stream: &mut Stream| law.max_autoregression(0.8, 3_000, stream);
    assert!(coverage(Tail::new().series(true), law, level(0.999), draw) >= 0.89);
    assert!(coverage(Tail::new(), law, level(0.999), draw) < 0.7);

    let series = law.max_autoregression(0.8, 200_000, &mut Stream::new(1, 0));
    let fit = Tail::new().series(true).fit(&series).unwrap();
    assert_close(fit.extremal_index().unwrap(), 0.2, 0.2);
    assert!(fit.warnings().is_empty());
    assert!(warns(
        Tail::gpd().series(true),
        &series,
        WarningKind::SerialDependence
    ));
}

#[test]
fn rows_sorted_as_a_whole_or_within_years_are_not_a_series() {
    let mut values = sample(Law::frechet(0.3).unwrap(), 3_000);
    let plain = Tail::new().fit(&values).unwrap().quantile(level(0.999));
    for stretch in [200, 3_000] {
        values
            .chunks_mut(stretch)
            .for_each(|year| year.sort_by(f64::total_cmp));
        let fit = Tail::new().series(true).fit(&values).unwrap();
        assert_eq!(fit.extremal_index(), None);
        assert_eq!(fit.quantile(level(0.999)), plain);
    }
}

#[test]
fn a_trend_earns_a_warning() {
    let noise = sample(Law::normal(), 2_000).into_iter().zip(0..);
    let rising: Vec<f64> = noise.map(|(e, row)| e + f64::from(row) / 20.0).collect();
    assert!(warns(
        Tail::new().series(true),
        &rising,
        WarningKind::SerialDependence
    ));
}

#[test]
fn a_handful_of_distinct_values_never_gives_an_interval_of_no_width() {
    let values = sample(Law::weibull(1.0).unwrap(), 2_000);
    let counts: Vec<f64> = values.iter().map(|value| value.floor()).collect();
    for tail in [Tail::new(), Tail::gpd()] {
        assert!(warns(tail, &counts, WarningKind::Ties));
        let fit = tail.fit(&counts).unwrap();
        for probability in [0.3, 0.8, 0.99, 0.9999] {
            let interval = fit
                .quantile(level(probability))
                .unwrap()
                .interval()
                .unwrap();
            assert!(interval.lower() < interval.upper());
        }
        let three: Vec<f64> = counts.iter().map(|count| count.min(2.0)).collect();
        assert!(tail.fit(&three).is_err());
    }
}

#[test]
fn the_fitted_law_agrees_with_itself() {
    let values = sample(Law::lognormal(0.8).unwrap(), 1_000);
    for tail in [
        Tail::new(),
        Tail::gpd(),
        Tail::heavy(),
        Tail::new().maxima(true),
    ] {
        let fit = tail.fit(&values).unwrap();
        for law in [fit.law(), &fit.draws()[100]] {
            // The midpoint rule on the quantile function, in the logarithm of the probability.
            let steps = (0..60_000).map(|step| (-(f64::from(step) + 0.5) / 1e3).exp());
            let points: Vec<_> = steps.map(|p| (p / 1e3, law.exceeded_with(p))).collect();
            let mean = |of: &dyn Fn(f64) -> f64| points.iter().map(|p| p.0 * of(p.1)).sum::<f64>();
            assert_close(law.mean(), mean(&|y| y), 1e-3);
            for tau in [0.2, 0.999] {
                let e = law.measure(Measure::Expectile, level(tau));
                let (gain, loss) = (mean(&|y| (y - e).max(0.0)), mean(&|y| (e - y).max(0.0)));
                assert_close(tau * gain, (1.0 - tau) * loss, 5e-3);
            }
            assert_close(law.survival(law.exceeded_with(1e-5)), 1e-5, 1e-9);
        }
    }
}
