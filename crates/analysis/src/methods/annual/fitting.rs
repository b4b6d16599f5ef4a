//! Fits a listing of claims, and records what year its estimates are for.

use annual::{Annual, AnnualModel, Exposure};
use evt_report::number;
use serde_json::json;

use super::{book, method::AnnualMethod};
use crate::{
    error::{Result, require},
    frame::{self, Data},
    message::{flag, flag_with, say},
    methods::{Job, inflation},
    results::Findings,
    spec::{Inflation, SetIfGiven, Spec, TailChoice},
};

pub(crate) struct AnnualPlan {
    tail: TailChoice,
    inflation: Option<Inflation>,
    exposure: Option<Exposure>,
}

impl AnnualPlan {
    pub(crate) fn new(spec: &Spec) -> Result<Self> {
        Ok(Self {
            tail: TailChoice::new(spec),
            inflation: spec.inflation,
            exposure: frame::exposure(spec)?,
        })
    }

    pub(crate) fn fit(
        &self,
        job: Job,
        mut data: Data,
        findings: &mut Findings,
    ) -> Result<AnnualMethod> {
        let tail = self.tail.settings(job.confidence);
        require(
            !tail.is_power_law() || (data.limits.is_none() && data.deductibles.is_none()),
            say![
                flag_with("tail", "heavy"), " takes no limits or deductibles";
                "use ", flag_with("tail", "auto"), " or gpd",
            ],
        )?;
        let times = data.times("annual".into())?;
        let observations = data.take_observations()?;
        let model = Annual::new()
            .tail(tail)
            .confidence(job.confidence)
            .set(self.inflation.map(Into::into), Annual::inflation)
            .set(self.exposure.clone(), Annual::exposure)
            .fit(observations.claims(), &times)?;

        findings.warn(&model.warnings());
        let model = match findings.points.take() {
            Some(points) => {
                let claims = model.restate(observations.claims(), &times)?;
                model.with_sizes(&book::sizes(job, tail, data, claims, &points, findings)?)?
            }
            None => {
                findings.describe_tail(model.tail(), "claims", data.transform.unit());
                model
            }
        };
        self.describe(&model, findings);
        if observations.claims().limit_values().is_some() {
            findings.detail("censored", model.tail().censored_count());
        }
        if observations.lowest_deductible().is_some_and(f64::is_finite) {
            findings.fact(
                "Deductibles",
                "totals are of the whole losses that reach the lowest deductible",
            );
        }
        Ok(AnnualMethod(model))
    }

    fn describe(&self, model: &AnnualModel, findings: &mut Findings) {
        let count = model.count();
        let (mean, dispersion) = (count.mean(), count.dispersion());
        let (code, law) = match count.is_poisson() {
            true => ("poisson", "Poisson".into()),
            false => (
                "negative_binomial",
                format!(
                    "negative binomial, with a variance of {} times that",
                    number(dispersion)
                ),
            ),
        };
        findings.detail(
            "frequency",
            json!({ "law": code, "mean": mean, "dispersion": dispersion }),
        );
        findings.detail("priced_year", model.priced_year());
        findings.fact("Count", format!("{} claims a year; {law}", number(mean)));
        if self.exposure.is_none() {
            findings.fact(
                "Exposure",
                say!["the same in every year"; flag("exposure"), " overrides that"],
            );
        }
        match model.inflation() {
            Some(drift) => {
                inflation::describe(drift, &format!("mid-{}", model.priced_year()), findings)
            }
            None => findings.fact(
                "Inflation",
                say!["none"; flag("inflation"), " overrides that"],
            ),
        }
    }
}
