//! The directions that decide the tail index.

mod figures;

use std::{iter::once, sync::Arc};

use evt_core::Level;
use evt_report::{Table, count, number};
use serde_json::json;
use tidr::{Tidr, TidrFit, TidrModel};

use self::figures::direction_name;
use super::contract::{Input, Job, Method};
use crate::{
    control::Control,
    error::Result,
    frame::{Data, Points},
    results::{Answer, Findings, Quantity, Row},
    spec::SetIfGiven,
    wording,
};

#[derive(Debug)]
pub(crate) struct TidrMethod(pub(crate) TidrModel);

pub(crate) struct TidrPlan {
    pub(crate) paper: bool,
    pub(crate) k: Option<usize>,
    pub(crate) dim: Option<usize>,
    pub(crate) bandwidth: Option<f64>,
    pub(crate) inner_box: Option<(f64, f64)>,
}

impl TidrPlan {
    pub(crate) fn fit(
        &self,
        job: Job,
        mut data: Data,
        findings: &mut Findings,
    ) -> Result<TidrMethod> {
        let covariates = data.take_matrix()?;
        let fit = if self.paper {
            Tidr::paper()
        } else {
            Tidr::new()
        }
        .confidence(job.confidence)
        .seed(job.control.seed())
        .progress(job.control.progress("Searching"))
        .set(self.dim, Tidr::dimension)
        .set(self.k, Tidr::tail_size)
        .set(self.bandwidth, Tidr::bandwidth)
        .set(self.inner_box, |settings, (low, high)| {
            settings.inner_box(low, high)
        })
        .fit(&covariates, data.response())?;

        findings.points.get_or_insert_with(|| {
            let coded = |row| data.schema.contract(covariates.row(row));
            Points::along(
                &data,
                coded,
                &covariates.project(&fit.basis()[0]),
                "direction 1",
            )
            .into()
        });
        findings.warn(fit.warnings());
        findings.assume_independent(data.is_series);
        describe(findings, &fit, &data.schema.terms());
        let method = TidrMethod(fit.model().clone());
        findings.draw_with(move |answer| figures::draw(&fit, &data, &covariates, &answer.ask));
        Ok(method)
    }
}

impl Method for TidrMethod {
    fn name(&self) -> (&'static str, &'static str) {
        ("tidr", "dimension reduction for the tail index")
    }

    fn input(&self) -> Input {
        Input::Points
    }

    fn with_confidence(&self, confidence: Level) -> Self {
        Self(self.0.clone().with_confidence(confidence))
    }

    fn answer(self: Arc<Self>, answer: &mut Answer, _: &Control) -> Result<()> {
        answer.title = "What makes the tail heavy";
        let levels = answer.ask.levels.clone();
        answer.at_points(move |point, terms, rows| {
            rows.extend(Row::quantiles(point, &levels, |level| {
                self.0.quantile(terms.clone()?, level)
            }));
            let index = terms.and_then(|terms| self.0.tail_index(terms));
            rows.push(Row::new(Some(point), Quantity::TailIndex, index));
        });
        Ok(())
    }
}

fn describe(findings: &mut Findings, fit: &TidrFit, names: &[String]) {
    let (basis, loadings) = (fit.basis(), fit.loadings());
    let header = (0..basis.len()).flat_map(|index| [direction_name(index), "Unit-free".into()]);
    let line = |(covariate, name): (usize, &String)| {
        let cells = basis
            .iter()
            .zip(&loadings)
            .flat_map(|(raw, free)| [number(raw[covariate]), wording::weight(free[covariate])]);
        once(name.clone()).chain(cells).collect::<Vec<_>>()
    };
    findings.tables.push(
        Table::new(once("Covariate".into()).chain(header)).rows(names.iter().enumerate().map(line)),
    );

    let strongest = names
        .iter()
        .zip(&loadings[0])
        .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
    let strongest = strongest
        .map(|(name, _)| format!("; {name} weighs most in direction 1"))
        .unwrap_or_default();
    findings.fact("Dimension", format!("{}{strongest}", fit.dimension()));
    findings.fact("Tail", format!("k = {} rows", count(fit.tail_size())));

    findings.record.k = Some(fit.tail_size());
    let criterion = fit
        .criterion()
        .iter()
        .map(|(dimension, value)| json!({ "dimension": dimension, "value": value }));
    findings.detail("criterion", criterion.collect::<Vec<_>>());
    findings.detail("dimension", fit.dimension());
    findings.detail("covariates", names);
    findings.detail("basis", basis);
    findings.detail("loadings", loadings);
}
