//! The models that compete, behind one interface.

use evt_core::{Error, Estimate, Level, Progress, Result, Tail, TailFit, Warning};
use expectile_reg::{Model, Regression, RegressionFit, Risk};
use flexreg::{Band, Flexible, FlexibleFit, RiskCurve, Transform};
use serde::{Deserialize, Serialize};
use tidr::{Tidr, TidrModel};

use super::sample::{Point, Sample};

/// The models with few parameters are fitted on at most this many cells of terms.
const MOST_CELLS: usize = 1_000_000;

/// A search for directions is not tried among more terms than this.
const MOST_TERMS_SEARCHED: usize = 50;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Candidate {
    Constant,
    Linear,
    SingleIndex,
    TailIndex,
    Flexible,
    FlexibleLog,
}

/// What every candidate is fitted with.
pub(super) struct Settings {
    pub(super) tail: Tail,
    pub(super) confidence: Level,
    pub(super) seed: u64,
    pub(super) progress: Progress,
}

impl Candidate {
    /// The constant model comes first, as the others are measured against it.
    pub(super) const ALL: [Self; 6] = [
        Self::Constant,
        Self::Linear,
        Self::SingleIndex,
        Self::TailIndex,
        Self::Flexible,
        Self::FlexibleLog,
    ];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Constant => "constant",
            Self::Linear => "linear",
            Self::SingleIndex => "single-index",
            Self::TailIndex => "tail-index",
            Self::Flexible => "flexible",
            Self::FlexibleLog => "flexible-log",
        }
    }

    pub(super) fn is_flexible(self) -> bool {
        matches!(self, Self::Flexible | Self::FlexibleLog)
    }

    pub(super) fn fit(self, sample: &Sample, settings: &Settings) -> Result<Member> {
        let tail = settings.tail.series(sample.is_series);
        let matrix = || {
            let terms = sample.encoder.schema.terms().len();
            if sample.is_incomplete() {
                return Err(Error::unsuitable(
                    "it takes no limits or deductibles",
                    "use another model",
                ));
            }
            if self != Self::Linear && terms > MOST_TERMS_SEARCHED {
                let allowed = format!("at most {MOST_TERMS_SEARCHED}");
                return Err(Error::out_of_range(
                    "the number of terms",
                    terms as f64,
                    allowed,
                ));
            }
            sample.matrix((MOST_CELLS / terms.max(10)).max(20 * terms), settings.seed)
        };
        let regression = |model: Model| {
            let (terms, response) = matrix()?;
            let regression = Regression::new().model(model).tail(tail);
            let fit = regression
                .progress(settings.progress.clone())
                .fit(&terms, &response)?;
            Ok(Member::Regression(fit.into()))
        };
        let flexible = |transform: Transform| {
            let fit = Flexible::new()
                .transform(transform)
                .tail(tail)
                .series(sample.is_series)
                .confidence(settings.confidence)
                .seed(settings.seed)
                .progress(settings.progress.clone())
                .fit_claims(
                    &sample.covariates(),
                    &sample.response,
                    sample.limits.as_deref(),
                    sample.deductibles.as_deref(),
                )?;
            Ok(Member::Flexible(fit.into()))
        };
        match self {
            Self::Constant if sample.is_incomplete() => {
                Ok(Member::Constant(tail.fit_claims(&sample.claims()?)?.into()))
            }
            Self::Constant => Ok(Member::Constant(tail.fit(&sample.response)?.into())),
            Self::Linear => regression(Model::Linear),
            Self::SingleIndex => regression(Model::SingleIndex),
            Self::TailIndex => {
                let (terms, response) = matrix()?;
                let search = Tidr::new()
                    .confidence(settings.confidence)
                    .seed(settings.seed);
                let fit = search
                    .progress(settings.progress.clone())
                    .fit(&terms, &response)?;
                Ok(Member::TailIndex(fit.model().clone().into()))
            }
            Self::Flexible => flexible(Transform::Identity),
            Self::FlexibleLog => flexible(Transform::Log),
        }
    }
}

/// A fitted candidate.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Member {
    Constant(Box<TailFit>),
    Regression(Box<RegressionFit>),
    TailIndex(Box<TidrModel>),
    Flexible(Box<FlexibleFit>),
}

impl Member {
    pub(super) fn with_confidence(self, confidence: Level) -> Self {
        match self {
            Self::Constant(fit) => Self::Constant(fit.with_confidence(confidence).into()),
            Self::Regression(fit) => Self::Regression(fit.with_confidence(confidence).into()),
            Self::TailIndex(fit) => Self::TailIndex(fit.with_confidence(confidence).into()),
            Self::Flexible(fit) => Self::Flexible(fit.with_confidence(confidence).into()),
        }
    }

    /// The quantile function at a point. It is NaN where the model has no answer.
    pub(super) fn values<'a>(&'a self, point: &'a Point) -> Box<dyn Fn(Level) -> f64 + 'a> {
        let values: Result<Box<dyn Fn(Level) -> f64>> = match self {
            Self::Constant(fit) => Ok(Box::new(|level| fit.law().exceeded_with(level.tail()))),
            Self::Regression(fit) => fit.at(&point.terms).map(|place| {
                let noise = |level: Level| fit.tail().law().exceeded_with(level.tail());
                Box::new(move |level| place.location() + place.scale() * noise(level)) as _
            }),
            Self::TailIndex(fit) => Ok(Box::new(|level| {
                fit.quantile(&point.terms, level)
                    .map_or(f64::NAN, |found| found.value())
            })),
            Self::Flexible(fit) => fit.values(&point.coded).map(|values| Box::new(values) as _),
        };
        values.unwrap_or_else(|_| Box::new(|_| f64::NAN))
    }

    /// The quantile of the noise at each level of a curve, which all the points share.
    pub(super) fn noise(&self) -> Vec<Option<Risk>> {
        let Some(tail) = self.tail() else {
            return Vec::new();
        };
        // The warnings are dropped, as they would be copied at every level of every point.
        let bare = |found: Estimate| {
            let interval = found.interval()?;
            let value = Estimate::new(found.value()).ok()?;
            Some(Risk::new(value.with_interval(
                interval.lower(),
                interval.upper(),
                interval.confidence(),
            )))
        };
        RiskCurve::levels()
            .map(|level| bare(tail.quantile(level).ok()?))
            .collect()
    }

    /// The quantile at each level of a curve, where the model has one, given its [`noise`](Self::noise).
    pub(super) fn bands(&self, point: &Point, noise: &[Option<Risk>]) -> Result<Vec<Option<Band>>> {
        let band = |found: Result<Estimate>| found.ok().as_ref().map(Band::from);
        let (levels, noise) = (RiskCurve::levels(), noise.iter().map(Option::as_ref));
        Ok(match self {
            Self::Constant(_) => noise.map(|risk| Some(risk?.noise().into())).collect(),
            Self::Regression(fit) => {
                let place = fit.at(&point.terms)?;
                noise.map(|risk| band(risk?.at(place))).collect()
            }
            Self::TailIndex(fit) => levels
                .map(|level| band(fit.quantile(&point.terms, level)))
                .collect(),
            Self::Flexible(fit) => levels.map(fit.bands(&point.coded)?).map(Some).collect(),
        })
    }

    /// The tail index that holds for the rows as a whole, and the size of its tail.
    pub(super) fn tail_index(&self) -> Option<(Estimate, usize)> {
        match self {
            Self::Flexible(fit) => Some((fit.tail_index().ok()?, fit.tail_size())),
            _ => self
                .tail()
                .map(|tail| (tail.tail_index().clone(), tail.tail_size())),
        }
    }

    /// Whether its answers can depend on a covariate.
    pub(super) fn uses(&self, covariate: usize) -> bool {
        match self {
            Self::Constant(_) => false,
            Self::Flexible(fit) => fit.uses(covariate),
            _ => true,
        }
    }

    pub(super) fn warnings(&self) -> &[Warning] {
        match self {
            Self::Flexible(fit) => fit.warnings(),
            _ => self.tail().map_or(&[], TailFit::warnings),
        }
    }

    fn tail(&self) -> Option<&TailFit> {
        match self {
            Self::Constant(fit) => Some(fit),
            Self::Regression(fit) => Some(fit.tail()),
            _ => None,
        }
    }
}
