//! `tailwise simulate`: data whose true risk is known.

use std::io::{self, Write};

use anyhow::Result;
use clap::{Args, ValueEnum, builder::RangedU64ValueParser};
use evt_core::{Level, Matrix, Measure, random::Stream};
use evt_report::{Axis, Figure, Table, count, number};
use evt_table::{Cell, CsvWriter};
use serde_json::json;
use sim::{
    Law,
    expectile::{RegressionDesign, SeriesDesign},
};

use crate::{
    estimates::{self, Quantity},
    figures,
    options::{self, Outputs, require},
    output::{self, Figures, Files, Summary},
    wording,
};

/// The sample is held in memory, at eight bytes a value.
const MOST_VALUES: usize = 1_000_000_000;

#[derive(Debug, Args)]
#[command(mut_arg("out", |out| out.help("Write the sample here and print its true risk [default: print the sample]")))]
pub(crate) struct Options {
    /// What to draw from; the response is always the column y
    design: Design,

    /// Number of rows
    #[arg(long, value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    n: usize,

    /// Tail index of the response or its noise; not for the tidr and cmes designs [default: 0.25]
    #[arg(long, value_name = "GAMMA", value_parser = options::positive)]
    tail_index: Option<f64>,

    /// Number of covariates of a tidr design [default: 4], or of points on a curve [default: 101]
    #[arg(long, value_name = "P")]
    columns: Option<usize>,

    /// Level of the true risk measures; repeat it for several
    #[arg(long = "level", value_name = "P", default_value = "0.995", value_parser = options::level, value_delimiter = ',')]
    levels: Vec<Level>,

    #[command(flatten)]
    outputs: Outputs,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Design {
    /// An exact power law
    Pareto,
    /// The law of heavy-tailed maxima
    Frechet,
    /// Burr's law with ρ = -1
    Burr,
    /// The same with a random sign
    SymmetricBurr,
    /// Student's t with 1/γ degrees of freedom
    Student,
    /// Location and scale linear in x1..x4
    Linear,
    /// Location and scale exponential in the sum of x1..x4
    SingleIndex,
    /// ARMA(1,1) with coefficients 0.5 and 0.1
    Arma,
    /// GARCH(1,1) with α = 0.1 and β = 0.85
    Garch,
    /// That mean with that variance
    ArmaGarch,
    /// Curves that grow along a sine wave with y
    Fepls,
    /// A tail index that rises along one direction
    Tidr1,
    /// The same with another scale
    Tidr2,
    /// A tail index that falls and rises along one direction
    Tidr3,
    /// A tail index that depends on two directions
    Tidr4,
    /// A firm's loss y, a market's loss given, and a state x
    Cmes,
}

struct Sample {
    response: Vec<f64>,
    others: Option<Matrix>,
    /// Where the truth holds.
    place: &'static str,
    truth: Vec<(Quantity, f64)>,
    /// The directions that a method should find.
    basis: Vec<Vec<f64>>,
}

pub(super) fn run(options: &Options, seed: u64) -> Result<()> {
    let outputs = &options.outputs;
    let files = Files::plan(&[], &[&outputs.out, &outputs.report])?;
    let sample = draw(options, &mut Stream::new(seed, 0))?;
    if outputs.out.is_none() && outputs.report.is_none() && !outputs.json {
        return output::print(|out| sample.write_csv(out));
    }

    let design = options
        .design
        .to_possible_value()
        .map(|value| value.get_name().to_owned())
        .unwrap_or_default();
    let truth = sample
        .truth
        .iter()
        .map(|(quantity, value)| [wording::capitalised(&quantity.phrase()), number(*value)]);
    let summary = Summary {
        title: "Simulation".into(),
        headline: format!("Drew {} rows of the {design} design.", count(options.n)),
        tables: vec![Table::new([format!("Truth{}", sample.place), "Value".into()]).rows(truth)],
        facts: vec![("Seed".into(), seed.to_string())],
        ..Summary::default()
    };
    let truth = |(quantity, value): &(Quantity, f64)| json!({ "measure": quantity.code(), "level": quantity.level().map(Level::get), "value": value });
    let json = json!({
        "n": options.n,
        "design": design,
        "seed": seed,
        "truth": sample.truth.iter().map(truth).collect::<Vec<_>>(),
        "basis": sample.basis,
        "warnings": [],
    });
    let figure = || {
        Figure::new("The response", Axis::linear("Row"), Axis::linear("y"))
            .with(figures::cloud(
                (1..).map(f64::from).zip(sample.response.iter().copied()),
            ))
            .wide()
    };
    output::deliver(
        outputs,
        files,
        &summary,
        &json,
        |out| sample.write_csv(out),
        || {
            Ok(Figures {
                results: vec![figure()],
                diagnostics: Vec::new(),
            })
        },
    )
}

fn draw(options: &Options, stream: &mut Stream) -> Result<Sample> {
    use Design::*;
    let is_tidr = matches!(options.design, Tidr1 | Tidr2 | Tidr3 | Tidr4);
    require(
        options.columns.is_none() || is_tidr || options.design == Fepls,
        "--columns needs the fepls design or a tidr one",
    )?;
    require(
        options.tail_index.is_none() || !(is_tidr || options.design == Cmes),
        "this design sets its own tail index; leave out --tail-index",
    )?;
    let columns = options
        .columns
        .unwrap_or(if options.design == Fepls { 101 } else { 4 });
    let too_large = format!(
        "--n times the number of columns must be at most {}",
        count(MOST_VALUES)
    );
    require(options.n.saturating_mul(columns) <= MOST_VALUES, too_large)?;

    let gamma = options.tail_index.unwrap_or(0.25);
    let mut draw = Draw {
        rows: options.n,
        levels: &options.levels,
        gamma,
        stream,
    };
    match options.design {
        Pareto => draw.law(Law::pareto(gamma)?),
        Frechet => draw.law(Law::frechet(gamma)?),
        Burr => draw.law(Law::burr(gamma, -1.0)?),
        SymmetricBurr => draw.law(Law::symmetric_burr(gamma, -1.0)?),
        Student => draw.law(Law::student(1.0 / gamma)?),
        Linear => draw.regression(RegressionDesign::linear(gamma)?),
        SingleIndex => draw.regression(RegressionDesign::single_index(gamma)?),
        Arma => draw.series(SeriesDesign::arma(0.5, 0.1, gamma)?),
        Garch => draw.series(SeriesDesign::garch(0.1, 0.85, gamma)?),
        ArmaGarch => draw.series(SeriesDesign::garch(0.1, 0.85, gamma)?.with_mean(0.5, 0.1)?),
        Fepls => draw.curves(columns),
        Tidr1 => draw.tidr(1, columns),
        Tidr2 => draw.tidr(2, columns),
        Tidr3 => draw.tidr(3, columns),
        Tidr4 => draw.tidr(4, columns),
        Cmes => draw.cmes(),
    }
}

struct Draw<'a> {
    rows: usize,
    levels: &'a [Level],
    gamma: f64,
    stream: &'a mut Stream,
}

impl Draw<'_> {
    /// The measures that exist: a tail index of 1 or more leaves only the quantile.
    fn truth(
        &self,
        tail_index: f64,
        value: impl Fn(Measure, Level) -> Option<f64>,
    ) -> Vec<(Quantity, f64)> {
        let known =
            |(measure, level)| Some((Quantity::Risk(measure, level), value(measure, level)?));
        estimates::targets(self.levels)
            .into_iter()
            .filter_map(known)
            .chain([(Quantity::TailIndex, tail_index)])
            .collect()
    }

    fn law(&mut self, law: Law) -> Result<Sample> {
        let truth = self.truth(self.gamma, |measure, level| law.truth(measure, level).ok());
        Ok(Sample {
            response: law.sample(self.rows, self.stream),
            others: None,
            place: "",
            truth,
            basis: Vec::new(),
        })
    }

    fn regression(&mut self, design: RegressionDesign) -> Result<Sample> {
        let (covariates, response) = design.sample(self.rows, self.stream)?;
        let truth = self.truth(self.gamma, |measure, level| {
            design
                .truth(&RegressionDesign::CENTRAL, measure, level)
                .ok()
        });
        Ok(Sample {
            response,
            others: Some(covariates),
            place: " at x = (1/2, 1/2, 1/2, 1/3)",
            truth,
            basis: vec![vec![0.5; 4]],
        })
    }

    fn series(&mut self, design: SeriesDesign) -> Result<Sample> {
        let sample = design.sample(self.rows, self.stream);
        let truth = self.truth(self.gamma, |measure, level| {
            design.truth(&sample, measure, level).ok()
        });
        Ok(Sample {
            response: sample.values,
            others: None,
            place: " for the next value",
            truth,
            basis: Vec::new(),
        })
    }

    fn curves(&mut self, nodes: usize) -> Result<Sample> {
        let design = sim::fepls::Design::new(self.gamma, 1.5, nodes)?;
        let sample = design.sample(self.rows, self.stream)?;
        let grid = (0..nodes).map(|node| format!("{:?}", node as f64 / (nodes - 1) as f64));
        Ok(Sample {
            response: sample.response,
            others: Some(sample.curves.values().clone().with_names(grid)?),
            place: ", whatever the curve",
            truth: self.truth(self.gamma, |measure, level| {
                design.response().truth(measure, level).ok()
            }),
            basis: vec![design.direction().to_vec()],
        })
    }

    fn tidr(&mut self, model: usize, columns: usize) -> Result<Sample> {
        let design = sim::tidr::Design::published(model, columns)?;
        let (covariates, response) = design.sample(self.rows, self.stream)?;
        let centre = vec![0.5; columns];
        let quantile = |measure, level| {
            design
                .quantile(&centre, level)
                .ok()
                .filter(|_| measure == Measure::Quantile)
        };
        let truth = self.truth(design.tail_index(&centre)?, quantile);
        Ok(Sample {
            response,
            others: Some(covariates),
            place: " where every x is 1/2",
            truth,
            basis: design.basis(),
        })
    }

    fn cmes(&mut self) -> Result<Sample> {
        let design = sim::cmes::Design::Logistic;
        let sample = design.sample(self.rows, self.stream);
        let shortfall = |&level: &Level| {
            Ok((
                Quantity::MarginalShortfall(level),
                design.shortfall(0.5, level)?,
            ))
        };
        Ok(Sample {
            response: sample.response,
            others: Some(
                Matrix::from_columns(&[sample.given, sample.covariate])?
                    .with_names(["given", "x"])?,
            ),
            place: " at x = 1/2",
            truth: self.levels.iter().map(shortfall).collect::<Result<_>>()?,
            basis: Vec::new(),
        })
    }
}

impl Sample {
    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let names = self
            .others
            .iter()
            .flat_map(|others| (0..others.column_count()).map(|column| others.name(column)));
        let mut writer = CsvWriter::new(out, std::iter::once("y".to_owned()).chain(names))?;
        for (row, response) in self.response.iter().enumerate() {
            let others = self.others.iter().flat_map(|others| others.row(row));
            writer.row(
                std::iter::once(response)
                    .chain(others)
                    .map(|&value| Cell::Number(value)),
            )?;
        }
        writer.finish()
    }
}
