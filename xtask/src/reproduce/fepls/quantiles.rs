//! The slides' comparison: does conditioning on a score give the quantile that the whole curve does?

use std::f64::consts::{SQRT_2, TAU};

use anyhow::Result;
use evt_core::{Level, random::Stream, summary};
use evt_report::{Axis, Figure, Series};
use fepls::{Fepls, RiskModel, Smoother, competitors::distance_quantile};
use sim::fepls::{Design, Sample};

use super::{NODES, SAMPLE_SIZE, Situation};
use crate::reproduce::{Context, Findings, Measured, Table};

const PROJECTIONS: [&str; 3] = ["FEPLS", "√2 cos 2πt", "√2 sin 4πt"];
const LEVEL: f64 = 0.95;
/// The curve conditioned on is that of the response at this level of its law.
const POINT: f64 = 0.9;

/// Absolute relative errors, in percent.
struct Errors {
    against_whole_curve: Vec<f64>,
    /// Of the paper's smoother and of the default.
    against_truth: [f64; 2],
}

pub(super) fn run(context: &Context) -> Result<Findings> {
    let mut findings = Findings::default();
    findings.note(
        "The 95% quantile by Nadaraya–Watson weights on a projection, against the same estimator \
         on the distance between whole curves. The slides give no settings or numbers, so these \
         are ours: the design of Figure 2, the centred direction, the noiseless curve of the 90% \
         response, one Silverman bandwidth for all, and two other directions orthogonal to β.",
    );
    let title = "Median gap to the quantile given the whole curve, in percent";
    let mut gaps = Table::new("projections", title, &["κ", "γ"]);
    let title = "Median error against the true quantile given the FEPLS score, in percent";
    let mut accuracy = Table::new("accuracy", title, &["κ", "γ"]);
    for (index, situation) in Situation::all().enumerate() {
        let design = situation.design(NODES)?;
        let label = format!("fepls quantiles, {}", situation.name());
        let runs = context.replicate(&label, context.sized(10, 200), |stream| {
            replicate(situation, &design, stream)
        });
        let runs = runs.into_iter().collect::<Result<Vec<_>>>()?;

        let labels = [situation.link_exponent.0, situation.tail_index.0];
        let mut boxes = Vec::new();
        for (column, name) in PROJECTIONS.into_iter().enumerate() {
            let errors: Vec<f64> = runs
                .iter()
                .map(|run| run.against_whole_curve[column])
                .collect();
            gaps.push(&labels, name, Measured::median(&errors));
            boxes.push((
                column as f64,
                [0.05, 0.25, 0.5, 0.75, 0.95].map(|p| summary::quantile(&errors, p)),
            ));
        }
        for (column, name) in ["Nadaraya–Watson", "default"].into_iter().enumerate() {
            let errors: Vec<f64> = runs.iter().map(|run| run.against_truth[column]).collect();
            accuracy.push(&labels, name, Measured::median(&errors));
        }
        if index == 0 {
            let title = format!(
                "Gap to the quantile given the whole curve: {}",
                situation.name()
            );
            let figure = Figure::new(
                title,
                Axis::categories("projection", PROJECTIONS),
                Axis::linear("gap (%)"),
            );
            findings.main_figure(
                "projections",
                figure
                    .with(Series::boxes(boxes))
                    .caption("Whiskers at 5% and 95%."),
            );
        }
    }
    findings.table(gaps);
    findings.table(accuracy);
    Ok(findings)
}

fn replicate(situation: Situation, design: &Design, stream: &mut Stream) -> Result<Errors> {
    let Sample {
        curves, response, ..
    } = design.sample(SAMPLE_SIZE, stream)?;
    let (level, curve) = (
        Level::new(LEVEL)?,
        situation.typical_curve(design, Level::new(POINT)?),
    );
    let percent_off = |value: f64, reference: f64| 100.0 * (value / reference - 1.0).abs();

    let paper = Fepls::paper()
        .centred(true)
        .weight_exponent(-2.0)
        .fit(&curves, &response)?;
    let bandwidth = paper.risk_model().bandwidth();
    let whole = distance_quantile(&curves, &response, &curve, bandwidth, level)?.value();
    let wave = |shape: fn(f64) -> f64| {
        (0..NODES)
            .map(|node| SQRT_2 * shape(TAU * node as f64 / (NODES - 1) as f64))
            .collect()
    };
    let directions: [Vec<f64>; 3] = [
        paper.direction().values().to_vec(),
        wave(f64::cos),
        wave(|t| (2.0 * t).sin()),
    ];
    let gap = |direction: &Vec<f64>| {
        let model = RiskModel::new(
            &curves.scores(direction)?,
            &response,
            Smoother::NadarayaWatson,
            Some(bandwidth),
        )?;
        Ok(percent_off(
            model
                .quantile(curves.grid().inner(&curve, direction)?, level)?
                .value(),
            whole,
        ))
    };
    let error = |fit: &fepls::FeplsFit| -> Result<f64> {
        let truth = design.quantile(fit.direction().values(), &curve, level)?;
        Ok(percent_off(fit.quantile(&curve, level)?.value(), truth))
    };
    Ok(Errors {
        against_whole_curve: directions.iter().map(gap).collect::<Result<_>>()?,
        against_truth: [
            error(&paper)?,
            error(&Fepls::new().fit(&curves, &response)?)?,
        ],
    })
}
