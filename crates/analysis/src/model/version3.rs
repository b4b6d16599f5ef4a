//! The content of a version 3 file, which is the one that is written. None of it may change.
//!
//! A method crate's fit is held in the saved form that the crate's own `stored` module defines.

use std::sync::Arc;

use annual::AnnualModel;
use cmes::CmesFit;
use evt_core::{Level, Rate, Span, TailFit, TailOutline};
use expectile_reg::{RegressionFit, SeriesModel};
use fepls::FeplsModel;
use portfolio::{BookModel, FirmsModel};
use risk::{RiskModel, Schema, YearlyModel, Years};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use tidr::TidrModel;

use super::contents;
use crate::{
    error::Result,
    frame,
    message::Message,
    methods::{self, Fitted, location_scale, regression, series},
    notice::Notice,
    results,
    spec::{self, IntervalMethod, Layer, TailKind},
};

/// A stored struct whose fields are those of a working one, with the conversions. When the working
/// one changes this stops compiling, and the conversions are then written out.
macro_rules! mirror {
    ($stored:ident of $($path:ident)::+ { $($(#[$attribute:meta])* $field:ident: $kind:ty),* $(,)? }) => {
        #[derive(Serialize, Deserialize)]
        pub(super) struct $stored { $($(#[$attribute])* pub(super) $field: $kind),* }

        impl From<$($path)::+> for $stored {
            fn from($($path)::+ { $($field),* }: $($path)::+) -> Self {
                Self { $($field: $field.into()),* }
            }
        }

        impl From<$stored> for $($path)::+ {
            fn from($stored { $($field),* }: $stored) -> Self {
                Self { $($field: $field.into()),* }
            }
        }
    };
}

mirror!(Ask of spec::Ask {
    levels: Vec<Level>,
    confidence: Level,
    return_periods: Vec<f64>,
    per_year: Option<f64>,
    exceeds: Vec<f64>,
    layers: Vec<Layer>,
    #[serde(default = "no_terms")]
    terms: Terms,
    horizon: usize,
});
mirror!(Terms of spec::Terms {
    deductibles: Vec<f64>,
    limits: Vec<f64>,
    reinstatements: Vec<usize>,
    rates: Vec<f64>,
});
mirror!(Subject of contents::Subject {
    source: String,
    response: String,
    transform: Transform,
    covariates: Schema,
    lag: usize,
    paper: bool,
});
mirror!(Transform of frame::Transform { prices: bool, lower_tail: bool, #[serde(default)] low: bool });
mirror!(Scope of methods::Scope { censored: Option<usize>, seen: Option<String> });
mirror!(TailChoice of spec::TailChoice {
    paper: bool,
    kind: TailKind,
    size: Option<usize>,
    threshold: Option<f64>,
});
mirror!(Intervals of location_scale::Intervals { method: IntervalMethod, samples: usize, seed: Seed });
mirror!(RegressionSettings of regression::RegressionSettings {
    single_index: bool,
    bandwidth: Option<f64>,
    censored_at: Option<f64>,
    tail: TailChoice,
    frozen: bool,
});
mirror!(Resampling of regression::Resampling {
    settings: RegressionSettings,
    covariates: Arc<[f64]>,
    response: Arc<[f64]>,
});
mirror!(SeriesSettings of series::SeriesSettings {
    arma: (usize, usize),
    garch: (usize, usize),
    variance: Variance,
    laplace: bool,
    tail: TailChoice,
});
mirror!(Ending of frame::Ending {
    values: Vec<f64>,
    last_value: Option<f64>,
    last_date: Option<String>,
    last_time: Option<f64>,
    step: Option<f64>,
    closes: bool,
});
mirror!(Cmes of methods::cmes::CmesMethod { given: String, fits: Arc<[(String, CmesFit)]> });
mirror!(Books of methods::portfolio::PortfolioMethod { books: Arc<[(String, BookModel)]>, last_date: Option<String> });
mirror!(Firms of methods::cmes::forecast::FirmsMethod { given: String, model: FirmsModel, last_date: Option<String> });

fn no_terms() -> Terms {
    spec::Terms::default().into()
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Variance {
    Symmetric,
    Gjr,
    Auto,
}

impl From<series::Variance> for Variance {
    fn from(variance: series::Variance) -> Self {
        match variance {
            series::Variance::Symmetric => Self::Symmetric,
            series::Variance::Gjr => Self::Gjr,
            series::Variance::Auto => Self::Auto,
        }
    }
}

impl From<Variance> for series::Variance {
    fn from(variance: Variance) -> Self {
        match variance {
            Variance::Symmetric => Self::Symmetric,
            Variance::Gjr => Self::Gjr,
            Variance::Auto => Self::Auto,
        }
    }
}

/// A seed is text, since JSON tools round whole numbers above 2⁵³.
#[derive(Clone, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(super) struct Seed(u64);

impl From<u64> for Seed {
    fn from(seed: u64) -> Self {
        Self(seed)
    }
}

impl From<Seed> for u64 {
    fn from(seed: Seed) -> Self {
        seed.0
    }
}

impl From<Seed> for String {
    fn from(seed: Seed) -> Self {
        seed.0.to_string()
    }
}

impl TryFrom<String> for Seed {
    type Error = std::num::ParseIntError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse().map(Self)
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Contents<F = Fit> {
    pub(super) ask: Ask,
    pub(super) fits: Fits<F>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Fits<F> {
    Whole(F),
    Groups {
        by: String,
        groups: Vec<(String, F)>,
    },
}

impl<F> Fits<F> {
    pub(super) fn try_map<G>(self, convert: impl Fn(F) -> Result<G>) -> Result<Fits<G>> {
        Ok(match self {
            Self::Whole(fit) => Fits::Whole(convert(fit)?),
            Self::Groups { by, groups } => {
                let groups = groups
                    .into_iter()
                    .map(|(name, fit)| Ok((name, convert(fit)?)));
                Fits::Groups {
                    by,
                    groups: groups.collect::<Result<_>>()?,
                }
            }
        })
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Fit {
    pub(super) subject: Subject,
    pub(super) record: Record<(String, Message)>,
    /// The centre and the radius of the response.
    pub(super) span: Option<(f64, f64)>,
    pub(super) outdated: Option<Message>,
    pub(super) method: Method,
}

/// Each warning is a code and a message.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Record<W> {
    pub(super) n: usize,
    pub(super) k: Option<usize>,
    pub(super) tail_index: Option<f64>,
    pub(super) details: Map<String, Value>,
    pub(super) warnings: Vec<W>,
}

impl<W> Record<W> {
    pub(super) fn map<V>(self, convert: impl Fn(W) -> V) -> Record<V> {
        let Self {
            n,
            k,
            tail_index,
            details,
            warnings,
        } = self;
        Record {
            n,
            k,
            tail_index,
            details,
            warnings: warnings.into_iter().map(convert).collect(),
        }
    }
}

impl From<Record<Notice>> for results::Record {
    fn from(
        Record {
            n,
            k,
            tail_index,
            details,
            warnings,
        }: Record<Notice>,
    ) -> Self {
        Self {
            n,
            k,
            tail_index,
            details,
            warnings,
        }
    }
}

/// The rows in a year, and the standard error of its logarithm.
type StoredRate = Option<(f64, f64)>;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Method {
    Tail {
        fit: Box<TailFit>,
        scope: Scope,
        rate: StoredRate,
    },
    Risk {
        model: Arc<RiskModel>,
        scope: Scope,
        #[serde(default)]
        exposed: StoredRate,
    },
    Maxima {
        model: Arc<YearlyModel>,
        has_covariates: bool,
    },
    Regression(Box<Regression>),
    Series(Box<Series>),
    Fepls(Box<FeplsModel>),
    Tidr(Box<TidrModel>),
    Cmes(Cmes),
    Annual(Box<AnnualModel>),
    Portfolio(Books),
    Firms(Box<Firms>),
}

#[derive(Serialize, Deserialize)]
pub(super) struct Regression {
    fit: Arc<RegressionFit>,
    intervals: Intervals,
    resampling: Option<Resampling>,
    years: Option<Arc<Years>>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Series {
    model: SeriesModel,
    settings: SeriesSettings,
    intervals: Intervals,
    ending: Ending,
    feed: Vec<Vec<f64>>,
    values: Option<Arc<[f64]>>,
    long_run: Option<Arc<TailOutline>>,
    rate: StoredRate,
}

impl Contents {
    pub(super) fn of(model: &contents::Model) -> Self {
        let fits = match &model.fits {
            contents::Fits::Whole(fit) => Fits::Whole(Fit::of(fit)),
            contents::Fits::Groups { by, groups } => Fits::Groups {
                by: by.clone(),
                groups: groups
                    .iter()
                    .map(|(name, fit)| (name.clone(), Fit::of(fit)))
                    .collect(),
            },
        };
        Self {
            ask: model.ask.clone().into(),
            fits,
        }
    }

    pub(super) fn restore(self) -> Result<contents::Model> {
        let fits = match self.fits.try_map(Fit::restore)? {
            Fits::Whole(fit) => contents::Fits::Whole(fit.into()),
            Fits::Groups { by, groups } => contents::Fits::Groups { by, groups },
        };
        Ok(contents::Model::new(self.ask.into(), fits))
    }
}

impl Fit {
    fn of(fit: &contents::Fit) -> Self {
        let results::Record {
            n,
            k,
            tail_index,
            details,
            warnings,
        } = fit.record.clone();
        let record = Record {
            n,
            k,
            tail_index,
            details,
            warnings,
        };
        Self {
            subject: fit.subject.clone().into(),
            record: record.map(|warning| (warning.code, warning.message)),
            span: fit.span.map(|span| (span.centre(), span.radius())),
            outdated: fit.outdated.clone(),
            method: Method::of(&fit.method),
        }
    }

    fn restore(self) -> Result<contents::Fit> {
        let span = self.span.map(|(centre, radius)| Span::new(centre, radius));
        Ok(contents::Fit {
            subject: self.subject.into(),
            record: self
                .record
                .map(|(code, message)| Notice::new(&code, message))
                .into(),
            span: span.transpose()?,
            outdated: self.outdated,
            method: self.method.restore()?,
        })
    }
}

impl Method {
    fn of(method: &Fitted) -> Self {
        let rate = |rate: Option<Rate>| rate.map(|rate| (rate.per_year(), rate.log_error()));
        match method {
            Fitted::Tail(tail) => Self::Tail {
                fit: tail.fit.clone().into(),
                scope: tail.scope.clone().into(),
                rate: rate(tail.rate),
            },
            Fitted::Risk(risk) => Self::Risk {
                model: risk.model.clone(),
                scope: risk.scope.clone().into(),
                exposed: rate(risk.exposed),
            },
            Fitted::Maxima(maxima) => Self::Maxima {
                model: maxima.model.clone(),
                has_covariates: maxima.has_covariates,
            },
            Fitted::Regression(method) => Self::Regression(Box::new(Regression {
                fit: method.fit.clone(),
                intervals: method.intervals.into(),
                resampling: method.resampling.clone().map(Into::into),
                years: method.years.clone(),
            })),
            Fitted::Series(method) => Self::Series(Box::new(Series {
                model: method.model.clone(),
                settings: method.settings.into(),
                intervals: method.intervals.into(),
                ending: method.ending.clone().into(),
                feed: method.feed.0.clone(),
                values: method.values.clone(),
                long_run: method.long_run.clone(),
                rate: rate(method.rate),
            })),
            Fitted::Fepls(method) => Self::Fepls(method.0.clone().into()),
            Fitted::Tidr(method) => Self::Tidr(method.0.clone().into()),
            Fitted::Annual(method) => Self::Annual(method.0.clone().into()),
            Fitted::Portfolio(method) => Self::Portfolio((**method).clone().into()),
            Fitted::Firms(method) => Self::Firms(Box::new((**method).clone().into())),
            Fitted::Cmes(method) => Self::Cmes(methods::cmes::CmesMethod::clone(method).into()),
        }
    }

    fn restore(self) -> Result<Fitted> {
        let rate_of =
            |rate: StoredRate| rate.map(|(rows, error)| Rate::new(rows, error)).transpose();
        Ok(match self {
            Self::Tail { fit, scope, rate } => Fitted::Tail(Arc::new(methods::tail::TailMethod {
                fit: *fit,
                scope: scope.into(),
                rate: rate_of(rate)?,
            })),
            Self::Risk {
                model,
                scope,
                exposed,
            } => Fitted::Risk(Arc::new(methods::risk::RiskMethod {
                model,
                exposed: rate_of(exposed)?,
                scope: scope.into(),
            })),
            Self::Maxima {
                model,
                has_covariates,
            } => Fitted::Maxima(Arc::new(methods::maxima::MaximaMethod {
                model,
                has_covariates,
            })),
            Self::Regression(saved) => Fitted::Regression(Arc::new(regression::RegressionMethod {
                fit: saved.fit,
                intervals: saved.intervals.into(),
                resampling: saved.resampling.map(Into::into),
                years: saved.years,
            })),
            Self::Series(saved) => Fitted::Series(Arc::new(series::SeriesMethod {
                model: saved.model,
                settings: saved.settings.into(),
                intervals: saved.intervals.into(),
                ending: saved.ending.into(),
                feed: series::Feed(saved.feed),
                values: saved.values,
                long_run: saved.long_run,
                rate: rate_of(saved.rate)?,
            })),
            Self::Fepls(model) => Fitted::Fepls(methods::fepls::FeplsMethod(*model).into()),
            Self::Tidr(model) => Fitted::Tidr(methods::tidr::TidrMethod(*model).into()),
            Self::Annual(model) => Fitted::Annual(methods::annual::AnnualMethod(*model).into()),
            Self::Portfolio(saved) => Fitted::Portfolio(Arc::new(saved.into())),
            Self::Firms(saved) => Fitted::Firms(Arc::new((*saved).into())),
            Self::Cmes(saved) => Fitted::Cmes(Arc::new(saved.into())),
        })
    }
}
