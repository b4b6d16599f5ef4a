//! The coverage of the conditional quantile's interval, and the honesty of the held-out skill.

use anyhow::Result;
use evt_core::{Level, random::Stream, summary};
use fepls::Fepls;
use sim::fepls::Design;

use super::{NODES, NOISE_MEAN, SAMPLE_SIZE, Situation};
use crate::reproduce::{Context, Findings, Measured, Table};

/// The curves conditioned on are those of the responses at these levels of their law.
const POINTS: [f64; 3] = [0.5, 0.75, 0.95];
const LEVELS: [f64; 3] = [0.95, 0.995, 0.998];

struct Case {
    name: String,
    situation: Situation,
    design: Design,
    /// False when the response is drawn afresh, so that the curves say nothing about it.
    related: bool,
}

struct Replication {
    /// For each level, at each point.
    covered: [Vec<bool>; LEVELS.len()],
    /// Upper over lower limit.
    ratios: Vec<f64>,
    held_out_auc: f64,
    in_sample_auc: f64,
    warned: bool,
}

pub(in crate::reproduce) fn calibration(context: &Context) -> Result<Findings> {
    let title = "FEPLS: coverage of the 95% interval of the conditional quantile";
    let mut coverage = Table::new("fepls-coverage", title, &["design"]);
    coverage.note(
        "n = 500. Each cell averages three curves: those of the median, 75% and 95% response. The \
         truth is the quantile given the score on the fitted direction. The paper's nine designs \
         have σ = 0.1; the last three rows are ours. A missing interval counts as a miss.",
    );
    let title = "FEPLS: skill on curves that are unrelated to the response";
    let mut noise = Table::new("fepls-noise", title, &["quantity"]);

    let mut by_replication = Vec::new();
    for case in cases()? {
        let label = format!("fepls coverage, {}", case.name);
        let runs = context.replicate(&label, context.sized(30, 1_000), |stream| {
            replicate(&case, stream)
        });
        let runs = runs.into_iter().collect::<Result<Vec<_>>>()?;
        let each = |value: &dyn Fn(&Replication) -> f64| runs.iter().map(value).collect::<Vec<_>>();
        for (index, level) in LEVELS.into_iter().enumerate() {
            let shares = each(&|run| share(&run.covered[index]));
            coverage.push(
                &[&case.name],
                format!("level {level}"),
                Measured::mean(&shares),
            );
        }
        let ratios = each(&|run| summary::median(&run.ratios));
        coverage.push(&[&case.name], "upper/lower", Measured::median(&ratios));
        by_replication.extend(each(&|run| share(&run.covered.concat())));
        if !case.related {
            let held_out = Measured::mean(&each(&|run| run.held_out_auc));
            noise.push(&["held-out AUC"], "default", held_out.between(0.45, 0.55));
            noise.push(
                &["in-sample AUC"],
                "default",
                Measured::mean(&each(&|run| run.in_sample_auc)),
            );
            noise.push(
                &["share of fits that warn"],
                "default",
                Measured::share(runs.iter().map(|run| run.warned)),
            );
        }
    }
    let mut average = Table::new("fepls-average", "FEPLS: average coverage", &["designs"]);
    average.push(
        &["all"],
        "coverage",
        Measured::mean(&by_replication).at_least(0.9),
    );
    Ok(Findings {
        tables: vec![coverage, average, noise],
        ..Findings::default()
    })
}

fn cases() -> Result<Vec<Case>> {
    let case = |situation: Situation, remark: &str, noise_scale, related| {
        let design = situation.design(NODES)?.noise(noise_scale, NOISE_MEAN)?;
        Ok(Case {
            name: situation.name() + remark,
            situation,
            design,
            related,
        })
    };
    let situations: Vec<Situation> = Situation::all().collect();
    let published = situations
        .iter()
        .map(|&situation| case(situation, "", 0.1, true));
    let harder = [
        case(situations[1], ", σ = 2", 2.0, true),
        case(situations[1], ", σ = 10", 10.0, true),
        case(situations[0], ", unrelated curves", 10.0, false),
    ];
    published.chain(harder).collect()
}

fn replicate(case: &Case, stream: &mut Stream) -> Result<Replication> {
    let (mut sample, law) = (
        case.design.sample(SAMPLE_SIZE, stream)?,
        case.design.response(),
    );
    if !case.related {
        sample.response = law.sample(SAMPLE_SIZE, stream);
    }
    let fit = Fepls::new().fit(&sample.curves, &sample.response)?;
    let (mut covered, mut ratios) = (<[Vec<bool>; LEVELS.len()]>::default(), Vec::new());
    for point in POINTS {
        let curve = case
            .situation
            .typical_curve(&case.design, Level::new(point)?);
        for (covered, level) in covered.iter_mut().zip(LEVELS) {
            let level = Level::new(level)?;
            let truth = match case.related {
                true => case
                    .design
                    .quantile(fit.direction().values(), &curve, level)?,
                false => law.quantile(level),
            };
            let interval = fit.quantile(&curve, level)?.interval();
            covered.push(interval.is_some_and(|interval| interval.contains(truth)));
            ratios.push(interval.map_or(f64::INFINITY, |interval| {
                interval.upper() / interval.lower()
            }));
        }
    }
    Ok(Replication {
        covered,
        ratios,
        held_out_auc: fit.skill().auc(),
        in_sample_auc: fit.skill().in_sample_auc(),
        warned: !fit.warnings().is_empty(),
    })
}

fn share(outcomes: &[bool]) -> f64 {
    Measured::share(outcomes.iter().copied()).value
}
