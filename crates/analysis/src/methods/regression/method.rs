//! A fitted regression, and its estimates at points.

use std::sync::Arc;

use evt_core::{Estimate, Level, Matrix};
use expectile_reg::{Model, Regression, RegressionFit, Risk};
use serde::{Deserialize, Serialize};

use crate::{
    control::Control,
    error::Result,
    frame::Points,
    methods::{
        contract::{Input, Method},
        location_scale::Intervals,
    },
    results::{Answer, Quantity, Row},
    spec::{SetIfGiven, TailChoice},
};

/// A regression as the user asked for it.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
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
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Resampling {
    pub(crate) settings: RegressionSettings,
    /// One row after another.
    pub(crate) covariates: Vec<f64>,
    pub(crate) response: Vec<f64>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct RegressionMethod {
    pub(crate) fit: Arc<RegressionFit>,
    pub(crate) intervals: Intervals,
    pub(crate) resampling: Option<Arc<Resampling>>,
}

impl Method for RegressionMethod {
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
        let targets = answer.ask.targets();
        let noise = |&(measure, level): &_| {
            Ok(self
                .fit
                .risk(measure, level)?
                .interval_form(self.intervals.form()))
        };
        let noises: Vec<evt_core::Result<Risk>> = targets.iter().map(noise).collect();
        let known: Vec<_> = noises.iter().flatten().cloned().collect();
        let resampled = match self.resampling.as_ref().zip(answer.points.as_ref()) {
            Some((resampling, points)) => {
                self.resample(resampling, points, &noises, answer, control)?
            }
            None => Vec::new(),
        };
        answer.at_points(move |point, terms, rows| {
            let mut standard = terms.map(|terms| self.fit.estimates_with(terms, &known));
            let mut resampled = resampled.get(point).into_iter().flatten();
            for (&(measure, level), noise) in targets.iter().zip(&noises) {
                let outcome = match (&mut standard, noise) {
                    (Ok(standard), Ok(_)) => standard.next(),
                    (Err(error), _) => Some(Err(error.clone())),
                    (_, Err(error)) => Some(Err(error.clone())),
                };
                let outcome =
                    outcome.map(|own| own.map(|own| resampled.next().cloned().unwrap_or(own)));
                rows.extend(
                    outcome.map(|outcome| {
                        Row::new(Some(point), Quantity::Risk(measure, level), outcome)
                    }),
                );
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
        noises: &[evt_core::Result<Risk>],
        answer: &Answer,
        control: &Control,
    ) -> Result<Vec<Vec<Estimate>>> {
        let targets = answer.ask.targets().into_iter().zip(noises);
        let targets: Vec<_> = targets
            .filter_map(|(target, noise)| noise.is_ok().then_some(target))
            .collect();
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
        let covariates = Matrix::from_row_major(covariates.clone(), response.len(), names.len())?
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
