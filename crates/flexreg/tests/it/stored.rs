//! Saving and loading.

use evt_core::Measure;
use flexreg::FlexibleFit;

use crate::{Table, level, noise};

const SAVED: &str = include_str!("../data/saved.json");

fn fit() -> FlexibleFit {
    Table::new(1_500, |x, chance| {
        noise((1.3 * chance).min(1.0)) * (2.0 * (x[0] + x[1]).powi(2)).exp()
    })
    .fit()
}

#[test]
fn a_loaded_fit_is_the_same_to_the_last_bit() {
    let fit = fit();
    let json = serde_json::to_string(&fit).unwrap();
    assert_eq!(serde_json::from_str::<FlexibleFit>(&json).unwrap(), fit);
}

#[test]
fn a_fit_saved_by_the_release_gives_its_numbers() {
    let fit: FlexibleFit = serde_json::from_str(SAVED).unwrap();
    let risk = fit
        .quantile(&[0.4, 0.6, 3.0, 1.0, 1e7], level(0.999))
        .unwrap();
    assert!((risk.value() - 6.250_515_598_590).abs() < 1e-9);
    assert!((risk.interval().unwrap().upper() - 7.759_491_466_890).abs() < 1e-9);
}

#[test]
fn every_kind_of_term_is_written_back_as_it_was() {
    let line = r#"{"gate":[],"basis":{"atoms":[{"line":0}]}}"#;
    let absent_kinds = concat!(
        r#"{"gate":[{"square":0},{"from":[1,9]},{"before":[2,99]},{"is_not":[3,1]}],"#,
        r#""basis":{"surface":[{"levels":[3,1]},{"cosines":[0,1]}]}}"#
    );
    assert!(SAVED.contains(line));
    for text in [SAVED, &SAVED.replace(line, absent_kinds)] {
        let fit: FlexibleFit = serde_json::from_str(text).unwrap();
        assert_eq!(serde_json::to_string(&fit).unwrap(), text.trim_end());
    }
}

#[test]
fn an_edited_fit_is_refused_or_answers_without_a_panic() {
    let json = serde_json::to_string(&fit()).unwrap();
    let (mut refused, mut answered) = (0, 0);
    for edited in sim::damage::edits(&json) {
        let Ok(fit) = serde_json::from_str::<FlexibleFit>(&edited) else {
            refused += 1;
            continue;
        };
        assert!(!fit.effects().is_empty());
        if let Ok(risk) = fit.estimate(&[0.5; 3], Measure::Expectile, level(0.99)) {
            assert!(risk.value().is_finite());
            answered += 1;
        }
    }
    assert!(refused > 20 && answered > 20, "{refused}, {answered}");
}
