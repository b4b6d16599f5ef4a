//! A saved fit gives the same answers, and an edited one does no harm.

use evt_core::{Claims, Layer, Measure, Tail, TailFit, random::Stream};
use sim::Law;

use crate::{MEASURES, level};

/// Most edits repeat another in a later draw, so one in so many is tried.
const STRIDE: usize = 11;

fn fits() -> Vec<TailFit> {
    let series = Law::frechet(0.3)
        .unwrap()
        .max_autoregression(0.7, 300, &mut Stream::new(1, 0));
    let paid: Vec<f64> = series.iter().map(|loss| loss.min(2.5)).collect();
    let deductibles: Vec<f64> = paid
        .iter()
        .map(|&v| if v > 1.4 { 1.0 } else { 0.0 })
        .collect();
    let claims = Claims::new(&paid)
        .and_then(|c| c.limits(&[2.5; 300])?.deductibles(&deductibles))
        .unwrap();
    let plain = [Tail::new().series(true), Tail::heavy(), Tail::paper()].map(|t| t.fit(&series));
    let censored = [Tail::new(), Tail::gpd()].map(|tail| tail.fit_claims(&claims));
    let maxima = Tail::new().maxima(true).fit(&series[..40]);
    let all = plain.into_iter().chain(censored).chain([maxima]);
    all.map(Result::unwrap).collect()
}

fn answers(fit: &TailFit) -> String {
    let risks = [0.3, 0.999].map(|at| MEASURES.map(|measure| fit.estimate(measure, level(at))));
    let others = [
        fit.layer(Layer::new(1.0, 9.0).unwrap()),
        fit.exceedance(5.0),
        fit.return_level(50.0, 12.0),
    ];
    format!(
        "{risks:?} {others:?} {:?} {:?}",
        fit.tail_index(),
        fit.warnings()
    )
}

#[test]
fn a_saved_fit_answers_to_the_last_bit_at_any_confidence() {
    for fit in fits() {
        let text = serde_json::to_string(&fit).unwrap();
        let loaded: TailFit = serde_json::from_str(&text).unwrap();
        assert_eq!(answers(&loaded), answers(&fit));
        let wide = |fit: TailFit| answers(&fit.with_confidence(level(0.999)));
        assert_ne!(wide(loaded.clone()), answers(&fit));
        assert_eq!(wide(loaded), wide(fit));
    }
}

#[test]
fn no_edit_of_a_saved_fit_panics() {
    for fit in fits() {
        for edited in sim::damage::edits(&serde_json::to_string(&fit).unwrap()).step_by(STRIDE) {
            if let Ok(loaded) = serde_json::from_str::<TailFit>(&edited) {
                let found = [
                    loaded.quantile(level(0.3)),
                    loaded.exceedance(5.0),
                    loaded.return_level(50.0, 12.0),
                ];
                assert!(
                    found
                        .iter()
                        .flatten()
                        .all(|estimate| estimate.value().is_finite())
                );
                // These may be NaN, but must end.
                loaded.law().measure(Measure::Expectile, level(0.99));
            }
        }
    }
}

#[test]
fn settings_saved_by_the_first_release_mean_a_heavy_tail() {
    let text = r#"{"published":false,"extrapolation":"averaged","expectile_form":"direct",
        "tail_size":null,"confidence":0.95}"#;
    assert_eq!(serde_json::from_str::<Tail>(text).unwrap(), Tail::heavy());
}
