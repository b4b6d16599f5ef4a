//! Rolling forecasts.

use std::sync::{Arc, atomic::AtomicBool};

use expectile_reg::{Backtest, Error, Horizon, Level, Measure, Progress, Series, WarningKind};

use crate::series::{column, driven_losses, index_losses};
use crate::{assert_relative, garch_sample, level, warns};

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

#[test]
fn a_covariate_reaches_only_the_forecasts_after_its_row() {
    let (losses, covariate) = driven_losses(360);
    let mut altered = covariate.clone();
    altered[333..].iter_mut().for_each(|value| *value *= 1.5);
    for steps in [1, 7] {
        let backtest = Backtest::new(Series::auto(), 300).refit_every(steps);
        let run = |x: &[f64]| {
            backtest
                .run_with(&losses, &column(x), &[(Measure::Quantile, level())])
                .unwrap()
        };
        let [before, after] = [&covariate, &altered].map(|x| run(x).tracks()[0].values().to_vec());
        assert_eq!(before[..=33], after[..=33]);
        assert!(after[34] > before[34]);
    }
}

#[test]
fn totals_over_a_horizon_do_not_overlap_and_come_from_the_past() {
    let (losses, settings) = (index_losses(547, 1), Series::new().gjr());
    let (horizon, level) = (Horizon::new(10).unwrap(), Level::new(0.95).unwrap());
    let backtest = Backtest::new(settings.clone(), 500)
        .refit_every(15)
        .horizon(horizon.clone());
    let forecasts = backtest
        .run(&losses, &[(Measure::Quantile, level)])
        .unwrap();
    let track = &forecasts.tracks()[0];
    assert!(track.rows().eq([500, 510, 520, 530]));
    assert_eq!(
        track.outcomes(&losses).unwrap()[3],
        losses[530..540].iter().sum::<f64>()
    );

    // Row 520 is forecast by the fit of row 515, run on for five days.
    let mut model = settings.fit(&losses[15..515]).unwrap().into_model();
    model.advance(&losses[515..520]).unwrap();
    let direct = horizon
        .simulate(&model, level)
        .unwrap()
        .estimate(Measure::Quantile)
        .unwrap();
    // The two simulations differ by about 2.5%.
    assert_relative(track.at(520).unwrap(), direct.value(), 0.08);
    assert!(backtest.run(&losses[..509], &[]).is_err());
}

#[test]
fn a_backtest_can_be_cancelled() {
    let cancelled = Progress::default().cancelled_by(Arc::new(AtomicBool::new(true)));
    let backtest = Backtest::new(Series::new(), 100).progress(cancelled);
    assert_eq!(
        backtest.run(&garch_sample(200, 1), &[]),
        Err(Error::Cancelled)
    );
}
