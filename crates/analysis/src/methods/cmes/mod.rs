//! The mean loss of each response when the given variable is extreme.

mod figures;
pub(crate) mod forecast;

use std::{collections::HashMap, sync::Arc};

use cmes::{Cmes, CmesFit, LocalFit, WarningKind};
use evt_core::{Estimate, Level, Matrix};
use evt_report::{count, number};
use serde_json::json;

use super::contract::{Input, Job, Method};
use crate::{
    control::Control,
    error::{Error, Result, require},
    frame::{Data, Points},
    message::{flag, say, value},
    notice::Notice,
    results::{Answer, Findings, Quantity, Row},
    spec::SetIfGiven,
};

/// Far more than any window could hold rows for.
const MOST_COVARIATES: usize = 100;

#[derive(Debug, Clone)]
pub(crate) struct CmesMethod {
    pub(crate) given: String,
    /// Each response's name and fit.
    pub(crate) fits: Arc<[(String, CmesFit)]>,
}

pub(crate) struct CmesPlan {
    pub(crate) paper: bool,
    pub(crate) k: Option<usize>,
    pub(crate) k1: Option<usize>,
    pub(crate) bandwidth: Option<f64>,
}

impl CmesPlan {
    pub(crate) fn fit(
        &self,
        job: Job,
        mut data: Data,
        findings: &mut Findings,
    ) -> Result<CmesMethod> {
        require(
            data.schema.covariates().len() <= MOST_COVARIATES,
            say![
                flag("x"), " names over ", value(MOST_COVARIATES),
                " covariates, and a window on more than a few is nearly empty";
                "name one or two",
            ],
        )?;
        let mut covariates = None;
        if !data.schema.is_empty() {
            findings
                .points
                .get_or_insert_with(|| Points::one_at_a_time(&data, &data.covariates).into());
            covariates = Some(data.take_matrix()?);
        }
        let settings = settings(self.paper, job.confidence)
            .progress(job.control.progress("Fitting"))
            .series(data.is_series && !self.paper)
            .set(self.k, Cmes::tail_size)
            .set(self.k1, Cmes::index_tail_size)
            .set(self.bandwidth, Cmes::bandwidth);
        let (responses, given) = data.responses.split_at(data.responses.len() - 1);
        let mut fits = Vec::new();
        for response in responses {
            let fit_with = |settings: &Cmes| {
                fit_one(
                    settings,
                    covariates.as_ref(),
                    &response.values,
                    &given[0].values,
                )
            };
            // Rows with no dates are a series too, if their extremes plainly cluster.
            let fit = fit_with(&settings).and_then(|fit| {
                let mut kinds = fit.warnings().iter().map(|warning| warning.kind());
                if self.paper || !kinds.any(|kind| kind == WarningKind::SerialDependence) {
                    return Ok(fit);
                }
                let tuned = settings.clone().bandwidths(fit.bandwidths());
                fit_with(&tuned.widening(fit.widens()).series(true))
            });
            let fit = fit.map_err(|error| error.during(format!("cannot fit {}", response.name)))?;
            fits.push((response.name.clone(), fit));
        }

        describe(findings, &fits);
        warn(findings, &fits);
        findings.assume_independent(data.is_series && self.paper);
        let method = CmesMethod {
            given: given[0].name.clone(),
            fits: fits.into(),
        };
        let fits = method.fits.clone();
        findings
            .draw_with(move |answer| Ok(figures::draw(&fits, &data, covariates.as_ref(), answer)));
        Ok(method)
    }
}

pub(crate) fn settings(paper: bool, confidence: Level) -> Cmes {
    if paper { Cmes::paper() } else { Cmes::new() }.confidence(confidence)
}

pub(crate) fn fit_one(
    settings: &Cmes,
    covariates: Option<&Matrix>,
    response: &[f64],
    given: &[f64],
) -> Result<CmesFit> {
    match covariates {
        Some(covariates) => settings.fit(covariates, response, given),
        None => settings.fit_unconditional(response, given),
    }
    .map_err(Error::from)
}

impl Method for CmesMethod {
    fn name(&self) -> (&'static str, &'static str) {
        ("cmes", "the conditional marginal expected shortfall")
    }

    fn input(&self) -> Input {
        let is_conditional = self
            .fits
            .iter()
            .any(|(_, fit)| !fit.bandwidths().is_empty());
        if is_conditional {
            Input::Points
        } else {
            Input::Nothing
        }
    }

    fn with_confidence(&self, confidence: Level) -> Self {
        let renewed = |(name, fit): &(String, CmesFit)| {
            (name.clone(), fit.clone().with_confidence(confidence))
        };
        Self {
            given: self.given.clone(),
            fits: self.fits.iter().map(renewed).collect(),
        }
    }

    fn answer(self: Arc<Self>, answer: &mut Answer, _: &Control) -> Result<()> {
        answer.title = "Marginal expected shortfall";
        answer.condition = format!(
            " when {} is extreme",
            answer.findings.transform.name(&self.given)
        );
        let levels = answer.ask.levels.clone();
        if answer.findings.points.is_some() {
            answer.at_points(move |point, terms, rows| {
                self.estimate(Some(point), terms, &levels, rows)
            });
        } else {
            self.estimate(None, Ok(&[]), &levels, &mut answer.rows);
        }
        Ok(())
    }
}

impl CmesMethod {
    fn estimate(
        &self,
        point: Option<usize>,
        terms: cmes::Result<&[f64]>,
        levels: &[Level],
        rows: &mut Vec<Row>,
    ) {
        for (name, fit) in self.fits.iter() {
            let local = terms.clone().and_then(|terms| fit.at(terms));
            let row = |quantity, estimate: &dyn Fn(&LocalFit) -> cmes::Result<Estimate>| Row {
                response: Some(name.clone()),
                ..Row::new(
                    point,
                    quantity,
                    local.as_ref().map_err(Clone::clone).and_then(estimate),
                )
            };
            let shortfall = |&level| {
                row(Quantity::MarginalShortfall(level), &|local| {
                    local.shortfall(level)
                })
            };
            rows.extend(levels.iter().map(shortfall));
            rows.push(row(Quantity::TailIndex, &|local| local.tail_index()));
        }
    }
}

fn describe(findings: &mut Findings, fits: &[(String, CmesFit)]) {
    let featured = findings.featured_terms();
    let mut tuning = Vec::new();
    for (name, fit) in fits {
        let (k, k1) = (fit.tail_size(), fit.index_tail_size());
        let mut line = format!("k = {}, k1 = {}", count(k), count(k1));
        if !fit.bandwidths().is_empty() {
            let widths: Vec<_> = fit
                .bandwidths()
                .iter()
                .map(|&width| number(width))
                .collect();
            line += &format!(", bandwidth {}", widths.join(" and "));
        }
        if let Ok(local) = fit.at(&featured) {
            line += &format!(
                "; {:.0}% of the extremes coincide",
                100.0 * local.tail_dependence()
            );
        }
        findings.fact(name, line);
        tuning.push(json!({ "response": name, "k": k, "k1": k1, "bandwidths": fit.bandwidths() }));
    }
    findings.detail("tuning", tuning);
    // It is that of the given variable, so the fits share it.
    if let Some(index) = fits.iter().find_map(|(_, fit)| fit.extremal_index()) {
        let verdict = if fits.iter().any(|(_, fit)| fit.allows_for_clusters()) {
            "the intervals allow for extremes that come in runs"
        } else {
            "the extremes come in runs no more than by chance"
        };
        findings.detail("extremal_index", index);
        findings.fact("Clusters", format!("extremal index {index:.2}; {verdict}"));
    }
    if let [(_, only)] = fits {
        findings.record.k = Some(only.tail_size());
        if findings.points.is_none() {
            findings.record.tail_index = only
                .at(&[])
                .and_then(|local| local.tail_index())
                .ok()
                .map(|index| index.value());
        }
    }
}

/// A warning that every response shares is given once, and any other under its response's name.
fn warn(findings: &mut Findings, fits: &[(String, CmesFit)]) {
    let mut counts = HashMap::<&str, usize>::new();
    for warning in fits.iter().flat_map(|(_, fit)| fit.warnings()) {
        *counts.entry(warning.message()).or_default() += 1;
    }
    for (position, (name, fit)) in fits.iter().enumerate() {
        for warning in fit.warnings() {
            let shared = counts[warning.message()] == fits.len();
            if !shared || position == 0 {
                let notice = Notice::from(warning).about((!shared).then_some(name));
                findings.record.warnings.push(notice);
            }
        }
    }
}
