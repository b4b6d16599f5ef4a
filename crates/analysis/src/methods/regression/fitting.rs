//! Fits a regression, and describes it.

use std::sync::Arc;

use evt_core::Matrix;
use evt_report::number;
use expectile_reg::RegressionFit;
use risk::Census;

use super::{
    figures::Scene,
    method::{RegressionMethod, RegressionSettings, Resampling},
};
use crate::{
    error::Result,
    figures,
    frame::{Data, Points},
    methods::{
        contract::Job,
        location_scale::{Intervals, describe_coefficients, describe_noise},
    },
    results::Findings,
    wording,
};

pub(crate) struct RegressionPlan {
    pub(crate) settings: RegressionSettings,
    pub(crate) intervals: Intervals,
}

impl RegressionPlan {
    pub(crate) fn fit(
        &self,
        job: Job,
        mut data: Data,
        findings: &mut Findings,
    ) -> Result<RegressionMethod> {
        let Self {
            settings,
            intervals,
        } = *self;
        let census = Census::new(
            &data.schema,
            &data.covariates,
            &data.observations_of(data.response().to_vec())?,
        )?;
        let covariates = data.take_matrix()?;
        let regression = settings
            .regression(job.confidence)
            .progress(job.control.progress("Fitting"));
        let fit = Arc::new(regression.fit(&covariates, data.response())?);

        findings
            .points
            .get_or_insert_with(|| typical_points(&fit, &data, &covariates).into());
        findings.warn(fit.warnings());
        findings.assume_independent(data.is_series);
        let kind = if settings.single_index {
            "location and scale follow a single index"
        } else {
            "linear regression"
        };
        let censoring = settings
            .censored_at
            .map(|at| format!(", censored at {}", number(at)));
        findings.fact("Model", format!("{kind}{}", censoring.unwrap_or_default()));
        describe_noise(
            findings,
            fit.tail(),
            intervals.describe(settings.tail.paper),
        );
        describe_coefficients(findings, &fit.coefficients(), fit.standard_errors());
        if let Some(direction) = fit.direction() {
            findings.detail("direction", direction);
            findings.fact("Index", unit_free_weights(direction, &covariates));
        }

        let resampling = intervals.is_bootstrap().then(|| Resampling {
            settings,
            covariates: covariates.as_row_major().into(),
            response: data.response().into(),
        });
        // A row exceeds its own quantile when its residual exceeds that of the noise.
        let residuals = data.observations_of(fit.residuals().to_vec());
        let census = match residuals {
            Ok(residuals) => census.with_residuals(&residuals),
            Err(_) => census,
        };
        let years = Some(census.finish().into());
        let scene = Scene {
            fit: fit.clone(),
            intervals,
            data,
            covariates,
        };
        findings.draw_with(move |answer| Ok(scene.draw(&answer.ask)));
        Ok(RegressionMethod {
            fit,
            intervals,
            resampling,
            years,
        })
    }
}

fn typical_points(fit: &RegressionFit, data: &Data, covariates: &Matrix) -> Points {
    let coded = |row| data.schema.contract(covariates.row(row));
    if let Some(direction) = fit.direction() {
        return Points::along(data, coded, &covariates.project(direction), "the index");
    }
    let threshold = fit.tail().threshold();
    let places = figures::pairs(fit.locations(), fit.scales());
    let risks: Vec<_> = places
        .map(|(location, scale)| location + scale * threshold)
        .collect();
    Points::along(data, coded, &risks, "the fitted risk")
}

fn unit_free_weights(direction: &[f64], covariates: &Matrix) -> String {
    let term =
        |(column, weight)| format!("{} {}", covariates.name(column), wording::weight(weight));
    let terms = Vec::from_iter((0..).zip(covariates.unit_free(direction)).map(term));
    format!("weights per standard deviation: {}", terms.join(", "))
}
