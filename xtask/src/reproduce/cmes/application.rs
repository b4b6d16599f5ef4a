//! The default on real data: stocks given the S&P 500 and the VIX, and Danish fire losses.

use std::collections::BTreeSet;

use anyhow::{Context as _, Result};
use cmes::{Cmes, CmesFit, LocalFit};
use evt_core::{Estimate, Level, Matrix};
use evt_report::{Axis, Figure, Series};
use evt_table::Reader;

use crate::reproduce::{Context, DataSet, Findings, Measured, Table};

const STOCKS: DataSet = DataSet {
    file: "us_stocks_sp500_vix.csv",
    source: "daily prices for 1990–2022 from skfolio's example data, with the columns date, AAPL \
             to XOM, SP500, and Cboe's VIX",
};
const FIRES: DataSet = DataSet {
    file: "danish_fire.csv",
    source: "Copenhagen Reinsurance's fire losses from the R package fitdistrplus, with the \
             columns building and contents",
};
pub(super) const DATA: &[DataSet] = &[STOCKS, FIRES];

const LEVEL: f64 = 0.995;
const FEATURED: [&str; 3] = ["JPM", "BAC", "KO"];
/// A calm, an uneasy and a frightened market.
const VIX_POINTS: [f64; 3] = [13.0, 20.0, 30.0];

pub(super) fn run(context: &Context) -> Result<Findings> {
    let mut findings = Findings::default();
    findings.note(
        "A stock's mean daily log-loss when that of the S&P 500 is in its top 0.5%, given the VIX \
         of the day before, with default settings. The intervals assume independent days. \
         Conditioning on the VIX removes some of the clustering of losses but not all, so they \
         may be too short.",
    );
    let level = Level::new(LEVEL)?;
    let fits = fit_stocks(context)?;
    let columns = ["stock", "VIX"];
    let mut table = Table::new("banks", "Two banks and a drinks maker", &columns);
    let mut shortfalls = Figure::new(
        "Shortfall at 99.5%",
        Axis::linear("VIX"),
        Axis::linear("daily log-loss"),
    );
    let mut indices = Figure::new(
        "Local tail index",
        Axis::linear("VIX"),
        Axis::linear("tail index"),
    );
    for (name, fit) in fits
        .iter()
        .filter(|(name, _)| FEATURED.contains(&name.as_str()))
    {
        for vix in VIX_POINTS {
            describe(
                &mut table,
                &[name, &vix.to_string()],
                &fit.at(&[vix])?,
                level,
            )?;
        }
        let along = || {
            (11..=35)
                .map(f64::from)
                .filter_map(|vix| Some((vix, fit.at(&[vix]).ok()?)))
        };
        shortfalls = shortfalls.with_all(banded(
            name,
            along().map(|(vix, at)| (vix, at.shortfall(level))),
        ));
        indices = indices.with_all(banded(
            name,
            along().map(|(vix, at)| (vix, at.tail_index())),
        ));
    }
    findings.table(table);
    findings.main_figure(
        "shortfall",
        shortfalls.caption("Bands are 95% intervals at each point."),
    );
    findings.figure("tail-index", indices);
    findings.main_figure("ranking", ranking(&fits, level)?);
    fires(context, level, &mut findings)?;
    Ok(findings)
}

fn fit_stocks(context: &Context) -> Result<Vec<(String, CmesFit)>> {
    let mut source = Reader::new().open(context.data(&STOCKS)?)?;
    let columns = source.columns("AAPL..XOM,SP500,VIX")?;
    let (market, vix) = (columns.len() - 2, columns.len() - 1);
    let mut table = source.read_series(&columns)?;
    table.log_losses(&(0..vix).collect::<Vec<_>>())?;
    table.lag(&[vix], 1);
    table.drop_incomplete()?;
    let state = Matrix::from_columns(&[table.column(vix)])?;
    let fit = |stock: usize| {
        let fit = Cmes::new().fit(&state, table.column(stock), table.column(market))?;
        Ok((table.names()[stock].clone(), fit))
    };
    (0..market).map(fit).collect()
}

fn ranking(fits: &[(String, CmesFit)], level: Level) -> Result<Figure> {
    let vix = VIX_POINTS[1];
    let estimate = |(name, fit): &(String, CmesFit)| {
        Ok((name.clone(), limits(&fit.shortfall(&[vix], level)?)?))
    };
    let mut ranked = fits.iter().map(estimate).collect::<Result<Vec<_>>>()?;
    ranked.sort_by(|a, b| b.1[1].total_cmp(&a.1[1]));
    let (names, limits): (Vec<_>, Vec<_>) = ranked.into_iter().unzip();
    let title = format!("Stocks by shortfall at 99.5%, VIX = {vix}");
    let rows = limits
        .into_iter()
        .enumerate()
        .map(|(rank, limits)| (rank as f64, limits));
    Ok(Figure::new(
        title,
        Axis::linear("daily log-loss"),
        Axis::categories("", names),
    )
    .with(Series::intervals(rows)))
}

fn fires(context: &Context, level: Level, findings: &mut Findings) -> Result<()> {
    let mut source = Reader::new().open(context.data(&FIRES)?)?;
    let columns = source.columns("contents,building")?;
    let losses = source.read(&columns)?;
    let fit = Cmes::new().fit_unconditional(losses.column(0), losses.column(1))?;
    let title =
        "Danish fires: the mean loss of contents when that of the building is in its top 0.5%";
    let mut table = Table::new("fires", title, &["response"]);
    let local = fit.at(&[])?;
    describe(&mut table, &["contents"], &local, level)?;
    let warnings: BTreeSet<_> = fit
        .warnings()
        .iter()
        .chain(local.warnings())
        .map(|w| w.message())
        .collect();
    warnings
        .into_iter()
        .for_each(|message| table.note(format!("Warning: {message}.")));
    findings.table(table);

    let at_size = |k: usize| {
        (
            k as f64,
            fit.at_tail_sizes(&[], k, k)
                .and_then(|local| local.shortfall(level)),
        )
    };
    let figure = Figure::new(
        "Danish fires: stability in k",
        Axis::linear("k"),
        Axis::log("shortfall of contents"),
    );
    let chosen = Series::vertical(fit.tail_size() as f64).label("chosen k");
    findings.figure(
        "fires",
        figure
            .with_all(banded("estimate", (20..=400).step_by(5).map(at_size)))
            .with(chosen),
    );
    Ok(())
}

fn describe(table: &mut Table, labels: &[&str], local: &LocalFit<'_>, level: Level) -> Result<()> {
    let [lower, value, upper] = limits(&local.shortfall(level)?)?;
    for (column, value) in [
        ("shortfall", value),
        ("lower", lower),
        ("upper", upper),
        ("tail index", local.tail_index()?.value()),
        ("tail dependence", local.tail_dependence()),
        ("tail points", local.effective_tail_size().round()),
    ] {
        table.push(labels, column, Measured::exact(value));
    }
    Ok(())
}

fn limits(estimate: &Estimate) -> Result<[f64; 3]> {
    let interval = estimate.interval().context("an estimate has no interval")?;
    Ok([interval.lower(), estimate.value(), interval.upper()])
}

/// A line and its band through the points that have an estimate.
fn banded(name: &str, points: impl Iterator<Item = (f64, cmes::Result<Estimate>)>) -> [Series; 2] {
    let points: Vec<_> = points
        .filter_map(|(x, estimate)| Some((x, limits(&estimate.ok()?).ok()?)))
        .collect();
    [
        Series::band(
            points
                .iter()
                .map(|&(x, [lower, _, upper])| (x, lower, upper)),
        ),
        Series::line(points.iter().map(|&(x, [_, value, _])| (x, value))).label(name),
    ]
}
