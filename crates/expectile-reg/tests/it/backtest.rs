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
        let (before, after) = (&before.values()[0], &after.values()[0]);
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
    assert_eq!(forecasts.start(), 300);
    let last = settings.fit(&series[19..319]).unwrap();
    for (values, (measure, level)) in forecasts.values().iter().zip(targets) {
        assert_eq!(
            (values.len(), values[19]),
            (20, Some(last.estimate(measure, level).unwrap().value()))
        );
    }
}

#[test]
fn a_window_that_cannot_be_fitted_loses_only_its_own_forecasts() {
    let series = [vec![0.0; 200], garch_sample(400, 3)].concat();
    let backtest = Backtest::new(Series::paper(), 200).refit_every(200);
    let forecasts = backtest
        .run(&series, &[(Measure::Quantile, level())])
        .unwrap();
    let (failed, fitted) = forecasts.values()[0].split_at(200);
    assert!(failed.iter().all(Option::is_none) && fitted.iter().all(Option::is_some));
    assert!(warns(forecasts.warnings(), WarningKind::FailedRefits));
    assert!(
        backtest
            .run(&series[..300], &[(Measure::Quantile, level())])
            .unwrap_err()
            .to_string()
            .contains("constant")
    );
}
