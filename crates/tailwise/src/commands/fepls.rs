//! `tailwise fepls`: risk given a curve.

use anyhow::{Context, Result};
use clap::Args;
use evt_core::{Level, Measure, SortedSample};
use evt_report::{Axis, Color, Figure, Series, count, number};
use fepls::{Curves, Fepls, FeplsFit, FeplsModel, Grid, RiskModel, Smoother};
use serde_json::json;

use crate::{
    analysis::{Analysis, Run},
    data::{Data, Request},
    estimates::{self, Notice, Quantity, Row},
    figures,
    model::{Method, SavedFepls},
    options::{self, Conditioning, Fitting, Risk, SetIfGiven},
    output::Figures,
    points::Points,
};

pub(super) const TITLE: &str = "Risk given a curve";

#[derive(Debug, Args)]
pub(crate) struct Options {
    /// Column of losses, by name or number
    #[arg(long, value_name = "COL")]
    y: String,

    /// Columns of the curve, such as 3.. or t0..t99; numeric headers are its grid
    #[arg(long, value_name = "COLS")]
    x: String,

    /// Number of tail curves [default: chosen from the data]
    #[arg(long)]
    k: Option<usize>,

    /// Weight each tail curve by its loss to this power [default: 0; -1 with --paper]
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    tau: Option<f64>,

    /// Window of the risk model: a share of the rows, or with --paper a width in the score
    #[arg(long, value_name = "H", value_parser = options::positive)]
    bandwidth: Option<f64>,

    #[command(flatten)]
    conditioning: Conditioning,

    #[command(flatten)]
    fitting: Fitting,
}

pub(super) fn run(options: &Options) -> Result<()> {
    let risk = &options.fitting.risk;
    // Skill is measured on blocks of consecutive rows.
    let request = Request {
        y: &options.y,
        x: Some(&options.x),
        in_time_order: true,
        ..Request::default()
    };
    let (mut run, mut data) = Run::start(&options.fitting, Some(&options.conditioning), request)?;
    let (grid, nodes) = grid(&mut data)?;
    let curves = Curves::new(grid, data.take_covariates()?)?;
    let settings = if risk.paper {
        Fepls::paper()
    } else {
        Fepls::new()
    }
    .confidence(risk.confidence)
    .set(options.k, Fepls::tail_size)
    .set(options.tau, Fepls::weight_exponent)
    .set(options.bandwidth, Fepls::bandwidth);
    let fit = data.explain(settings.fit(&curves, data.response()))?;

    let points = run.points(|| {
        let scores = curves.scores(fit.direction().values())?;
        Ok(Points::along(&data, curves.values(), &scores, "the score"))
    })?;
    let mut analysis = run.analysis(TITLE, &data, estimate(fit.model(), &points, &risk.levels));
    analysis.points = Some(points);
    analysis.warn(fit.warnings());
    analysis.assume_independent(&data);
    describe(&mut analysis, &fit, &nodes);
    let figures =
        |analysis: &Analysis| Ok(draw(&fit, &data, &nodes, &risk.levels, analysis.confidence));
    run.finish(&data, analysis, || Ok(save(fit.model())), figures)
}

/// The grid and its nodes: the headers if they are numbers, and otherwise 1, 2, 3, …
fn grid(data: &mut Data) -> Result<(Grid, Vec<f64>)> {
    let names = &data.covariate_names;
    let node = |name: &String| {
        name.trim()
            .parse()
            .ok()
            .filter(|node: &f64| node.is_finite())
    };
    match names.iter().map(node).collect::<Option<Vec<f64>>>() {
        Some(nodes) => Ok((
            Grid::new(&nodes).context("the headers of the --x columns do not make a grid")?,
            nodes,
        )),
        None => {
            let message =
                "the curve's headers are not all numbers, so its points are taken as evenly spaced";
            data.notes.push(Notice::new("even_grid", message));
            Ok((
                Grid::uniform(names.len())?,
                (1..=names.len()).map(|node| node as f64).collect(),
            ))
        }
    }
}

pub(super) fn estimate(model: &FeplsModel, points: &Points, levels: &[Level]) -> Vec<Row> {
    estimates::at_points(points, |point, curve| {
        Row::quantiles(point, levels, |level| model.quantile(curve.clone()?, level))
    })
}

fn describe(analysis: &mut Analysis, fit: &FeplsFit, nodes: &[f64]) {
    let (direction, skill) = (fit.direction(), fit.skill());
    analysis.record.k = Some(direction.tail_size());
    analysis.detail("direction", direction.values());
    analysis.detail("grid", nodes);
    analysis.detail("held_out_auc", skill.auc());
    analysis.detail("in_sample_auc", skill.in_sample_auc());
    analysis.detail("smoothing", direction.smoothing());
    analysis.detail("bandwidth", fit.risk_model().bandwidth());
    let check = fit
        .model_check()
        .iter()
        .map(|(tau, cosine)| json!({ "tau": tau, "cosine": cosine }));
    analysis.detail("model_check", check.collect::<Vec<_>>());

    let verdict = if skill.auc() > skill.chance_limit() {
        "better"
    } else {
        "no better"
    };
    analysis.fact(
        "Held-out skill",
        format!(
            "AUC {:.2} at picking out the largest tenth of the losses, {verdict} than chance (0.50, and up to {:.2} by luck)",
            skill.auc(),
            skill.chance_limit(),
        ),
    );
    let peak =
        figures::pairs(nodes, direction.values()).max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
    let peak = peak
        .map(|(node, _)| format!("; it is strongest at {node}"))
        .unwrap_or_default();
    let (size, threshold) = (count(direction.tail_size()), number(direction.threshold()));
    analysis.fact(
        "Direction",
        format!("from the k = {size} curves with a response of {threshold} or more{peak}"),
    );
}

fn save(model: &FeplsModel) -> Method {
    let risk = model.risk_model();
    Method::Fepls(SavedFepls {
        loadings: model.loadings().to_vec(),
        origin: model.origin().to_vec(),
        bandwidth: risk.bandwidth(),
        scores: risk.scores().to_vec(),
        response: risk.response().to_vec(),
    })
}

pub(super) fn restore(saved: &SavedFepls, risk: &Risk) -> Result<FeplsModel> {
    let smoother = if risk.paper {
        Smoother::NadarayaWatson
    } else {
        Smoother::LocalTrend
    };
    let model = RiskModel::new(
        &saved.scores,
        &saved.response,
        smoother,
        Some(saved.bandwidth),
    )?;
    Ok(FeplsModel::new(
        &saved.loadings,
        &saved.origin,
        model.confidence(risk.confidence),
    )?)
}

fn draw(
    fit: &FeplsFit,
    data: &Data,
    nodes: &[f64],
    levels: &[Level],
    confidence: Level,
) -> Figures {
    let (direction, risk, skill) = (fit.direction(), fit.risk_model(), fit.skill());
    let (low, high) = figures::inner_range(risk.scores());
    let scores = figures::evenly(low, high, figures::CURVE_STEPS);
    let curve = |&level: &Level| {
        figures::curve(
            Quantity::Risk(Measure::Quantile, level).phrase(),
            &scores,
            |score| risk.quantile(score, level),
        )
    };
    let by_score = Figure::new(
        "Risk given the score",
        Axis::linear("Score of the curve"),
        data.response_axis(),
    )
    .with(figures::cloud(figures::pairs(risk.scores(), risk.response())).label("Observed"))
    .with_all(levels.iter().flat_map(curve))
    .caption(figures::band_caption(confidence));
    let shape = Figure::new(
        "Direction",
        Axis::linear("Position along the curve"),
        Axis::linear("Weight"),
    )
    .with(Series::horizontal(0.0))
    .with(Series::line(figures::pairs(nodes, direction.values())).thin())
    .caption("A curve scores high when it is large where this weight is.");

    let kinds = Axis::categories("", ["Held out", "In sample"]);
    let auc = Figure::new("Skill", Axis::linear("AUC").range(0.0, 1.0), kinds)
        .with(Series::bars([
            (0.0, skill.auc()),
            (1.0, skill.in_sample_auc()),
        ]))
        .with(Series::vertical(0.5).label("Chance"))
        .with(
            Series::vertical(skill.chance_limit())
                .color(Color::Red)
                .label("Reachable by luck"),
        )
        .caption("Only the held-out bar counts. In sample, even noise scores well.");
    let exponents = fit
        .model_check()
        .iter()
        .map(|(tau, _)| format!("τ = {tau}"));
    let check = Figure::new("Model check", Axis::linear("Cosine with the fitted direction"), Axis::categories("", exponents))
        .with(Series::bars((0..).map(f64::from).zip(fit.model_check().iter().map(|check| check.1))))
        .with(Series::vertical(1.0).label("Same direction"))
        .caption("If one direction drives the tail, weighting the curves by another power τ of the loss hardly moves it.");
    let covariances = direction
        .covariances()
        .iter()
        .map(|&(k, covariance)| (k as f64, covariance));
    let by_size = Figure::new(
        "Tail covariance",
        Axis::log("Number of tail curves, k"),
        Axis::linear("Covariance r(k)"),
    )
    .with(Series::line(covariances))
    .with(Series::vertical(direction.tail_size() as f64).label("k used"))
    .caption("The covariance of loss and score over the k largest losses, in sample.");
    let mut diagnostics = vec![auc, check, by_size];
    diagnostics.extend(
        SortedSample::new(data.response())
            .map(|sample| figures::hill(&sample, direction.tail_size(), &data.response_name())),
    );
    Figures {
        results: vec![by_score, shape],
        diagnostics,
    }
}
