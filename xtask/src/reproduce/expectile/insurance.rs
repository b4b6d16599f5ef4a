//! The vehicle insurance application (Section 4.3): Figures 1 and F.1.

use anyhow::{Context as _, Result};
use evt_core::{SortedSample, summary};
use evt_report::{Axis, Color, Figure, Series};
use evt_table::Reader;
use expectile_reg::{
    Bootstrap, Estimate, IntervalForm, Level, Matrix, Measure, Model, Regression, RegressionFit,
    Risk, TailFit,
};

use crate::reproduce::{Context, DataSet, Findings, Measured, Table};

pub(super) const POLICIES: DataSet = DataSet {
    file: "vehicle_insurance.csv",
    source: "IBM's Watson Analytics sample of 9,134 policies (kaggle.com/ranja7/vehicle-insurance-customer-data), \
             with its column names in lower case and joined by underscores",
};

const COLUMNS: &str = "customer_lifetime_value,income,months_since_last_claim,months_since_policy_inception,total_claim_amount";
/// With the sign that the library gives a direction; the paper prints the opposite one.
const PUBLISHED_DIRECTION: [f64; 4] = [0.923, -0.386, 0.001, 0.002];
const PUBLISHED_TAIL_INDEX: f64 = 0.263;
const BANDWIDTH: f64 = 0.1;
const TAIL_SIZE: usize = 200;
const GRID_POINTS: usize = 60;

pub(super) fn run(context: &Context) -> Result<Findings> {
    let mut source = Reader::new().open(context.data(&POLICIES)?)?;
    let wanted = source.columns(COLUMNS)?;
    let mut columns = source.read(&wanted)?.into_columns();
    let claims = columns.pop().context("there is no response")?;
    for column in &mut columns {
        let largest = summary::range(column).1;
        column.iter_mut().for_each(|value| *value /= largest);
    }
    let covariates = Matrix::from_columns(&columns)?;
    let settings = Regression::paper()
        .model(Model::SingleIndex)
        .bandwidth(BANDWIDTH)
        .tail_size(TAIL_SIZE);
    let fit = settings.fit(&covariates, &claims)?;
    let default = Regression::new()
        .model(Model::SingleIndex)
        .fit(&covariates, &claims)?;

    let mut findings = Findings::default();
    findings.note(
        "Total claim against lifetime value, income, months since the last claim and months since inception, each \
         divided by its maximum; h = 0.1, k = 200, and the level is 1 − 1/(nh). The index has the opposite sign \
         to the paper's, so the figures are mirror images of its own.",
    );
    findings.table(estimates(&fit, &default)?);
    let curves = Curves::new(&fit, &covariates, &claims)?;
    findings.figure("figure-1-curves", curves.location_and_scale()?);
    findings.figure("figure-1-index", curves.histogram());
    let bootstrap = |scheme: Bootstrap| -> Result<Vec<Estimate>> {
        let scheme = scheme
            .samples(context.sized(100, 5_000))
            .seed(context.seed("insurance"));
        let targets = [(Measure::Expectile, curves.level)];
        Ok(scheme
            .regression(&settings, &covariates, &claims, &curves.points()?, &targets)?
            .concat())
    };
    let (pareto, wild) = (
        bootstrap(Bootstrap::pareto_tail())?,
        bootstrap(Bootstrap::wild_normal())?,
    );
    findings.main_figure("figure-1-risk", curves.risk(&pareto)?);
    findings.figure(
        "figure-1-tail-index",
        tail_index_paths(&claims, fit.tail())?,
    );
    findings.figure(
        "figure-1-quantile-plot",
        quantile_plot("Figure 1: the residuals' tail", fit.tail())?,
    );
    findings.main_figure("figure-f1", curves.intervals(&pareto, &wild)?);
    Ok(findings)
}

fn estimates(fit: &RegressionFit, default: &RegressionFit) -> Result<Table> {
    let mut table = Table::new(
        "estimates",
        "The direction and the tail index",
        &["quantity"],
    );
    let length = PUBLISHED_DIRECTION
        .iter()
        .map(|entry| entry * entry)
        .sum::<f64>()
        .sqrt();
    for (column, fit, judged) in [("paper's settings", fit, true), ("default", default, false)] {
        let direction = fit.direction().context("a single index has a direction")?;
        for ((name, &ours), theirs) in COLUMNS.split(',').zip(direction).zip(PUBLISHED_DIRECTION) {
            table.push(&[name], column, Measured::exact(ours).beside(theirs));
        }
        let cosine = Measured::exact(dot(direction, &PUBLISHED_DIRECTION) / length);
        let index = Measured::exact(fit.tail().tail_index().value());
        let cells = match judged {
            true => [
                cosine.at_least(0.99),
                index.between(PUBLISHED_TAIL_INDEX - 0.02, PUBLISHED_TAIL_INDEX + 0.02),
            ],
            false => [cosine.into(), index.beside(PUBLISHED_TAIL_INDEX)],
        };
        table.push(&["cosine with the published direction"], column, cells[0]);
        table.push(&["tail index"], column, cells[1]);
    }
    table.note(
        "The default's tail index is the limit of a tail that is allowed to bend, so it is not the slope of the \
         largest 200 residuals that the paper reports.",
    );
    Ok(table)
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The fit along its index.
struct Curves<'a> {
    fit: &'a RegressionFit,
    direction: &'a [f64],
    rows: Vec<(f64, f64)>,
    grid: Vec<f64>,
    level: Level,
}

impl<'a> Curves<'a> {
    fn new(fit: &'a RegressionFit, covariates: &Matrix, claims: &[f64]) -> Result<Self> {
        let direction = fit.direction().context("a single index has a direction")?;
        let index: Vec<f64> = covariates.rows().map(|row| dot(row, direction)).collect();
        let [low, high] = [0.001, 0.999].map(|share| summary::quantile(&index, share));
        Ok(Self {
            fit,
            direction,
            grid: (0..=GRID_POINTS)
                .map(|i| low + (high - low) * i as f64 / GRID_POINTS as f64)
                .collect(),
            rows: index.into_iter().zip(claims.iter().copied()).collect(),
            level: Level::new(1.0 - 1.0 / (claims.len() as f64 * BANDWIDTH))?,
        })
    }

    /// A point of the covariates for each value of the grid.
    fn points(&self) -> Result<Matrix> {
        let point = |index: &f64| {
            self.direction
                .iter()
                .map(|entry| entry * index)
                .collect::<Vec<_>>()
        };
        Ok(Matrix::from_rows(
            &self.grid.iter().map(point).collect::<Vec<_>>(),
        )?)
    }

    fn along(&self, risk: &Risk) -> Result<Vec<Estimate>> {
        self.grid
            .iter()
            .map(|&index| Ok(risk.at(self.fit.at_index(index)?)?))
            .collect()
    }

    fn line(&self, estimates: &[Estimate]) -> Series {
        Series::line(
            self.grid
                .iter()
                .copied()
                .zip(estimates.iter().map(Estimate::value)),
        )
    }

    fn band(&self, estimates: &[Estimate]) -> Series {
        let limits = |(&index, estimate): (&f64, &Estimate)| {
            estimate.interval().map(|i| (index, i.lower(), i.upper()))
        };
        Series::band(self.grid.iter().zip(estimates).filter_map(limits))
    }

    fn frame(title: &str) -> Figure {
        Figure::new(
            title,
            Axis::linear("index"),
            Axis::linear("total claim (USD)"),
        )
    }

    fn location_and_scale(&self) -> Result<Figure> {
        let places = self
            .grid
            .iter()
            .map(|&index| Ok((index, self.fit.at_index(index)?)))
            .collect::<Result<Vec<_>>>()?;
        Ok(Self::frame("Figure 1: location and scale")
            .with(
                Series::line(places.iter().map(|(index, at)| (*index, at.location())))
                    .label("location g"),
            )
            .with(
                Series::line(places.iter().map(|(index, at)| (*index, at.scale())))
                    .label("scale σ"),
            ))
    }

    fn histogram(&self) -> Figure {
        let width = 2.0 * (self.grid[1] - self.grid[0]);
        let count = |centre: f64| {
            self.rows
                .iter()
                .filter(|row| (row.0 - centre).abs() < width / 2.0)
                .count() as f64
        };
        Figure::new(
            "Figure 1: the policies along the index",
            Axis::linear("index"),
            Axis::linear("policies"),
        )
        .with(Series::bars(
            self.grid
                .iter()
                .step_by(2)
                .map(|&centre| (centre, count(centre))),
        ))
    }

    fn risk(&self, pareto: &[Estimate]) -> Result<Figure> {
        let curve = |measure, level| {
            Ok::<_, anyhow::Error>(self.line(&self.along(&self.fit.risk(measure, level)?)?))
        };
        let half = Level::new(0.5)?;
        Ok(Self::frame("Figure 1: central and extreme curves")
            .with(Series::points(self.rows.iter().copied()).label("policies"))
            .with(self.band(pareto).label("95% Pareto-tail bootstrap"))
            .with(self.line(pareto).label("extreme expectile"))
            .with(curve(Measure::Quantile, self.level)?.label("extreme quantile"))
            .with(curve(Measure::Expectile, half)?.label("mean"))
            .with(curve(Measure::Quantile, half)?.dashed().label("median")))
    }

    fn intervals(&self, pareto: &[Estimate], wild: &[Estimate]) -> Result<Figure> {
        let gaussian = self
            .fit
            .risk(Measure::Expectile, self.level)?
            .interval_form(IntervalForm::Proportional);
        Ok(
            Self::frame("Figure F.1: three 95% intervals for the extreme expectile")
                .with(self.band(wild).color(Color::Orange).label("wild bootstrap"))
                .with(
                    self.band(pareto)
                        .color(Color::Green)
                        .label("Pareto-tail bootstrap"),
                )
                .with(
                    self.band(&self.along(&gaussian)?)
                        .color(Color::Blue)
                        .label("Gaussian interval 1"),
                )
                .with(self.line(pareto).color(Color::Blue).label("estimate")),
        )
    }
}

fn tail_index_paths(claims: &[f64], residuals: &TailFit) -> Result<Figure> {
    let path = |sample: &SortedSample| {
        Series::line(
            (10..=1_000)
                .step_by(5)
                .filter_map(|k| Some((k as f64, sample.reduced_bias_hill(k).ok()?))),
        )
    };
    Ok(Figure::new(
        "Figure 1: the reduced-bias Hill index",
        Axis::linear("tail size k"),
        Axis::linear("tail index"),
    )
    .with(path(&SortedSample::new(claims)?).label("claims"))
    .with(path(residuals.sample()).label("residuals"))
    .with(Series::vertical(TAIL_SIZE as f64)))
}

/// The log-excesses against exponential quantiles, with the line of the fitted index.
pub(super) fn quantile_plot(title: &str, tail: &TailFit) -> Result<Figure> {
    let points = tail.sample().pareto_quantile_plot(tail.tail_size())?;
    let line = [0.0, points[0].0].map(|position| (position, position * tail.tail_index().value()));
    Ok(Figure::new(
        title,
        Axis::linear("exponential quantile"),
        Axis::linear("log-excess of the residual"),
    )
    .with(Series::points(points))
    .with(Series::line(line).label(format!("slope {:.3}", tail.tail_index().value()))))
}
