//! The settings.

use evt_core::{
    Claims, Error, Level, Observations, Progress, Result, Tail, check, random::DEFAULT_SEED,
};

use crate::covariate::Covariate;
use crate::fit::FlexibleFit;
use crate::model::{Model, Problem};
use crate::response::{Response, Transform};
use crate::rows::Rows;
use crate::stage::Course;

/// Settings for the risk of `h(Y) = m(x) + σ(x) ε`, where the tail of `ε` may depend on `x` too.
///
/// | Setting | Unless set |
/// | --- | --- |
/// | [`transform`](Self::transform) `h` | the identity or the logarithm, whichever needs the simpler model |
/// | [`tail`](Self::tail) | [`Tail::new`] |
/// | [`series`](Self::series) | rows are independent |
#[derive(Debug, Clone)]
pub struct Flexible {
    transform: Option<Transform>,
    tail: Tail,
    series: bool,
    confidence: Level,
    seed: u64,
    progress: Progress,
}

impl Flexible {
    /// The recommended method. It does not depend on the unit of any variable.
    pub fn new() -> Self {
        Self {
            transform: None,
            tail: Tail::new(),
            series: false,
            confidence: Level::DEFAULT_CONFIDENCE,
            seed: DEFAULT_SEED,
            progress: Progress::default(),
        }
    }

    /// Sets the scale on which effects add, instead of choosing it.
    #[must_use]
    pub fn transform(self, transform: Transform) -> Self {
        Self {
            transform: Some(transform),
            ..self
        }
    }

    /// Replaces the settings of the residuals' tail, but for its confidence.
    #[must_use]
    pub fn tail(self, tail: Tail) -> Self {
        Self { tail, ..self }
    }

    /// Declares that the rows are in time order, so that terms and intervals allow for dependence.
    #[must_use]
    pub fn series(self, series: bool) -> Self {
        Self { series, ..self }
    }

    /// Sets the confidence of the intervals; 95% unless set.
    #[must_use]
    pub fn confidence(self, confidence: Level) -> Self {
        Self { confidence, ..self }
    }

    /// Sets the seed that draws the 50,000 rows on which a larger table's terms are fitted.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Reports each stage, and lets the fit be cancelled.
    #[must_use]
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// Fits at least 50 rows.
    pub fn fit(&self, covariates: &[Covariate], response: &[f64]) -> Result<FlexibleFit> {
        self.solve(covariates, Response::new(response, None, None))
    }

    /// Fits losses that may have been cut off at a limit, or seen only above a deductible. Each is
    /// given row by row, as for [`Claims`].
    ///
    /// The estimates are of the loss before the limit, among those that reach the lowest deductible.
    pub fn fit_claims(
        &self,
        covariates: &[Covariate],
        claims: &[f64],
        limits: Option<&[f64]>,
        deductibles: Option<&[f64]>,
    ) -> Result<FlexibleFit> {
        if let Some(limits) = limits {
            Claims::new(claims)?.limits(limits)?;
        }
        if let Some(deductibles) = deductibles {
            Claims::new(claims)?.deductibles(deductibles)?;
        }
        self.solve(covariates, Response::new(claims, limits, deductibles))
    }

    /// The same from observations, which must be [in time order](Observations::in_time_order) if
    /// they are a [`series`](Self::series).
    pub fn fit_observations(
        &self,
        covariates: &[Covariate],
        observations: &Observations,
    ) -> Result<FlexibleFit> {
        let claims = observations.claims();
        let (limits, deductibles) = (claims.limit_values(), claims.deductible_values());
        self.solve(
            covariates,
            Response::new(claims.values(), limits, deductibles),
        )
    }

    fn solve(&self, covariates: &[Covariate], response: Response) -> Result<FlexibleFit> {
        check::sample("the response", response.values, 2)?;
        if covariates.is_empty() {
            return Err(Error::too_few("covariates", 0, 1, "fit the tail alone"));
        }
        for covariate in covariates {
            covariate.check(response.values.len())?;
        }
        let problem = Problem {
            table: Rows {
                covariates,
                seed: self.seed,
            },
            response,
            tail: self.tail,
        };
        let solve = |transform: Transform, progress: &Progress| {
            let course = Course {
                known: Vec::new(),
                series: self.series,
                progress,
                complexity: 0.0,
            };
            problem.solve(transform, course)
        };
        let model = match self.transform {
            Some(transform) => solve(transform, &self.progress)?,
            None if response.origin().is_none() => solve(Transform::Identity, &self.progress)?,
            None => {
                let (log, identity) = rayon::join(
                    || solve(Transform::Log, &self.progress.silent()),
                    || solve(Transform::Identity, &self.progress),
                );
                self.progress.check()?;
                simpler(log, identity)?
            }
        };
        Ok(FlexibleFit(model).with_confidence(self.confidence))
    }
}

impl Default for Flexible {
    fn default() -> Self {
        Self::new()
    }
}

fn simpler(log: Result<Model>, identity: Result<Model>) -> Result<Model> {
    match (log, identity) {
        (Ok(log), Ok(identity)) if log.complexity < identity.complexity => Ok(log),
        (Ok(log), Err(_)) => Ok(log),
        (_, identity) => identity,
    }
}
