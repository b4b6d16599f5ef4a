//! A saved fit gives the same answers, and an edited one does no harm.

use evt_core::{Claims, Layer, Measure, Tail, TailFit, random::Stream};
use sim::Law;

use crate::{MEASURES, level};

/// Most edits repeat another in a later draw, so one in so many is tried.
const STRIDE: usize = 11;

/// The number of draws that a saved fit holds.
const DRAWS: usize = 509;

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

/// Each line is a fit that the release wrote, with only the first of its draws kept.
#[test]
fn a_fit_saved_by_the_release_is_written_back_as_it_was() {
    for line in include_str!("../data/saved.jsonl").lines() {
        let text = match line.split_once(r#""draws":["#) {
            Some((head, rest)) => {
                let (draw, tail) = rest.split_at(rest.find("]]").unwrap() + 1);
                format!(r#"{head}"draws":[{}{tail}"#, [draw; DRAWS].join(","))
            }
            None => line.to_owned(),
        };
        let loaded: TailFit = serde_json::from_str(&text).unwrap();
        assert_eq!(serde_json::to_string(&loaded).unwrap(), text);
    }
}

#[test]
fn an_edited_fit_is_refused_or_answers_without_a_panic() {
    let answer = |edited: String| {
        let loaded: TailFit = serde_json::from_str(&edited).ok()?;
        // This may be NaN, but must end.
        loaded.law().measure(Measure::Expectile, level(0.99));
        Some([
            loaded.quantile(level(0.3)),
            loaded.exceedance(5.0),
            loaded.return_level(50.0, 12.0),
        ])
    };
    for fit in fits() {
        let text = serde_json::to_string(&fit).unwrap();
        let edits = sim::damage::edits(&text).step_by(STRIDE);
        let answers: Vec<_> = edits.map(answer).collect();
        let estimates: Vec<_> = answers.iter().flatten().flatten().flatten().collect();
        assert!(answers.contains(&None) && !estimates.is_empty());
        assert!(estimates.iter().all(|found| found.value().is_finite()));
    }
}

#[test]
fn settings_saved_by_the_first_release_mean_a_heavy_tail() {
    let text = r#"{"published":false,"extrapolation":"averaged","expectile_form":"direct",
        "tail_size":null,"confidence":0.95}"#;
    assert_eq!(serde_json::from_str::<Tail>(text).unwrap(), Tail::heavy());
}
