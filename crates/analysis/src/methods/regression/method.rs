//! A fitted regression, and its estimates at points.

use std::sync::Arc;

use evt_core::{
    Estimate, Level, Matrix, Rate,
    law::{Law, Year},
};
use expectile_reg::{Model, NoiseLaw, PlacedLaw, Regression, RegressionFit};
use risk::{Schema, Years};

use crate::{
    control::Control,
    error::Result,
    frame::{self, Points},
    methods::{
        contract::{Input, Method},
        location_scale::{Intervals, knows_no_year},
        oracle::{Laws, Oracle},
    },
    results::{Answer, Row},
    spec::{SetIfGiven, TailChoice},
};

/// A regression as the user asked for it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct RegressionSettings {
    pub(crate) single_index: bool,
    pub(crate) bandwidth: Option<f64>,
    pub(crate) censored_at: Option<f64>,
    pub(crate) tail: TailChoice,
    /// The recommended method as it was for version 1 of the model file.
    pub(crate) frozen: bool,
}

impl RegressionSettings {
    pub(crate) fn regression(&self, confidence: Level) -> Regression {
        match (self.tail.paper, self.frozen) {
            (true, _) => Regression::paper(),
            (_, true) => Regression::frozen(),
            _ => Regression::new(),
        }
        .model(if self.single_index {
            Model::SingleIndex
        } else {
            Model::Linear
        })
        .tail(self.tail.settings(confidence))
        .set(self.bandwidth, Regression::bandwidth)
        .set(self.censored_at, Regression::censored_at)
    }
}

/// What a bootstrap starts again from. It refits by nature, so it needs the rows.
#[derive(Debug, Clone)]
pub(crate) struct Resampling {
    pub(crate) settings: RegressionSettings,
    /// One row after another.
    pub(crate) covariates: Arc<[f64]>,
    pub(crate) response: Arc<[f64]>,
}

#[derive(Debug, Clone)]
pub(crate) struct RegressionMethod {
    pub(crate) fit: Arc<RegressionFit>,
    pub(crate) intervals: Intervals,
    pub(crate) resampling: Option<Resampling>,
    /// A file of an earlier release has none.
    pub(crate) years: Option<Arc<Years>>,
}

/// A regression that is ready for many points.
struct RegressionLaws {
    method: Arc<RegressionMethod>,
    schema: Schema,
    noise: NoiseLaw,
}

impl RegressionLaws {
    fn placed(&self, point: &[f64]) -> evt_core::Result<PlacedLaw<'_>> {
        let mut terms = Vec::with_capacity(self.method.fit.covariate_names().len());
        frame::expand(&self.schema, point.iter().copied(), &mut terms)?;
        self.method.fit.law(&terms, &self.noise)
    }
}

impl Laws for RegressionLaws {
    fn law(&self, point: &[f64]) -> evt_core::Result<Box<dyn Law + '_>> {
        Ok(Box::new(self.placed(point)?))
    }

    fn year<'a>(
        &'a self,
        point: &[f64],
        law: &'a dyn Law,
        rate: Rate,
    ) -> evt_core::Result<Year<'a>> {
        let years = self.method.years.as_ref().ok_or_else(knows_no_year)?;
        years.at(point, rate, law, |point| self.placed(point)?.bracket())
    }

    fn rate(&self) -> Option<Rate> {
        self.method.years.as_ref()?.rate()
    }

    fn has_classes(&self) -> bool {
        self.method
            .years
            .as_ref()
            .is_some_and(|years| years.has_classes())
    }
}

impl Method for RegressionMethod {
    fn name(&self) -> (&'static str, &'static str) {
        (
            "regression",
            "a location and a scale that follow the covariates, and the tail of the residuals",
        )
    }

    fn has_law(&self) -> bool {
        true
    }

    fn input(&self) -> Input {
        Input::Points
    }

    fn with_confidence(&self, confidence: Level) -> Self {
        let fit = RegressionFit::clone(&self.fit).with_confidence(confidence);
        Self {
            fit: fit.into(),
            ..self.clone()
        }
    }

    fn answer(self: Arc<Self>, answer: &mut Answer, control: &Control) -> Result<()> {
        answer.title = "Risk given the covariates";
        answer.rows.push(Row::tail_index(self.fit.tail()));
        let Some(points) = answer.findings.points.clone() else {
            return Ok(());
        };
        let resampled = match &self.resampling {
            Some(resampling) => self.resample(resampling, &points, answer, control)?,
            None => Vec::new(),
        };
        self.intervals.warn_beyond_levels(answer);
        let noise = self.fit.noise().interval_form(self.intervals.form());
        let laws = RegressionLaws {
            noise: noise.prepared_for(&answer.ask.targets()),
            schema: points.schema.clone(),
            method: self,
        };
        let oracle = Oracle::consulted(Arc::new(laws), answer, control)?;
        answer.at_coded_points(move |number, point, rows| {
            let start = rows.len();
            oracle.rows(Some(number), point, rows);
            let estimated = rows[start..]
                .iter_mut()
                .filter(|row| row.target().is_some());
            for (row, estimate) in estimated.zip(resampled.get(number).into_iter().flatten()) {
                row.outcome = Ok(estimate.clone());
            }
        });
        Ok(())
    }
}

impl RegressionMethod {
    /// For each point, the bootstrap's estimate of each target that has a noise; none where the
    /// fit itself has no estimate.
    fn resample(
        &self,
        resampling: &Resampling,
        points: &Points,
        answer: &Answer,
        control: &Control,
    ) -> Result<Vec<Vec<Estimate>>> {
        let mut targets = answer.ask.targets();
        targets.retain(|&(measure, level)| self.fit.risk(measure, level).is_ok());
        let all = (0..points.count()).map(|point| (point, points.terms(point)));
        let (usable, places): (Vec<_>, Vec<_>) = all
            .filter(|(point, terms)| {
                !points.coded(*point).any(f64::is_nan) && self.fit.at(terms).is_ok()
            })
            .unzip();
        let mut by_point = vec![Vec::new(); points.count()];
        if usable.is_empty() || targets.is_empty() {
            return Ok(by_point);
        }
        let Resampling {
            settings,
            covariates,
            response,
        } = resampling;
        let (names, confidence) = (self.fit.covariate_names(), answer.ask.confidence);
        let covariates = Matrix::from_row_major(covariates.to_vec(), response.len(), names.len())?
            .with_names(names)?;
        let estimates = self.intervals.bootstrap(confidence, control).regression(
            &settings.regression(confidence),
            &covariates,
            response,
            &Matrix::from_rows(&places)?,
            &targets,
        )?;
        for (point, estimates) in usable.into_iter().zip(estimates) {
            by_point[point] = estimates;
        }
        Ok(by_point)
    }
}
