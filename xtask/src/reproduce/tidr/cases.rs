//! The designs, their published errors, and how an error is measured.

use anyhow::{Context as _, Result};
use evt_core::{Matrix, random::Stream, summary};
use serde::Deserialize;
use sim::tidr::Design;
use tidr::{Tidr, TidrFit};

use crate::reproduce::{Context, published};

pub(super) const PAPER_REPLICATIONS: usize = 100;
pub(super) const PAPER_TEST_POINTS: usize = 10_000;

/// A row of the results behind Figures 1 and 2, from the authors' repository.
#[derive(Deserialize)]
pub(super) struct PublishedError {
    p: usize,
    model: usize,
    basis: String,
    pub(super) mean_ise: f64,
    pub(super) sd_ise: f64,
}

pub(super) struct Case {
    /// The paper's number for the model, if it is one of the paper's.
    pub(super) model: Option<usize>,
    pub(super) design: Design,
    name: String,
    width: String,
    pub(super) points: Matrix,
    pub(super) truth: Vec<f64>,
}

impl Case {
    /// The paper's four models with 4 covariates, then with 30.
    pub(super) fn published() -> Result<Vec<Self>> {
        let case = |width, model: usize| {
            Self::new(
                format!("Model {model}"),
                Some(model),
                Design::published(model, width)?,
            )
        };
        [4, 30]
            .into_iter()
            .flat_map(|width| (1..=4).map(move |model| case(width, model)))
            .collect()
    }

    /// The paper's designs, then ours.
    pub(super) fn all() -> Result<Vec<Self>> {
        let mut cases = Self::published()?;
        for (name, design) in [
            ("Slope", Design::slope()),
            ("Valley", Design::valley()),
            ("Saddle", Design::saddle()),
            ("Flat", Design::flat()),
        ] {
            cases.push(Self::new(name.to_owned(), None, design)?);
        }
        Ok(cases)
    }

    fn new(name: String, model: Option<usize>, design: Design) -> Result<Self> {
        let points = design.test_points(PAPER_TEST_POINTS)?;
        Ok(Self {
            truth: points
                .rows()
                .map(|point| design.tail_index(point))
                .collect::<Result<_, _>>()?,
            width: design.covariate_count().to_string(),
            points,
            model,
            design,
            name,
        })
    }

    /// The same design, with the error averaged over fewer points.
    pub(super) fn coarse(&self, count: usize) -> Result<Self> {
        Ok(Self {
            points: self.design.test_points(count)?,
            truth: self.truth[..count].to_vec(),
            design: self.design.clone(),
            name: self.name.clone(),
            width: self.width.clone(),
            model: self.model,
        })
    }

    pub(super) const LABELS: &[&str] = &["Design", "p"];

    pub(super) fn labels(&self) -> [&str; 2] {
        [&self.name, &self.width]
    }

    pub(super) fn title(&self) -> String {
        format!("{}, p = {}", self.name, self.width)
    }

    pub(super) fn width(&self) -> usize {
        self.design.covariate_count()
    }

    pub(super) fn dimension(&self) -> usize {
        self.design.basis().len()
    }

    /// The published estimator. The paper's covariates are known to lie in the unit cube.
    pub(super) fn paper(&self) -> Tidr {
        match self.model {
            Some(_) => Tidr::paper().support(0.0, 1.0),
            None => Tidr::paper(),
        }
    }

    /// Runs `task` on independent samples. Every study sees the same ones.
    pub(super) fn replicate<T: Send>(
        &self,
        context: &Context,
        count: usize,
        task: impl Fn(&Matrix, &[f64], &mut Stream) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let results = context.replicate(&format!("tidr: {}", self.title()), count, |stream| {
            let (covariates, response) = self.design.sample(self.design.usual_rows(), stream)?;
            task(&covariates, &response, stream)
        });
        results.into_iter().collect()
    }

    /// The integrated squared error of the tail index. As in the authors' code, points whose
    /// windows are too small are left out.
    pub(super) fn error(&self, fit: &TidrFit) -> Result<f64> {
        Ok(self.error_of(fit.model().tail_indices(&self.points)?))
    }

    pub(super) fn error_of(&self, estimates: impl IntoIterator<Item = Option<f64>>) -> f64 {
        let square = |(estimate, truth): (Option<f64>, &f64)| Some((estimate? - truth).powi(2));
        let squares: Vec<f64> = estimates
            .into_iter()
            .zip(&self.truth)
            .filter_map(square)
            .collect();
        summary::mean(&squares)
    }

    pub(super) fn published_error(&self, basis: &str) -> Result<PublishedError> {
        let rows: Vec<PublishedError> = published(include_str!("../../../data/tidr_ise.csv"))?;
        let is_ours = |row: &PublishedError| {
            (Some(row.model), row.p, row.basis.as_str()) == (self.model, self.width(), basis)
        };
        rows.into_iter()
            .find(is_ours)
            .with_context(|| format!("no published error for {basis}"))
    }
}
