//! The figures of the directions that decide the tail index.

use evt_core::{Level, Matrix, Measure};
use evt_report::{Axis, Color, Figure, Series};
use tidr::TidrFit;

use crate::{
    error::Result,
    figures,
    frame::Data,
    results::{Figures, Quantity},
    spec::Ask,
};

pub(super) fn direction_name(index: usize) -> String {
    format!("Direction {}", index + 1)
}

pub(super) fn draw(fit: &TidrFit, data: &Data, covariates: &Matrix, ask: &Ask) -> Result<Figures> {
    let model = fit.model();
    let projections: Vec<_> = fit
        .basis()
        .iter()
        .map(|direction| covariates.project(direction))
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
    let mut caption = figures::band_caption(ask.confidence);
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
    .with_all(ask.levels.iter().flat_map(quantile))
    .caption(&caption);
    let mut results = vec![index, responses, loadings(fit, &data.schema.terms())];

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
