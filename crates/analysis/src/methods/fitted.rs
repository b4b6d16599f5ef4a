//! The choice between the methods, and any one of them once fitted.

use std::sync::Arc;

use evt_core::Level;
use serde::{Deserialize, Serialize};

use super::{
    cmes,
    contract::{Input, Job, Method},
    fepls, regression, risk, series, tail, tidr,
};
use crate::{
    control::Control,
    error::{Result, require},
    frame::{Data, NewRows},
    message::{flag, say},
    results::Answer,
    spec::Command,
};

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Fitted {
    Tail(Arc<tail::TailMethod>),
    Regression(Arc<regression::RegressionMethod>),
    Series(Arc<series::SeriesMethod>),
    Fepls(Arc<fepls::FeplsMethod>),
    Tidr(Arc<tidr::TidrMethod>),
    Cmes(Arc<cmes::CmesMethod>),
    Risk(Arc<risk::RiskMethod>),
}

/// Evaluates an expression on the method, whichever it is, with its variant in scope as `$wrap`.
macro_rules! with_method {
    ($fitted:expr, |$method:ident, $wrap:pat_param| $body:expr) => {
        with_method!($fitted, $method, $wrap, $body, Tail Regression Series Fepls Tidr Cmes Risk)
    };
    ($fitted:expr, $method:ident, $wrap:pat_param, $body:expr, $($variant:ident)*) => {
        match $fitted {
            $(Fitted::$variant($method) => {
                let $wrap = Fitted::$variant;
                $body
            })*
        }
    };
}

impl Fitted {
    pub(crate) fn fit(job: Job, data: Data, answer: &mut Answer) -> Result<Self> {
        let spec = job.spec;
        let is_regression = spec.models.iter().any(|model| model.is_regression());
        Ok(match spec.command {
            Command::Expectile if is_regression => {
                Self::Regression(regression::fit(job, data, answer)?.into())
            }
            Command::Expectile => Self::Series(series::fit(job, data, answer)?.into()),
            Command::Fepls => Self::Fepls(fepls::fit(job, data, answer)?.into()),
            Command::Tidr => Self::Tidr(tidr::fit(job, data, answer)?.into()),
            Command::Cmes => Self::Cmes(cmes::fit(job, data, answer)?.into()),
            Command::Risk if series::suits(spec, &data) => {
                Self::Series(series::fit(job, data, answer)?.into())
            }
            Command::Risk if !data.schema.is_empty() => {
                answer
                    .record
                    .warnings
                    .extend(series::look_ahead(spec, &data));
                Self::Risk(risk::fit(job, data, answer)?.into())
            }
            _ => Self::Tail(tail::fit(job, data, answer)?.into()),
        })
    }

    pub(crate) fn input(&self) -> Input {
        with_method!(self, |method, _| method.input())
    }

    pub(crate) fn with_confidence(&self, confidence: Level) -> Self {
        with_method!(self, |method, wrap| wrap(
            method.with_confidence(confidence).into()
        ))
    }

    pub(crate) fn advance(&self, later: Option<NewRows>, answer: &mut Answer) -> Result<Self> {
        Ok(with_method!(self, |method, wrap| {
            wrap(
                method
                    .advance(later, answer)?
                    .map_or_else(|| method.clone(), Arc::new),
            )
        }))
    }

    /// Refuses a question that the method would otherwise pass over.
    pub(crate) fn answer(&self, answer: &mut Answer, control: &Control) -> Result<()> {
        with_method!(self, |method, _| {
            require(
                !answer.ask.goes_beyond_levels() || method.goes_beyond_levels(),
                say![
                    "this model gives no ", flag("layer"), ", ", flag("exceeds"), " or ",
                    flag("return-period");
                    "those need tail, or risk on a table",
                ],
            )?;
            require(
                answer.ask.horizon == 1 || method.has_horizon(),
                say![
                    flag("horizon"),
                    " needs a model of a series, such as risk with ",
                    flag("prices"),
                ],
            )?;
            require(
                answer.points.is_none() || method.input() == Input::Points,
                say!["a forecast of a series takes no ", flag("at"); "leave it out"],
            )?;
            method.clone().answer(answer, control)
        })
    }
}
