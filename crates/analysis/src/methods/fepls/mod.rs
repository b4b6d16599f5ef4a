//! Risk given a curve.

mod figures;

use std::sync::Arc;

use evt_core::Level;
use evt_report::{count, number};
use fepls::{Curves, Fepls, FeplsFit, FeplsModel, Grid};
use serde_json::json;

use super::contract::{Input, Job, Method};
use crate::{
    control::Control,
    error::{Error, Result},
    figures::pairs,
    frame::{Data, Points},
    message::{flag, say},
    notice::Notice,
    results::{Answer, Findings, Row},
    spec::SetIfGiven,
};

#[derive(Debug)]
pub(crate) struct FeplsMethod(pub(crate) FeplsModel);

pub(crate) struct FeplsPlan {
    pub(crate) paper: bool,
    pub(crate) k: Option<usize>,
    pub(crate) tau: Option<f64>,
    pub(crate) bandwidth: Option<f64>,
}

impl FeplsPlan {
    pub(crate) fn fit(
        &self,
        job: Job,
        mut data: Data,
        findings: &mut Findings,
    ) -> Result<FeplsMethod> {
        let (grid, nodes) = grid(&data.schema.names(), findings)?;
        let curves = Curves::new(grid, data.take_matrix()?)?;
        let fit = if self.paper {
            Fepls::paper()
        } else {
            Fepls::new()
        }
        .confidence(job.confidence)
        .progress(job.control.progress("Fitting"))
        .set(self.k, Fepls::tail_size)
        .set(self.tau, Fepls::weight_exponent)
        .set(self.bandwidth, Fepls::bandwidth)
        .fit(&curves, data.response())?;

        if findings.points.is_none() {
            let scores = curves.scores(fit.direction().values())?;
            let curve = |row| curves.values().row(row).to_vec();
            findings.points = Some(Points::along(&data, curve, &scores, "the score").into());
        }
        findings.warn(fit.warnings());
        findings.assume_independent(data.is_series);
        describe(findings, &fit, &nodes);
        let method = FeplsMethod(fit.model().clone());
        findings.draw_with(move |answer| Ok(figures::draw(&fit, &data, &nodes, &answer.ask)));
        Ok(method)
    }
}

impl Method for FeplsMethod {
    fn name(&self) -> (&'static str, &'static str) {
        ("fepls", "functional extreme partial least squares")
    }

    fn input(&self) -> Input {
        Input::Points
    }

    fn with_confidence(&self, confidence: Level) -> Self {
        Self(self.0.clone().with_confidence(confidence))
    }

    fn answer(self: Arc<Self>, answer: &mut Answer, _: &Control) -> Result<()> {
        answer.title = "Risk given a curve";
        let levels = answer.ask.levels.clone();
        answer.at_points(move |point, curve, rows| {
            rows.extend(Row::quantiles(point, &levels, |level| {
                self.0.quantile(curve.clone()?, level)
            }));
        });
        Ok(())
    }
}

/// The grid and its nodes: the headers if they are numbers, and otherwise 1, 2, 3, …
fn grid(names: &[String], findings: &mut Findings) -> Result<(Grid, Vec<f64>)> {
    let node = |name: &String| {
        name.trim()
            .parse()
            .ok()
            .filter(|node: &f64| node.is_finite())
    };
    if let Some(nodes) = names.iter().map(node).collect::<Option<Vec<f64>>>() {
        let context = say![
            "the headers of the ",
            flag("x"),
            " columns do not make a grid"
        ];
        let grid = Grid::new(&nodes).map_err(|error| Error::from(error).during(context))?;
        return Ok((grid, nodes));
    }
    let message =
        "the curve's headers are not all numbers, so its points are taken as evenly spaced";
    findings.notes.push(Notice::new("even_grid", message));
    let nodes = (1..=names.len()).map(|node| node as f64);
    Ok((Grid::uniform(names.len())?, nodes.collect()))
}

fn describe(findings: &mut Findings, fit: &FeplsFit, nodes: &[f64]) {
    let (direction, skill) = (fit.direction(), fit.skill());
    findings.record.k = Some(direction.tail_size());
    findings.detail("direction", direction.values());
    findings.detail("grid", nodes);
    findings.detail("held_out_auc", skill.auc());
    findings.detail("in_sample_auc", skill.in_sample_auc());
    findings.detail("smoothing", direction.smoothing());
    findings.detail("bandwidth", fit.risk_model().bandwidth());
    let check = fit
        .model_check()
        .iter()
        .map(|(tau, cosine)| json!({ "tau": tau, "cosine": cosine }));
    findings.detail("model_check", check.collect::<Vec<_>>());

    let verdict = if skill.auc() > skill.chance_limit() {
        "better"
    } else {
        "no better"
    };
    findings.fact(
        "Held-out skill",
        format!(
            "AUC {:.2} at picking out the largest tenth of the losses, {verdict} than chance (0.50, and up to {:.2} by luck)",
            skill.auc(),
            skill.chance_limit(),
        ),
    );
    let peak = pairs(nodes, direction.values()).max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
    let peak = peak
        .map(|(node, _)| format!("; it is strongest at {node}"))
        .unwrap_or_default();
    let (size, threshold) = (count(direction.tail_size()), number(direction.threshold()));
    findings.fact(
        "Direction",
        format!("from the k = {size} curves with a response of {threshold} or more{peak}"),
    );
}
