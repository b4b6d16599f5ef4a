//! Any one of the methods, once fitted.

use std::sync::Arc;

use evt_core::Level;

use super::{
    annual, cmes,
    contract::{Input, Method},
    fepls, maxima, portfolio, regression, risk, series, tail, tidr,
};
use crate::{
    control::Control,
    error::{Result, require},
    frame::NewRows,
    message::{flag, say},
    results::Answer,
};

#[derive(Debug, Clone)]
pub(crate) enum Fitted {
    Tail(Arc<tail::TailMethod>),
    Regression(Arc<regression::RegressionMethod>),
    Series(Arc<series::SeriesMethod>),
    Fepls(Arc<fepls::FeplsMethod>),
    Tidr(Arc<tidr::TidrMethod>),
    Cmes(Arc<cmes::CmesMethod>),
    Risk(Arc<risk::RiskMethod>),
    Maxima(Arc<maxima::MaximaMethod>),
    Annual(Arc<annual::AnnualMethod>),
    Portfolio(Arc<portfolio::PortfolioMethod>),
    Firms(Arc<cmes::forecast::FirmsMethod>),
}

/// Evaluates an expression on the method, whichever it is, with its variant in scope as `$wrap`.
macro_rules! with_method {
    ($fitted:expr, |$method:ident, $wrap:pat_param| $body:expr) => {
        with_method!($fitted, $method, $wrap, $body, Tail Regression Series Fepls Tidr Cmes Risk Maxima Annual Portfolio Firms)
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
                method.has_law()
                    || !(answer.ask.goes_beyond_levels() || answer.draws_asked.is_some()),
                say![
                    "this model gives no ", flag("layer"), ", ", flag("exceeds"), ", ",
                    flag("return-period"), " or ", flag("draws");
                    "those need tail, risk or expectile",
                ],
            )?;
            require(
                answer.ask.terms.is_empty() || method.has_totals(),
                say!["annual terms and reinstatements need the law of a year's total"; "fit the claims with annual"],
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
                answer.findings.points.is_none() || method.input() == Input::Points,
                say!["a forecast of a series takes no ", flag("at"); "leave it out"],
            )?;
            require(
                answer.against.is_none() || method.compares(),
                say![
                    flag("against"),
                    " needs a model of risk with covariates, and no forecast"
                ],
            )?;
            require(
                !answer.findings.transform.low || answer.ask.layers.is_empty(),
                say![flag("layer"), " cannot go with a model of low values"; "leave it out"],
            )?;
            let (name, meaning) = method.name();
            answer.findings.detail("method", name);
            let fact = ("Method".into(), format!("{name}: {meaning}").into());
            answer.findings.facts.insert(0, fact);
            method.clone().answer(answer, control)
        })
    }
}
