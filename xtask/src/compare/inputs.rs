//! Files of any length for the commands to read.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use benches::{MARKET_DAYS, market_losses, write_csv};
use evt_core::random::Stream;
use sim::expectile::{RegressionDesign, SeriesDesign};

const CURVE_NODES: usize = 100;
const YEARS_OF_A_SITE: usize = 30;

/// A kind of file.
#[derive(Clone, Copy, Debug)]
pub(super) enum Data {
    /// `y` from a GARCH(1,1) with an ARMA(1,1) mean.
    Series,
    /// `y` from a single index in `x1..x4`.
    Regression,
    /// `y` with a ridge in its scale, among `x1..x10`.
    Table,
    /// `y` with a tail index that varies along `x1..x4`.
    TailIndex,
    /// `y` and `given`, with a dependence that varies along `x1`.
    Joint,
    /// `y` and a curve `x1..x100`.
    Curves,
    /// `time` by the minute, and two prices `x` and `y`.
    Prices,
    /// The yearly maxima `y` of each `site`, which rise with `x1`.
    Sites,
    /// The daily losses of positions. Here the positions count as the rows, and the days as the columns.
    Market,
    /// One unit of each of those positions.
    Book,
}

impl Data {
    pub(super) fn columns(self) -> usize {
        match self {
            Self::Series | Self::Book => 1,
            Self::Market => MARKET_DAYS,
            Self::Joint | Self::Prices | Self::Sites => 3,
            Self::Regression | Self::TailIndex => 5,
            Self::Table => 11,
            Self::Curves => 1 + CURVE_NODES,
        }
    }

    /// The smaller of the two sizes that are measured.
    pub(super) fn rows(self) -> usize {
        match self {
            Self::Curves => 10_000,
            Self::Sites => 1_000 * YEARS_OF_A_SITE,
            Self::Market | Self::Book => 500,
            _ => 100_000,
        }
    }

    /// The path of such a file, which is written on first use.
    pub(super) fn file(self, rows: usize, directory: &Path) -> Result<PathBuf> {
        let path = directory.join(format!("{self:?}-{rows}.csv"));
        if !path.exists() {
            self.write(&path, rows, &mut Stream::new(1, 0))?;
        }
        Ok(path)
    }

    fn write(self, path: &Path, rows: usize, stream: &mut Stream) -> Result<()> {
        let covariates = (1..self.columns()).map(|column| format!("x{column}"));
        let mut names: Vec<String> = ["y".to_owned()].into_iter().chain(covariates).collect();
        let with_covariates = |(covariates, response): (evt_core::Matrix, Vec<f64>)| {
            [response]
                .into_iter()
                .chain((0..covariates.column_count()).map(|column| covariates.column(column)))
                .collect()
        };
        let columns: Vec<Vec<f64>> = match self {
            Self::Series => vec![
                SeriesDesign::garch(0.1, 0.85, 0.25)?
                    .with_mean(0.5, 0.1)?
                    .sample(rows, stream)
                    .values,
            ],
            Self::Table => {
                let design = sim::risk::Design::named("eqrn-1").context("no such design")?;
                with_covariates(design.sample(rows, stream)?)
            }
            Self::Regression => {
                with_covariates(RegressionDesign::single_index(0.25)?.sample(rows, stream)?)
            }
            Self::TailIndex => {
                with_covariates(sim::tidr::Design::published(2, 4)?.sample(rows, stream)?)
            }
            Self::Joint => {
                "given".clone_into(&mut names[2]);
                let sample = sim::cmes::Design::Logistic.sample(rows, stream);
                vec![sample.response, sample.covariate, sample.given]
            }
            Self::Sites => {
                "site".clone_into(&mut names[2]);
                let of_row =
                    |of: fn(usize) -> usize| Vec::from_iter((0..rows).map(|row| of(row) as f64));
                let years = of_row(|row| row % YEARS_OF_A_SITE);
                let maximum = |year: &f64| 10.0 + 0.03 * year - stream.exponential().ln();
                vec![
                    years.iter().map(maximum).collect(),
                    years,
                    of_row(|row| row / YEARS_OF_A_SITE),
                ]
            }
            Self::Market => {
                names = (1..=rows).map(|position| format!("x{position}")).collect();
                market_losses(rows, stream)
            }
            Self::Book => {
                let lines =
                    String::from_iter((1..=rows).map(|position| format!("x{position},1\n")));
                return Ok(fs::write(path, format!("position,book\n{lines}"))?);
            }
            Self::Curves => return write_csv(path, &names, rows, |row| fill_curve(row, stream)),
            Self::Prices => return write_prices(path, rows, stream),
        };
        let mut next = 0;
        write_csv(path, &names, columns[0].len(), |row| {
            row.iter_mut()
                .zip(&columns)
                .for_each(|(cell, column)| *cell = column[next]);
            next += 1;
        })
    }
}

/// A Pareto response, and a noisy ramp in proportion to it.
fn fill_curve(row: &mut [f64], stream: &mut Stream) {
    let response = stream.uniform().powf(-0.3);
    for (node, value) in row.iter_mut().enumerate() {
        *value = response * node as f64 / CURVE_NODES as f64 + stream.normal();
    }
    row[0] = response;
}

fn write_prices(path: &Path, rows: usize, stream: &mut Stream) -> Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    writeln!(file, "time,x,y")?;
    let (mut time, mut prices) = (
        jiff::civil::datetime(2020, 1, 1, 0, 0, 0, 0),
        [100.0_f64; 2],
    );
    for _ in 0..rows {
        writeln!(file, "{time},{:.4},{:.4}", prices[0], prices[1])?;
        time += jiff::SignedDuration::from_mins(1);
        prices = prices.map(|price| price * (0.0005 * stream.normal()).exp());
    }
    Ok(file.flush()?)
}
