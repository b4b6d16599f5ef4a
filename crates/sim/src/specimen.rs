//! One sample of any design, with its truth at one place.

use evt_core::{Level, Matrix, Measure, Result, random::Stream};

use crate::{
    Law, cmes,
    expectile::{RegressionDesign, SeriesDesign},
    fepls, tidr,
};

/// What a method is given, and what it should find.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Specimen {
    /// The values whose tail matters.
    pub response: Vec<f64>,
    /// The covariates, if the design has any.
    pub others: Option<Matrix>,
    /// Each of the targets that exists and is known. A tail index of 1 or more leaves only quantiles.
    pub risks: Vec<(Measure, Level, f64)>,
    /// The marginal expected shortfall at each level, if the design is one of that.
    pub marginal_shortfalls: Vec<(Level, f64)>,
    /// The tail index, if it depends on the place.
    pub tail_index: Option<f64>,
    /// The directions that a method should find.
    pub basis: Vec<Vec<f64>>,
}

/// Draws [`Specimen`]s.
#[derive(Debug)]
pub struct Draw<'a> {
    /// The size of a sample.
    pub rows: usize,
    /// The measures whose truth is wanted.
    pub targets: &'a [(Measure, Level)],
    /// The source of chance.
    pub stream: &'a mut Stream,
}

impl Draw<'_> {
    fn specimen(
        &self,
        response: Vec<f64>,
        truth: impl Fn(Measure, Level) -> Option<f64>,
    ) -> Specimen {
        let known = |&(measure, level)| Some((measure, level, truth(measure, level)?));
        Specimen {
            response,
            risks: self.targets.iter().filter_map(known).collect(),
            ..Specimen::default()
        }
    }

    /// Independent values of one law.
    pub fn law(&mut self, law: Law) -> Specimen {
        let response = law.sample(self.rows, self.stream);
        self.specimen(response, |measure, level| law.truth(measure, level).ok())
    }

    /// A regression, with its truth at [`RegressionDesign::CENTRAL`].
    pub fn regression(&mut self, design: RegressionDesign) -> Result<Specimen> {
        let (covariates, response) = design.sample(self.rows, self.stream)?;
        let centre = &RegressionDesign::CENTRAL;
        let truth = |measure, level| design.truth(centre, measure, level).ok();
        Ok(Specimen {
            others: Some(covariates),
            basis: vec![vec![0.5; 4]],
            ..self.specimen(response, truth)
        })
    }

    /// A series, with the truth of its next value.
    pub fn series(&mut self, design: SeriesDesign) -> Specimen {
        let sample = design.sample(self.rows, self.stream);
        let truth = |measure, level| design.truth(&sample, measure, level).ok();
        self.specimen(sample.values.clone(), truth)
    }

    /// Curves, whose columns are named by their nodes, with the truth of the response alone.
    pub fn curves(&mut self, design: &fepls::Design) -> Result<Specimen> {
        let sample = design.sample(self.rows, self.stream)?;
        let nodes = design.direction().len();
        let grid = (0..nodes).map(|node| format!("{:?}", node as f64 / (nodes - 1) as f64));
        let truth = |measure, level| design.response().truth(measure, level).ok();
        Ok(Specimen {
            others: Some(sample.curves.values().clone().with_names(grid)?),
            basis: vec![design.direction().to_vec()],
            ..self.specimen(sample.response, truth)
        })
    }

    /// A tail index that follows a few directions, with its truth where every covariate is 1/2.
    pub fn directions(&mut self, design: &tidr::Design) -> Result<Specimen> {
        let (covariates, response) = design.sample(self.rows, self.stream)?;
        let centre = vec![0.5; covariates.column_count()];
        let quantile = |measure, level| {
            let quantile = design.quantile(&centre, level).ok();
            quantile.filter(|_| measure == Measure::Quantile)
        };
        Ok(Specimen {
            others: Some(covariates),
            tail_index: Some(design.tail_index(&centre)?),
            basis: design.basis(),
            ..self.specimen(response, quantile)
        })
    }

    /// A response, the column `given` and a covariate `x`, with the truth at `x` = 1/2.
    pub fn marginal(&mut self, design: cmes::Design, levels: &[Level]) -> Result<Specimen> {
        let sample = design.sample(self.rows, self.stream);
        let shortfall = |&level: &Level| Ok((level, design.shortfall(0.5, level)?));
        let others = Matrix::from_columns(&[sample.given, sample.covariate])?;
        Ok(Specimen {
            response: sample.response,
            others: Some(others.with_names(["given", "x"])?),
            marginal_shortfalls: levels.iter().map(shortfall).collect::<Result<_>>()?,
            ..Specimen::default()
        })
    }
}
