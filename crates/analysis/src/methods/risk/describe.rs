//! The contest and its winners, as tables, facts and JSON.

use evt_core::WarningKind;
use evt_report::{Table, count};
use serde_json::{Map, Value, json};

use super::candidate::Member;
use super::importance::{Calibration, LEAST_IMPORTANCE};
use super::mixture::Mixture;
use super::scoring::{Contest, Entry};
use crate::{notice::Notice, results::Answer, wording};

pub(super) fn contest(answer: &mut Answer, contest: &Contest, is_series: bool) {
    let (scored, failed): (Vec<&Entry>, Vec<&Entry>) =
        contest.entries.iter().partition(|e| e.failure.is_none());
    let line = |entry: &&Entry| {
        [
            entry.candidate.name().into(),
            match entry.score {
                ..100.0 => format!("{:.4}", entry.score),
                _ => "over 100".into(),
            },
            format!("{:.0}%", 100.0 * entry.weight),
        ]
    };
    answer
        .tables
        .push(Table::new(["Model", "Held-out loss", "Weight"]).rows(scored.iter().map(line)));
    let how = if is_series { "in blocks" } else { "at random" };
    let mut fact = format!(
        "{} rows held out {how}; the constant model's loss is 1",
        count(contest.rows.len())
    );
    if !failed.is_empty() {
        let names: Vec<&str> = failed.iter().map(|entry| entry.candidate.name()).collect();
        fact += &format!("; these data do not suit {}", names.join(", "));
    }
    answer.fact("Ranking", fact);
    let model = |entry: &Entry| {
        let mut model =
            json!({ "name": entry.candidate.name(), "score": entry.score, "weight": entry.weight });
        if let Some(failure) = &entry.failure {
            (model["score"], model["failure"]) = (Value::Null, failure.to_string().into());
        }
        model
    };
    answer.detail(
        "models",
        contest.entries.iter().map(model).collect::<Vec<_>>(),
    );
}

/// The tail and the terms are those of the heaviest model that has them.
pub(super) fn mixture(answer: &mut Answer, mixture: &Mixture) {
    let mut members = mixture.members.iter().map(|(_, member)| member);
    if let Some((member, (index, size))) = members.clone().find_map(|m| Some((m, m.tail_index()?)))
    {
        (answer.record.k, answer.record.tail_index) = (Some(size), Some(index.value()));
        answer.fact("Tail", format!("the k = {} largest residuals", count(size)));
        answer.warn(
            member
                .warnings()
                .iter()
                .filter(|w| w.kind() != WarningKind::Capped),
        );
    }
    let effects = members.find_map(|member| match member {
        Member::Flexible(fit) => Some(fit.effects()),
        _ => None,
    });
    let effects = effects.unwrap_or_default();
    for same_part in effects.chunk_by(|a, b| a.part == b.part) {
        let terms: Vec<&str> = same_part.iter().map(|effect| &*effect.term).collect();
        answer.fact(&wording::capitalised(same_part[0].part), terms.join("; "));
    }
    let effect = |effect: &flexreg::Effect| json!({ "part": effect.part, "term": effect.term });
    answer.detail("effects", effects.iter().map(effect).collect::<Vec<_>>());
    answer.fact(
        "Intervals",
        "count the error of each model and of its tail, and the doubt between models",
    );
}

pub(super) fn importance(answer: &mut Answer, names: &[String], shares: &[f64]) {
    let ranked = evt_core::summary::decreasing_order(shares).into_iter();
    let line = |column: usize| {
        [
            names[column].clone(),
            format!("{:.0}%", 100.0 * shares[column]),
        ]
    };
    let lines: Vec<_> = ranked
        .filter(|&column| shares[column] >= LEAST_IMPORTANCE)
        .map(line)
        .collect();
    if names.len() > 1 && !lines.is_empty() {
        answer
            .tables
            .push(Table::new(["Covariate", "Importance"]).rows(lines));
    }
    let shares = names
        .iter()
        .cloned()
        .zip(shares.iter().map(|&share| share.into()));
    answer.detail("importance", shares.collect::<Map<_, _>>());
}

pub(super) fn calibration(answer: &mut Answer, calibration: &Calibration, extremal_index: f64) {
    let level = 1.0 - calibration.tail;
    let bands = calibration.bands.iter().map(|band| {
        json!({ "forecast": band.forecast, "rows": band.rows, "exceedances": band.exceedances })
    });
    answer.detail(
        "calibration",
        json!({ "level": level, "bands": bands.collect::<Vec<_>>() }),
    );
    if let Some(band) = calibration.understated(extremal_index) {
        let message = format!(
            "where the {} quantile is forecast near {}, {} held-out rows exceeded it and {:.0} were expected, so the risk there may be understated",
            wording::percent(level),
            answer.transform.unit().show(band.forecast),
            band.exceedances,
            calibration.tail * band.rows as f64,
        );
        answer
            .record
            .warnings
            .push(Notice::new(WarningKind::ModelCheck.code(), message));
    }
}
