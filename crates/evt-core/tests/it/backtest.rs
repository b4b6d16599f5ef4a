use evt_core::backtest::{
    Comparison, ExpectileBacktest, Forecaster, QuantileBacktest, Score, ShortfallBacktest, Test,
    TrafficLight, Zone,
};
use evt_core::random::Stream;
use serde_json::Value;
use sim::Law;

use crate::{assert_close, level};

/// 250 days with a forecast of ½, exceeded on the days given.
fn exceeded_on(days: &[usize]) -> QuantileBacktest {
    let outcomes: Vec<f64> = (0..250).map(|day| f64::from(days.contains(&day))).collect();
    QuantileBacktest::new(&outcomes, &[0.5; 250], level(0.99)).unwrap()
}

#[test]
fn kupiec_and_the_pinball_loss_match_their_closed_forms() {
    let result = exceeded_on(&[10, 50, 90, 130, 170]);
    let statistic = 2.0 * (5.0 * 2.0_f64.ln() + 245.0 * (0.98_f64 / 0.99).ln());
    assert_eq!(result.exceedances(), 5);
    assert_close(result.coverage().statistic(), statistic, 1e-12);
    // The upper tail of χ² with one degree of freedom at 1.9568.
    assert_close(
        result.coverage().asymptotic_p_value().unwrap(),
        0.16185,
        1e-4,
    );
    // The binomial probability of no exceedance, or of five or more.
    assert_close(
        result.coverage().p_value(),
        0.0810585 + 1.0 - 0.8921876,
        1e-6,
    );
    assert_close(
        result.loss(),
        0.5 * (5.0 * 0.99 + 245.0 * 0.01) / 250.0,
        1e-12,
    );
}

#[test]
fn christoffersen_rejects_clustered_exceedances_only() {
    let (spread, clustered) = (exceeded_on(&[10, 90, 170]), exceeded_on(&[10, 11, 12]));
    assert!(spread.independence().p_value() > 0.5);
    assert!(clustered.independence().p_value() < 0.001);
    assert!(clustered.conditional_coverage().p_value() < 0.001);
    assert_eq!(spread.coverage(), clustered.coverage());
}

#[test]
fn no_exceedance_is_an_ordinary_result() {
    let outcomes: Vec<f64> = (0..500).map(f64::from).collect();
    let result = QuantileBacktest::new(&outcomes, &[1e3; 500], level(0.99)).unwrap();
    assert_close(
        result.coverage().statistic(),
        -1000.0 * 0.99_f64.ln(),
        1e-12,
    );
    assert_eq!(result.independence().statistic(), 0.0);
    assert_eq!(result.independence().p_value(), 1.0);
}

#[test]
fn the_true_expectile_passes_and_a_low_one_fails() {
    let (law, at) = (Law::student(5.0).unwrap(), level(0.95));
    let outcomes = law.sample(20_000, &mut Stream::new(1, 0));
    let judge = |factor: f64| {
        let forecasts = vec![factor * law.expectile(at).unwrap(); outcomes.len()];
        ExpectileBacktest::new(&outcomes, &forecasts, at).unwrap()
    };
    assert!(judge(1.0).calibration().p_value() > 0.001);
    assert!(judge(0.8).calibration().statistic() > 5.0);
    assert!(judge(1.0).loss() < judge(0.8).loss());
}

fn reference() -> Value {
    serde_json::from_str(include_str!("../data/backtest.json")).unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(number).collect()
}

#[test]
fn exact_p_values_agree_with_a_count_of_every_sequence() {
    const DAYS: usize = 9;
    let judge = |bits: usize| {
        let outcomes: Vec<f64> = (0..DAYS)
            .map(|day| (bits >> day & 1) as f64 + 0.01 * day as f64)
            .collect();
        QuantileBacktest::new(&outcomes, &[0.5; DAYS], level(0.8)).unwrap()
    };
    let all: Vec<QuantileBacktest> = (0..1 << DAYS).map(judge).collect();
    let chance = |one: &QuantileBacktest| {
        0.25_f64.powi(one.exceedances() as i32) * 0.8_f64.powi(DAYS as i32)
    };
    for one in &all {
        let check = |test: fn(&QuantileBacktest) -> Test, given_the_count: bool| {
            let possible = || {
                all.iter()
                    .filter(|other| !given_the_count || other.exceedances() == one.exceedances())
            };
            let as_extreme =
                possible().filter(|other| test(other).statistic() >= test(one).statistic() - 1e-9);
            assert_close(
                test(one).p_value(),
                as_extreme.map(chance).sum::<f64>() / possible().map(chance).sum::<f64>(),
                1e-9,
            );
        };
        check(QuantileBacktest::coverage, false);
        check(QuantileBacktest::independence, true);
        check(QuantileBacktest::conditional_coverage, false);
    }
}

#[test]
fn the_traffic_light_has_basels_zones() {
    let basel = &reference()["basel_traffic_light"];
    for (count, expected) in numbers(&basel["cumulative_probability"])
        .into_iter()
        .enumerate()
    {
        assert_close(
            TrafficLight::new(count, 250, level(0.99))
                .unwrap()
                .cumulative_probability(),
            expected,
            1e-10,
        );
    }
    for case in basel["zones"].as_array().unwrap() {
        let [days, yellow, red] =
            ["n", "first_yellow", "first_red"].map(|key| number(&case[key]) as usize);
        let zone = |count| {
            TrafficLight::new(count, days, level(1.0 - number(&case["tail_probability"])))
                .unwrap()
                .zone()
        };
        assert_eq!(
            [yellow - 1, yellow, red - 1, red].map(zone),
            [Zone::Green, Zone::Yellow, Zone::Yellow, Zone::Red]
        );
    }
    assert_eq!(
        TrafficLight::new(0, 20, level(0.9999)).unwrap().zone(),
        Zone::Green
    );
}

#[test]
fn statistics_and_scores_match_the_r_packages() {
    let (example, at) = (&reference()["backtest_example"], level(0.9));
    let losses = numbers(&example["loss"]);
    for case in [&example["A"], &example["B"]] {
        let (quantiles, shortfalls) = (numbers(&case["var"]), numbers(&case["es"]));
        let shortfall = ShortfallBacktest::new(&losses, &quantiles, &shortfalls, at).unwrap();
        assert_close(
            shortfall.z2().unwrap(),
            number(&case["acerbi_szekely"]["z2"]),
            1e-10,
        );
        assert_close(
            shortfall.loss().unwrap(),
            number(&case["fz0"]["mean"]),
            1e-10,
        );
        let joint = QuantileBacktest::new(&losses, &quantiles, at)
            .unwrap()
            .conditional_coverage();
        assert_close(
            joint.asymptotic_p_value().unwrap(),
            number(&case["coverage"]["christoffersen_joint_p"]),
            1e-10,
        );
        assert!(ShortfallBacktest::new(&losses, &shortfalls, &quantiles, at).is_err());
    }
    let [a, b] = ["A", "B"].map(|name| numbers(&example[name]["fz0"]["scores"]));
    let differences: Vec<f64> = a.iter().zip(b).map(|(a, b)| a - b).collect();
    for case in example["diebold_mariano"]["harvey_corrected"]
        .as_array()
        .unwrap()
    {
        let test =
            Test::diebold_mariano(&differences, number(&case["horizon"]) as usize - 1).unwrap();
        assert_close(test.statistic(), number(&case["statistic"]), 1e-10);
        assert_close(test.p_value(), number(&case["p"]), 1e-10);
    }
}

#[test]
fn a_year_of_right_forecasts_is_seldom_rejected() {
    let (law, at, mut stream) = (Law::student(4.0).unwrap(), level(0.99), Stream::new(1, 0));
    let truths = [
        law.quantile(at),
        law.shortfall(at).unwrap(),
        law.expectile(at).unwrap(),
    ];
    let [quantiles, shortfalls, expectiles] = truths.map(|truth| [truth; 250]);
    let mut rejections = [0; 3];
    for _ in 0..1_000 {
        let outcomes = law.sample(250, &mut stream);
        let expectile = ExpectileBacktest::new(&outcomes, &expectiles, at)
            .unwrap()
            .calibration();
        let shortfall = ShortfallBacktest::new(&outcomes, &quantiles, &shortfalls, at)
            .unwrap()
            .calibration();
        let p_values = [
            shortfall.p_value(),
            expectile.p_value(),
            expectile.asymptotic_p_value().unwrap(),
        ];
        rejections
            .iter_mut()
            .zip(p_values)
            .for_each(|(count, p)| *count += usize::from(p < 0.05));
    }
    assert!(
        rejections[..2]
            .iter()
            .all(|count| (10..=70).contains(count)),
        "{rejections:?}"
    );
    assert!(rejections[2] > 150, "the normal law was expected to fail");
}

#[test]
fn the_shortfall_test_sees_sizes_that_the_count_does_not() {
    let (quantiles, shortfalls, at) = ([1.0; 1_000], [1.5; 1_000], level(0.99));
    let judge = |loss: f64| {
        let outcomes: Vec<f64> = (0..1_000)
            .map(|day| if day % 100 == 0 { loss } else { 0.0 })
            .collect();
        ShortfallBacktest::new(&outcomes, &quantiles, &shortfalls, at)
            .unwrap()
            .calibration()
    };
    assert_close(judge(1.5).statistic(), 1.0, 1e-12);
    assert!(judge(1.5).p_value() > 0.3 && judge(3.0).p_value() < 0.01);
}

#[test]
fn the_expectile_test_ignores_origin_unit_and_side() {
    let outcomes = Law::student(4.0)
        .unwrap()
        .sample(500, &mut Stream::new(1, 0));
    let p_value = |shift: f64, factor: f64, tau: f64| {
        let moved: Vec<f64> = outcomes.iter().map(|y| shift + factor * y).collect();
        ExpectileBacktest::new(&moved, &[shift + factor * 2.5; 500], level(tau))
            .unwrap()
            .calibration()
            .p_value()
    };
    assert_close(p_value(-40.0, 7.0, 0.99), p_value(0.0, 1.0, 0.99), 1e-8);
    assert_close(p_value(0.0, -1.0, 0.01), p_value(0.0, 1.0, 0.99), 1e-8);
}

#[test]
fn a_comparison_names_a_clear_loser_and_otherwise_abstains() {
    let (law, at, sure) = (Law::student(6.0).unwrap(), level(0.975), level(0.95));
    let outcomes = law.sample(8_000, &mut Stream::new(1, 0));
    let truths = [law.quantile(at), law.shortfall(at).unwrap()];
    let forecasts = [0.6, 1.0, 1.0].map(|factor| truths.map(|truth| vec![factor * truth; 8_000]));
    let compare = |days: usize| {
        let all = forecasts
            .each_ref()
            .map(|[v, e]| Forecaster::new(&v[..days]).shortfalls(&e[..days]));
        Comparison::new(&outcomes[..days], &all, at).unwrap()
    };
    let long = compare(8_000);
    assert_eq!((long.score(), long.best()), (Score::Fz0, 1));
    assert_eq!(
        [0, 1, 2].map(|model| long.is_beaten(model, sure)),
        [true, false, false]
    );
    assert_eq!(compare(150).tests(), [None; 3]);

    let quantiles = forecasts.each_ref().map(|[v, _]| Forecaster::new(v));
    let pinball = QuantileBacktest::new(&outcomes, &forecasts[0][0], at)
        .unwrap()
        .loss();
    assert_close(
        Comparison::new(&outcomes, &quantiles, at).unwrap().means()[0],
        pinball,
        1e-12,
    );
}
