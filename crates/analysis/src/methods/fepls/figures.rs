//! The figures of risk given a curve.

use evt_core::{Level, Measure, SortedSample};
use evt_report::{Axis, Color, Figure, Series};
use fepls::FeplsFit;

use crate::{
    figures,
    frame::Data,
    results::{Figures, Quantity},
    spec::Ask,
};

pub(super) fn draw(fit: &FeplsFit, data: &Data, nodes: &[f64], ask: &Ask) -> Figures {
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
    .with_all(ask.levels.iter().flat_map(curve))
    .caption(figures::band_caption(ask.confidence));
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
