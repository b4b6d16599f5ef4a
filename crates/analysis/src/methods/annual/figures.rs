//! The exceedance curves, the layers and the counts.

use annual::{AnnualModel, Distribution, Law, Part, PastYear, Programme, Treaty};
use evt_core::{Level, Measure};
use evt_report::{Axis, Color, Figure, Series};

use super::tables;
use crate::{
    error::Result,
    figures::{CURVE_STEPS, band_and_line, band_caption, curve, geometrically, tail_diagnostics},
    results::{Answer, Figures},
};

/// The curves run between these return periods at least.
const PERIODS: (f64, f64) = (2.0, 1_000.0);

pub(super) fn draw(model: &AnnualModel, programme: &Programme, answer: &Answer) -> Result<Figures> {
    let asked = answer.ask.levels.iter().map(|level| level.tail().recip());
    let periods = geometrically(PERIODS.0, asked.fold(PERIODS.1, f64::max), CURVE_STEPS);
    let level = |years: f64| Level::new(1.0 - years.recip());
    let name = answer.findings.response_name();
    let exceedance = |title: &str, of_year: &dyn Fn(&PastYear) -> f64| {
        Figure::new(
            title,
            Axis::log("Exceeded once in this many years"),
            Axis::linear(&name),
        )
        .with(past(model.years().iter().map(of_year).collect()))
        .caption(band_caption(answer.ask.confidence))
    };

    let gross = model.total(Part::Gross)?;
    let quantile = |years| level(years).and_then(|level| gross.estimate(Measure::Quantile, level));
    let net = model.best().total(Part::Net(programme)).ok();
    let net = net.filter(|_| !programme.treaties().is_empty()).map(|net| {
        Series::line(
            periods
                .iter()
                .map(|&years| (years, net.exceeded_with(years.recip()))),
        )
        .color(Color::Red)
        .label("Net")
    });
    let totals = exceedance("The year's total (AEP)", &PastYear::restated_total)
        .with_all(band_and_line(
            "Gross",
            periods.iter().map(|&years| (years, quantile(years))),
        ))
        .with_all(net);
    let largest = |year: &PastYear| year.claims().iter().copied().fold(0.0, f64::max);
    let claims = exceedance("The year's largest claim (OEP)", &largest).with_all(curve(
        "Gross",
        &periods,
        |years| model.largest(level(years)?),
    ));

    let mut results = vec![totals, claims];
    results.extend(
        programme
            .treaties()
            .iter()
            .map(|treaty| burning_cost(model, treaty, &name)),
    );
    results.push(counts(model));
    Ok(Figures {
        results,
        diagnostics: tail_diagnostics(model.tail(), &name),
    })
}

/// Each past year's value at its own return period.
fn past(mut values: Vec<f64>) -> Series {
    values.sort_by(|a, b| b.total_cmp(a));
    let years = values.len() as f64 + 1.0;
    let points = (1..)
        .zip(values)
        .map(|(rank, value)| (years / f64::from(rank), value));
    Series::points(points.filter(|point| point.0 >= PERIODS.0))
        .color(Color::Grey)
        .label("Past years")
}

fn by_year(model: &AnnualModel, value: impl Fn(&PastYear) -> f64) -> Series {
    Series::bars(
        model
            .years()
            .iter()
            .map(|year| (year.year().into(), value(year))),
    )
    .color(Color::Grey)
}

fn burning_cost(model: &AnnualModel, treaty: &Treaty, name: &str) -> Figure {
    let mean = Programme::new([*treaty]).map(|alone| model.best().mean(Part::Ceded(&alone)));
    let mean = mean.ok().filter(|mean| mean.is_finite());
    Figure::new(
        format!("Burning cost of the layer {}", tables::name(treaty)),
        Axis::years("Year"),
        Axis::linear(name),
    )
    .with(by_year(model, |year| year.burning_cost(treaty)))
    .with_all(mean.map(|mean| Series::horizontal(mean).label("The model's mean")))
    .caption(
        "What the treaty would have paid, at the money and the exposure of the year being priced.",
    )
}

fn counts(model: &AnnualModel) -> Figure {
    Figure::new(
        "Claims by year",
        Axis::years("Year"),
        Axis::linear("Claims"),
    )
    .with(by_year(model, PastYear::restated_count))
    .with(Series::horizontal(model.count().mean()).label("The model's mean"))
    .caption("At the exposure of the year being priced. They should show no trend.")
}
