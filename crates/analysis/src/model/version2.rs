//! Opens version 2 of the model file, by way of version 3. Only what differs is defined here, and
//! none of it may change.
//!
//! Such a file gives the numbers that it gave. Where a new fit would give others, it says so.

use std::mem::discriminant;

use evt_core::{Level, Span, TailFit, WarningKind};
use fepls::FeplsModel;
use risk::RiskModel;
use serde::Deserialize;
use serde_json::{Value, json};
use tidr::TidrModel;

use super::version3::{self, Cmes, Contents, Fits, Record, Regression, Series, Subject};
use crate::{error::Result, message::Message, notice::Notice};

#[derive(Deserialize)]
struct Fit {
    subject: Subject,
    record: Record<Notice>,
    method: Method,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Method {
    Tail {
        fit: Box<TailFit>,
        scope: Scope,
    },
    Risk {
        mixture: Value,
        rows: usize,
        scope: Scope,
        extremal_index: f64,
        calendar: Value,
    },
    Regression(Box<Regression>),
    Series(Box<Series>),
    Fepls(Box<FeplsModel>),
    Tidr(Box<TidrModel>),
    Cmes(Cmes),
}

#[derive(Deserialize)]
struct Scope {
    per_year: Option<f64>,
    censored: Option<usize>,
    seen: Option<String>,
}

impl Scope {
    /// With the rate, which was taken as known.
    fn migrate(self) -> (version3::Scope, Option<(f64, f64)>) {
        let Self {
            per_year,
            censored,
            seen,
        } = self;
        (
            version3::Scope { censored, seen },
            per_year.map(|rows| (rows, 0.0)),
        )
    }
}

pub(super) fn migrate(content: &Value) -> Result<Contents> {
    let Contents::<Fit> { ask, fits } = Contents::deserialize(content)?;
    let is_mixed = match &fits {
        Fits::Whole(_) => false,
        Fits::Groups { groups, .. } => (groups.windows(2))
            .any(|two| discriminant(&two[0].1.method) != discriminant(&two[1].1.method)),
    };
    let fits = fits.try_map(|mut fit| {
        let mixed = "gave some groups a forecast and others their long-run tail, which cannot be ranked together";
        let doubts = is_mixed.then_some(mixed).into_iter().chain(fit.doubt());
        fit.record.warnings.extend(doubts.map(|doubt| Notice::outdated(&doubt.into())));
        fit.migrate(ask.confidence)
    })?;
    Ok(Contents { ask, fits })
}

impl Fit {
    /// What the release that saved it did, if that bears on every estimate.
    fn doubt(&self) -> Option<&'static str> {
        let Method::Tail { fit, scope } = &self.method else {
            return None;
        };
        let is_unchecked = scope.per_year.is_none() && fit.allows_for_clusters();
        is_unchecked
            .then_some("read clusters from the order of the file, whatever it was sorted by")
    }

    /// The same, if it bears on yearly measures alone.
    fn yearly_doubt(&self) -> Option<&'static str> {
        let mut covariates = self.subject.covariates.covariates().iter();
        match &self.method {
            Method::Risk { .. } if covariates.any(|one| !one.classes().is_empty()) => {
                Some("gave each class as many rows in a year as the whole table has")
            }
            Method::Risk { scope, .. } if scope.seen.is_some() => {
                Some("left out of a year the losses below their own deductibles, if those differ")
            }
            Method::Tail { fit, scope }
                if !self.subject.paper && !fit.settings().is_of_maxima() =>
            {
                let is_clustered = fit
                    .warnings()
                    .iter()
                    .any(|w| w.kind() == WarningKind::SerialDependence);
                if is_clustered && !fit.counts_clusters() {
                    Some("counted each row of a cluster as an event of its own")
                } else if scope.per_year.is_none()
                    && !fit.counts_clusters()
                    && !self.subject.transform.prices
                {
                    Some("did not put the rows in the order of their dates, if they had any")
                } else {
                    None
                }
            }
            _ => None,
        }
    }

    fn migrate(self, confidence: Level) -> Result<version3::Fit> {
        let outdated = self.yearly_doubt().map(Message::from);
        let mut span = None;
        let method = match self.method {
            Method::Tail { fit, scope } => {
                let (scope, rate) = scope.migrate();
                let rate = if fit.settings().is_of_maxima() {
                    Some((1.0, 0.0))
                } else {
                    rate
                };
                span = Some(Span::of(fit.sample().decreasing()));
                version3::Method::Tail { fit, scope, rate }
            }
            Method::Risk {
                mixture,
                rows,
                scope,
                extremal_index,
                calendar,
            } => {
                let ((scope, rate), encoder) = (scope.migrate(), &mixture["encoder"]);
                let model = json!({
                    "schema": encoder["schema"], "fills": encoder["fills"], "members": mixture["members"],
                    "rows": rows, "confidence": confidence,
                    "years": {
                        "covariates": self.subject.covariates.covariates().len(),
                        "rate": rate, "rows": rows, "losses_per_row": 1.0, "categories": [], "classes": [],
                        "calendar": calendar, "clusters": [extremal_index, 0.0],
                    },
                });
                let model = RiskModel::deserialize(model)?.into();
                version3::Method::Risk {
                    model,
                    scope,
                    exposed: None,
                }
            }
            Method::Regression(saved) => version3::Method::Regression(saved),
            Method::Series(saved) => version3::Method::Series(saved),
            Method::Fepls(model) => version3::Method::Fepls(model),
            Method::Tidr(model) => version3::Method::Tidr(model),
            Method::Cmes(saved) => version3::Method::Cmes(saved),
        };
        Ok(version3::Fit {
            subject: self.subject,
            record: self.record.map(|warning| (warning.code, warning.message)),
            span: span.map(|span| (span.centre(), span.radius())),
            outdated,
            method,
        })
    }
}
