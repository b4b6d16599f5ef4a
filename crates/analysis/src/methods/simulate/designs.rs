//! Draws a sample of each design, with its truth.

use evt_core::{Level, Matrix, Measure, random::Stream};
use sim::{
    Law,
    expectile::{RegressionDesign, SeriesDesign},
};

use crate::{
    error::Result,
    results::Quantity,
    spec::{Ask, Design, Spec},
};

pub(super) struct Sample {
    pub(super) response: Vec<f64>,
    pub(super) others: Option<Matrix>,
    /// Where the truth holds.
    pub(super) place: &'static str,
    pub(super) truth: Vec<(Quantity, f64)>,
    /// The directions that a method should find.
    pub(super) basis: Vec<Vec<f64>>,
}

pub(super) fn draw(
    design: Design,
    rows: usize,
    spec: &Spec,
    stream: &mut Stream,
) -> Result<Sample> {
    use Design::*;
    let (gamma, columns) = (spec.tail_index.unwrap_or(0.25), spec.simulated_columns());
    let mut draw = Draw {
        rows,
        ask: &Ask::new(spec)?,
        gamma,
        stream,
    };
    match design {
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
    ask: &'a Ask,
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
        self.ask
            .targets()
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
            truth: self
                .ask
                .levels
                .iter()
                .map(shortfall)
                .collect::<Result<_>>()?,
            basis: Vec::new(),
        })
    }
}
