//! Risk given a curve.

mod figures;

use std::sync::Arc;

use evt_core::Level;
use evt_report::{count, number};
use fepls::{Curves, Fepls, FeplsFit, FeplsModel, Grid};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::contract::{Input, Job, Method};
use crate::{
    control::Control,
    error::{Error, Result},
    figures::pairs,
    frame::{Data, Points},
    message::{flag, say},
    notice::Notice,
    results::{Answer, Row},
    spec::SetIfGiven,
};

#[derive(Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct FeplsMethod(pub(crate) FeplsModel);

pub(super) fn fit(
    Job { spec, control }: Job,
    mut data: Data,
    answer: &mut Answer,
) -> Result<FeplsMethod> {
    let (grid, nodes) = grid(&data.schema.names(), answer)?;
    let curves = Curves::new(grid, data.take_matrix()?)?;
    let fit = if spec.paper {
        Fepls::paper()
    } else {
        Fepls::new()
    }
    .confidence(answer.ask.confidence)
    .progress(control.progress("Fitting"))
    .set(spec.k, Fepls::tail_size)
    .set(spec.tau, Fepls::weight_exponent)
    .set(spec.bandwidth, Fepls::bandwidth)
    .fit(&curves, data.response())?;

    if answer.points.is_none() {
        let scores = curves.scores(fit.direction().values())?;
        let curve = |row| curves.values().row(row).to_vec();
        answer.points = Some(Points::along(&data, curve, &scores, "the score").into());
    }
    answer.warn(fit.warnings());
    answer.assume_independent(data.is_series);
    describe(answer, &fit, &nodes);
    let method = FeplsMethod(fit.model().clone());
    answer.draw_with(move |answer| Ok(figures::draw(&fit, &data, &nodes, &answer.ask)));
    Ok(method)
}

impl Method for FeplsMethod {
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
fn grid(names: &[String], answer: &mut Answer) -> Result<(Grid, Vec<f64>)> {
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
    answer.notes.push(Notice::new("even_grid", message));
    let nodes = (1..=names.len()).map(|node| node as f64);
    Ok((Grid::uniform(names.len())?, nodes.collect()))
}

fn describe(answer: &mut Answer, fit: &FeplsFit, nodes: &[f64]) {
    let (direction, skill) = (fit.direction(), fit.skill());
    answer.record.k = Some(direction.tail_size());
    answer.detail("direction", direction.values());
    answer.detail("grid", nodes);
    answer.detail("held_out_auc", skill.auc());
    answer.detail("in_sample_auc", skill.in_sample_auc());
    answer.detail("smoothing", direction.smoothing());
    answer.detail("bandwidth", fit.risk_model().bandwidth());
    let check = fit
        .model_check()
        .iter()
        .map(|(tau, cosine)| json!({ "tau": tau, "cosine": cosine }));
    answer.detail("model_check", check.collect::<Vec<_>>());

    let verdict = if skill.auc() > skill.chance_limit() {
        "better"
    } else {
        "no better"
    };
    answer.fact(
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
    answer.fact(
        "Direction",
        format!("from the k = {size} curves with a response of {threshold} or more{peak}"),
    );
}
