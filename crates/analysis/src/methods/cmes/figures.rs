//! The figures of the marginal shortfall.

use cmes::CmesFit;
use evt_core::{Level, Matrix};
use evt_report::{Axis, Figure, Series};

use crate::{
    figures,
    frame::Data,
    results::{Answer, Figures, Quantity, limits},
};

/// More curves than this cannot be told apart in one figure.
const MOST_CURVES: usize = 5;

/// A response's name and its fit.
type Fitted = (String, CmesFit);

/// The responses by falling shortfall at the featured point, each as its index and its limits.
fn ranked(fits: &[Fitted], point: &[f64], level: Level) -> Vec<(usize, [f64; 3])> {
    let of_fit = |(_, fit): &Fitted| limits(fit.shortfall(point, level).ok().as_ref());
    let mut ranked: Vec<_> = fits.iter().map(of_fit).enumerate().collect();
    ranked.sort_by(|a, b| b.1[1].max(f64::MIN).total_cmp(&a.1[1].max(f64::MIN)));
    ranked
}

fn ranking(fits: &[Fitted], answer: &Answer, level: Level) -> Figure {
    let points = answer.findings.points.as_ref();
    let ranked = ranked(fits, &answer.findings.featured_terms(), level);
    let place = points
        .map(|points| format!(" at {}", points.phrase(points.featured)))
        .unwrap_or_default();
    let names = Axis::categories("", ranked.iter().map(|&(index, _)| &fits[index].0));
    let values = answer
        .findings
        .transform
        .unit()
        .axis(Quantity::MarginalShortfall(level).phrase());
    Figure::new(format!("Ranking{place}"), values, names)
        .with(Series::vertical(0.0))
        .with(Series::intervals(
            (0..).map(f64::from).zip(ranked.iter().map(|entry| entry.1)),
        ))
        .caption("Where the intervals overlap widely, the order is uncertain.")
}

pub(super) fn draw(
    fits: &[Fitted],
    data: &Data,
    covariates: Option<&Matrix>,
    answer: &Answer,
) -> Figures {
    let (featured, level) = (&answer.findings.featured_terms()[..], answer.ask.levels[0]);
    let leaders: Vec<_> = ranked(fits, featured, level)
        .iter()
        .take(MOST_CURVES)
        .map(|entry| &fits[entry.0])
        .collect();
    let shortfall_axis = || {
        data.transform
            .unit()
            .axis(Quantity::MarginalShortfall(level).phrase())
    };
    let caption = figures::band_caption(answer.ask.confidence);
    let mut all = Figures::default();

    for (column, name) in data.schema.names().iter().enumerate() {
        let values = covariates
            .map(|matrix| matrix.column(column))
            .unwrap_or_default();
        let (low, high) = figures::inner_range(&values);
        let along = figures::evenly(low, high, figures::CURVE_STEPS);
        let moved = |at: f64| [&featured[..column], &[at], &featured[column + 1..]].concat();
        let shortfall = |(name, fit): &&Fitted| {
            figures::curve(name, &along, |at| fit.shortfall(&moved(at), level))
        };
        let index = |(name, fit): &&Fitted| {
            figures::curve(name, &along, |at| fit.at(&moved(at))?.tail_index())
        };
        all.results.push(
            Figure::new(
                format!("Shortfall against {name}"),
                Axis::linear(name),
                shortfall_axis(),
            )
            .with_all(leaders.iter().flat_map(shortfall))
            .caption(&caption),
        );
        all.diagnostics.push(
            Figure::new(
                format!("Local tail index against {name}"),
                Axis::linear(name),
                Axis::linear("Tail index"),
            )
            .with_all(leaders.iter().flat_map(index))
            .caption(&caption),
        );
    }
    all.results.push(ranking(fits, answer, level));

    let (used, rows) = (
        leaders[0].1.tail_size() as f64,
        data.response().len() as f64,
    );
    let sizes = figures::geometrically(used / 4.0, (4.0 * used).min(rows / 4.0).max(used), 30);
    let stability = |(name, fit): &&Fitted| {
        let ratio = fit.index_tail_size() as f64 / fit.tail_size() as f64;
        figures::curve(name, &sizes, |k| {
            fit.at_tail_sizes(featured, k as usize, (k * ratio) as usize)?
                .shortfall(level)
        })
    };
    all.diagnostics.push(
        Figure::new(
            "Stability in k",
            Axis::log("Number of largest values, k"),
            shortfall_axis(),
        )
        .with_all(leaders.iter().flat_map(stability))
        .with(Series::vertical(used).label(format!("k used for {}", leaders[0].0)))
        .caption("A level stretch around the k used means that the answer does not hinge on it."),
    );
    all
}
