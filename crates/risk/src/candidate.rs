//! The models that compete, behind one interface.

use evt_core::{Error, Estimate, Level, Result, TailFit, Warning, law::Tabulated};
use expectile_reg::{Model, Regression, RegressionFit, Risk as NoiseRisk};
use flexreg::{Band, Flexible, FlexibleFit, Transform};
use tidr::{Tidr, TidrModel};

use crate::{
    cases::{Cases, Point},
    settings::Risk,
};

/// The models with few parameters are fitted on at most this many rows and cells of terms, which
/// bounds their time, but never on too few rows to estimate their terms.
const MOST_ROWS: usize = 100_000;
const MOST_CELLS: usize = 1_000_000;
const FEWEST_ROWS_OF_A_TERM: usize = 20;

/// A search for directions is not tried among more terms than this.
const MOST_TERMS_SEARCHED: usize = 50;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Candidate {
    Constant,
    Linear,
    SingleIndex,
    TailIndex,
    Flexible,
    FlexibleLog,
}

impl Candidate {
    /// The constant model comes first, as the others are measured against it.
    pub(crate) const ALL: [Self; 6] = [
        Self::Constant,
        Self::Linear,
        Self::SingleIndex,
        Self::TailIndex,
        Self::Flexible,
        Self::FlexibleLog,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Constant => "constant",
            Self::Linear => "linear",
            Self::SingleIndex => "single-index",
            Self::TailIndex => "tail-index",
            Self::Flexible => "flexible",
            Self::FlexibleLog => "flexible-log",
        }
    }

    pub(crate) fn is_flexible(self) -> bool {
        matches!(self, Self::Flexible | Self::FlexibleLog)
    }

    pub(crate) fn fit(self, cases: &Cases, settings: &Risk) -> Result<Member> {
        let tail = settings.tail.series(cases.is_series);
        let matrix = || {
            let terms = cases.encoder.schema.terms().len();
            if !cases.observations.is_complete() {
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
            let rows = (MOST_CELLS / terms).min(MOST_ROWS);
            cases.matrix(rows.max(FEWEST_ROWS_OF_A_TERM * terms), settings.seed)
        };
        let regression = |model: Model| {
            let (terms, response) = matrix()?;
            let regression = Regression::new().model(model).tail(tail);
            let fit = regression
                .progress(settings.progress.silent())
                .fit(&terms, &response)?;
            Ok(Member::Regression(fit.into()))
        };
        let flexible = |transform: Transform| {
            let fit = Flexible::new()
                .transform(transform)
                .tail(tail)
                .series(cases.is_series)
                .confidence(settings.confidence)
                .seed(settings.seed)
                .progress(settings.progress.silent())
                .fit_observations(&cases.covariates(), &cases.observations)?;
            Ok(Member::Flexible(fit.into()))
        };
        match self {
            Self::Constant => {
                let fit = tail.fit_claims(cases.observations.claims())?;
                Ok(Member::Constant(fit.into()))
            }
            Self::Linear => regression(Model::Linear),
            Self::SingleIndex => regression(Model::SingleIndex),
            Self::TailIndex => {
                let (terms, response) = matrix()?;
                let search = Tidr::new()
                    .confidence(settings.confidence)
                    .seed(settings.seed);
                let fit = search
                    .progress(settings.progress.silent())
                    .fit(&terms, &response)?;
                Ok(Member::TailIndex(fit.model().clone().into()))
            }
            Self::Flexible => flexible(Transform::Identity),
            Self::FlexibleLog => flexible(Transform::Log),
        }
    }
}

/// A fitted candidate.
#[derive(Debug, Clone)]
pub(crate) enum Member {
    Constant(Box<TailFit>),
    Regression(Box<RegressionFit>),
    TailIndex(Box<TidrModel>),
    Flexible(Box<FlexibleFit>),
}

impl Member {
    pub(crate) fn with_confidence(self, confidence: Level) -> Self {
        match self {
            Self::Constant(fit) => Self::Constant(fit.with_confidence(confidence).into()),
            Self::Regression(fit) => Self::Regression(fit.with_confidence(confidence).into()),
            Self::TailIndex(fit) => Self::TailIndex(fit.with_confidence(confidence).into()),
            Self::Flexible(fit) => Self::Flexible(fit.with_confidence(confidence).into()),
        }
    }

    /// The quantile function at a point. It is NaN where the model has no answer.
    pub(crate) fn values<'a>(&'a self, point: &'a Point) -> Box<dyn Fn(Level) -> f64 + 'a> {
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
    pub(crate) fn noise(&self) -> Vec<Option<NoiseRisk>> {
        let Some(tail) = self.tail() else {
            return Vec::new();
        };
        // The warnings are dropped, as they would be copied at every level of every point.
        let bare = |found: Estimate| {
            found
                .interval()
                .map(|_| NoiseRisk::new(found.without_warnings()))
        };
        Tabulated::levels()
            .map(|level| bare(tail.quantile(level).ok()?))
            .collect()
    }

    /// The quantile at each level of a curve, where the model has one, given its [`noise`](Self::noise).
    pub(crate) fn bands(
        &self,
        point: &Point,
        noise: &[Option<NoiseRisk>],
    ) -> Result<Vec<Option<Band>>> {
        let band = |found: Result<Estimate>| found.ok().as_ref().map(Band::from);
        let (levels, noise) = (Tabulated::levels(), noise.iter().map(Option::as_ref));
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
    pub(crate) fn tail_index(&self) -> Option<(Estimate, usize)> {
        match self {
            Self::Flexible(fit) => Some((fit.tail_index().ok()?, fit.tail_size())),
            _ => self
                .tail()
                .map(|tail| (tail.tail_index().clone(), tail.tail_size())),
        }
    }

    /// Whether its answers can depend on a covariate.
    pub(crate) fn uses(&self, covariate: usize) -> bool {
        match self {
            Self::Constant(_) => false,
            Self::Flexible(fit) => fit.uses(covariate),
            _ => true,
        }
    }

    pub(crate) fn warnings(&self) -> &[Warning] {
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
