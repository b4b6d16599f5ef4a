//! The models that compete, behind one interface.

use std::sync::Arc;

use evt_core::{Error, Estimate, Level, Result, TailFit, Warning, WarningKind};
use expectile_reg::{Model, Regression, RegressionFit, Risk as NoiseRisk};
use flexreg::{Band, Flexible, FlexibleFit, Transform};
use tidr::{Tidr, TidrModel};

use crate::{
    cases::{Cases, Point},
    settings::Risk,
    trees::Trees,
};

/// The models with few parameters are fitted on at most this many rows and cells of terms, which
/// bounds their time, but never on too few rows to estimate their terms.
const MOST_ROWS: usize = 100_000;
const MOST_CELLS: usize = 1_000_000;
const FEWEST_ROWS_OF_A_TERM: usize = 20;

/// A linear model shrinks nothing, so with more terms than this it only costs time.
const MOST_TERMS: usize = 100;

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
    Trees,
}

impl Candidate {
    /// The constant model comes first, as the others are measured against it.
    pub(crate) const ALL: [Self; 7] = [
        Self::Constant,
        Self::Linear,
        Self::SingleIndex,
        Self::TailIndex,
        Self::Flexible,
        Self::FlexibleLog,
        Self::Trees,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Constant => "constant",
            Self::Linear => "linear",
            Self::SingleIndex => "single-index",
            Self::TailIndex => "tail-index",
            Self::Flexible => "flexible",
            Self::FlexibleLog => "flexible-log",
            Self::Trees => "trees",
        }
    }

    pub(crate) fn is_flexible(self) -> bool {
        matches!(self, Self::Flexible | Self::FlexibleLog)
    }

    pub(crate) fn fit(self, cases: &Cases, settings: &Risk) -> Result<Member> {
        let tail = settings.tail.series(cases.is_series);
        let most_terms = if self == Self::Linear {
            MOST_TERMS
        } else {
            MOST_TERMS_SEARCHED
        };
        let matrix = || {
            let terms = cases.encoder.schema.terms().len();
            if !cases.observations.is_complete() {
                return Err(Error::unsuitable(
                    "it takes no limits or deductibles",
                    "use another model",
                ));
            }
            if terms > most_terms {
                let allowed = format!("at most {most_terms}");
                return Err(Error::out_of_range(
                    "the number of terms",
                    terms as f64,
                    allowed,
                ));
            }
            let rows = (MOST_CELLS / terms.max(1)).min(MOST_ROWS);
            cases.matrix(rows.max(FEWEST_ROWS_OF_A_TERM * terms), settings.seed)
        };
        let regression = |model: Model| {
            let (terms, response) = matrix()?;
            let regression = Regression::new().model(model).tail(tail);
            let fit = regression
                .progress(settings.progress.silent())
                .fit(&terms, &response)?;
            // Nothing bounds such a scale, and the flexible model has the same form with bounds.
            if fit
                .warnings()
                .iter()
                .any(|w| w.kind() == WarningKind::LogLinearScale)
            {
                return Err(Error::unsuitable(
                    "its scale is not positive in every row",
                    "use another model",
                ));
            }
            Ok(Member::Regression(fit.into()))
        };
        let flexible = Flexible::new()
            .tail(tail)
            .series(cases.is_series)
            .confidence(settings.confidence)
            .seed(settings.seed)
            .progress(settings.progress.silent());
        let of_covariates = |transform: Transform| {
            let flexible = flexible.clone().transform(transform);
            let fit = flexible.fit_observations(&cases.covariates(), &cases.observations)?;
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
            Self::Flexible => of_covariates(Transform::Identity),
            Self::FlexibleLog => of_covariates(Transform::Log),
            Self::Trees => {
                let none = || Error::unsuitable("no trees were grown", "use another model");
                let (trees, scores) = cases.trees.as_ref().ok_or_else(none)?;
                let score = [flexreg::Covariate::number("the score", scores)];
                let law = flexible.fit_observations(&score, &cases.observations)?;
                Ok(Member::Trees(trees.clone(), law.into()))
            }
        }
    }
}

/// The quantile at the node of this place and level, where a model has one.
pub(crate) type AtNode<'a> = Box<dyn Fn(usize, Level) -> Option<Band> + 'a>;

/// A fitted candidate.
#[derive(Debug, Clone)]
pub(crate) enum Member {
    Constant(Box<TailFit>),
    Regression(Box<RegressionFit>),
    TailIndex(Box<TidrModel>),
    Flexible(Box<FlexibleFit>),
    /// With the law given their score.
    Trees(Arc<Trees>, Box<FlexibleFit>),
}

impl Member {
    pub(crate) fn with_confidence(self, confidence: Level) -> Self {
        match self {
            Self::Constant(fit) => Self::Constant(fit.with_confidence(confidence).into()),
            Self::Regression(fit) => Self::Regression(fit.with_confidence(confidence).into()),
            Self::TailIndex(fit) => Self::TailIndex(fit.with_confidence(confidence).into()),
            Self::Flexible(fit) => Self::Flexible(fit.with_confidence(confidence).into()),
            Self::Trees(trees, law) => Self::Trees(trees, law.with_confidence(confidence).into()),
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
            Self::Trees(trees, law) => {
                let score = point.score.unwrap_or_else(|| trees.score(&point.coded).0);
                law.values(&[score]).map(|values| Box::new(values) as _)
            }
        };
        values.unwrap_or_else(|_| Box::new(|_| f64::NAN))
    }

    /// The quantile of the noise at each level of a curve, which all the points share.
    pub(crate) fn noise(&self, levels: impl Iterator<Item = Level>) -> Vec<Option<NoiseRisk>> {
        let Some(tail) = self.tail() else {
            return Vec::new();
        };
        // The warnings are dropped, as they would be copied at every level of every point.
        let bare = |found: Estimate| {
            found
                .interval()
                .map(|_| NoiseRisk::new(found.without_warnings()))
        };
        levels
            .map(|level| bare(tail.quantile(level).ok()?))
            .collect()
    }

    /// The quantile at the nodes of a curve, given its [`noise`](Self::noise). The score of trees is
    /// moved by `reach` standard errors.
    pub(crate) fn bands<'a>(
        &'a self,
        point: &Point,
        noise: &'a [Option<NoiseRisk>],
        reach: f64,
    ) -> Result<AtNode<'a>> {
        let band = |found: Result<Estimate>| found.ok().as_ref().map(Band::from);
        Ok(match self {
            Self::Constant(_) => Box::new(|node, _| Some(noise[node].as_ref()?.noise().into())),
            Self::Regression(fit) => {
                let place = fit.at(&point.terms)?;
                Box::new(move |node, _| band(noise[node].as_ref()?.at(place)))
            }
            Self::TailIndex(fit) => {
                let terms = point.terms.clone();
                Box::new(move |_, level| band(fit.quantile(&terms, level)))
            }
            Self::Flexible(fit) => {
                let bands = fit.bands(&point.coded)?;
                Box::new(move |_, level| Some(bands(level)))
            }
            Self::Trees(trees, law) => {
                let (score, error) = trees.score(&point.coded);
                let moved = |sign: f64| law.values(&[score + sign * reach * error]);
                let (bands, ends) = (law.bands(&[score])?, [moved(-1.0)?, moved(1.0)?]);
                Box::new(move |_, level| {
                    Some(widened(bands(level), ends.each_ref().map(|end| end(level))))
                })
            }
        })
    }

    /// The tail index that holds for the rows as a whole, and the size of its tail.
    pub(crate) fn tail_index(&self) -> Option<(Estimate, usize)> {
        match self {
            Self::Flexible(fit) | Self::Trees(_, fit) => {
                Some((fit.tail_index().ok()?, fit.tail_size()))
            }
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
            Self::Trees(trees, law) => law.uses(0) && trees.uses(covariate),
            _ => true,
        }
    }

    pub(crate) fn warnings(&self) -> &[Warning] {
        match self {
            Self::Flexible(fit) | Self::Trees(_, fit) => fit.warnings(),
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

/// Adds to a band, in squares, the margins of a further error that moves its value to these `ends`.
pub(crate) fn widened(band: Band, [a, b]: [f64; 2]) -> Band {
    let value = band.value();
    let below = (value - band.lower()).hypot((value - a.min(b)).max(0.0));
    let above = (band.upper() - value).hypot((a.max(b) - value).max(0.0));
    Band::new(value, value - below, value + above)
}
