//! `tailwise tail`: one heavy-tailed sample.

use anyhow::Result;
use clap::Args;
use evt_core::{Estimate, Level, Tail, TailFit};
use evt_report::{Axis, Color, Figure, Series, count};

use crate::{
    analysis::{Analysis, Run},
    data::Request,
    estimates::{Quantity, Row},
    figures,
    model::{Method, SavedTail},
    options::{Fitting, Risk, SetIfGiven},
    output::Figures,
    wording::Unit,
};

pub(super) const TITLE: &str = "Tail risk";

#[derive(Debug, Args)]
pub(crate) struct Options {
    /// Column of losses, by name or number
    #[arg(long, value_name = "COL")]
    y: String,

    /// Number of largest values that make the tail [default: chosen from the data]
    #[arg(long)]
    k: Option<usize>,

    #[command(flatten)]
    fitting: Fitting,
}

pub(super) fn run(options: &Options) -> Result<()> {
    let risk = &options.fitting.risk;
    let (run, data) = Run::start(
        &options.fitting,
        None,
        Request {
            y: &options.y,
            ..Request::default()
        },
    )?;
    let settings = settings(risk).set(options.k, Tail::tail_size);
    let fit = data.explain(settings.fit(data.response()))?;

    let mut analysis = run.analysis(TITLE, &data, estimate(&fit, &risk.levels));
    analysis.warn(fit.warnings());
    analysis.assume_independent(&data);
    describe(&mut analysis, &fit, "values", data.transform.unit());
    let model = || {
        Ok(Method::Tail(SavedTail {
            tail_size: fit.tail_size(),
            sample: fit.sample().decreasing().to_vec(),
        }))
    };
    run.finish(&data, analysis, model, |analysis| Ok(draw(&fit, analysis)))
}

fn settings(risk: &Risk) -> Tail {
    if risk.paper {
        Tail::paper()
    } else {
        Tail::new()
    }
    .confidence(risk.confidence)
}

pub(super) fn restore(saved: &SavedTail, risk: &Risk) -> Result<TailFit> {
    Ok(settings(risk)
        .tail_size(saved.tail_size)
        .fit(&saved.sample)?)
}

pub(super) fn estimate(fit: &TailFit, levels: &[Level]) -> Vec<Row> {
    let mut rows = Row::risks(levels, |measure, level| fit.estimate(measure, level));
    rows.push(Row::new(
        None,
        Quantity::TailIndex,
        Ok(fit.tail_index().clone()),
    ));
    rows
}

/// Records the tail of some `values`, such as residuals.
pub(super) fn describe(analysis: &mut Analysis, fit: &TailFit, values: &str, unit: Unit) {
    analysis.record.k = Some(fit.tail_size());
    analysis.record.tail_index = Some(fit.tail_index().value());
    analysis.detail("threshold", fit.threshold());
    let (size, threshold) = (count(fit.tail_size()), unit.show(fit.threshold()));
    analysis.fact(
        "Tail",
        format!("the k = {size} largest {values}, above {threshold}"),
    );
}

pub(super) fn draw(fit: &TailFit, analysis: &Analysis) -> Figures {
    Figures {
        results: vec![by_rarity(
            fit,
            fit.sample().decreasing(),
            analysis,
            |level| fit.quantile(level),
        )],
        diagnostics: figures::tail_diagnostics(fit, &analysis.transform.name(&analysis.response)),
    }
}

/// The largest of the `decreasing` values and the fitted quantile, against how rare they are.
pub(super) fn by_rarity(
    tail: &TailFit,
    decreasing: &[f64],
    analysis: &Analysis,
    quantile: impl Fn(Level) -> evt_core::Result<Estimate> + Sync,
) -> Figure {
    let rows = decreasing.len() as f64;
    let asked: Vec<_> = analysis
        .rows
        .iter()
        .filter_map(|row| Some(1.0 / row.quantity.level()?.tail()))
        .collect();
    let longest = asked.iter().copied().fold(3.0 * rows, f64::max);
    let shortest = asked
        .iter()
        .copied()
        .fold(rows / tail.tail_size() as f64, f64::min);
    let periods = figures::geometrically(shortest, longest, figures::CURVE_STEPS);
    let observed = (0_u32..)
        .zip(decreasing)
        .map(|(above, &value)| (rows / (f64::from(above) + 0.5), value));

    let name = analysis.transform.name(&analysis.response);
    let spans_decades =
        tail.tail_index().value() > 0.3 && decreasing.iter().all(|&value| value >= 0.0);
    let values = if spans_decades {
        Axis::log(name)
    } else {
        analysis.transform.unit().axis(name)
    };
    Figure::new(
        "Value-at-Risk by rarity",
        Axis::log("Exceeded once in this many rows"),
        values,
    )
    .with(
        Series::points(observed.take_while(|point| point.0 >= shortest))
            .color(Color::Grey)
            .label("Observed"),
    )
    .with_all(figures::curve("Fitted", &periods, |period| {
        quantile(Level::new(1.0 - 1.0 / period)?)
    }))
    .with_all(
        asked
            .first()
            .map(|&period| Series::vertical(period).label("Level asked for")),
    )
    .caption(figures::band_caption(analysis.confidence))
    .wide()
}
