//! Fits the averaged model, and chooses the points that stand for its rows.

use std::{mem::take, sync::Arc};

use annual::Exposure;
use evt_core::summary;
use risk::{Covariates, Risk, RiskFit};

use super::{describe, figures::Scene, method::RiskMethod};
use crate::{
    error::{Error, Result, require},
    frame::{Data, Points},
    message::{flag, flag_with, say, value},
    methods::{Job, Scope, inflation},
    results::Findings,
    spec::TailChoice,
};

/// The search for terms looks at every covariate many times.
const MOST_COVARIATES: usize = 2_000;

const DAY: f64 = 86_400.0;

pub(crate) struct RiskPlan {
    pub(crate) tail: TailChoice,
    pub(crate) exposure: Option<Exposure>,
}

impl RiskPlan {
    pub(crate) fn fit(
        &self,
        job: Job,
        mut data: Data,
        findings: &mut Findings,
    ) -> Result<RiskMethod> {
        require(
            data.covariates.len() <= MOST_COVARIATES,
            say![
                flag("x"), " names over ", value(MOST_COVARIATES), " covariates";
                "name fewer, or use fepls if they are the points of a curve",
            ],
        )?;
        let exposed = inflation::exposed_rate(self.exposure.as_ref(), &data, findings)?;
        let observations = data.take_observations()?;
        if observations.values().len() < Risk::FEWEST_ROWS {
            return Err(Error::fit(say![
                "too few rows to compare models on: found ", value(observations.values().len()),
                ", need at least ", value(Risk::FEWEST_ROWS);
                "leave out ", flag("x"), ", or use expectile ", flag_with("model", "linear"),
            ]));
        }
        let scope = Scope::new(&observations, findings);
        let dates = lone_dates(&data);
        let covariates = Covariates::coded(data.schema.clone(), take(&mut data.covariates));
        let fit = Risk::new()
            .tail(self.tail.settings(job.confidence))
            .confidence(job.confidence)
            .seed(job.control.seed())
            .progress(job.control.progress("Comparing models"))
            .fit(covariates, observations)?;
        describe::fit(findings, &fit, data.timeline.date(0).is_some());

        let method = RiskMethod {
            model: fit.model().clone().into(),
            scope,
            exposed,
        };
        let typical = Arc::new(dates.unwrap_or_else(|| by_risk(&data, &fit)));
        findings.points.get_or_insert_with(|| typical.clone());
        let scene = Scene {
            method: Arc::new(method.clone()),
            response: data.response_axis(),
            typical,
            fit,
        };
        findings.draw_with(move |answer| scene.draw(answer));
        Ok(method)
    }
}

/// The typical points, if a date is the only covariate.
fn lone_dates(data: &Data) -> Option<Points> {
    let ([only], [dates]) = (data.schema.covariates(), &data.covariates[..]) else {
        return None;
    };
    let (first, last) = summary::range(dates);
    let middle = first + ((last - first) / 2.0 / DAY).floor() * DAY;
    let dates = [("first", first), ("middle", middle), ("latest", last)];
    let points = dates.map(|(label, date)| (label.into(), vec![date]));
    let origin = "the first, middle and last dates";
    only.is_time()
        .then(|| Points::typical(data, points.into(), origin.into()))
}

fn by_risk(data: &Data, fit: &RiskFit) -> Points {
    Points::along(
        data,
        |row| fit.rows.point(row),
        &fit.risks,
        "the fitted risk",
    )
}
