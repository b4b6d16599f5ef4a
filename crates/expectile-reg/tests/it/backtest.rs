//! Rolling forecasts.

use expectile_reg::{Backtest, Level, Measure, Series, WarningKind};

use crate::{garch_sample, level, warns};

#[test]
fn a_backtest_cannot_see_the_future() {
    let series = garch_sample(360, 1);
    let mut altered = series.clone();
    altered[333..]
        .iter_mut()
        .for_each(|value| *value = 5.0 - 3.0 * *value);
    for steps in [1, 7] {
        let backtest = Backtest::new(Series::new().arma(1, 0).garch(1, 1), 300).refit_every(steps);
        let [before, after] =
            [&series, &altered].map(|s| backtest.run(s, &[(Measure::Quantile, level())]).unwrap());
        let (before, after) = (before.tracks()[0].values(), after.tracks()[0].values());
        // The forecast of the first altered value is untouched, and the very next one reacts.
        assert_eq!(before[..=33], after[..=33]);
        assert_ne!(before[34], after[34]);
    }
}

#[test]
fn each_forecast_is_the_fit_of_the_window_before_it() {
    let (series, settings) = (garch_sample(320, 2), Series::new().garch(1, 1));
    let targets = [
        (Measure::Expectile, level()),
        (Measure::Shortfall, Level::new(0.99).unwrap()),
    ];
    let forecasts = Backtest::new(settings.clone(), 300)
        .run(&series, &targets)
        .unwrap();
    let last = settings.fit(&series[19..319]).unwrap();
    for (track, (measure, level)) in forecasts.tracks().iter().zip(targets) {
        assert_eq!(
            (track.values().len(), track.at(319)),
            (20, Some(last.estimate(measure, level).unwrap().value()))
        );
    }
}

#[test]
fn a_window_that_cannot_be_fitted_loses_only_its_own_forecasts() {
    let zeros = vec![0.0; 200];
    let series = [
        zeros.clone(),
        garch_sample(200, 3),
        zeros,
        garch_sample(300, 4),
    ]
    .concat();
    let backtest = Backtest::new(Series::paper(), 200).refit_every(200);
    let forecasts = backtest
        .run(&series, &[(Measure::Quantile, level())])
        .unwrap();
    let track = &forecasts.tracks()[0];
    assert!(track.rows().eq((400..600).chain(800..900)));
    let by_row: Vec<f64> = (0..1_000).filter_map(|row| track.at(row)).collect();
    assert_eq!(by_row, track.values());
    assert_eq!(
        track.outcomes(&series).unwrap(),
        [&series[400..600], &series[800..]].concat()
    );
    assert!(track.outcomes(&series[1..]).is_err());
    assert!(warns(forecasts.warnings(), WarningKind::FailedRefits));
    assert!(
        backtest
            .run(&series[..300], &[(Measure::Quantile, level())])
            .unwrap_err()
            .to_string()
            .contains("constant")
    );
}
