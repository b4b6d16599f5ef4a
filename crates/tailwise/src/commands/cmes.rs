//! `tailwise cmes`: the mean loss of each response when the given variable is extreme.

use anyhow::{Context, Result};
use clap::Args;
use cmes::{Cmes, CmesFit, LocalFit};
use evt_core::{Estimate, Level, Matrix};
use evt_report::{Axis, Figure, Series, count, number};
use serde_json::json;

use crate::{
    analysis::{Analysis, Run},
    data::{Column, Data, Request, Transform},
    estimates::{self, Notice, Quantity, Row},
    figures,
    model::{Method, SavedCmes, SavedCmesResponse},
    options::{self, Conditioning, Fitting, Risk, SetIfGiven},
    output::Figures,
    points::Points,
};

pub(super) const TITLE: &str = "Marginal expected shortfall";

/// More curves than this cannot be told apart in one figure.
const MOST_CURVES: usize = 5;

#[derive(Debug, Args)]
pub(crate) struct Options {
    /// Column of losses, or a comma list of them to rank
    #[arg(long, value_name = "COLS")]
    y: String,

    /// Column whose extreme values are the stress, such as a market index
    #[arg(long, value_name = "COL")]
    given: String,

    /// Covariates: a comma list that may hold FIRST..LAST ranges
    #[arg(long, value_name = "COLS")]
    x: Option<String>,

    /// Number of largest given values to average over [default: chosen from the data]
    #[arg(long)]
    k: Option<usize>,

    /// Number of largest responses behind the tail index [default: chosen from the data]
    #[arg(long, value_name = "K")]
    k1: Option<usize>,

    /// Radius of a window: in the covariate's unit, or in standard deviations if there are several
    #[arg(long, value_name = "H", value_parser = options::positive, requires = "x")]
    bandwidth: Option<f64>,

    #[command(flatten)]
    conditioning: Conditioning,

    #[command(flatten)]
    fitting: Fitting,
}

/// A response's name and its fit.
pub(super) type Fitted = (String, CmesFit);

pub(super) fn run(options: &Options) -> Result<()> {
    let risk = &options.fitting.risk;
    let request = Request {
        y: &options.y,
        given: Some(&options.given),
        x: options.x.as_deref(),
        ..Request::default()
    };
    let (mut run, data) = Run::start(&options.fitting, Some(&options.conditioning), request)?;
    let (responses, given) = data.responses.split_at(data.responses.len() - 1);
    let (given, covariates) = (&given[0], data.covariates.as_ref());
    let points = covariates
        .map(|covariates| run.points(|| Ok(Points::one_at_a_time(&data, covariates))))
        .transpose()?;
    let settings = settings(risk)
        .set(options.k, Cmes::tail_size)
        .set(options.k1, Cmes::index_tail_size)
        .set(options.bandwidth, Cmes::bandwidth);
    let fit_one = |Column { name, values }: &Column| {
        let fit = data.explain(fit(&settings, covariates, values, &given.values));
        Ok((
            name.clone(),
            fit.with_context(|| format!("cannot fit {name}"))?,
        ))
    };
    let fits: Vec<_> = responses.iter().map(fit_one).collect::<Result<_>>()?;

    let mut analysis = run.analysis(TITLE, &data, estimate(&fits, points.as_ref(), &risk.levels));
    analysis.points = points;
    analysis.condition = condition(data.transform, &given.name);
    describe(&mut analysis, &fits);
    analysis.assume_independent(&data);
    let figures = |analysis: &Analysis| Ok(draw(&fits, &data, analysis, risk.levels[0]));
    run.finish(&data, analysis, || Ok(save(&fits, &data, given)), figures)
}

fn settings(risk: &Risk) -> Cmes {
    if risk.paper {
        Cmes::paper()
    } else {
        Cmes::new()
    }
    .confidence(risk.confidence)
}

fn fit(
    settings: &Cmes,
    covariates: Option<&Matrix>,
    response: &[f64],
    given: &[f64],
) -> cmes::Result<CmesFit> {
    match covariates {
        Some(covariates) => settings.fit(covariates, response, given),
        None => settings.fit_unconditional(response, given),
    }
}

pub(super) fn condition(transform: Transform, given: &str) -> String {
    format!(" when {} is extreme", transform.name(given))
}

pub(super) fn estimate(fits: &[Fitted], points: Option<&Points>, levels: &[Level]) -> Vec<Row> {
    let at_point = |point: Option<usize>, values: cmes::Result<&[f64]>| {
        let mut rows = Vec::new();
        for (name, fit) in fits {
            let local = values.clone().and_then(|values| fit.at(values));
            let row = |quantity, estimate: &dyn Fn(&LocalFit) -> cmes::Result<Estimate>| Row {
                response: Some(name.clone()),
                ..Row::new(
                    point,
                    quantity,
                    local.as_ref().map_err(Clone::clone).and_then(estimate),
                )
            };
            rows.extend(levels.iter().map(|&level| {
                row(Quantity::MarginalShortfall(level), &|local| {
                    local.shortfall(level)
                })
            }));
            rows.push(row(Quantity::TailIndex, &|local| local.tail_index()));
        }
        rows
    };
    match points {
        Some(points) => estimates::at_points(points, at_point),
        None => at_point(None, Ok(&[])),
    }
}

fn describe(analysis: &mut Analysis, fits: &[Fitted]) {
    let featured = analysis
        .points
        .as_ref()
        .map_or(&[][..], |points| points.row(points.featured))
        .to_vec();
    let mut tuning = Vec::new();
    for (name, fit) in fits {
        let (k, k1) = (fit.tail_size(), fit.index_tail_size());
        let mut line = format!("k = {}, k1 = {}", count(k), count(k1));
        if !fit.bandwidths().is_empty() {
            let widths: Vec<_> = fit
                .bandwidths()
                .iter()
                .map(|&width| number(width))
                .collect();
            line += &format!(", bandwidth {}", widths.join(" and "));
        }
        if let Ok(local) = fit.at(&featured) {
            line += &format!(
                "; {:.0}% of the extremes coincide",
                100.0 * local.tail_dependence()
            );
        }
        analysis.fact(name, line);
        tuning.push(json!({ "response": name, "k": k, "k1": k1, "bandwidths": fit.bandwidths() }));
        for warning in fit.warnings() {
            let shared = fits
                .iter()
                .all(|(_, other)| other.warnings().contains(warning));
            let notice = Notice::from(warning).about((!shared).then_some(name));
            if !analysis.record.warnings.contains(&notice) {
                analysis.record.warnings.push(notice);
            }
        }
    }
    analysis.detail("tuning", tuning);
    if let [(_, only)] = fits {
        analysis.record.k = Some(only.tail_size());
        if analysis.points.is_none() {
            analysis.record.tail_index = only
                .at(&[])
                .and_then(|local| local.tail_index())
                .ok()
                .map(|index| index.value());
        }
    }
}

fn save(fits: &[Fitted], data: &Data, given: &Column) -> Method {
    let response = |((name, fit), column): (&Fitted, &Column)| SavedCmesResponse {
        name: name.clone(),
        values: column.values.clone(),
        bandwidths: fit.bandwidths().to_vec(),
        widening: fit.widens(),
        tail_size: fit.tail_size(),
        index_tail_size: fit.index_tail_size(),
    };
    Method::Cmes(SavedCmes {
        given_name: given.name.clone(),
        given: given.values.clone(),
        covariates: data
            .covariates
            .as_ref()
            .map(|matrix| matrix.as_row_major().to_vec())
            .unwrap_or_default(),
        responses: fits.iter().zip(&data.responses).map(response).collect(),
    })
}

pub(super) fn restore(saved: &SavedCmes, names: &[String], risk: &Risk) -> Result<Vec<Fitted>> {
    let matrix = || {
        Matrix::from_row_major(saved.covariates.clone(), saved.given.len(), names.len())?
            .with_names(names)
    };
    let covariates = (!names.is_empty()).then(matrix).transpose()?;
    let refit = |response: &SavedCmesResponse| {
        let settings = settings(risk)
            .bandwidths(&response.bandwidths)
            .widening(response.widening)
            .tail_size(response.tail_size)
            .index_tail_size(response.index_tail_size);
        Ok((
            response.name.clone(),
            fit(
                &settings,
                covariates.as_ref(),
                &response.values,
                &saved.given,
            )?,
        ))
    };
    saved.responses.iter().map(refit).collect()
}

/// The responses by falling shortfall at the featured point, each as its index and its limits.
fn ranked(fits: &[Fitted], point: &[f64], level: Level) -> Vec<(usize, [f64; 3])> {
    let limits = |(_, fit): &Fitted| figures::limits(fit.shortfall(point, level).ok().as_ref());
    let mut ranked: Vec<_> = fits.iter().map(limits).enumerate().collect();
    ranked.sort_by(|a, b| b.1[1].max(f64::MIN).total_cmp(&a.1[1].max(f64::MIN)));
    ranked
}

fn ranking(fits: &[Fitted], analysis: &Analysis, level: Level) -> Figure {
    let points = analysis.points.as_ref();
    let ranked = ranked(
        fits,
        points.map_or(&[], |points| points.row(points.featured)),
        level,
    );
    let place = points
        .map(|points| format!(" at {}", points.phrase(points.featured)))
        .unwrap_or_default();
    let names = Axis::categories("", ranked.iter().map(|&(index, _)| &fits[index].0));
    let values = analysis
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

fn draw(fits: &[Fitted], data: &Data, analysis: &Analysis, level: Level) -> Figures {
    let points = analysis.points.as_ref();
    let featured = points.map_or(&[][..], |points| points.row(points.featured));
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
    let caption = figures::band_caption(analysis.confidence);
    let mut all = Figures::default();

    for (column, name) in data.covariate_names.iter().enumerate() {
        let values = data
            .covariates
            .as_ref()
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
    all.results.push(ranking(fits, analysis, level));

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
