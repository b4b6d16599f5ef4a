use evt_core::backtest::{ExpectileBacktest, QuantileBacktest};
use evt_core::random::Stream;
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
    assert_close(result.coverage().p_value(), 0.16185, 1e-4);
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
