//! A regression restored from JSON.

use expectile_reg::{Level, Measure, Model, Regression, RegressionFit};

use crate::{CENTRAL, assert_as_released, level, linear_sample};

/// One of each kind of surface, each with the settings that made it.
fn fits(confidence: Level) -> Vec<RegressionFit> {
    let (x, y) = linear_sample(300, 1);
    let floor = evt_core::summary::quantile(&y, 0.2);
    let censored: Vec<f64> = y.iter().map(|y| y.max(floor)).collect();
    let fanned = x.rows().zip(&y).map(|(x, y)| y * (8.0 * x[0]).exp());
    let fanned: Vec<f64> = fanned.collect();
    let cases = [
        (Regression::new(), &y),
        (Regression::frozen(), &fanned),
        (Regression::new().model(Model::SingleIndex), &y),
        (Regression::paper().censored_at(floor), &censored),
        (Regression::paper().model(Model::SingleIndex), &y),
    ];
    let fit = |(settings, y): (Regression, &Vec<f64>)| settings.confidence(confidence).fit(&x, y);
    cases.map(|case| fit(case).unwrap()).into()
}

#[test]
fn a_restored_fit_gives_the_same_bits_at_any_confidence() {
    let other = Level::new(0.8).unwrap();
    for (fit, expected) in fits(Level::DEFAULT_CONFIDENCE).iter().zip(fits(other)) {
        let json = serde_json::to_string(fit).unwrap();
        let restored: RegressionFit = serde_json::from_str(&json).unwrap();
        let restored = restored.with_confidence(other);
        for measure in [Measure::Quantile, Measure::Expectile, Measure::Shortfall] {
            for point in [CENTRAL, CENTRAL.map(|x| x + 0.55)] {
                assert_eq!(
                    restored.estimate(&point, measure, level()),
                    expected.estimate(&point, measure, level())
                );
            }
        }
        assert!(restored.quantile(&CENTRAL, level()).is_ok());
        assert_eq!(restored.coefficients(), fit.coefficients());
        assert_eq!(restored.standard_errors(), fit.standard_errors());
        assert_eq!(restored.warnings(), fit.warnings());
    }
}

#[test]
fn each_surface_of_a_release_gives_its_numbers_and_is_written_back_unchanged() {
    for json in include_str!("../data/released_regressions.jsonl").lines() {
        assert_as_released(json, |fit: &RegressionFit| {
            fit.quantile(&[0.5, 0.7], level())
        });
    }
}

#[test]
fn a_stored_fit_holds_no_row() {
    let (x, y) = linear_sample(300, 1);
    for model in [Model::Linear, Model::SingleIndex] {
        let fit = Regression::new().model(model).fit(&x, &y).unwrap();
        let json = serde_json::to_string(&fit).unwrap();
        assert!(!json.contains(&x.row(0)[0].to_string()) && !json.contains(&y[0].to_string()));
    }
}

#[test]
fn an_edited_fit_is_refused_or_answers_without_a_panic() {
    for fit in fits(Level::DEFAULT_CONFIDENCE) {
        let (mut refused, mut answered) = (0, 0);
        for json in sim::damage::edits(&serde_json::to_string(&fit).unwrap()) {
            let Ok(edited) = serde_json::from_str::<RegressionFit>(&json) else {
                refused += 1;
                continue;
            };
            if let Ok(estimate) = edited.quantile(&CENTRAL, level()) {
                assert!(estimate.value().is_finite());
                answered += 1;
            }
        }
        assert!(refused >= 10 && answered >= 10, "{refused} {answered}");
    }
}
