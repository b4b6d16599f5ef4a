//! Section 5 and Figures 4–6, on the Chicago pollution data that are still public.

use anyhow::Result;
use evt_core::{Matrix, summary};
use evt_report::{Axis, Figure, Series};
use evt_table::Reader;
use tidr::{Tidr, TidrFit};

use crate::reproduce::{Context, DataSet, Findings, Measured, Table};

pub(super) const CHICAGO: DataSet = DataSet {
    file: "chicago_gamair.csv",
    source: "the data set chicago of the R package gamair (NMMAPS; Peng and Welty), with the \
             columns o3median, pm10median, so2median and tmpd",
};

/// Each covariate's column, its name, and its published loading.
const COVARIATES: [(&str, &str, Option<f64>); 3] = [
    ("pm10median", "PM₁₀", Some(0.5)),
    ("so2median", "SO₂", Some(0.095)),
    ("tmpd", "Temperature", None),
];
const PUBLISHED_CRITERION: [f64; 2] = [0.531, 0.614];
const PARETO_PLOT_SIZE: usize = 200;

fn read(context: &Context) -> Result<(Matrix, Vec<f64>)> {
    let source = Reader::new().open(context.data(&CHICAGO)?)?;
    let names = ["o3median"]
        .into_iter()
        .chain(COVARIATES.map(|(column, ..)| column));
    let columns: Vec<usize> = names
        .map(|name| source.named(name))
        .collect::<Result<_, _>>()?;
    let mut table = source.read(&columns)?;
    table.drop_incomplete()?;
    let covariates: Vec<&[f64]> = (1..columns.len())
        .map(|column| table.column(column))
        .collect();
    Ok((Matrix::from_columns(&covariates)?, table.column(0).to_vec()))
}

pub(super) fn run(context: &Context) -> Result<Findings> {
    let (x, ozone) = read(context)?;
    let spread = summary::standard_deviation(&ozone);
    let y: Vec<f64> = ozone.iter().map(|value| (value / spread).exp()).collect();
    let mut findings = Findings::default();
    findings.note(format!(
        "This is a different data set. The paper's daily maxima of O₃, NO₂, SO₂, PM₁₀ and CO are \
         no longer available; these are {} days (the paper has 4,841) of centred daily medians of O₃, PM₁₀ and SO₂, with \
         the temperature. The response is exp(O₃ / its standard deviation), as in the paper. The \
         paper's inner box, [0.02, 0.4] in each covariate, would drop all warm days, so the \
         default box is used. Published values are shown for reference and are not expected to \
         match. Days are treated as independent, as in the paper, so the band is too narrow.",
        y.len()
    ));

    let mut table = Table::new(
        "fits",
        "The dimension, and the best single direction",
        &["Quantity"],
    );
    let presets = [
        ("Paper preset", "paper", Tidr::paper()),
        ("Default", "default", Tidr::new()),
    ];
    for (column, name, settings) in presets {
        let settings = settings.seed(context.seed("tidr: ozone"));
        let mut push = |label: &str, ours: f64, theirs: Option<f64>| {
            let ours = Measured::exact(ours);
            let theirs = theirs.filter(|_| name == "paper");
            table.push(
                &[label],
                column,
                theirs.map_or(ours.into(), |theirs| ours.beside(theirs)),
            );
        };
        let chosen = settings.fit(&x, &y)?;
        let single = settings.dimension(1).fit(&x, &y)?;
        push("Dimension chosen", chosen.dimension() as f64, Some(1.0));
        push("Tail size", chosen.tail_size() as f64, None);
        for ((_, covariate, theirs), &loading) in COVARIATES.iter().zip(&single.loadings()[0]) {
            push(&format!("Loading of {covariate}"), loading, *theirs);
        }
        for &(dimension, value) in chosen
            .criterion()
            .iter()
            .filter(|(dimension, _)| *dimension > 0)
        {
            let theirs = PUBLISHED_CRITERION.get(dimension - 1).copied();
            push(&format!("Criterion at d = {dimension}"), value, theirs);
        }
        for warning in chosen.warnings() {
            findings.note(format!("{column} warns: {warning}."));
        }
        findings.figure(
            format!("figure-5-{name}"),
            largest(column, &single, &x, &ozone)?,
        );
        findings.main_figure(format!("figure-6-{name}"), tail_index(column, &single, &x)?);
    }
    table.note(
        "The preset's loadings are on the [0, 1] scale and its criterion is c(d). The default's \
         loadings are per standard deviation, and its criterion is below 0 if the tail index \
         depends on the covariates.",
    );
    findings.table(table);
    findings.figure("figure-4", pareto_plot(&y)?);
    Ok(findings)
}

fn pareto_plot(response: &[f64]) -> Result<Figure> {
    let sorted = evt_core::SortedSample::new(response)?;
    let (points, slope) = (
        sorted.pareto_quantile_plot(PARETO_PLOT_SIZE)?,
        sorted.hill(PARETO_PLOT_SIZE)?,
    );
    let end = points.iter().map(|point| point.0).fold(0.0, f64::max);
    let (x, y) = (
        Axis::linear("Exponential quantile"),
        Axis::linear("Log-excess"),
    );
    Ok(
        Figure::new("Pareto quantile plot of the 200 largest responses", x, y)
            .with(Series::points(points))
            .with(Series::line([(0.0, 0.0), (end, slope * end)]).label("Hill's estimate")),
    )
}

fn projections(fit: &TidrFit, x: &Matrix) -> Result<Vec<f64>> {
    x.rows()
        .map(|row| Ok(fit.model().projection(row)?[0]))
        .collect()
}

fn largest(method: &str, fit: &TidrFit, x: &Matrix, ozone: &[f64]) -> Result<Figure> {
    let projections = projections(fit, x)?;
    let points = fit
        .tail_rows()
        .iter()
        .map(|&row| (projections[row], ozone[row]));
    let (x, y) = (Axis::linear("Projection"), Axis::linear("Ozone, centred"));
    Ok(Figure::new(format!("{method}: the days in the tail"), x, y).with(Series::points(points)))
}

fn tail_index(method: &str, fit: &TidrFit, x: &Matrix) -> Result<Figure> {
    const STEPS: u32 = 120;
    let projections = projections(fit, x)?;
    let [from, to] = [0.02, 0.98].map(|share| summary::quantile(&projections, share));
    let (mut line, mut band) = (Vec::new(), Vec::new());
    for step in 0..=STEPS {
        let projection = from + (to - from) * f64::from(step) / f64::from(STEPS);
        if let Ok(index) = fit.tail_index(&fit.model().point_at(&[projection])?) {
            line.push((projection, index.value()));
            band.extend(
                index
                    .interval()
                    .map(|limits| (projection, limits.lower(), limits.upper())),
            );
        }
    }
    let band = (!band.is_empty()).then(|| Series::band(band).label("95% interval"));
    let (x, y) = (Axis::linear("Projection"), Axis::linear("Tail index"));
    let figure = Figure::new(format!("{method}: the tail index of exp(O₃/σ)"), x, y);
    Ok(figure.with_all(band).with(Series::line(line)))
}
