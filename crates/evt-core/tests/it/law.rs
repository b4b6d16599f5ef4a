//! The contract of a law, against closed forms.

use evt_core::{
    Estimate, Layer, Level, Measure, Observations, Rate, Span, Tail, WarningKind,
    law::{Bracket, Distribution, Law, Year},
    random::Stream,
};

/// With this mean.
struct Exponential(f64);

impl Distribution for Exponential {
    fn exceeded_with(&self, chance: f64) -> f64 {
        -self.0 * chance.ln()
    }

    fn survival(&self, value: f64) -> f64 {
        (-value.max(0.0) / self.0).exp()
    }

    fn area(&self, from: f64, to: f64) -> f64 {
        (self.0 * (self.survival(from) - self.survival(to))).max(0.0)
    }

    fn mean(&self) -> f64 {
        self.0
    }
}

fn bracket(means: [f64; 3]) -> Bracket<Exponential> {
    Bracket::new(means.map(Exponential), Level::DEFAULT_CONFIDENCE, 1_000)
}

#[track_caller]
fn assert_is(estimate: evt_core::Result<Estimate>, expected: [f64; 3]) {
    let estimate = estimate.unwrap();
    let [lower, upper] = estimate.limits().unwrap();
    for (found, expected) in [lower, estimate.value(), upper].into_iter().zip(expected) {
        assert!((found / expected - 1.0).abs() < 1e-8, "{estimate:?}");
    }
}

#[test]
fn three_functions_give_every_measure_with_its_limits() {
    let (means, level) = ([1.5, 2.0, 3.0], Level::new(0.99).unwrap());
    let (law, depth) = (bracket(means), 100_f64.ln());
    assert_is(
        law.estimate(Measure::Quantile, level),
        means.map(|mean| mean * depth),
    );
    assert_is(
        law.estimate(Measure::Shortfall, level),
        means.map(|mean| mean * (depth + 1.0)),
    );
    assert_is(law.exceedance(6.0), means.map(|mean| (-6.0 / mean).exp()));
    let layer = Layer::new(6.0, f64::INFINITY).unwrap();
    assert_is(
        law.layer(layer),
        means.map(|mean| mean * (-6.0 / mean).exp()),
    );

    // The expectile of a unit exponential law solves (2τ − 1) e⁻ˣ = (1 − τ)(x − 1).
    let x = law.estimate(Measure::Expectile, level).unwrap().value() / 2.0;
    assert!((0.98 * (-x).exp() - 0.01 * (x - 1.0)).abs() < 1e-12);
}

#[test]
fn a_year_counts_the_error_of_its_rate_and_each_cluster_once() {
    let margin = 0.1 * Level::DEFAULT_CONFIDENCE.critical_value();
    let year = Year::new(bracket([2.0; 3]), Rate::new(50.0, 0.1).unwrap()).clustered(0.4, 0.0);
    let sides = [-margin, 0.0, margin];
    assert_is(
        year.return_level(10.0),
        sides.map(|side| 2.0 * (200_f64.ln() + side)),
    );
    assert_is(
        year.return_period(6.0),
        sides.map(|side| (3.0 + side).exp() / 20.0),
    );
    let layer = Layer::new(6.0, f64::INFINITY).unwrap();
    assert_is(
        year.layer(layer),
        sides.map(|side| 100.0 * (side - 3.0).exp()),
    );
    assert!(year.return_level(0.01).is_err());
}

#[test]
fn an_outline_has_the_fits_own_tail_and_about_its_body() {
    let mut stream = Stream::new(1, 0);
    let values: Vec<f64> = (0..5_000).map(|_| stream.exponential()).collect();
    let fit = Tail::new().fit(&values).unwrap();
    let outline = fit.outline().unwrap();
    let far = Level::new(0.9999).unwrap();
    assert_eq!(outline.estimate(Measure::Quantile, far), fit.quantile(far));

    let [own, whole] = [&outline as &dyn Law, &fit].map(|law| law.exceedance(0.7).unwrap());
    let width = |estimate: &Estimate| {
        estimate
            .limits()
            .map(|[lower, upper]| upper - lower)
            .unwrap()
    };
    assert!((own.value() - whole.value()).abs() < 0.005);
    assert!((width(&own) / width(&whole) - 1.0).abs() < 0.3);
}

#[test]
fn a_limit_that_overflows_or_swamps_the_data_is_unbounded() {
    let estimate = |upper| {
        Estimate::new(5.0)
            .unwrap()
            .with_interval(4.0, upper, Level::DEFAULT_CONFIDENCE)
    };
    assert_eq!(estimate(f64::MAX).limits(), Some([4.0, f64::INFINITY]));
    assert_eq!(estimate(f64::NAN).limits(), None);
    for (upper, kept, is_absurd) in [
        (500.0, 500.0, false),
        (1e6, 1e6, true),
        (1e30, f64::INFINITY, true),
    ] {
        let mut checked = estimate(upper);
        Span::of(&[0.0, 10.0]).check(&mut checked);
        let warned = checked
            .warnings()
            .iter()
            .any(|w| w.kind() == WarningKind::Implausible);
        assert_eq!((checked.limits(), warned), (Some([4.0, kept]), is_absurd));
    }
}

#[test]
fn rows_that_share_a_date_get_an_order_that_is_not_the_files() {
    let order = |rows: &[(f64, f64)]| {
        let (dates, values): (Vec<_>, Vec<_>) = rows.iter().copied().unzip();
        let mut companion = [values.clone()];
        let observations = Observations::new(values).unwrap().dated(dates).unwrap();
        let ordered = observations.in_time_order(&mut companion);
        assert_eq!(ordered.values(), companion[0]);
        ordered.values().to_vec()
    };
    let mut rows: Vec<_> = (0..60)
        .map(|row| (f64::from(row / 20), f64::from(row)))
        .collect();
    rows[0].0 = f64::NAN;
    let first = order(&rows);
    assert!(
        first[59] == 0.0 && first[..19].iter().all(|&row| row < 20.0) && !first[..19].is_sorted()
    );
    Stream::new(1, 0).shuffle(&mut rows);
    assert_eq!(order(&rows), first);
}
