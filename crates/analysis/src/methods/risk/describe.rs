//! The contest and its winners, as tables, facts and JSON.

use evt_core::{WarningKind, summary};
use evt_report::{Table, count};
use risk::{Effect, RiskFit, RiskModel, Standing};
use serde_json::{Map, json};

use super::LEAST_IMPORTANCE;
use crate::{
    methods::{Scope, inflation},
    notice::Notice,
    results::Findings,
    wording,
};

pub(super) fn fit(findings: &mut Findings, fit: &RiskFit, is_dated: bool) {
    let notices = fit.warnings.iter().map(|warning| match warning.kind() {
        WarningKind::Capped => Scope::advise(warning),
        WarningKind::Trend => inflation::advise(warning, is_dated),
        _ => warning.into(),
    });
    findings.record.warnings.extend(notices);
    contest(findings, fit);
    mixture(findings, fit.model());
    importance(findings, &fit.model().schema().names(), &fit.importance);
    calibration(findings, fit);
    if let Some(index) = fit.model().years().extremal_index() {
        findings.detail("extremal_index", index);
    }
}

fn contest(findings: &mut Findings, fit: &RiskFit) {
    let line = |one: &Standing| {
        let score = match *one.score.as_ref().ok()? {
            score @ ..100.0 => format!("{score:.4}"),
            _ => "over 100".into(),
        };
        Some([
            one.name.into(),
            score,
            format!("{:.0}%", 100.0 * one.weight),
        ])
    };
    let table = Table::new(["Model", "Held-out loss", "Weight"]);
    findings
        .tables
        .push(table.rows(fit.ranking.iter().filter_map(line)));

    let how = if fit.is_series {
        "in blocks"
    } else {
        "at random"
    };
    let mut fact = format!(
        "{} rows held out {how}; the constant model's loss is 1",
        count(fit.held_out)
    );
    let failed = fit.ranking.iter().filter(|one| one.score.is_err());
    let failed: Vec<&str> = failed.map(|one| one.name).collect();
    if !failed.is_empty() {
        fact += &format!("; these data do not suit {}", failed.join(", "));
    }
    findings.fact("Ranking", fact);

    let model = |one: &Standing| {
        let mut model =
            json!({ "name": one.name, "score": one.score.as_ref().ok(), "weight": one.weight });
        if let Err(failure) = &one.score {
            model["failure"] = failure.to_string().into();
        }
        model
    };
    findings.detail("models", fit.ranking.iter().map(model).collect::<Vec<_>>());
}

fn mixture(findings: &mut Findings, model: &RiskModel) {
    if let Some((index, size)) = model.tail_index() {
        (findings.record.k, findings.record.tail_index) = (Some(size), Some(index.value()));
        findings.fact("Tail", format!("the k = {} largest residuals", count(size)));
    }
    let effects = model.effects();
    for same_part in effects.chunk_by(|a, b| a.part == b.part) {
        let terms: Vec<&str> = same_part.iter().map(|effect| &*effect.term).collect();
        findings.fact(&wording::capitalised(same_part[0].part), terms.join("; "));
    }
    let effect = |effect: &Effect| json!({ "part": effect.part, "term": effect.term });
    findings.detail("effects", effects.iter().map(effect).collect::<Vec<_>>());
    findings.fact(
        "Intervals",
        "count the error of each model and of its tail, and the doubt between models",
    );
}

fn importance(findings: &mut Findings, names: &[String], shares: &[f64]) {
    let ranked = summary::decreasing_order(shares).into_iter();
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
        findings
            .tables
            .push(Table::new(["Covariate", "Importance"]).rows(lines));
    }
    let shares = names
        .iter()
        .cloned()
        .zip(shares.iter().map(|&share| share.into()));
    findings.detail("importance", shares.collect::<Map<_, _>>());
}

fn calibration(findings: &mut Findings, fit: &RiskFit) {
    let (calibration, level) = (&fit.calibration, 1.0 - fit.calibration.tail);
    let bands = calibration.bands.iter().map(|band| {
        json!({ "forecast": band.forecast, "rows": band.rows, "exceedances": band.exceedances })
    });
    findings.detail(
        "calibration",
        json!({ "level": level, "bands": bands.collect::<Vec<_>>() }),
    );
    let extremal_index = fit.model().years().extremal_index();
    if let Some(band) = calibration.understated(extremal_index.unwrap_or(1.0)) {
        let message = format!(
            "where the {} quantile is forecast near {}, {} held-out rows exceeded it and {:.0} were expected, so the risk there may be understated",
            wording::percent(level),
            findings.transform.unit().show(band.forecast),
            band.exceedances,
            calibration.tail * band.rows as f64,
        );
        let warning = Notice::new(WarningKind::ModelCheck.code(), message);
        findings.record.warnings.push(warning);
    }
}
