//! Fits a listing of claims, and records what year its estimates are for.

use annual::{Annual, AnnualModel, Exposure};
use evt_report::number;
use evt_table::Reader;
use serde_json::json;

use super::method::AnnualMethod;
use crate::{
    error::{Error, Result, require},
    frame::Data,
    message::{flag, flag_with, say, value},
    methods::{Job, inflation},
    origin::Frame,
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
        let read = |frame: &Frame| {
            read_exposure(frame, spec.reading.second_reader())
                .map_err(|error| error.during(format!("in the exposure of {}", frame.name())))
        };
        Ok(Self {
            tail: TailChoice::new(spec),
            inflation: spec.inflation,
            exposure: spec.exposure.as_ref().map(read).transpose()?,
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
        findings.describe_tail(model.tail(), "claims", data.transform.unit());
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

fn read_exposure(frame: &Frame, reader: Reader) -> Result<Exposure> {
    let source = frame.open(&reader.date_column("none"))?;
    let columns = source.names().len();
    if columns != 2 {
        return Err(Error::data(say![
            "the table must have two columns, and has ", value(columns);
            "give the year, and then its amount",
        ]));
    }
    let table = source.read(&[0, 1])?;
    let row = |row: usize| {
        let (year, amount) = (table.column(0)[row], table.column(1)[row]);
        let year = crate::frame::calendar_year(year).ok_or_else(|| {
            Error::data(say![value(table.place(row)), ": ", value(year), " is not a year"; "put the years first"])
        })?;
        Ok((year, amount))
    };
    Ok(Exposure::new(
        (0..table.row_count())
            .map(row)
            .collect::<Result<Vec<_>>>()?,
    )?)
}
