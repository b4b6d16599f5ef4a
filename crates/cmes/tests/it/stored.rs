//! A fit restored from JSON.

use cmes::{Cmes, CmesFit};
use evt_core::random::Stream;
use serde_json::Value;
use sim::cmes::{Design, Memory};

use crate::{assert_close, fit, level, logistic};

#[test]
fn a_restored_fit_gives_the_same_bits_at_any_confidence() {
    let mut sample = Design::Logistic.series(1_000, Memory::Runs(0.5), &mut Stream::new(1, 0));
    // Ties must come back in an order that gives the same sums.
    sample
        .given
        .iter_mut()
        .for_each(|y| *y = (*y * 20.0).round());
    for preset in [Cmes::new(), Cmes::new().series(true), Cmes::paper()] {
        let json = serde_json::to_string(&fit(&preset, &sample).unwrap()).unwrap();
        let restored: CmesFit = serde_json::from_str(&json).unwrap();
        let restored = restored.with_confidence(level(0.8));
        let expected = fit(&preset.confidence(level(0.8)), &sample).unwrap();
        for (point, level) in [(0.02, level(0.999)), (0.5, level(0.6))] {
            assert_eq!(
                restored.shortfall(&[point], level).unwrap(),
                expected.shortfall(&[point], level).unwrap()
            );
        }
    }
}

#[test]
fn a_fit_of_a_release_gives_its_numbers_and_is_written_back_unchanged() {
    // Release 0.1.0 stored each `fit`, and gave the `answer` with its limits.
    for json in include_str!("../data/released.jsonl").lines() {
        let released: Value = serde_json::from_str(json).unwrap();
        let fit: CmesFit = serde_json::from_value(released["fit"].clone()).unwrap();
        let risk = fit.shortfall(&[0.5], level(0.995)).unwrap();
        let interval = risk.interval().unwrap();
        for (found, at) in [interval.lower(), risk.value(), interval.upper()]
            .into_iter()
            .zip(0..)
        {
            assert_close(found, released["answer"][at].as_f64().unwrap(), 1e-10);
        }
        assert_eq!(serde_json::to_value(&fit).unwrap(), released["fit"]);
    }
}

#[test]
fn an_edited_fit_is_refused_or_answers_without_a_panic() {
    let json = serde_json::to_string(&fit(&Cmes::new(), &logistic(400, 1)).unwrap()).unwrap();
    let answer = |json: String| {
        let edited: CmesFit = serde_json::from_str(&json).ok()?;
        edited.shortfall(&[0.5], level(0.999)).ok()
    };
    let answers: Vec<_> = sim::damage::edits(&json).map(answer).collect();
    assert!(answers.contains(&None) && answers.iter().any(Option::is_some));
    assert!(answers.iter().flatten().all(|e| e.value().is_finite()));
}
