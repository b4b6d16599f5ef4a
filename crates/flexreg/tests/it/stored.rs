//! Saving and loading.

use evt_core::Measure;
use flexreg::FlexibleFit;

use crate::{Table, level, noise};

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
fn an_edited_fit_is_refused_or_answers_without_a_panic() {
    let (json, mut refused) = (serde_json::to_string(&fit()).unwrap(), 0);
    for edited in sim::damage::edits(&json) {
        match serde_json::from_str::<FlexibleFit>(&edited) {
            Ok(fit) => drop((
                fit.estimate(&[0.5; 3], Measure::Expectile, level(0.99)),
                fit.effects(),
            )),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 20);
}
