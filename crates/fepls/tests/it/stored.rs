//! A model restored from JSON.

use fepls::{Fepls, FeplsModel};

use crate::{assert_close, level, noisy_sample};

#[test]
fn a_restored_model_gives_the_same_bits_at_any_confidence() {
    let sample = noisy_sample(300, 1);
    let curve = sample.curves.values().row(0);
    for preset in [Fepls::new(), Fepls::paper()] {
        let fit = |settings: Fepls| settings.fit(&sample.curves, &sample.response).unwrap();
        let json = serde_json::to_string(fit(preset.clone()).model()).unwrap();
        let restored: FeplsModel = serde_json::from_str(&json).unwrap();
        let found = restored
            .with_confidence(level(0.8))
            .quantile(curve, level(0.999));
        let expected = fit(preset.confidence(level(0.8))).quantile(curve, level(0.999));
        assert_eq!(found.unwrap(), expected.unwrap());
    }
}

#[test]
fn a_model_saved_by_the_release_keeps_its_form_and_its_numbers() {
    let saved = include_str!("../data/saved.jsonl");
    let risk = |line: &str| {
        let model: FeplsModel = serde_json::from_str(line).unwrap();
        assert_eq!(serde_json::to_string(&model).unwrap(), line);
        model.quantile(&[0.5; 3], level(0.999)).unwrap().value()
    };
    let found: Vec<f64> = saved.lines().map(risk).collect();
    assert_close(&found, &[8.071_338_666_451, 27.982_215_455_180], 1e-9);
}

#[test]
fn an_edited_model_is_refused_or_answers_without_a_panic() {
    let sample = noisy_sample(300, 1);
    for preset in [Fepls::new(), Fepls::paper()] {
        let fit = preset.fit(&sample.curves, &sample.response).unwrap();
        let answer = |json: String| {
            let edited: FeplsModel = serde_json::from_str(&json).ok()?;
            edited
                .quantile(sample.curves.values().row(0), level(0.999))
                .ok()
        };
        let json = serde_json::to_string(fit.model()).unwrap();
        let answers: Vec<_> = sim::damage::edits(&json).map(answer).collect();
        assert!(answers.contains(&None) && answers.iter().any(Option::is_some));
        assert!(answers.iter().flatten().all(|e| e.value().is_finite()));
    }
}
