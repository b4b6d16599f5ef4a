//! Fits yearly maxima, and records what was found in them.

use std::sync::Arc;

use evt_core::{
    Warning, WarningKind,
    maxima::{self, Maxima, MaximaFit, Parameter},
};
use evt_report::{Table, count, number};
use risk::{Blocks, Covariates, YearlyFit};
use serde_json::{Map, Value, json};

use super::{figures::Scene, method::MaximaMethod};
use crate::{
    error::{Result, require},
    frame::{Data, Points, Years},
    message::{flag, flag_with, say, value},
    methods::Job,
    notice::Notice,
    results::Findings,
    spec::TailKind,
};

pub(crate) struct MaximaPlan {
    pub(crate) kind: TailKind,
    pub(crate) blocks: Blocks,
}

impl MaximaPlan {
    pub(crate) fn fit(
        &self,
        job: Job,
        data: Data,
        findings: &mut Findings,
    ) -> Result<MaximaMethod> {
        require(
            self.kind != TailKind::Heavy,
            say![
                flag_with("tail", "heavy"), " and ", flag("paper"),
                " take no limits, deductibles or maxima";
                "use ", flag_with("tail", "auto"), " or gpd",
            ],
        )?;
        let settings = if self.kind == TailKind::Gpd {
            Maxima::likelihood()
        } else {
            Maxima::new()
        };
        let years = Years::new(&data, self.blocks, findings)?;
        let covariates = Covariates::coded(data.schema.clone(), years.covariates.clone());
        let fit = YearlyFit::new(
            settings.confidence(job.confidence),
            &covariates,
            &years.values,
        )?;

        describe_screening(&fit, &years, findings);
        if let [(only, _)] = &fit.records[..] {
            findings.warn(only.warnings());
            describe_law(only, findings);
        }
        let lows = fit
            .records
            .iter()
            .map(|(record, _)| record.screening().lows.len());
        let used = years.values.len() - lows.sum::<usize>();
        findings.record.k = Some(used);
        let (size, what) = (count(used), extremes(findings));
        findings.fact(
            "Tail",
            format!("a generalised extreme value law on {size} yearly {what}"),
        );
        let has_covariates = !data.schema.is_empty();
        if has_covariates {
            describe_forms(&fit, findings);
            findings
                .points
                .get_or_insert_with(|| typical(&data, &years).into());
        } else if data.is_in_time_order() {
            let warning = maxima::trend(&years.values, |row| years.names[row].clone());
            findings.record.warnings.extend(warning.map(advise));
        }

        let model = Arc::new(fit.model);
        let scene = Scene {
            model: model.clone(),
            years,
        };
        findings.draw_with(move |answer| scene.draw(answer));
        Ok(MaximaMethod {
            model,
            has_covariates,
        })
    }
}

fn extremes(findings: &Findings) -> &'static str {
    if findings.transform.low {
        "minima"
    } else {
        "maxima"
    }
}

fn advise(trend: Warning) -> Notice {
    let advice = say![
        "use risk, and name the year or another covariate with ",
        flag("x")
    ];
    Notice::new(trend.kind().code(), say![trend.message(); advice])
}

fn describe_screening(fit: &YearlyFit, years: &Years, findings: &mut Findings) {
    let screenings = || {
        fit.records
            .iter()
            .map(|(record, rows)| (record.screening(), rows))
    };
    let lows = screenings().flat_map(|(found, rows)| found.lows.iter().map(|&low| rows[low]));
    let sign = findings.transform.sign();
    let name = |row: usize| {
        format!(
            "{} ({})",
            years.names[row],
            number(sign * years.values[row])
        )
    };
    let lows = Vec::from_iter(lows.map(name));
    if !lows.is_empty() {
        let message = say![
            "some ", extremes(findings), " are too mild to share the law of the others, and are left out: ",
            value(lows.join(", "));
            "check whether those years were recorded in full",
        ];
        findings
            .record
            .warnings
            .push(Notice::new(WarningKind::LowOutliers.code(), message));
    }
    let zeros: usize = screenings().map(|(found, _)| found.zeros).sum();
    if zeros > 0 {
        let fact = format!(
            "{} of the years, which have a chance of their own",
            count(zeros)
        );
        findings.fact("Zeros", fact);
    }
    if let Some(step) = screenings()
        .filter_map(|(found, _)| found.rounding)
        .reduce(f64::min)
    {
        let fact = format!("each value stands for an interval of {}", number(step));
        findings.fact("Rounding", fact);
    }
}

/// The parameters, for a user who must quote them. A location is in the data's own sign.
fn describe_law(fit: &MaximaFit, findings: &mut Findings) {
    let (parameters, sign) = (fit.parameters(), findings.transform.sign());
    let Some(shape) = parameters.iter().find(|one| one.name == "shape") else {
        return;
    };
    findings.record.tail_index = Some(shape.value);
    let signed = |one: &Parameter| {
        if one.name.starts_with("location") {
            sign * one.value
        } else {
            one.value
        }
    };
    let by_name = |of: &dyn Fn(&Parameter) -> f64| -> Map<String, Value> {
        parameters
            .iter()
            .map(|one| (one.name.clone(), of(one).into()))
            .collect()
    };
    findings.detail("parameters", by_name(&signed));
    findings.detail("standard_errors", by_name(&|one| one.standard_error));
    let line = |one: &Parameter| {
        [
            one.name.clone(),
            number(signed(one)),
            number(one.standard_error),
        ]
    };
    let table = Table::new(["Parameter", "Estimate", "Standard error"]);
    findings
        .tables
        .push(table.rows(parameters.iter().map(line)));
    if let Some(log_likelihood) = fit.log_likelihood().filter(|log| log.is_finite()) {
        findings.detail("log_likelihood", log_likelihood);
        findings.fact("Log-likelihood", format!("{log_likelihood:.3}"));
    }
}

fn describe_forms(fit: &YearlyFit, findings: &mut Findings) {
    if fit.model.site_column().is_some() {
        let sites = fit.records.len();
        findings.detail("sites", sites);
        let fact = format!(
            "{} sites, each drawn towards the others as far as they are alike",
            count(sites)
        );
        return findings.fact("Region", fact);
    }
    let forms = fit.records.iter().flat_map(|(record, _)| record.forms());
    let weights = forms
        .clone()
        .map(|(form, weight)| json!({ "form": form.name(), "weight": weight }));
    findings.detail("forms", Vec::from_iter(weights));
    let words = forms.map(|(form, weight)| format!("{} {:.0}%", form.name(), 100.0 * weight));
    findings.fact("Forms", Vec::from_iter(words).join(", "));
}

/// The first year and the last, or with a category the last year of each level.
fn typical(data: &Data, years: &Years) -> Points {
    let covariates = data.schema.covariates();
    let levels = |&column: &usize| covariates[column].classes().len();
    if let Some(column) = (0..covariates.len())
        .max_by_key(levels)
        .filter(|column| levels(column) > 0)
    {
        let last = |(code, class): (usize, &risk::Class)| {
            let row = years.covariates[column]
                .iter()
                .rposition(|&own| own == code as f64)?;
            Some((class.label.clone(), years.point(row)))
        };
        let points = covariates[column]
            .classes()
            .iter()
            .enumerate()
            .filter_map(last);
        return Points::typical(data, points.collect(), "the last year of each level".into());
    }
    if !data.is_in_time_order() && !years.covariates.iter().any(|column| column.is_sorted()) {
        return Points::one_at_a_time(data, &years.covariates);
    }
    let points = [("first", 0), ("latest", years.values.len() - 1)];
    let points = points.map(|(label, row)| (label.into(), years.point(row)));
    Points::typical(
        data,
        points.into(),
        "the covariates of the first and the last year".into(),
    )
}
