//! A model restored from its numbers.

use sim::tidr::Design;
use tidr::{Tidr, TidrModel};

use crate::{level, model, sample};

const NAMES: [&str; 8] = ["x1", "x2", "x3", "x4", "x5", "x6", "x7", "x8"];

#[test]
fn a_model_survives_json_bit_for_bit() {
    let (x, y) = sample(&Design::slope(), 1_000);
    for settings in [Tidr::new(), Tidr::new().dimension(2), Tidr::paper()] {
        let fit = settings.fit(&x, &y).unwrap();
        let text = serde_json::to_string(&fit.model().parameters()).unwrap();
        let restored =
            TidrModel::from_parameters(&serde_json::from_str(&text).unwrap(), &NAMES).unwrap();
        assert_eq!(&restored, fit.model());
        assert_eq!(
            restored.quantile(x.row(0), level(0.999)),
            fit.quantile(x.row(0), level(0.999))
        );
    }
}

#[test]
fn every_missing_short_or_nan_list_is_refused() {
    let (x, y) = sample(&model(2), 1_000);
    for settings in [Tidr::new(), Tidr::paper()] {
        let parameters = settings.fit(&x, &y).unwrap().model().parameters();
        assert!(TidrModel::from_parameters(&parameters, &NAMES[..3]).is_err());
        for (name, values) in &parameters {
            for damage in [
                None,
                Some(values[1..].to_vec()),
                Some(vec![f64::NAN; values.len()]),
            ] {
                let mut damaged = parameters.clone();
                damaged.remove(name);
                damaged.extend(damage.map(|values| (name.clone(), values)));
                assert!(
                    TidrModel::from_parameters(&damaged, &NAMES[..4]).is_err(),
                    "{name}"
                );
            }
        }
    }
}

#[cfg(feature = "serde")]
#[test]
fn a_model_saved_by_the_release_keeps_its_form_and_its_numbers() {
    let mut lines = include_str!("../data/saved.jsonl").lines();
    for (width, expected) in [(3, 80.375_126_493_698), (2, 97.780_792_872_635)] {
        let line = lines.next().unwrap();
        let model: TidrModel = serde_json::from_str(line).unwrap();
        assert_eq!(serde_json::to_string(&model).unwrap(), line);
        let risk = model.quantile(&vec![0.5; width], level(0.999)).unwrap();
        assert!((risk.value() / expected - 1.0).abs() < 1e-9);
    }
}

#[cfg(feature = "serde")]
#[test]
fn an_edited_model_is_refused_or_answers_without_a_panic() {
    let (x, y) = sample(&model(2), 500);
    for settings in [Tidr::new(), Tidr::paper()] {
        let fit = settings.fit(&x, &y).unwrap();
        let json = serde_json::to_string(fit.model()).unwrap();
        assert_eq!(
            &serde_json::from_str::<TidrModel>(&json).unwrap(),
            fit.model()
        );
        let answer = |json: String| {
            let edited: TidrModel = serde_json::from_str(&json).ok()?;
            edited.tail_indices(&x).ok()?;
            edited.quantile(&[0.5; 4], level(0.999)).ok()
        };
        let answers: Vec<_> = sim::damage::edits(&json).map(answer).collect();
        assert!(answers.contains(&None) && answers.iter().any(Option::is_some));
        assert!(answers.iter().flatten().all(|e| e.value().is_finite()));
    }
}
