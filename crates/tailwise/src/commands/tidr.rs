//! `tailwise tidr`: the directions that decide the tail index.

use std::iter::once;

use anyhow::Result;
use clap::Args;
use evt_core::{Level, Matrix, Measure};
use evt_report::{Axis, Color, Figure, Series, Table, count, number};
use serde_json::json;
use tidr::{Tidr, TidrFit, TidrModel};

use crate::{
    analysis::{Analysis, Run},
    data::{Data, Request},
    estimates::{self, Quantity, Row},
    figures,
    model::{Method, SavedTidr},
    options::{self, Conditioning, Fitting, Risk, SetIfGiven},
    output::{Figures, with_progress},
    points::Points,
    wording,
};

const TITLE: &str = "What makes the tail heavy";

#[derive(Debug, Args)]
pub(crate) struct Options {
    /// Column of losses, by name or number
    #[arg(long, value_name = "COL")]
    y: String,

    /// Covariates: a comma list that may hold FIRST..LAST ranges
    #[arg(long, value_name = "COLS")]
    x: String,

    /// Number of directions [default: chosen from the data]
    #[arg(long, value_name = "Q")]
    dim: Option<usize>,

    /// Number of rows in the tail [default: chosen from the data]
    #[arg(long)]
    k: Option<usize>,

    /// With --paper: half-width of a window, with the covariates scaled to [0, 1]
    #[arg(long, value_name = "H", value_parser = options::positive, requires = "paper")]
    bandwidth: Option<f64>,

    /// With --paper: the box, on the same scale, over which the criterion is averaged
    #[arg(long, value_name = "LOW,HIGH", value_parser = options::pair::<f64>, requires = "paper")]
    inner_box: Option<(f64, f64)>,

    #[command(flatten)]
    conditioning: Conditioning,

    #[command(flatten)]
    fitting: Fitting,
}

pub(super) fn run(options: &Options, seed: u64) -> Result<()> {
    let risk = &options.fitting.risk;
    let request = Request {
        y: &options.y,
        x: Some(&options.x),
        ..Request::default()
    };
    let (mut run, mut data) = Run::start(&options.fitting, Some(&options.conditioning), request)?;
    let covariates = data.take_covariates()?;
    let settings = if risk.paper {
        Tidr::paper()
    } else {
        Tidr::new()
    }
    .confidence(risk.confidence)
    .seed(seed)
    .set(options.dim, Tidr::dimension)
    .set(options.k, Tidr::tail_size)
    .set(options.bandwidth, Tidr::bandwidth)
    .set(options.inner_box, |settings, (low, high)| {
        settings.inner_box(low, high)
    });
    let fit = with_progress("Searching", |progress| {
        settings
            .progress(progress)
            .fit(&covariates, data.response())
    });
    let fit = data.explain(fit)?;

    let points = run.points(|| {
        Ok(Points::along(
            &data,
            &covariates,
            &figures::project(&covariates, &fit.basis()[0]),
            "direction 1",
        ))
    })?;
    let mut analysis = run.analysis(TITLE, &data, estimate(fit.model(), &points, &risk.levels));
    analysis.points = Some(points);
    analysis.warn(fit.warnings());
    analysis.assume_independent(&data);
    describe(&mut analysis, &fit, &data.covariate_names);
    let model = || {
        Ok(Method::Tidr(SavedTidr {
            parameters: fit.model().parameters(),
        }))
    };
    run.finish(&data, analysis, model, |_| {
        draw(&fit, &data, &covariates, risk)
    })
}

pub(super) fn estimate(model: &TidrModel, points: &Points, levels: &[Level]) -> Vec<Row> {
    estimates::at_points(points, |point, values| {
        let mut rows = Row::quantiles(point, levels, |level| {
            model.quantile(values.clone()?, level)
        });
        rows.push(Row::new(
            point,
            Quantity::TailIndex,
            values.and_then(|values| model.tail_index(values)),
        ));
        rows
    })
}

fn direction_name(index: usize) -> String {
    format!("Direction {}", index + 1)
}

fn describe(analysis: &mut Analysis, fit: &TidrFit, names: &[String]) {
    let (basis, loadings) = (fit.basis(), fit.loadings());
    let header = (0..basis.len()).flat_map(|index| [direction_name(index), "Unit-free".into()]);
    let line = |(covariate, name): (usize, &String)| {
        let cells = basis
            .iter()
            .zip(&loadings)
            .flat_map(|(raw, free)| [number(raw[covariate]), wording::weight(free[covariate])]);
        once(name.clone()).chain(cells).collect::<Vec<_>>()
    };
    analysis.tables.push(
        Table::new(once("Covariate".into()).chain(header)).rows(names.iter().enumerate().map(line)),
    );

    let strongest = names
        .iter()
        .zip(&loadings[0])
        .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
    let strongest = strongest
        .map(|(name, _)| format!("; {name} weighs most in direction 1"))
        .unwrap_or_default();
    analysis.fact("Dimension", format!("{}{strongest}", fit.dimension()));
    analysis.fact("Tail", format!("k = {} rows", count(fit.tail_size())));

    analysis.record.k = Some(fit.tail_size());
    let criterion = fit
        .criterion()
        .iter()
        .map(|(dimension, value)| json!({ "dimension": dimension, "value": value }));
    analysis.detail("criterion", criterion.collect::<Vec<_>>());
    analysis.detail("dimension", fit.dimension());
    analysis.detail("covariates", names);
    analysis.detail("basis", basis);
    analysis.detail("loadings", loadings);
}

fn draw(fit: &TidrFit, data: &Data, covariates: &Matrix, risk: &Risk) -> Result<Figures> {
    let model = fit.model();
    let projections: Vec<_> = fit
        .basis()
        .iter()
        .map(|direction| figures::project(covariates, direction))
        .collect();
    let centre: Vec<_> = projections
        .iter()
        .map(|values| evt_core::summary::median(values))
        .collect();
    let point_at = |leading: &[f64]| model.point_at(&[leading, &centre[leading.len()..]].concat());
    let steps = |direction: usize, count| {
        let (low, high) = figures::inner_range(&projections[direction]);
        figures::evenly(low, high, count)
    };
    let along = steps(0, figures::CURVE_STEPS);
    let first_axis = || Axis::linear(direction_name(0));
    let mut caption = figures::band_caption(risk.confidence);
    if fit.dimension() > 1 {
        caption += " The other directions are held at their medians.";
    }

    let index = Figure::new(
        "Tail index along direction 1",
        first_axis(),
        Axis::linear("Tail index"),
    )
    .with_all(figures::curve("Fitted index", &along, |at| {
        model.tail_index(&point_at(&[at])?)
    }))
    .caption(&caption);
    let quantile = |&level: &Level| {
        let label = Quantity::Risk(Measure::Quantile, level).phrase();
        figures::curve(label, &along, |at| model.quantile(&point_at(&[at])?, level))
    };
    let largest = fit
        .tail_rows()
        .iter()
        .map(|&row| (projections[0][row], data.response()[row]));
    let responses = Figure::new(
        "Largest responses",
        first_axis(),
        Axis::log(data.response_name()),
    )
    .with(figures::cloud(largest).label("Tail rows"))
    .with_all(risk.levels.iter().flat_map(quantile))
    .caption(&caption);
    let mut results = vec![index, responses, loadings(fit, &data.covariate_names)];

    if fit.dimension() > 1 {
        let (across, up) = (steps(0, 40), steps(1, 40));
        let cells: Vec<_> = across
            .iter()
            .flat_map(|&x| up.iter().map(move |&y| [x, y]))
            .collect();
        let points: Vec<_> = cells
            .iter()
            .map(|cell| point_at(cell))
            .collect::<Result<_, _>>()?;
        let indices = model.tail_indices(&Matrix::from_rows(&points)?)?;
        let heat = cells
            .iter()
            .zip(indices)
            .map(|(&[x, y], index)| (x, y, index.unwrap_or(f64::NAN)));
        let rows = fit
            .tail_rows()
            .iter()
            .map(|&row| (projections[0][row], projections[1][row]));
        let axes = [(0, &across), (1, &up)]
            .map(|(index, steps)| Axis::linear(direction_name(index)).range(steps[0], steps[40]));
        let [x, y] = axes;
        results.push(
            Figure::new("Tail index over two directions", x, y)
                .with(Series::heat(heat).label("Tail index"))
                .with(
                    Series::points(rows)
                        .color(Color::Red)
                        .thin()
                        .label("Tail rows"),
                )
                .caption("Far from the dots, the colour is an extrapolation."),
        );
    }
    Ok(Figures {
        results,
        diagnostics: diagnostics(fit),
    })
}

fn loadings(fit: &TidrFit, names: &[String]) -> Figure {
    let bars = |(index, loadings): (usize, Vec<f64>)| {
        Series::bars((0..).map(f64::from).zip(loadings)).label(direction_name(index))
    };
    Figure::new(
        "Loadings",
        Axis::linear("Unit-free loading"),
        Axis::categories("", names),
    )
    .with_all(fit.loadings().into_iter().enumerate().map(bars))
    .caption("The weight of each covariate once all are on the same scale.")
}

fn diagnostics(fit: &TidrFit) -> Vec<Figure> {
    let dimensions = fit
        .criterion()
        .iter()
        .map(|(dimension, _)| dimension.to_string());
    let values = || {
        (0..)
            .map(f64::from)
            .zip(fit.criterion().iter().map(|entry| entry.1))
    };
    let chosen = values()
        .zip(fit.criterion())
        .filter(|(_, entry)| entry.0 == fit.dimension())
        .map(|(point, _)| point);
    let criterion = Figure::new(
        "Criterion by dimension",
        Axis::categories("Dimension", dimensions),
        Axis::linear("Criterion"),
    )
    .with(Series::line(values()).color(Color::Blue))
    .with(Series::points(values()).color(Color::Blue))
    .with(
        Series::points(chosen)
            .color(Color::Red)
            .label("Dimension used"),
    )
    .caption("Lower is better.");
    let exponential = || Axis::linear("Exponential quantile");
    let pareto = Figure::new(
        "Pareto quantile plot",
        exponential(),
        Axis::linear("Log-excess"),
    )
    .with(Series::points(fit.pareto_plot().iter().copied()))
    .caption(
        "The largest responses, whatever their covariates. A heavy tail ends in a rising line.",
    );
    let residuals = Figure::new(
        "Quantile plot of the residuals",
        exponential(),
        Axis::linear("Log-excess over its tail index"),
    )
    .with(Series::diagonal().label("Perfect fit"))
    .with(Series::points(fit.residual_plot().iter().copied()))
    .caption("The points follow the line if the model holds.");
    let mut all = vec![criterion, pareto];
    all.extend((!fit.residual_plot().is_empty()).then_some(residuals));
    all
}
