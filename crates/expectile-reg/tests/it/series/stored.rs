//! A saved model answers as the fit did, and no edit of it can do harm.

use expectile_reg::{Backtest, Horizon, Level, Measure, Series, SeriesModel};

use super::{column, driven_losses};
use crate::{assert_as_released, level};

fn reloaded(model: &SeriesModel) -> SeriesModel {
    serde_json::from_str(&serde_json::to_string(model).unwrap()).unwrap()
}

#[test]
fn a_saved_model_forecasts_and_advances_to_the_last_bit() {
    let (losses, x) = driven_losses(420);
    let (past, later) = (column(&x[..400]), column(&x[400..]));
    for settings in [
        Series::auto(),
        Series::new().arma(2, 1).garch(2, 1).gjr(),
        Series::paper().garch(1, 1),
    ] {
        let mut fitted = settings
            .fit_with(&losses[..400], &past)
            .unwrap()
            .into_model();
        let mut loaded = reloaded(&fitted);
        assert_eq!(
            loaded.advance_with(&losses[400..], &later),
            fitted.advance_with(&losses[400..], &later)
        );
        assert_eq!(
            reloaded(&loaded)
                .estimate(Measure::Shortfall, level())
                .unwrap(),
            fitted.estimate(Measure::Shortfall, level()).unwrap()
        );
    }
}

#[test]
fn a_model_of_a_release_gives_its_numbers_and_is_written_back_unchanged() {
    let json = include_str!("../../data/released_series.json");
    assert_as_released(json, |model: &SeriesModel| {
        model.estimate(Measure::Quantile, level())
    });
}

#[test]
fn forecasts_are_written_with_the_released_keys() {
    let (losses, targets) = (driven_losses(210).0, [(Measure::Quantile, level())]);
    let forecasts = Backtest::new(Series::paper(), 200)
        .run(&losses, &targets)
        .unwrap();
    let track = serde_json::json!({
        "series_length": 210,
        "horizon": 1,
        "values": forecasts.tracks()[0].values(),
        "runs": [{"rows": {"start": 200, "end": 210}, "offset": 0}],
    });
    let expected = serde_json::json!({"tracks": [track], "warnings": forecasts.warnings()});
    assert_eq!(serde_json::to_value(&forecasts).unwrap(), expected);
}

#[test]
fn another_confidence_needs_no_refit() {
    let (losses, confidence) = (driven_losses(400).0, Level::new(0.8).unwrap());
    let loaded = reloaded(Series::auto().fit(&losses).unwrap().model()).with_confidence(confidence);
    let refitted = Series::auto().confidence(confidence).fit(&losses).unwrap();
    assert_eq!(
        loaded.estimate(Measure::Quantile, level()),
        refitted.quantile(level())
    );
}

#[test]
fn no_edit_causes_a_panic() {
    let (losses, x) = driven_losses(120);
    let fit = Series::auto().fit_with(&losses, &column(&x)).unwrap();
    let mut saved = serde_json::to_value(fit.model()).unwrap();
    // The tail has tests of its own.
    let tail = format!(r#""tail":{}"#, saved["tail"].take());
    let (horizon, median) = (Horizon::new(2).unwrap(), Level::new(0.5).unwrap());
    let (mut refused, mut answered) = (0, [0; 2]);
    for json in sim::damage::edits(&saved.to_string()) {
        let Ok(mut model) =
            serde_json::from_str::<SeriesModel>(&json.replace(r#""tail":null"#, &tail))
        else {
            refused += 1;
            continue;
        };
        let _ = model.advance_with(&[1.0], &column(&[20.0]));
        let total = horizon
            .simulate(&model, median)
            .and_then(|total| total.estimate(Measure::Quantile));
        let next = model.estimate(Measure::Quantile, level());
        for (count, estimate) in answered.iter_mut().zip([next, total]) {
            if let Ok(estimate) = estimate {
                assert!(estimate.value().is_finite());
                *count += 1;
            }
        }
    }
    assert!((20..150).contains(&refused), "{refused}");
    assert!(answered.iter().all(|&count| count >= 10), "{answered:?}");
}
