//! Figures 1–3: as printed, with noise mean 0, and centred.

use anyhow::Result;
use evt_core::{Matrix, summary};
use evt_report::{Axis, Color, Figure, Series};
use fda::{Curves, vector};
use fepls::Fepls;
use sim::fepls::Sample;

use super::{NODES, NOISE_MEAN, SAMPLE_SIZE, Situation};
use crate::reproduce::{Context, Findings, Measured, Table};

const FINE_NODES: usize = 1001;
/// Figure 1 runs up to this k.
const LARGEST_TAIL: usize = 250;
/// τ in Figures 2 and 3.
const EXPONENT: f64 = -2.0;
const VARIANTS: [(&str, Color); 3] = [
    ("as printed", Color::Orange),
    ("noise mean 0", Color::Green),
    ("centred", Color::Blue),
];

/// What one sample gives, for each variant in turn.
struct Replication {
    /// For each τ, the cosine at each k. Empty on the fine grid.
    paths: Vec<[Vec<f64>; 3]>,
    directions: Vec<Vec<f64>>,
    default_direction: Option<Vec<f64>>,
}

pub(super) fn run(context: &Context) -> Result<Findings> {
    let mut findings = Findings::default();
    findings.note(
        "Curves are Y^κ (β + B/10) + 200, with a Burr response Y of tail index γ, β = √2 sin 2πt \
         and fractional Brownian noise B; n = 500. The published estimator is not centred, so the \
         mean of 200 swamps it. The paper calls all nine situations accurate, which holds here \
         when the noise has mean 0, or when the mean curve of the lower half of the responses is \
         subtracted. The paper prints figures and no numbers.",
    );
    for (nodes, number, quick) in [(NODES, 2, 20), (FINE_NODES, 3, 4)] {
        let title = format!("Mean cosine with the true direction, N = {nodes} (Figure {number})");
        let mut table = Table::new(format!("cosine-{nodes}"), title, &["κ", "γ"]);
        table.note("The first three columns have τ = −2 and the k that maximises r(k).");
        for (index, situation) in Situation::all().enumerate() {
            let design = situation.design(nodes)?;
            let integrals = design.cell_integrals();
            let label = format!("fepls, {}, N = {nodes}", situation.name());
            let runs = context.replicate(&label, context.sized(quick, 500), |stream| {
                replicate(situation, &design.sample(SAMPLE_SIZE, stream)?, &integrals)
            });
            let runs = runs.into_iter().collect::<Result<Vec<_>>>()?;

            let labels = [situation.link_exponent.0, situation.tail_index.0];
            let cosine = |direction: &Vec<f64>| vector::dot(direction, &integrals);
            for (variant, (name, _)) in VARIANTS.into_iter().enumerate() {
                let cosines: Vec<f64> = runs
                    .iter()
                    .map(|run| cosine(&run.directions[variant]))
                    .collect();
                table.push(&labels, name, Measured::mean(&cosines));
            }
            let defaults: Vec<f64> = runs
                .iter()
                .flat_map(|run| &run.default_direction)
                .map(cosine)
                .collect();
            let mut figures = vec![(
                number,
                direction_figure(number, situation, design.direction(), &runs),
            )];
            if nodes == NODES {
                table.push(&labels, "default", Measured::mean(&defaults).at_least(0.99));
                figures.insert(0, (1, path_figure(situation, &runs)));
            }
            for (number, figure) in figures {
                let name = format!("figure-{number}-{}", index + 1);
                match index == 0 && nodes == NODES {
                    true => findings.main_figure(name, figure),
                    false => findings.figure(name, figure),
                }
            }
        }
        findings.table(table);
    }
    findings.figures.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(findings)
}

fn replicate(situation: Situation, sample: &Sample, integrals: &[f64]) -> Result<Replication> {
    let Sample {
        curves, response, ..
    } = sample;
    let values: Vec<f64> = curves
        .values()
        .as_row_major()
        .iter()
        .map(|x| x - NOISE_MEAN)
        .collect();
    let values = Matrix::from_row_major(values, curves.count(), integrals.len())?;
    let without_mean = Curves::new(curves.grid().clone(), values)?;
    let is_coarse = integrals.len() == NODES;

    let (mut paths, mut directions) = (Vec::new(), Vec::new());
    for (curves, centred) in [(curves, false), (&without_mean, false), (curves, true)] {
        let method = |exponent| Fepls::paper().centred(centred).weight_exponent(exponent);
        directions.push(
            method(EXPONENT)
                .direction(curves, response)?
                .values()
                .to_vec(),
        );
        let cosines = |step: f64| -> Result<Vec<f64>> {
            let path = method(situation.first_exponent - step).direction_path(
                curves,
                response,
                LARGEST_TAIL,
            )?;
            Ok(path
                .rows()
                .map(|direction| vector::dot(direction, integrals))
                .collect())
        };
        if is_coarse {
            paths.push([cosines(0.0)?, cosines(1.0)?, cosines(2.0)?]);
        }
    }
    let default = is_coarse
        .then(|| Fepls::new().direction(curves, response))
        .transpose()?;
    let default_direction = default.map(|direction| direction.values().to_vec());
    Ok(Replication {
        paths,
        directions,
        default_direction,
    })
}

fn path_figure(situation: Situation, runs: &[Replication]) -> Figure {
    let title = format!("Figure 1: {}", situation.name());
    let mut figure = Figure::new(
        title,
        Axis::linear("k"),
        Axis::linear("mean cosine").range(0.0, 1.02),
    );
    for (variant, (name, color)) in VARIANTS.into_iter().enumerate() {
        let line = |exponent: usize| {
            let mean = |k: usize| {
                runs.iter()
                    .map(|run| run.paths[variant][exponent][k])
                    .sum::<f64>()
                    / runs.len() as f64
            };
            Series::line((0..LARGEST_TAIL).map(|k| ((k + 1) as f64, mean(k)))).color(color)
        };
        figure = figure.with_all([line(0).label(name), line(1).dashed(), line(2).thin()]);
    }
    let first = situation.first_exponent;
    figure.caption(format!(
        "Solid: τ = {first}. Dashed: τ = {}. Thin: τ = {}.",
        first - 1.0,
        first - 2.0
    ))
}

fn direction_figure(
    number: usize,
    situation: Situation,
    truth: &[f64],
    runs: &[Replication],
) -> Figure {
    let title = format!("Figure {number}: {}, N = {}", situation.name(), truth.len());
    let time = |node: usize| node as f64 / (truth.len() - 1) as f64;
    let mut figure = Figure::new(title, Axis::linear("t"), Axis::linear("direction"));
    for (variant, (name, color)) in VARIANTS.into_iter().enumerate() {
        let at_node = |node| {
            runs.iter()
                .map(|run| run.directions[variant][node])
                .collect()
        };
        let values: Vec<(f64, Vec<f64>)> = (0..truth.len())
            .map(|node| (time(node), at_node(node)))
            .collect();
        let band = values
            .iter()
            .map(|(t, v)| (*t, summary::quantile(v, 0.05), summary::quantile(v, 0.95)));
        let mean = values.iter().map(|(t, v)| (*t, summary::mean(v)));
        figure = figure.with_all([
            Series::band(band).color(color),
            Series::line(mean).color(color).label(name),
        ]);
    }
    let truth = Series::line(
        truth
            .iter()
            .enumerate()
            .map(|(node, &beta)| (time(node), beta)),
    );
    figure
        .with(truth.color(Color::Black).dashed().label("truth"))
        .caption("Means and 5–95% bands over the samples. The centred and mean-0 curves lie on the truth.")
}
